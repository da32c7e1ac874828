//! The routes under `/v1/selection`.

use super::{Answer, Body, Parameters, WriteBody};
use crate::{
    follower::Served,
    formats::{Encoder, Fields, FlatFormat, Record, Table, json::Writer},
    problem::Result,
};

pub fn summary(Served { plot, .. }: &Served, parameters: &Parameters) -> Result<Answer> {
    let summary = plot.select(parameters.bounds(plot)?, &parameters.filter(plot)?)?;
    Ok(Answer::json(Writer::new(plot, &Fields::default())?.selection(&summary)))
}

pub fn rows(Served { plot, name, .. }: &Served, parameters: &Parameters) -> Result<Answer> {
    let (plot, bounds, filter) = (plot.clone(), parameters.bounds(plot)?, parameters.filter(plot)?);
    let table = Table::of_rows(plot.blueprint(), &parameters.fields())?;
    let format = parameters.get("format").unwrap_or(FlatFormat::Csv);
    let write: WriteBody = Box::new(move |out| {
        let mut encoder = Encoder::start(format, &table, out)?;
        plot.scan_rows(bounds, &filter, |rows| {
            Ok(encoder.write(&rows.into_iter().map(Record::of_row).collect::<Vec<_>>())?)
        })?;
        Ok(encoder.finish().map(drop)?)
    });
    let name = name.replace(|character: char| !character.is_ascii_alphanumeric(), "-");
    let file_name = format!("{name}-selection.{}", format.extension());
    Ok(Answer { content_type: format.content_type(), body: Body::Download { file_name, write } })
}
