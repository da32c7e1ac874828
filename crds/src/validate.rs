//! The rules between fields, which a schema cannot state. The API server checks some of them too, in CEL.

use crate::{
    Axis, CellType, ColorBy, Database, Function, MAX_LATITUDE, Measure, Mode, Parse, Placement, PlotSpec, Problems,
    Scale,
    build::{SCHEDULE_ADVICE, SCHEDULE_PATTERN},
    find_time_zone, quantity_bytes,
    shape::fits_pattern,
};

/// Positions are 64-bit floats. On a larger canvas, their rounding would approach a mark's size.
const MAX_CANVAS_PIXELS: f64 = (1u64 << 44) as f64;

impl PlotSpec {
    /// Checks a spec that already fits the schema.
    pub fn validate(&self) -> Result<(), Problems> {
        let mut problems = Problems::default();
        self.check_data(&mut problems);
        check_axis(&self.layout.x_axis, "spec.layout.xAxis", &mut problems);
        check_axis(&self.layout.y_axis, "spec.layout.yAxis", &mut problems);
        self.check_map(&mut problems);
        self.check_marks(&mut problems);
        self.check_density(&mut problems);
        check_database(&self.database, &mut problems);
        if let Some(schedule) = &self.build.schedule {
            check_schedule(schedule, &mut problems);
        }
        for (path, _) in self.named_fields().into_iter().filter(|(_, field)| field.0.trim().is_empty()) {
            problems.add(path, "must name a column");
        }
        if self.layout.placement == Placement::Grid && self.config.zoom_factor.fract() != 0.0 {
            let message = "must be a whole number with spec.layout.placement: grid, which cuts each cell by it";
            problems.add("spec.config.zoomFactor", message);
        }
        let most = self.max_levels();
        if self.config.levels.is_some_and(|levels| levels > most) {
            problems.add("spec.config.levels", format!("must be at most {most} with this size and zoomFactor"));
        }
        problems.into_result()
    }

    /// The most levels that this size and zoom factor allow.
    pub fn max_levels(&self) -> u8 {
        let top = f64::from(self.config.width.max(self.config.height));
        ((MAX_CANVAS_PIXELS / top).log(self.config.zoom_factor) + 1.0).clamp(1.0, 100.0) as u8
    }

    fn check_data(&self, problems: &mut Problems) {
        let data = &self.data;
        if data.query.is_some() == data.files.is_some() {
            problems.add("spec.data", "give exactly one of query and files");
        }
        if data.query.as_ref().is_some_and(|query| query.trim().is_empty()) {
            problems.add("spec.data.query", "is blank");
        }
        if data.connection_secret_ref.is_some() && data.query.is_none() {
            problems.add("spec.data.connectionSecretRef", "is only used with query");
        }
        if let Some(volume) = &data.volume {
            if data.files.is_none() {
                problems.add("spec.data.volume", "is only used with files");
            }
            if volume.claim_name.is_some() == volume.config_map_name.is_some() {
                problems.add("spec.data.volume", "give exactly one of claimName and configMapName");
            }
        }
        if let Some(parse) = &data.parse {
            check_parse(parse, problems);
        }
        if let Some(updates) = &data.updates {
            updates.check(data, problems);
        }
    }

    fn check_map(&self, problems: &mut Problems) {
        let layout = &self.layout;
        if let Some(base_map) = &self.config.base_map {
            if !layout.is_map() {
                problems.add("spec.config.baseMap", "needs axes with scale: mercator");
            }
            if base_map.origin().is_none() || !["{z}", "{x}", "{y}"].iter().all(|part| base_map.url.contains(part)) {
                problems.add("spec.config.baseMap.url", "must be like https://tiles.example.org/{z}/{x}/{y}.png");
            }
        }
        if !layout.is_map() {
            return;
        }
        for (key, axis, limit) in [("xAxis", &layout.x_axis, 360.0), ("yAxis", &layout.y_axis, MAX_LATITUDE)] {
            if axis.scale.is_some_and(|scale| scale != Scale::Mercator) {
                problems.add(format!("spec.layout.{key}.scale"), "must be mercator, as the other axis is");
            }
            if axis.extent_values().is_some_and(|[start, end]| start > end || start < -limit || end > limit) {
                let message = format!("on a map, must run from low to high between -{limit:.2} and {limit:.2} degrees");
                problems.add(format!("spec.layout.{key}.extent"), message);
            }
        }
    }

    fn check_marks(&self, problems: &mut Problems) {
        let cluster = &self.marks.cluster;
        if cluster.mode == Mode::Custom && cluster.custom.is_none() {
            problems.add("spec.marks.cluster.custom", "the custom mode needs a function that draws a mark");
        }
        let dimensions = &cluster.aggregate.dimensions;
        for (index, dimension) in dimensions.iter().enumerate() {
            let path = format!("spec.marks.cluster.aggregate.dimensions[{index}]");
            dimension.check(&path, problems);
            if dimensions[..index].iter().any(|earlier| earlier.name() == dimension.name()) {
                problems.add(path, "is listed twice; give one of them another name with `as`");
            }
        }
        let measures = &cluster.aggregate.measures;
        for (index, measure) in measures.iter().enumerate() {
            let path = format!("spec.marks.cluster.aggregate.measures[{index}]");
            check_measure(measure, &path, problems);
            if measures[..index]
                .iter()
                .any(|earlier| (&earlier.field, earlier.function) == (&measure.field, measure.function))
            {
                problems.add(&path, "is listed twice");
            }
        }
    }

