//! A whole build in memory: partitions first, then the nodes above them.

use std::collections::HashMap;

use ssv_layout::{
    Aggregation, Cluster, ClusterList, Geometry, KdTree, ListedCluster, Points, Region, RowId, settle, settle_lists,
    settle_rows, spatial_order,
};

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
        let geometry = case.geometry();
        let tree = KdTree::new(points.positions.iter().map(|position| geometry.place(*position)), capacity);
        Self::build_in(&tree, case, points)
    }

    pub fn build_in(tree: &KdTree, case: &Case, points: Points) -> Self {
        let (geometry, aggregation) = (case.geometry(), case.aggregation());
        let mut rows = vec![Vec::new(); tree.leaves().len()];
        for row in spatial_order(&geometry, &points.positions) {
            let cluster = ListedCluster::of_row(&geometry, &points, row);
            rows[tree.leaf_for(cluster.at, points.ranks[row as usize].1) as usize].push(cluster);
        }
        let leaf_sizes = rows.iter().map(Vec::len).collect();
        let size = |backlog: &[ClusterList]| backlog.iter().map(|list| list.clusters().len()).sum::<usize>();

        let (mut levels, mut backlogs) = (vec![Vec::new(); case.levels.into()], Vec::<Vec<ClusterList>>::new());
        for node in 0..=tree.root() {
            let finish = |first, marks: &ClusterList| add_to_levels(&mut levels, first, marks.to_clusters(&points));
            let region = tree.region(node);
            backlogs.push(match tree.children(node) {
                None => {
                    let rows = std::mem::take(&mut rows[node as usize]);
                    settle_rows(&geometry, &aggregation, &points, region, rows, finish)
                }
                Some([low, high]) => {
                    let backlog = backlogs[low as usize].iter().zip(&backlogs[high as usize]).map(joined).collect();
                    settle_lists(&geometry, &aggregation, &points, region, backlog, finish)
                }
            });
        }
        assert_eq!(size(&backlogs[tree.root() as usize]), 0, "the root settles everything");
        let handed_on = tree.leaves().map(|leaf| size(&backlogs[leaf as usize])).sum();
        Self { geometry, aggregation, points, span: case.span, levels, leaf_sizes, handed_on }
    }

    /// With no partitions, and with every row on every level.
    pub fn build_plainly(case: &Case, points: Points) -> Self {
        let (geometry, aggregation, rows) = (case.geometry(), case.aggregation(), points.ranks.len());
        let (mut levels, mut backlog) = (vec![Vec::new(); case.levels.into()], vec![Vec::new(); case.levels.into()]);
        backlog[usize::from(geometry.deepest())]
            .extend((0..rows as RowId).map(|row| Cluster::of_row(&geometry, &points, row)));
        let finish = |first, marks| add_to_levels(&mut levels, first, marks);
        settle(&geometry, &aggregation, &points, Region::EVERYWHERE, backlog, finish);
        Self { geometry, aggregation, points, span: case.span, levels, leaf_sizes: vec![rows], handed_on: 0 }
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

fn joined((low, high): (&ClusterList, &ClusterList)) -> ClusterList {
    let mut both = low.clone();
    high.clusters().iter().for_each(|cluster| both.push(*cluster, high.merged(cluster)));
    both.sort();
    both
}

fn add_to_levels(levels: &mut [Vec<Cluster>], first: u8, marks: Vec<Cluster>) {
    for mark in marks {
        (first..=mark.formed_on).for_each(|level| levels[usize::from(level)].push(mark.clone()));
    }
}
