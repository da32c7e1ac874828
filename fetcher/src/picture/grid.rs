//! Where a tile lies in the extents. A map lies where it does in the world; any other plot fills the tile of zoom 0.

use std::ops::Range;

use ssv_layout::{Point, density::CellWindow};
use ssv_store::format::Scale;

use crate::plot::{Plot, TURN_DEGREES, WORLD_CORNERS};

/// The side of a tile on the screen in MapLibre and deck.gl.
pub const TILE_PIXELS: usize = 512;

/// The pixels around a tile that decide how those at its edge are drawn.
pub const MARGIN: usize = 5;

/// The side of a tile with its margins.
pub const CANVAS_PIXELS: usize = TILE_PIXELS + 2 * MARGIN;

#[derive(Clone, Copy)]
pub struct TileAddress {
    pub zoom: u8,
    /// The column from the left, and the row from the top.
    pub index: [u32; 2],
}

/// Converts between fractions of the extents and pixels of the world at the tile's zoom.
pub struct TileGrid {
    /// The fractions at the world's upper left corner.
    origin: Point,
    /// The pixels that each extent takes. Negative where its values fall from left to right, or from top to bottom.
    extent_pixels: Point,
    /// The first pixel of the tile's margin.
    start: Point,
}

impl TileGrid {
    /// A map has three, because its longitudes may lie a turn to the east or west of those that tiles cover.
    pub fn all_copies(plot: &Plot, address: TileAddress) -> Vec<Self> {
        let [x, y] = plot.blueprint().axes;
        let world_pixels = TILE_PIXELS as f64 * f64::from(1u32 << address.zoom);
        let between = |corners: [Point; 2]| {
            let [origin, end] =
                corners.map(|corner| [0, 1].map(|axis| plot.geometry.axes[axis].fraction(corner[axis])));
            Self {
                origin,
                extent_pixels: [0, 1].map(|axis| world_pixels / (end[axis] - origin[axis])),
                start: address.index.map(|index| f64::from(index) * TILE_PIXELS as f64 - MARGIN as f64),
            }
        };
        if x.scale != Scale::Mercator {
            return vec![between([[x.extent[0], y.extent[1]], [x.extent[1], y.extent[0]]])];
        }
        [0.0, -TURN_DEGREES, TURN_DEGREES].map(|shift| between(WORLD_CORNERS.map(|[x, y]| [x + shift, y]))).into()
    }

    /// The deepest zooms at which a cell is at least a pixel. Smaller cells would fall on the pixels unevenly, which
    /// shows as stripes.
    pub fn zooms(&self, max_zoom: u8) -> [u8; 2] {
        self.extent_pixels.map(|pixels| (pixels.abs().log2() as u8).min(max_zoom))
    }

    /// The cells that meet the tile or its margin.
    pub fn window(&self, zooms: [u8; 2]) -> CellWindow {
        let fraction = |axis: usize, pixels: usize| {
            self.origin[axis] + (self.start[axis] + pixels as f64) / self.extent_pixels[axis]
        };
        let ends = [0, 1].map(|axis| [fraction(axis, 0), fraction(axis, CANVAS_PIXELS)]);
        CellWindow::meeting(zooms, ends.map(|[a, b]| a.min(b)), ends.map(|[a, b]| a.max(b)))
    }

    /// The columns and rows of the canvas that a cell covers. In the whole world, it covers at least one pixel.
    pub fn pixels(&self, zooms: [u8; 2], cell: [u32; 2]) -> [Range<usize>; 2] {
        [0, 1].map(|axis| {
            let cells = f64::from(1u32 << zooms[axis]);
            let edge = |index: u32| ((f64::from(index) / cells - self.origin[axis]) * self.extent_pixels[axis]).round();
            let (a, b) = (edge(cell[axis]), edge(cell[axis] + 1));
            let on_canvas = |pixel: f64| ((pixel - self.start[axis]) as usize).min(CANVAS_PIXELS);
            on_canvas(a.min(b))..on_canvas(a.max(b).max(a.min(b) + 1.0))
        })
    }
}
