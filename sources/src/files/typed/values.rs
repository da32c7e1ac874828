//! Turns an Arrow array of any type into values.

use std::sync::Arc;

use arrow_array::{
    Array, ArrayRef, BooleanArray, Float64Array, Int64Array, LargeStringArray, UInt64Array, cast::AsArray,
};
use arrow_cast::{
    CastOptions, cast_with_options,
    display::{ArrayFormatter, FormatOptions},
};
use arrow_schema::{ArrowError, DataType, Field, FieldRef, TimeUnit};
use ssv_store::format::Value;

use super::periods::{NANOS_PER_DAY, Period};
use crate::cells::plain_number;

pub struct Values {
    /// For its missing values.
    array: ArrayRef,
    view: View,
}

enum View {
    Boolean(BooleanArray),
    Integer(Int64Array),
    Unsigned(UInt64Array),
    Number(Float64Array),
    /// Digits, so that the value is rounded once and whole ones not at all.
    Decimal(LargeStringArray),
    Time {
        ticks: Int64Array,
        tick_nanos: i128,
    },
    /// The nanoseconds have overflowed for dates far from ours, but their last three digits are still right.
    WideTime {
        micros: Int64Array,
        wrapped_nanos: Int64Array,
    },
    Period(Int64Array, Period),
    Seconds {
        ticks: Int64Array,
        tick_nanos: i128,
    },
    Text(LargeStringArray),
}

/// By default, a value that cannot be cast silently becomes null.
pub fn cast_strictly(array: &dyn Array, to: &DataType) -> Result<ArrayRef, ArrowError> {
    cast_with_options(array, to, &CastOptions { safe: false, ..CastOptions::default() })
}

fn integers(array: &dyn Array) -> Result<Int64Array, ArrowError> {
    Ok(cast_strictly(array, &DataType::Int64)?.as_primitive().clone())
}

impl Values {
    /// A time of day is text, unless the column `must_have_type`.
    pub fn new(array: &ArrayRef, field: &Field, must_have_type: bool) -> Result<Self, ArrowError> {
        let decoded = |to: &DataType| Self::new(&cast_strictly(array, to)?, field, must_have_type);
        let strings = || cast_strictly(array, &DataType::LargeUtf8).map(|array| array.as_string().clone());
        let time = |tick_nanos| integers(array).map(|ticks| View::Time { ticks, tick_nanos });
        let view = match array.data_type() {
            DataType::Dictionary(_, values) => return decoded(values),
            DataType::RunEndEncoded(_, values) => return decoded(values.data_type()),
            DataType::Null => return decoded(&DataType::Int64),
            DataType::Boolean => View::Boolean(array.as_boolean().clone()),
            DataType::UInt64 => View::Unsigned(array.as_primitive().clone()),
            kind if kind.is_integer() => match Period::of(field)? {
                Some(period) => View::Period(integers(array)?, period),
                None => View::Integer(integers(array)?),
            },
            kind if kind.is_floating() => {
                View::Number(cast_strictly(array, &DataType::Float64)?.as_primitive().clone())
            }
            kind if kind.is_numeric() => View::Decimal(strings()?),
            DataType::Timestamp(unit, _) => time(nanos_in(unit))?,
            DataType::Date32 => time(NANOS_PER_DAY)?,
            DataType::Date64 => time(nanos_in(&TimeUnit::Millisecond))?,
            DataType::Time32(_) if must_have_type => return decoded(&DataType::Time64(TimeUnit::Nanosecond)),
            DataType::Time64(unit) if must_have_type => time(nanos_in(unit))?,
            DataType::Duration(unit) => View::Seconds { ticks: integers(array)?, tick_nanos: nanos_in(unit) },
            _ => View::Text(strings().or_else(|_| displayed(array))?),
        };
        Ok(Self { array: array.clone(), view })
    }

    /// Joins two readings of the same times: in microseconds, which reach any year, and in nanoseconds.
    pub fn of_wide_times(micros: &ArrayRef, wrapped_nanos: &ArrayRef) -> Result<Self, ArrowError> {
        let view = View::WideTime { micros: integers(micros)?, wrapped_nanos: integers(wrapped_nanos)? };
        Ok(Self { array: micros.clone(), view })
    }

