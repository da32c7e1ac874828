//! The rows of a query that the next update will get again, because they lie within the overlap or share the greatest
//! cursor. They are known by their hashes, so that the next update can tell them from rows that have committed late.

use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

/// A larger window is only known as a whole. That is enough to tell that none of it has changed.
const MOST_LISTED_ROWS: u64 = 4_000_000;

/// A hash of a row and its cursor, whose last bit says whether the row has a key.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RowHash(u64);

impl RowHash {
    pub fn new(hash: u64, has_key: bool) -> Self {
        Self(hash << 1 | u64::from(has_key))
    }

    fn has_key(self) -> bool {
        self.0 & 1 == 1
    }
}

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
    hashes: Vec<RowHash>,
}

impl Window {
    #[inline]
    pub fn see(&mut self, hash: RowHash) {
        self.checksum.add(1, hash.0);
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
    awaited: HashMap<RowHash, u32>,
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
    pub fn meets_again(&self, hash: RowHash) -> bool {
        let mut ticks = self.ticks();
        match ticks.awaited.get_mut(&hash) {
            Some(left @ 1..) => *left -= 1,
            _ if self.is_listed => return false,
            _ => {}
        }
        ticks.met.add(1, hash.0);
        true
    }

    /// Once all rows are read: why they cannot be added to the stored ones, if they cannot.
    pub fn doubt(&self) -> Option<String> {
        let ticks = self.ticks();
        if ticks.awaited.iter().any(|(hash, left)| *left > 0 && !hash.has_key()) {
            return Some(
                "rows that were read before have changed or gone, and they have no key to find them by".into(),
            );
        }
        (!self.is_listed && ticks.met != self.expected).then(|| {
            format!("more than {MOST_LISTED_ROWS} rows lay within the overlap or shared the greatest cursor, and some have changed")
        })
    }

    fn ticks(&self) -> MutexGuard<'_, Ticks> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keyed(hash: u64) -> RowHash {
        RowHash::new(hash, true)
    }

    fn window_of(hashes: impl IntoIterator<Item = RowHash>) -> Window {
        let mut window = Window::default();
        hashes.into_iter().for_each(|hash| window.see(hash));
        window
    }

    #[test]
    fn a_row_is_met_again_as_often_as_it_was_read() {
        let keyless = RowHash::new(8, false);
        let recall = Recall::of(window_of([keyed(6), keyed(7), keyed(7), keyless]));
        assert_eq!([7, 9, 7, 7].map(|hash| recall.meets_again(keyed(hash))), [true, false, true, false]);
        assert!(recall.doubt().is_some());
        assert!(recall.meets_again(keyless) && recall.doubt().is_none());
    }

    #[test]
    fn a_window_that_is_too_large_to_list_still_shows_a_late_row() {
        let mut window = window_of((0..MOST_LISTED_ROWS).map(keyed));
        window.add(window_of([keyed(MOST_LISTED_ROWS)]));
        assert!(window.hashes.is_empty());
        let recall = Recall::of(window);
        assert!((0..=MOST_LISTED_ROWS).all(|hash| recall.meets_again(keyed(hash))) && recall.doubt().is_none());
        assert!(recall.meets_again(keyed(u64::MAX)) && recall.doubt().is_some());
    }
}
