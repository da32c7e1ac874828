//! Keeps the most important of the rows that it is offered.

use std::{cmp::Ordering, collections::BinaryHeap};

use ssv_store::format::{OwnedRow, Ranking, Row};

/// A row that can be compared with others. The more important is the lesser.
#[derive(Clone)]
pub struct RankedRow {
    row: OwnedRow,
    /// It decides most comparisons without a look at the row.
    least_rank: u128,
    ranking: Ranking,
}

impl RankedRow {
    pub fn row(&self) -> Row<'_> {
        self.row.row()
    }

    pub fn compare(&self, other: Row) -> Ordering {
        self.order(other, self.ranking.least_rank(other))
    }

    fn order(&self, other: Row, its_least_rank: u128) -> Ordering {
        self.least_rank.cmp(&its_least_rank).then_with(|| self.ranking.key(self.row()).cmp(&self.ranking.key(other)))
    }
}

impl Ord for RankedRow {
    fn cmp(&self, other: &Self) -> Ordering {
        self.order(other.row(), other.least_rank)
    }
}

impl PartialOrd for RankedRow {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RankedRow {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for RankedRow {}

#[derive(Clone)]
pub struct Shortlist {
    rows: BinaryHeap<RankedRow>,
    pub limit: usize,
    ranking: Ranking,
}

impl Shortlist {
    /// `limit` is at least 1.
    pub fn new(limit: usize, ranking: Ranking) -> Self {
        Self { rows: BinaryHeap::new(), limit, ranking }
    }

    pub fn offer(&mut self, row: Row) {
        let least_rank = self.ranking.least_rank(row);
        if self.bar().is_some_and(|bar| bar.order(row, least_rank).is_le()) {
            return;
        }
        if self.rows.len() == self.limit {
            self.rows.pop();
        }
        self.rows.push(RankedRow { row: row.into(), least_rank, ranking: self.ranking });
    }

    /// Whether a row with this [least rank](Ranking::least_rank) could still get in.
    pub fn has_room_for(&self, least_rank: u128) -> bool {
        self.bar().is_none_or(|bar| least_rank <= bar.least_rank)
    }

    /// Its least important row, once it is full.
    pub fn bar(&self) -> Option<&RankedRow> {
        self.rows.peek().filter(|_| self.rows.len() == self.limit)
    }

    /// In no order.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(RankedRow::row)
    }

    /// The most important first.
    pub fn into_rows(self) -> Vec<OwnedRow> {
        self.rows.into_sorted_vec().into_iter().map(|ranked| ranked.row).collect()
    }
}
