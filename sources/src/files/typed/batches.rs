//! Sends on the kept columns of Arrow batches as rows.

use arrow_array::{Array, ArrayRef, Float64Array, RecordBatch, cast::AsArray};
use arrow_schema::{ArrowError, DataType, Schema};
use ssv_store::format::{Row, Value};

use super::{
    nested::{self, Route},
    values::{Values, cast_strictly},
};
use crate::{
    Column, Result, RowSink,
    cells::{Cell, Reading},
    columns::Location,
    files::{
        bytes::Input,
        origin::{Origin, Request},
    },
    inside::MemberReader,
};

/// Rows are written this far ahead of the sink. A processor stalls when it copies bytes that it has only just written.
const BYTES_AT_ONCE: usize = 4 << 10;

/// Some rows of a file.
pub struct Batch<'a> {
    pub rows: RecordBatch,
    /// The file's columns that it has, in order.
    pub columns: &'a [usize],
    /// The same rows with Parquet's INT96 times in nanoseconds, where `rows` has them in microseconds.
    pub in_nanos: Option<RecordBatch>,
}

/// Where the values of one kept column come from.
enum Feed<'a> {
    Array {
        index: usize,
        route: Route,
        column: &'a Column,
    },
    Points {
        index: usize,
        route: Route,
        reader: MemberReader<'a>,
    },
    /// The same value in every row, as it is written in one.
    Constant(Vec<u8>),
}

enum Cells<'a> {
    Values(Values),
    Constant(&'a [u8]),
}

impl Cells<'_> {
    fn array(&self) -> Option<&ArrayRef> {
        if let Self::Values(values) = self { Some(values.array()) } else { None }
    }
}

pub struct Emitter<'a> {
    input: &'a Input,
    feeds: Vec<Feed<'a>>,
    rows_left: u64,
}

impl<'a> Emitter<'a> {
    pub fn new(input: &'a Input, schema: &Schema, request: &Request<'a>, readings: &[Reading]) -> Result<Self> {
        let mut feeds = Vec::new();
        for ((column, origin), reading) in request.columns.iter().zip(request.origins).zip(readings) {
            let mut constant = Vec::new();
            feeds.push(match origin {
                Origin::Own(Location { index, member }) => {
                    let route = nested::route(schema.field(*index), member).map_err(|cause| input.fault(cause))?;
                    if route.ends_in_wkb() {
                        let reader = MemberReader::new(column, &member[member.len() - route.rest.len()..]);
                        Feed::Points { index: *index, route, reader }
                    } else {
                        Feed::Array { index: *index, route, column }
                    }
                }
                Origin::Folder(value) => {
                    let written = reading.write(&Cell::Untyped(value), None, request.rules, &mut constant);
                    written
                        .ok_or_else(|| input.fault(format!("its folder's {value:?} is not of the column's type")))?;
                    Feed::Constant(constant)
                }
                Origin::Absent => {
                    Value::Null.write(&mut constant);
                    Feed::Constant(constant)
                }
            });
        }
        Ok(Self { input, feeds, rows_left: request.most_rows })
    }

    /// The file's columns that are needed, in order.
    pub fn needed_columns(&self) -> Vec<usize> {
        let index = |feed: &Feed| match feed {
            Feed::Array { index, .. } | Feed::Points { index, .. } => Some(*index),
            Feed::Constant(_) => None,
        };
        let mut needed: Vec<usize> = self.feeds.iter().filter_map(index).collect();
        needed.sort_unstable();
        needed.dedup();
        needed
    }

    pub fn wants_more(&self) -> bool {
        self.rows_left > 0
    }

    pub fn emit(&mut self, batch: &Batch, sink: &mut dyn RowSink) -> Result<()> {
        let rows = (batch.rows.num_rows() as u64).min(self.rows_left);
        self.rows_left -= rows;
        let cells = self.feeds.iter_mut().map(|feed| feed.cells(batch, self.input)).collect::<Result<Vec<_>>>()?;
        let nulls: Vec<_> = cells.iter().map(|cells| cells.array()?.nulls()).collect();
        let (mut written, mut spans) = (Vec::new(), Vec::new());
        for index in 0..rows as usize {
            let start = written.len();
            for (cells, nulls) in cells.iter().zip(&nulls) {
                match cells {
                    _ if nulls.is_some_and(|nulls| nulls.is_null(index)) => Value::Null.write(&mut written),
                    Cells::Values(values) => values.write(index, &mut written),
                    Cells::Constant(bytes) => written.extend_from_slice(bytes),
                }
            }
            spans.push(start..written.len());
            if written.len() >= BYTES_AT_ONCE || index + 1 == rows as usize {
                spans.drain(..).try_for_each(|span| sink.take(Row(&written[span])))?;
                written.clear();
            }
        }
        Ok(())
    }

    pub fn notes(&self) -> Vec<String> {
        let note = |feed: &Feed| if let Feed::Points { reader, .. } = feed { reader.note() } else { None };
        self.feeds.iter().filter_map(note).collect()
    }
}

impl Feed<'_> {
    fn cells(&mut self, batch: &Batch, input: &Input) -> Result<Cells<'_>> {
        let follow = |rows: &RecordBatch, index: &usize, route: &Route| -> Result<ArrayRef, ArrowError> {
            route.follow(rows.column(batch.columns.partition_point(|other| other < index)))
        };
        match self {
            Self::Constant(bytes) => Ok(Cells::Constant(bytes)),
            Self::Array { index, route, column } => {
                let values = || {
                    let array = follow(&batch.rows, index, route)?;
                    let is_time = matches!(array.data_type(), DataType::Timestamp(..));
                    match batch
                        .in_nanos
                        .as_ref()
                        .filter(|_| is_time)
                        .map(|rows| follow(rows, index, route))
                        .transpose()?
                    {
                        Some(nanos) if nanos.data_type() != array.data_type() => Values::of_wide_times(&array, &nanos),
                        _ => Values::new(&array, &route.field, column.must_have_type()),
                    }
                };
                values().map(Cells::Values).map_err(|error| input.fault(format!("column {:?}: {error}", column.name)))
            }
            Self::Points { index, route, reader } => {
                let array =
                    follow(&batch.rows, index, route).and_then(|array| cast_strictly(&array, &DataType::LargeBinary));
                let array = array.map_err(|error| input.fault(error))?;
                let coordinates = array.as_binary::<i64>().iter().map(|wkb| reader.read_wkb(wkb.unwrap_or_default()));
                Ok(Cells::Values(Values::of_numbers(coordinates.collect::<Result<Float64Array>>()?)))
            }
        }
    }
}
