//! At zoom z, an axis's extent is cut into 2^z equal cells, numbered from its least value.

use serde::{Deserialize, Serialize};

/// Every density goes at least this deep.
pub const LEAST_MAX_ZOOM: u8 = 24;

/// Two indexes of this many bits fit one key.
pub const MOST_ZOOM: u8 = 31;

/// The zoom that gives each of this many pixels a cell of its own, within the limits.
pub fn max_zoom_for(pixels: f64) -> u8 {
    (LEAST_MAX_ZOOM..MOST_ZOOM).find(|zoom| f64::from(1u32 << zoom) >= pixels).unwrap_or(MOST_ZOOM)
}

/// The cell at a fraction of the extent. The last cell includes the extent's end.
///
/// Multiplying by a power of two does not round, so a row's cell at one zoom always lies within its cell at the next.
#[inline]
pub fn cell_index(fraction: f64, zoom: u8) -> u32 {
    let cells = 1u32 << zoom;
    ((fraction * f64::from(cells)) as u32).min(cells - 1)
}

/// A cell's place in Z-order: the bits of its two indexes, interleaved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CellKey(pub u64);

/// Alternating runs of 1, 2, 4, 8, 16 and 32 set bits.
const RUNS: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

/// Moves bit n to bit 2n.
#[inline]
pub(crate) fn spread_bits(half: u32) -> u64 {
    (0..5).rev().fold(u64::from(half), |bits, step| (bits | bits << (1 << step)) & RUNS[step])
}

/// The inverse of [`spread_bits`]. It ignores the odd bits.
#[inline]
fn gather_bits(spread: u64) -> u32 {
    (0..5).fold(spread & RUNS[0], |bits, step| (bits | bits >> (1 << step)) & RUNS[step + 1]) as u32
}

impl CellKey {
    #[inline]
    pub fn new([x, y]: [u32; 2]) -> Self {
        Self(spread_bits(x) | spread_bits(y) << 1)
    }

    #[inline]
    pub fn indexes(self) -> [u32; 2] {
        [gather_bits(self.0), gather_bits(self.0 >> 1)]
    }

    /// The cell that holds this one, this many zooms up.
    #[inline]
    pub fn ancestor(self, zooms: u8) -> Self {
        Self(self.0 >> (2 * zooms))
    }

    /// How many zooms up two cells become one.
    #[inline]
    pub fn zooms_to_join(self, other: Self) -> u8 {
        (u64::BITS - (self.0 ^ other.0).leading_zeros()).div_ceil(2) as u8
    }
}

/// The least and the greatest indexes of some cells of one zoom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CellBounds {
    pub first: [u32; 2],
    pub last: [u32; 2],
}

impl CellBounds {
    pub fn around(keys: &[CellKey]) -> Self {
        // An index compares the same with its bits spread, so only the extremes are gathered.
        let spread = |key: &CellKey| [key.0 & RUNS[0], key.0 >> 1 & RUNS[0]];
        let mut least = keys.first().map_or([0; 2], spread);
        let mut greatest = least;
        for [x, y] in keys.iter().map(spread) {
            (least, greatest) = ([least[0].min(x), least[1].min(y)], [greatest[0].max(x), greatest[1].max(y)]);
        }
        Self { first: least.map(gather_bits), last: greatest.map(gather_bits) }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            first: [0, 1].map(|axis| self.first[axis].min(other.first[axis])),
            last: [0, 1].map(|axis| self.last[axis].max(other.last[axis])),
        }
    }
}

/// A rectangle of cells. Each axis has its own zoom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellWindow {
    pub zooms: [u8; 2],
    pub first: [u32; 2],
    /// Columns and rows. Zero where the window misses the extent.
    pub size: [u32; 2],
}

impl CellWindow {
    pub fn whole(zooms: [u8; 2]) -> Self {
        Self { zooms, first: [0; 2], size: zooms.map(|zoom| 1 << zoom) }
    }