    fn check_density(&self, problems: &mut Problems) {
        let (marks, density) = (&self.marks, &self.marks.density);
        if let Some(measure) = &density.measure {
            check_measure(measure, "spec.marks.density.measure", problems);
        }
        if density.dimension.is_some() && marks.density_dimension().is_none() {
            problems.add("spec.marks.density.dimension", "must be one of spec.marks.cluster.aggregate.dimensions");
        }
        let color_by = "spec.marks.density.colorBy";
        match density.color_by {
            Some(ColorBy::Measure) if marks.density_measure().is_none() => {
                problems.add(color_by, "needs spec.marks.density.measure");
            }
            Some(ColorBy::Dimension) if marks.cluster.aggregate.dimensions.is_empty() => {
                problems.add(color_by, "needs a dimension in spec.marks.cluster.aggregate.dimensions");
            }
            None if density.measure.is_some() && density.dimension.is_some() => {
                problems.add(color_by, "must choose between the density's dimension and its measure");
            }
            _ => {}
        }
        if marks.cluster.mode == Mode::Points && !density.show {
            problems.add("spec.marks.density.show", "must be true in the points mode, which draws nothing else");
        }
    }
}

fn check_measure(measure: &Measure, path: &str, problems: &mut Problems) {
    if measure.field.0 == "*" && measure.function != Function::Count {
        problems.add(format!("{path}.field"), "only count takes \"*\"; name a column");
    }
    if measure.extent.is_some_and(|[start, end]| start == end) {
        problems.add(format!("{path}.extent"), "needs two different ends");
    }
}

fn check_schedule(schedule: &str, problems: &mut Problems) {
    if !fits_pattern(schedule, SCHEDULE_PATTERN) {
        problems.add("spec.build.schedule", SCHEDULE_ADVICE);
    } else if let Err(cause) = schedule.parse::<croner::Cron>() {
        let ranges = "the fields are minute 0-59, hour 0-23, day 1-31, month 1-12 and weekday 0-7";
        problems.add("spec.build.schedule", format!("{}; {ranges}", cause.to_string().trim_end_matches('.')));
    }
}

fn check_database(database: &Database, problems: &mut Problems) {
    if database.copies > 1 && database.workers < 2 {
        problems.add("spec.database.copies", "two copies need at least two workers");
    }
    if quantity_bytes(&database.storage) < quantity_bytes("128Mi") {
        problems.add("spec.database.storage", "must be a size of at least 128Mi, such as 10Gi");
    }
    if database.connection_secret_ref.is_some() && database.workers > 0 {
        problems
            .add("spec.database.workers", "an existing database has its own; leave out this or connectionSecretRef");
    }
    if database.connection_secret_ref.is_none() && database.read_only_secret_ref.is_some() {
        problems.add("spec.database.readOnlySecretRef", "is only used with connectionSecretRef");
    }
}

fn check_parse(parse: &Parse, problems: &mut Problems) {
    if parse.delimiter.as_ref().is_some_and(|text| !text.is_ascii() || text.contains(['"', '\n', '\r'])) {
        problems.add("spec.data.parse.delimiter", "must be an ASCII character other than a quote or a line break");
    }
    if parse.time_zone.as_ref().is_some_and(|name| find_time_zone(name).is_none()) {
        problems.add("spec.data.parse.timeZone", "must name a zone, such as America/Chicago or UTC");
    }
    for (index, column) in parse.columns.iter().enumerate() {
        let path = format!("spec.data.parse.columns[{index}]");
        if column.pattern.is_some() && column.kind != CellType::Time {
            problems.add(format!("{path}.pattern"), "is only used with type: time");
        }
        if parse.columns[..index].iter().any(|earlier| earlier.field == column.field) {
            problems.add(path, "is listed twice");
        }
    }
}

fn check_axis(axis: &Axis, path: &str, problems: &mut Problems) {
    if axis.extent.is_none() {
        return;
    }
    let message = match axis.extent_values() {
        None => "each end must be a number or an ISO 8601 time, such as 2024-01-31 or 2024-01-31T12:00:00Z",
        Some([start, end]) if start == end => "needs two different ends",
        Some([start, end]) if !(end - start).is_finite() => "is too wide to compute with",
        Some([start, end]) if axis.scale == Some(Scale::Log) && start.min(end) <= 0.0 => {
            "both ends must be above zero on a log scale"
        }
        Some(_) => return,
    };
    problems.add(format!("{path}.extent"), message);
}
