//! Shades the density into PNG tiles.
//!
//! - `grid` says which cells a tile shows, and on which pixels.
//! - `scale` ranks counts and measures by a sample of the whole plot, so that neighbouring tiles agree.
//! - `colors` has the viewer's colours, and `canvas` mixes them. `png` writes the file.

mod canvas;
mod colors;
mod grid;
mod png;
mod scale;

use canvas::{Canvas, Pixel};
use colors::{Palette, Rgb};
use grid::TileGrid;
pub use grid::{TILE_PIXELS, TileAddress};
pub use scale::Scales;
use ssv_crds::{ColorBy, PlotSpec};

use crate::{
    plot::{Classes, DensityQuery, Filter, Plot},
    problem::Result,
};

pub const CONTENT_TYPE: &str = "image/png";

/// Where colour says something else than the count, the sparsest cells are this opaque and the densest wholly.
const LEAST_OPACITY: f32 = 0.25;

pub struct Picture {
    pub png: Vec<u8>,
    /// Those of the cells that it shows.
    pub zooms: [u8; 2],
}

/// Draws one tile. `is_dark` says what background it is for.
pub fn draw(
    plot: &Plot,
    spec: &PlotSpec,
    scales: &Scales,
    address: TileAddress,
    filter: &Filter,
    is_dark: bool,
) -> Result<Picture> {
    let (density, blueprint, palette) = (plot.density()?, plot.blueprint(), Palette::new(&spec.marks, is_dark));
    let color_by = density.color_by(&spec.marks);
    let (classes, class_colors) = match spec.marks.density_dimension().filter(|_| color_by == ColorBy::Dimension) {
        Some(dimension) => palette.color_classes(dimension, &spec.marks, blueprint),
        None => (Classes::one(blueprint), vec![Rgb::default()]),
    };
    let query = DensityQuery { classes: classes.filtered(filter), with_measure: color_by == ColorBy::Measure };

    let grids = TileGrid::all_copies(plot, address);
    let mut zooms = grids[0].zooms(density.max_zoom());
    for grid in &grids {
        zooms = density.reading_within_limits(zooms, |zooms| grid.window(zooms).into(), &query)?.window().zooms;
    }
    let mut canvas = Canvas::new(density.function().filter(|_| query.with_measure));
    for grid in &grids {
        let window = grid.window(zooms);
        density.sum(&density.reading(window.into(), &query)?)?.for_each(|sum| {
            let cell = [window.first[0] + sum.column, window.first[1] + sum.row];
            canvas.add(grid.pixels(zooms, cell), &sum, class_colors[sum.class as usize]);
        });
    }
    canvas.grow_lone_points();

    let totals = DensityQuery { classes: Classes::one(blueprint).filtered(filter), ..query };
    let scale = scales.get(density, zooms, totals)?;
    let extent = spec.marks.density_measure().and_then(|measure| measure.extent);
    let opacity = spec.marks.density.opacity.unwrap_or(1.0) as f32;
    let paint = |pixel: &Pixel| {
        let shade = scale.shade(pixel.count);
        let by_count = LEAST_OPACITY + (1.0 - LEAST_OPACITY) * shade;
        let (color, cover) = match color_by {
            ColorBy::Count => (palette.ramp(shade), 1.0),
            ColorBy::Dimension => (pixel.mixed_color(), by_count),
            ColorBy::Measure => {
                let place = canvas.measure(pixel).map(|value| scale.place_of_measure(value, extent));
                (place.map_or(palette.neutral, |place| palette.ramp(place)), by_count)
            }
        };
        [color[0], color[1], color[2], cover * pixel.cover * opacity].map(|share| (share * 255.0).round() as u8)
    };
    let pixels = canvas.tile_pixels().map(|pixel| if pixel.count == 0 { [0; 4] } else { paint(pixel) });
    Ok(Picture { png: png::encode(TILE_PIXELS as u32, &Vec::from_iter(pixels))?, zooms })
}