    /// The cells from `first` to `last`, as far as they exist.
    pub fn between(zooms: [u8; 2], first: [u32; 2], last: [u32; 2]) -> Self {
        let size = [0, 1].map(|axis| (last[axis].min((1 << zooms[axis]) - 1) + 1).saturating_sub(first[axis]));
        Self { zooms, first, size }
    }

    /// The cells that meet a rectangle, whose corners are given as fractions of the extents.
    pub fn meeting(zooms: [u8; 2], min: [f64; 2], max: [f64; 2]) -> Self {
        if (0..2).any(|axis| max[axis] < 0.0 || min[axis] > 1.0) {
            return Self { zooms, first: [0; 2], size: [0; 2] };
        }
        let [first, last] = [min, max].map(|corner| [0, 1].map(|axis| cell_index(corner[axis], zooms[axis])));
        Self::between(zooms, first, last)
    }

    /// Whether it holds any cell within bounds at `zoom`, which must be at least its depth.
    pub fn meets(&self, zoom: u8, bounds: CellBounds) -> bool {
        (0..2).all(|axis| {
            let [first, last] = [bounds.first, bounds.last].map(|cell| cell[axis] >> (zoom - self.zooms[axis]));
            first.max(self.first[axis]) < (last + 1).min(self.first[axis] + self.size[axis])
        })
    }

    pub fn cells(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// The deeper of its two zooms. A tier must be at least this deep to answer for the window.
    pub fn depth(&self) -> u8 {
        self.zooms[0].max(self.zooms[1])
    }
}

/// Windows that differ only in their columns, and share no cell. A map's window across 180° has one on either side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellRegion {
    pub around: CellWindow,
    pub parts: Vec<CellWindow>,
}

impl From<CellWindow> for CellRegion {
    fn from(window: CellWindow) -> Self {
        Self { around: window, parts: vec![window] }
    }
}

impl CellRegion {
    /// The cells of all the windows, which may overlap or be empty.
    pub fn new(zooms: [u8; 2], windows: impl Iterator<Item = CellWindow>) -> Self {
        let mut parts = Vec::from_iter(windows.filter(|window| window.cells() > 0));
        parts.sort_by_key(|part| part.first[0]);
        let mut end = 0;
        for part in &mut parts {
            let start = end.max(part.first[0]);
            end = end.max(part.first[0] + part.size[0]);
            (part.first[0], part.size[0]) = (start, end - start);
        }
        let around = match parts.first() {
            Some(west) => CellWindow { size: [end - west.first[0], west.size[1]], ..*west },
            None => CellWindow { zooms, first: [0; 2], size: [0; 2] },
        };
        Self { around, parts }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_key_keeps_its_indexes_and_those_of_its_ancestors(x in 0..1u32 << 31, y in 0..1u32 << 31, up in 0..=31u8) {
            let key = CellKey::new([x, y]);
            prop_assert_eq!(key.ancestor(up).indexes(), [x >> up, y >> up]);
            let other = CellKey::new([y, x]);
            prop_assert_eq!(key.zooms_to_join(other) <= up, x >> up == y >> up);
            prop_assert_eq!(CellBounds::around(&[key, other]), CellBounds { first: [x.min(y); 2], last: [x.max(y); 2] });
        }
    }

    #[test]
    fn the_last_cell_includes_the_end_and_a_window_beyond_it_is_empty() {
        assert_eq!([0.0, 0.25, 0.999, 1.0].map(|fraction| cell_index(fraction, 2)), [0, 1, 3, 3]);
        assert_eq!(CellWindow::meeting([2, 31], [1.0, -5.0], [9.0, 9.0]).size, [1, 1 << 31]);
        assert_eq!(CellWindow::meeting([2, 2], [1.01, 0.0], [9.0, 1.0]).cells(), 0);
        assert_eq!(CellWindow::between([2, 2], [7, 0], [u32::MAX; 2]).size, [0, 4]);
    }
}
