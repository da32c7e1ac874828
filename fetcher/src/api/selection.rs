//! The routes under `/v1/selection`.

use super::{Answer, Body, Parameters, WriteBody};
use crate::{
    follower::Served,
    formats::{Encoder, FlatFormat, Record, Table, json::Writer},
    plot::Scope,
    problem::Result,
};

const DEFAULT_TOP: usize = 10;

pub fn summary(Served { plot, .. }: &Served, parameters: &Parameters) -> Result<Answer> {
    let writer = Writer::for_selection(plot, &parameters.fields())?;
    let (shape, filter) = (parameters.shape(plot)?, parameters.filter(plot)?);
    let summary = if writer.has_measures() { plot.select(&shape, &filter)? } else { plot.count(&shape, &filter)? };
    Ok(Answer::json(writer.selection(&summary)))
}

pub fn top(Served { plot, .. }: &Served, parameters: &Parameters) -> Result<Answer> {
    let (writer, limit) = (Writer::new(plot, &parameters.fields())?, parameters.get("limit").unwrap_or(DEFAULT_TOP));
    let (shape, filter) = (parameters.shape(plot)?, parameters.filter(plot)?);
    Ok(Answer::json(writer.rows(&plot.page(Scope::Shape(&shape), &filter, parameters.text("cursor"), limit)?)))
}

pub fn rows(Served { plot, name, .. }: &Served, parameters: &Parameters) -> Result<Answer> {
    let (plot, shape, filter) = (plot.clone(), parameters.shape(plot)?, parameters.filter(plot)?);
    let table = Table::of_rows(plot.blueprint(), &parameters.fields())?;
    let format = parameters.get("format").unwrap_or(FlatFormat::Csv);
    let write: WriteBody = Box::new(move |out| {
        let mut encoder = Encoder::start(format, &table, out)?;
        plot.scan_rows(&shape, &filter, |rows| {
            Ok(encoder.write(&rows.into_iter().map(Record::of_row).collect::<Vec<_>>())?)
        })?;
        Ok(encoder.finish().map(drop)?)
    });
    let name = name.replace(|character: char| !character.is_ascii_alphanumeric(), "-");
    let file_name = format!("{name}-selection.{}", format.extension());
    Ok(Answer::new(format.content_type(), Body::Download { file_name, write }))
}
