//! The rows that could still get into the answer of a search, by where they are.

use std::collections::BTreeMap;

use ssv_layout::{Point, Rect};
use ssv_store::format::{OwnedRow, Row};

use super::{Plot, squares::Square};

#[derive(Clone)]
pub struct Contenders<'a> {
    plot: &'a Plot,
    by_pile: BTreeMap<Square, Vec<OwnedRow>>,
}

impl<'a> Contenders<'a> {
    pub fn new(plot: &'a Plot, rows: Vec<OwnedRow>) -> Self {
        let mut contenders = Self { plot, by_pile: BTreeMap::new() };
        for row in rows {
            let pile = contenders.pile_of(row.row());
            contenders.by_pile.entry(pile).or_default().push(row);
        }
        contenders
    }

    /// Of identical rows, this removes one.
    pub fn remove(&mut self, row: Row) {
        let pile = self.pile_of(row);
        if let Some(rows) = self.by_pile.get_mut(&pile)
            && let Some(place) = rows.iter().position(|other| other.row() == row)
        {
            rows.swap_remove(place);
        }
    }

    /// Those in an area of the plane, and a few just beside it.
    pub fn within(&self, area: Rect) -> impl Iterator<Item = Row<'_>> {
        let [first, last] = [area.min, area.max].map(|corner| self.pile_at(corner));
        let piles = self.by_pile.range(first..=last).filter(move |(pile, _)| (first[1]..=last[1]).contains(&pile[1]));
        piles.flat_map(|(_, rows)| rows.iter().map(OwnedRow::row))
    }

    fn pile_of(&self, row: Row) -> Square {
        self.pile_at(self.plot.geometry.place(row.position()))
    }

    fn pile_at(&self, at: Point) -> Square {
        self.plot.geometry.square(at, self.plot.geometry.levels())
    }
}
