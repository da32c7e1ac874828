//! Vector tiles. A map lies where it does in the world; any other plot fills the tile of zoom 0.

use ssv_layout::{Point, Rect};
use ssv_store::format::{Kind, Scale};

use super::{Answer, Parameters};
use crate::{
    follower::Served,
    formats::{Record, Table, tile},
    picture::{TILE_PIXELS, TileAddress},
    plot::{Plot, WORLD_CORNERS, in_the_world},
    problem::{Problem, Result},
    wire,
};

const MOST_ZOOM: u8 = 24;

/// Positions are rounded within a tile, so clients get finer tiles for a few zooms beyond the deepest level's.
const EXTRA_ZOOMS: u8 = 3;

/// The square that the tile of zoom 0 covers, in units of the layout's plane. `origin` is its upper left corner.
struct World<'a> {
    plot: &'a Plot,
    origin: Point,
    size: Point,
}

impl<'a> World<'a> {
    fn new(plot: &'a Plot) -> Self {
        let [x, y] = plot.blueprint().axes;
        let corners = match x.scale {
            Scale::Mercator => WORLD_CORNERS,
            _ => [[x.extent[0], y.extent[1]], [x.extent[1], y.extent[0]]],
        };
        let (axes, plane) = (&plot.geometry.axes, plot.geometry.size());
        let [origin, end] = corners.map(|corner| [0, 1].map(|axis| axes[axis].fraction(corner[axis]) * plane[axis]));
        Self { plot, origin, size: [0, 1].map(|axis| end[axis] - origin[axis]) }
    }

    /// Whether the plot is a map with longitudes beyond 180 degrees, which lie a turn away from their places.
    fn wraps(&self) -> bool {
        self.plot.longitudes().is_some_and(|ends| ends.iter().any(|end| in_the_world(*end) != *end))
    }

    /// The parts of the plane that hold the marks of a window on the world.
    fn copies_of(&self, window: Rect) -> Vec<Rect> {
        let turns: &[f64] = if self.wraps() { &[0.0, 1.0, -1.0] } else { &[0.0] };
        let turned = |[x, y]: Point, turn: f64| [x + turn * self.size[0], y];
        turns
            .iter()
            .map(|turn| self.plot.clipped(Rect { min: turned(window.min, *turn), max: turned(window.max, *turn) }))
            .collect()
    }

    /// Where a row's position is in the world.
    fn place(&self, [x, y]: Point) -> Point {
        self.plot.geometry.place([if self.wraps() { in_the_world(x) } else { x }, y])
    }

    /// A mark's box on a level, as a share of a tile's side.
    fn box_in_tiles(&self, level: u8, zoom: u8) -> Point {
        let mark_box = self.plot.geometry.mark_box(level, self.plot.blueprint().theta);
        [0, 1].map(|axis| mark_box[axis] / self.size[axis].abs() * f64::from(1u32 << zoom))
    }

    /// The deepest level whose marks keep their spacing at this zoom.
    fn level(&self, zoom: u8) -> u8 {
        let has_room = |level: &u8| {
            let (room, mark_size) = (self.box_in_tiles(*level, zoom), self.plot.blueprint().mark_size);
            (0..2).all(|axis| room[axis] * TILE_PIXELS as f64 * (1.0 + 1e-9) >= f64::from(mark_size[axis]))
        };
        (0..self.plot.geometry.levels()).rfind(has_room).unwrap_or(0)
    }

    /// How far a point is from the world's corner, where a tile is `tile::EXTENT` units wide. A point on the right or
    /// lower edge of the world counts as inside the last tile.
    fn in_units(&self, at: Point, zoom: u8) -> [i64; 2] {
        let side = f64::from(tile::EXTENT) * f64::from(1u32 << zoom);
        [0, 1].map(|axis| ((at[axis] - self.origin[axis]) / self.size[axis] * side).clamp(0.0, side - 1.0) as i64)
    }
}

/// Reads `z`, `x` and `y`.
pub fn address(parameters: &Parameters) -> Result<TileAddress> {
    let zoom = parameters.get::<u8>("z").unwrap_or_default();
    let index = ["x", "y"].map(|name| parameters.get::<u32>(name).unwrap_or_default());
    match index.iter().position(|index| *index >= 1 << zoom) {
        Some(axis) => Err(Problem::not_found(["x", "y"][axis], format!("must be below {} at this zoom", 1 << zoom))),
        None => Ok(TileAddress { zoom, index }),
    }
}