    pub fn of_numbers(numbers: Float64Array) -> Self {
        Self { array: Arc::new(numbers.clone()), view: View::Number(numbers) }
    }

    pub fn array(&self) -> &ArrayRef {
        &self.array
    }

    /// Appends the value of a row that is not missing.
    #[inline(always)]
    pub fn write(&self, row: usize, out: &mut Vec<u8>) {
        // Asking for the most common types first is much quicker than choosing among all.
        match &self.view {
            View::Number(array) => Value::Number(array.value(row)).write(out),
            View::Integer(array) => Value::Integer(array.value(row)).write(out),
            _ => self.write_any(row, out),
        }
    }

    #[inline(never)]
    fn write_any(&self, row: usize, out: &mut Vec<u8>) {
        self.get(row).write(out);
    }

    /// The value of a row that is not missing.
    #[inline]
    pub fn get(&self, row: usize) -> Value<'_> {
        match &self.view {
            View::Boolean(array) => Value::Boolean(array.value(row)),
            View::Integer(array) => Value::Integer(array.value(row)),
            View::Unsigned(array) => Value::Unsigned(array.value(row)),
            View::Number(array) => Value::Number(array.value(row)),
            View::Decimal(array) => plain_number(array.value(row)).unwrap_or(Value::Null),
            View::Time { ticks, tick_nanos } => Value::from_nanos(i128::from(ticks.value(row)) * tick_nanos),
            View::WideTime { micros, wrapped_nanos } => {
                let beyond = wrapped_nanos.value(row).wrapping_sub(micros.value(row).wrapping_mul(1000));
                Value::from_nanos(i128::from(micros.value(row)) * 1000 + i128::from(beyond % 1000))
            }
            View::Period(numbers, period) => period.start(numbers.value(row)).map_or(Value::Null, Value::from_nanos),
            View::Seconds { ticks, tick_nanos } => {
                Value::Number((i128::from(ticks.value(row)) * tick_nanos) as f64 / 1e9)
            }
            View::Text(array) => Value::Text(array.value(row)),
        }
    }
}

fn nanos_in(unit: &TimeUnit) -> i128 {
    match unit {
        TimeUnit::Second => 1_000_000_000,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1_000,
        TimeUnit::Nanosecond => 1,
    }
}

/// Lists, structs and bytes that are not text, as Arrow prints them.
fn displayed(array: &ArrayRef) -> Result<LargeStringArray, ArrowError> {
    // Arrow has no database of zones here, so it can only print a time at an offset.
    let at_offset = |kind: &DataType| match kind {
        DataType::Timestamp(unit, Some(zone)) if !zone.starts_with(['+', '-']) => {
            DataType::Timestamp(*unit, Some("+00:00".into()))
        }
        other => other.clone(),
    };
    let printable = cast_strictly(array, &map_leaves(array.data_type(), &mut { at_offset }))?;
    let formatter = ArrayFormatter::try_new(&printable, &FormatOptions::default())?;
    (0..array.len()).map(|row| formatter.value(row).try_to_string().map(Some)).collect()
}

/// The same nesting with other types at its ends. `change` sees them in the order of a Parquet file's columns.
pub fn map_leaves(kind: &DataType, change: &mut dyn FnMut(&DataType) -> DataType) -> DataType {
    let mut inner =
        |field: &FieldRef| Arc::new(Field::clone(field).with_data_type(map_leaves(field.data_type(), change)));
    match kind {
        DataType::Struct(children) => DataType::Struct(children.iter().map(inner).collect()),
        DataType::List(element) => DataType::List(inner(element)),
        DataType::LargeList(element) => DataType::LargeList(inner(element)),
        DataType::ListView(element) => DataType::ListView(inner(element)),
        DataType::LargeListView(element) => DataType::LargeListView(inner(element)),
        DataType::FixedSizeList(element, length) => DataType::FixedSizeList(inner(element), *length),
        DataType::Map(entries, is_sorted) => DataType::Map(inner(entries), *is_sorted),
        leaf => change(leaf),
    }
}
