//! The part of a spec that decides a build's result. An edit outside it needs no new build.

use serde_json::json;

use crate::{Axis, Dimension, Placement, PlotSpec, ScalableScatterplot, Text};

impl ScalableScatterplot {
    /// What a store knows this plot by.
    pub fn store_key(&self) -> String {
        let parts = [&self.metadata.namespace, &self.metadata.name];
        parts.into_iter().flatten().map(String::as_str).collect::<Vec<_>>().join("/")
    }
}

impl PlotSpec {
    /// `layout.theta`, or the mode's default.
    pub fn theta(&self) -> f64 {
        self.layout.theta.unwrap_or(self.marks.cluster.mode.default_theta())
    }

    /// The length of a rank list; 0 without one.
    pub fn top_k(&self) -> u32 {
        self.marks.hover.as_ref().and_then(|hover| hover.rank_list.as_ref()).map_or(0, |list| list.top_k)
    }

    /// Every mention of a column, with its path: the x field, then the y field, then the others.
    pub fn named_fields(&self) -> Vec<(String, &Text)> {
        let (layout, cluster) = (&self.layout, &self.marks.cluster);
        let single = [
            ("spec.layout.xAxis.field", Some(&layout.x_axis.field)),
            ("spec.layout.yAxis.field", Some(&layout.y_axis.field)),
            ("spec.layout.importance.field", layout.importance.as_ref().map(|importance| &importance.field)),
            ("spec.data.keyField", self.data.key_field.as_ref()),
            ("spec.marks.cluster.config.labelField", cluster.config.label_field.as_ref()),
            ("spec.marks.cluster.config.sizeField", cluster.config.size_field.as_ref()),
            ("spec.marks.cluster.config.colorField", cluster.config.color_field.as_ref()),
        ];
        let mut fields: Vec<_> = single.into_iter().filter_map(|(path, field)| Some((path.into(), field?))).collect();
        for (index, dimension) in cluster.aggregate.dimensions.iter().enumerate() {
            fields.push((format!("spec.marks.cluster.aggregate.dimensions[{index}].field"), &dimension.field));
        }
        for (index, measure) in cluster.aggregate.measures.iter().enumerate() {
            if measure.field.0 != "*" {
                fields.push((format!("spec.marks.cluster.aggregate.measures[{index}].field"), &measure.field));
            }
        }
        if let Some(measure) = self.marks.density.measure.as_ref().filter(|measure| measure.field.0 != "*") {
            fields.push(("spec.marks.density.measure.field".into(), &measure.field));
        }
        for (index, field) in cluster.fields.iter().enumerate() {
            fields.push((format!("spec.marks.cluster.fields[{index}]"), field));
        }
        let rank_list = self.marks.hover.iter().filter_map(|hover| hover.rank_list.as_ref());
        for (index, field) in rank_list.flat_map(|list| &list.fields).enumerate() {
            fields.push((format!("spec.marks.hover.rankList.fields[{index}]"), field));
        }
        for (index, column) in self.config.columns.iter().enumerate() {
            fields.push((format!("spec.config.columns[{index}].field"), &column.field));
        }
        fields
    }

    /// Whether a build's density must have a measure. A heatmap implies one, and the fingerprint does not show that,
    /// because the heatmaps of the first release would otherwise lose their builds.
    pub fn needs_density_measure(&self) -> bool {
        self.marks.density_measure().is_some()
    }

    /// Whether a build with this fingerprint has all that the spec draws.
    pub fn fits_build(&self, fingerprint: &str, lacks_density_measure: bool) -> bool {
        self.fingerprint() == fingerprint && !(lacks_density_measure && self.needs_density_measure())
    }

    /// A hash, as 16 hex digits, that is equal for two specs which lay out the same rows into the same marks.
    pub fn fingerprint(&self) -> String {
        let axis = |axis: &Axis| json!([axis.field, axis.scale, axis.extent_values()]);
        let (cluster, config) = (&self.marks.cluster, &self.config);
        let mut columns: Vec<&str> = self.named_fields().into_iter().map(|(_, field)| field.0.as_str()).collect();
        columns.sort_unstable();
        columns.dedup();
        let dimensions: Vec<_> = cluster.aggregate.dimensions.iter().map(|dimension| &dimension.field).collect();
        let measures: Vec<_> = cluster.aggregate.measures.iter().map(|each| (&each.field, each.function)).collect();
        let mut decisive = json!([
            self.data,
            columns,
            [axis(&self.layout.x_axis), axis(&self.layout.y_axis)],
            self.layout.importance,
            [self.theta(), config.zoom_factor],
            cluster.size(),
            [config.width, config.height, config.max_marks_per_viewport],
            config.levels,
            dimensions,
            measures,
            self.top_k(),
            self.marks.hover.as_ref().and_then(|hover| hover.boundary),
        ]);
        // These are added only where they apply, so that a spec without them keeps the fingerprint that its stored builds have.
        if let (Some(measure), Some(parts)) = (&self.marks.density.measure, decisive.as_array_mut()) {
            parts.push(json!([measure.field, measure.function]));
        }
        if let (Placement::Grid, Some(parts)) = (self.layout.placement, decisive.as_array_mut()) {
            parts.push(json!(self.layout.placement));
        }
        let written = &cluster.aggregate.dimensions;
        if let (false, Some(parts)) = (written.iter().all(Dimension::is_plain), decisive.as_array_mut()) {
            let grouping = |each: &Dimension| json!([each.alias, each.bin, each.time_unit, each.time_zone, each.top]);
            parts.push(written.iter().map(grouping).collect());
        }
        format!("{:016x}", xxhash_rust::xxh3::xxh3_64(decisive.to_string().as_bytes()))
    }
}
