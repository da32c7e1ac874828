//! A whole build in memory: partitions first, then the nodes above them.

use std::collections::HashMap;

use ssv_layout::{Aggregation, Backlog, Cluster, Geometry, KdTree, Points, RowId, settle};

use crate::data::Case;

pub struct Plot {
    pub geometry: Geometry,
    pub aggregation: Aggregation,
    pub points: Points,
    pub span: [f64; 2],
    pub levels: Vec<Vec<Cluster>>,
    pub leaf_sizes: Vec<usize>,
    /// How many clusters the partitions left to the nodes above them.
    pub handed_on: usize,
}

impl Plot {
    pub fn build(case: &Case, points: Points, capacity: usize) -> Self {
        let (geometry, aggregation) = (case.geometry(), case.aggregation());
        let tree = KdTree::new(points.positions.iter().map(|position| geometry.place(*position)), capacity);
        let mut backlogs: Vec<Backlog> = vec![vec![Vec::new(); case.levels.into()]; tree.root() as usize + 1];
        for row in 0..points.ranks.len() {
            let cluster = Cluster::of_row(&geometry, &points, row as RowId);
            let leaf = tree.leaf_for(cluster.at, cluster.rank.1);
            backlogs[leaf as usize][usize::from(geometry.deepest())].push(cluster);
        }
        let size = |backlog: &Backlog| backlog.iter().map(Vec::len).sum::<usize>();
        let leaf_sizes = tree.leaves().map(|leaf| size(&backlogs[leaf as usize])).collect();

        let (mut levels, mut handed_on) = (vec![Vec::new(); case.levels.into()], 0);
        for node in 0..=tree.root() {
            let mut backlog = std::mem::take(&mut backlogs[node as usize]);
            for child in tree.children(node).into_iter().flatten() {
                backlog.iter_mut().zip(&mut backlogs[child as usize]).for_each(|(all, some)| all.append(some));
            }
            let rest = settle(&geometry, &aggregation, &points, tree.region(node), backlog, |first, marks| {
                for mark in marks {
                    (first..=mark.formed_on).for_each(|level| levels[usize::from(level)].push(mark.clone()));
                }
            });
            handed_on += if tree.children(node).is_none() { size(&rest) } else { 0 };
            backlogs[node as usize] = rest;
        }
        assert_eq!(size(&backlogs[tree.root() as usize]), 0, "the root settles everything");
        Self { geometry, aggregation, points, span: case.span, levels, leaf_sizes, handed_on }
    }

    /// The rows of each mark of each level, found by following the children that the marks name.
    pub fn members(&self) -> Vec<Vec<Vec<RowId>>> {
        let mut below: HashMap<[i64; 2], Vec<RowId>> = HashMap::new();
        for (row, position) in (0..).zip(&self.points.positions) {
            let pile = self.geometry.square(self.geometry.place(*position), self.geometry.levels());
            below.entry(pile).or_default().push(row);
        }
        let mut members = Vec::new();
        for level in (0..self.geometry.levels()).rev() {
            let marks = &self.levels[usize::from(level)];
            let rows_of = |mark: &Cluster| -> Vec<RowId> {
                let [column, row] = self.geometry.square(mark.at, level + 1);
                let others = mark.merged.iter().filter(|_| mark.formed_on == level).flat_map(|m| &m.children);
                let squares = others.chain([&[0, 0]]).map(|[i, j]| [column + i64::from(*i), row + i64::from(*j)]);
                squares.flat_map(|square| below.remove(&square).expect("a child exists and has one parent")).collect()
            };
            let rows: Vec<Vec<RowId>> = marks.iter().map(rows_of).collect();
            assert!(below.is_empty(), "level {level} leaves {} children without a parent", below.len());
            below = marks.iter().map(|mark| self.geometry.square(mark.at, level)).zip(rows.clone()).collect();
            members.insert(0, rows);
        }
        members
    }

    /// Everything about the marks, free of row numbers.
    pub fn described(&self) -> Vec<String> {
        let describe = |level: usize, mark: &Cluster| {
            let merged = mark.merged.as_ref().map(|merged| {
                let summary = &merged.summary;
                let top: Vec<_> = summary.top.iter().map(|row| self.points.ranks[*row as usize]).collect();
                (mark.formed_on, &merged.children, &summary.groups, &summary.tallies, top, &summary.outline)
            });
            format!("{level} {:?} {:?} {merged:?}", mark.at, mark.rank)
        };
        let levels = self.levels.iter().enumerate();
        let mut lines: Vec<String> =
            levels.flat_map(|(level, marks)| marks.iter().map(move |mark| describe(level, mark))).collect();
        lines.sort();
        lines
    }
}