pub fn tile(Served { plot, .. }: &Served, parameters: &Parameters) -> Result<Answer> {
    let (world, TileAddress { zoom, index }) = (World::new(plot), address(parameters)?);
    let index = index.map(i64::from);
    let margin = plot.blueprint().mark_size.map(|side| {
        if parameters.flag("buffer") { (f64::from(side) / 2.0 / TILE_PIXELS as f64).min(1.0) } else { 0.0 }
    });
    let corner = |end: f64, outward: f64| {
        let tiles = |axis: usize| index[axis] as f64 + end + outward * (margin[axis] + 0.01);
        [0, 1].map(|axis| world.origin[axis] + world.size[axis] * tiles(axis) / f64::from(1u32 << zoom))
    };
    let windows = world.copies_of(Rect::at(corner(0.0, -1.0)).union(Rect::at(corner(1.0, 1.0))));
    let level = windows.iter().fold(world.level(zoom), |level, window| plot.reasonable_level(level, *window));
    let patches = windows.into_iter().map(|window| plot.standing_in(level, window)).collect::<Result<Vec<_>>>()?;

    let table = Table::of_marks(plot, &parameters.fields(), parameters.flag("byGroup"))?;
    let marks = plot.marks_of(&patches);
    let records = Record::of_marks(plot, level, &marks, &parameters.filter(plot)?, parameters.flag("byGroup"))?;
    let (extent, margin) = (i64::from(tile::EXTENT), margin.map(|share| (share * f64::from(tile::EXTENT)) as i64));
    // Clients draw later features on top.
    let points = records.iter().rev().filter_map(|record| {
        let units = world.in_units(world.place(record.position()), zoom);
        let at = [0, 1].map(|axis| units[axis] - index[axis] * extent);
        let is_within = (0..2).all(|axis| (-margin[axis]..extent + margin[axis]).contains(&at[axis]));
        is_within.then(|| (at.map(|units| units as i32), record))
    });
    Ok(Answer::whole(tile::CONTENT_TYPE, tile::encode(&table, points)))
}

pub fn tile_json(Served { plot, name, .. }: &Served, parameters: &Parameters) -> Result<Answer> {
    parameters.filter(plot)?;
    let (world, table) = (World::new(plot), Table::of_marks(plot, &parameters.fields(), parameters.flag("byGroup"))?);
    let kind = |kind| match kind {
        Kind::Text => "String",
        Kind::Boolean => "Boolean",
        _ => "Number",
    };
    let fields = table.columns.iter().map(|column| (column.name.clone(), kind(column.kind).into())).collect();
    let finest = (0..MOST_ZOOM).find(|zoom| world.level(*zoom) == plot.geometry.deepest());
    // Clients take braces in the address for placeholders.
    let pairs = url::form_urlencoded::parse(parameters.query.as_bytes());
    let query = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
    let address =
        format!("{}/v1/tiles/{{z}}/{{x}}/{{y}}{}{query}", parameters.base_url, if query.is_empty() { "" } else { "?" });
    let [x, y] = plot.blueprint().axes;
    let [[west, north], [east, south]] = WORLD_CORNERS;
    let document = wire::TileJson {
        tilejson: "3.0.0".into(),
        name: name.clone(),
        tiles: vec![address],
        minzoom: 0,
        maxzoom: finest.map_or(MOST_ZOOM, |zoom| (zoom + EXTRA_ZOOMS).min(MOST_ZOOM)),
        bounds: match x.scale {
            Scale::Mercator if world.wraps() => [west, y.extent[0], east, y.extent[1]],
            Scale::Mercator => [x.extent[0].max(west), y.extent[0], x.extent[1].min(east), y.extent[1]],
            _ => [west, south, east, north],
        },
        vector_layers: vec![wire::VectorLayer { id: tile::LAYER.into(), fields }],
    };
    Ok(Answer::json(serde_json::to_vec(&document).unwrap_or_default()))
}
