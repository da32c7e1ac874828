//! The rows of a query that the next update will get again, because they lie within the overlap or share the greatest
//! cursor. They are known by their hashes, so that the next update can tell them from rows that have committed late.

use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

/// A larger window is only known as a whole. That is enough to tell that none of it has changed.
const MOST_LISTED_ROWS: u64 = 4_000_000;

/// Of a set of rows, in any order.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
struct Checksum {
    rows: u64,
    sum_of_hashes: u64,
}

impl Checksum {
    fn add(&mut self, rows: u64, sum_of_hashes: u64) {
        self.rows += rows;
        self.sum_of_hashes = self.sum_of_hashes.wrapping_add(sum_of_hashes);
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Window {
    checksum: Checksum,
    /// One for each row, or none where the rows are too many.
    hashes: Vec<u64>,
}

impl Window {
    #[inline]
    pub fn see(&mut self, hash: u64) {
        self.checksum.add(1, hash);
        if self.is_listed() { self.hashes.push(hash) } else { self.hashes = Vec::new() }
    }

    pub fn add(&mut self, other: Self) {
        self.checksum.add(other.checksum.rows, other.checksum.sum_of_hashes);
        if self.is_listed() { self.hashes.extend(other.hashes) } else { self.hashes = Vec::new() }
    }

    fn is_listed(&self) -> bool {
        self.checksum.rows <= MOST_LISTED_ROWS
    }
}

/// Ticks off the rows of the earlier window as an update reads them again.
pub struct Recall {
    expected: Checksum,
    is_listed: bool,
    state: Mutex<Ticks>,
}

#[derive(Default)]
struct Ticks {
    /// How many rows with each hash are still to come. Equal rows are allowed.
    awaited: HashMap<u64, u32>,
    met: Checksum,
}

impl Recall {
    pub fn of(earlier: Window) -> Self {
        let mut ticks = Ticks::default();
        earlier.hashes.iter().for_each(|hash| *ticks.awaited.entry(*hash).or_default() += 1);
        Self { expected: earlier.checksum, is_listed: earlier.is_listed(), state: Mutex::new(ticks) }
    }

    /// Whether a row, whose cursor the earlier update had reached, was read then. Where the rows are not listed, it is
    /// taken to be, and [`Self::doubt`] says afterwards whether that was true of all.
    pub fn meets_again(&self, hash: u64) -> bool {
        let mut ticks = self.ticks();
        match ticks.awaited.get_mut(&hash) {
            Some(left @ 1..) => *left -= 1,
            _ if self.is_listed => return false,
            _ => {}
        }
        ticks.met.add(1, hash);
        true
    }

    /// Once all rows are read: why they cannot be added to the stored ones, if they cannot.
    pub fn doubt(&self, has_key: bool) -> Option<String> {
        match (self.ticks().met == self.expected, self.is_listed, has_key) {
            (true, _, _) | (false, true, true) => None,
            (false, true, false) => {
                Some("rows that were read before have changed or gone, and there is no keyField to find them by".into())
            }
            (false, false, _) => Some(format!(
                "more than {MOST_LISTED_ROWS} rows lay within the overlap or shared the greatest cursor, and some of \
                 them have changed"
            )),
        }
    }

    fn ticks(&self) -> MutexGuard<'_, Ticks> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn window_of(hashes: impl Iterator<Item = u64>) -> Window {
        let mut window = Window::default();
        hashes.for_each(|hash| window.see(hash));
        window
    }

    #[test]
    fn a_row_is_met_again_as_often_as_it_was_read() {
        let recall = Recall::of(window_of([7, 7, 8].into_iter()));
        assert_eq!([7, 9, 7, 7].map(|hash| recall.meets_again(hash)), [true, false, true, false]);
        assert!(recall.doubt(false).is_some() && recall.doubt(true).is_none());
        assert!(recall.meets_again(8) && recall.doubt(false).is_none());
    }

    #[test]
    fn a_window_that_is_too_large_to_list_still_shows_a_late_row() {
        let mut window = window_of(0..MOST_LISTED_ROWS);
        window.add(window_of([MOST_LISTED_ROWS].into_iter()));
        assert!(window.hashes.is_empty());
        let recall = Recall::of(window);
        assert!((0..=MOST_LISTED_ROWS).all(|hash| recall.meets_again(hash)) && recall.doubt(true).is_none());
        assert!(recall.meets_again(u64::MAX) && recall.doubt(true).is_some());
    }
}
