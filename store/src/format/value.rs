//! One cell of a row: a tag byte and what it calls for.
//!
//! Equal values have equal bytes, whatever type the source gave them. So the same rows hash alike, and lay out alike,
//! from CSV, Parquet or SQL.

use std::{cmp::Ordering, fmt, io::Write};

use serde::{Deserialize, Serialize, Serializer};

use super::wire::{Reader, write_signed, write_sized, write_varint};

const NULL: u8 = 0;
const FALSE: u8 = 1;
const TRUE: u8 = 2;
const FLOAT_64: u8 = 3;
const FLOAT_32: u8 = 4;
const INTEGER: u8 = 5;
const UNSIGNED: u8 = 6;
const TIME: u8 = 7;
const FINE_TIME: u8 = 8;
const TEXT: u8 = 9;
/// From here up, the tag is itself a small integer.
const ZERO: u8 = 32;

const NANOS_PER_MILLI: i128 = 1_000_000;
const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

/// A float that has any of these bits set does not fit into 32. Below [`WHOLE_IN_FLOAT_32`], it is not whole either.
const BITS_BEYOND_FLOAT_32: u64 = (1 << (f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS)) - 1;
const WHOLE_IN_FLOAT_32: f64 = (1u64 << f32::MANTISSA_DIGITS) as f64;

/// The type of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Kind {
    Boolean,
    Integer,
    Number,
    Time,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'a> {
    Null,
    Boolean(bool),
    Integer(i64),
    /// Read back as an `Integer` where it fits one.
    Unsigned(u64),
    /// Read back as an `Integer` where it is whole, and as `Null` where it is not finite.
    Number(f64),
    /// Since the epoch. `nanos` is less than a millisecond.
    Time {
        millis: i64,
        nanos: u32,
    },
    Text(&'a str),
}

impl<'a> Value<'a> {
    pub fn from_nanos(nanos: i128) -> Self {
        let time = |millis| Self::Time { millis, nanos: nanos.rem_euclid(NANOS_PER_MILLI) as u32 };
        i64::try_from(nanos.div_euclid(NANOS_PER_MILLI)).map_or(Self::Null, time)
    }

    #[inline]
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Null => None,
            Self::Boolean(_) => Some(Kind::Boolean),
            Self::Integer(_) | Self::Unsigned(_) => Some(Kind::Integer),
            Self::Number(_) => Some(Kind::Number),
            Self::Time { .. } => Some(Kind::Time),
            Self::Text(_) => Some(Kind::Text),
        }
    }

    /// A finite number; for a time, epoch milliseconds; for a boolean, 0 or 1.
    #[inline]
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Null | Self::Text(_) => None,
            Self::Boolean(boolean) => Some(u8::from(boolean).into()),
            Self::Integer(integer) => Some(integer as f64),
            Self::Unsigned(integer) => Some(integer as f64),
            Self::Number(number) => number.is_finite().then_some(number),
            Self::Time { millis, nanos: 0 } => Some(millis as f64),
            Self::Time { millis, nanos } => Some((millis as f64 * 1000.0 + f64::from(nanos) / 1000.0) / 1000.0),
        }
    }

    /// An integer, or a time in nanoseconds.
    pub fn exact(&self) -> Option<i128> {
        match *self {
            Self::Boolean(boolean) => Some(boolean.into()),
            Self::Integer(integer) => Some(integer.into()),
            Self::Unsigned(integer) => Some(integer.into()),
            Self::Time { millis, nanos } => Some(i128::from(millis) * NANOS_PER_MILLI + i128::from(nanos)),
            _ => None,
        }
    }

    /// The order of two values of one column, with missing values last.
    pub fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Null, _) | (_, Self::Null) => (*self == Self::Null).cmp(&(*other == Self::Null)),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            _ => match (self.exact(), other.exact()) {
                (Some(a), Some(b)) => a.cmp(&b),
                _ => self.number().partial_cmp(&other.number()).unwrap_or(Ordering::Equal),
            },
        }
    }

    #[inline(always)]
    pub fn write(&self, out: &mut Vec<u8>) {
        match *self {
            Self::Null => out.push(NULL),
            Self::Boolean(boolean) => out.push(if boolean { TRUE } else { FALSE }),
            Self::Integer(integer) => write_integer(out, integer),
            Self::Unsigned(integer) => match i64::try_from(integer) {
                Ok(integer) => write_integer(out, integer),
                Err(_) => {
                    out.push(UNSIGNED);
                    write_varint(out, integer);
                }
            },
            Self::Number(number) if !number.is_finite() => out.push(NULL),
            Self::Number(number) => write_number(out, number),
            Self::Time { millis, nanos } => {
                out.push(if nanos == 0 { TIME } else { FINE_TIME });
                write_signed(out, millis);
                if nanos != 0 {
                    write_varint(out, nanos.into());
                }
            }
            Self::Text(text) => {
                out.push(TEXT);
                write_sized(out, text.as_bytes());
            }
        }
    }

    #[inline(always)]
    pub(super) fn read(reader: &mut Reader<'a>) -> Option<Self> {
        // The most common value goes first, which spares it a jump that is hard to predict.
        if let Some(number) = read_long_float(reader) {
            return Some(Self::Number(number));
        }
        Some(match reader.byte()? {
            NULL => Self::Null,
            FALSE => Self::Boolean(false),
            TRUE => Self::Boolean(true),
            FLOAT_32 => Self::Number(f32::from_le_bytes(reader.array()?).into()),
            INTEGER => Self::Integer(reader.signed()?),
            UNSIGNED => Self::Unsigned(reader.varint()?),
            TIME => Self::Time { millis: reader.signed()?, nanos: 0 },
            FINE_TIME => Self::Time { millis: reader.signed()?, nanos: reader.varint()? as u32 },
            TEXT => Self::Text(str::from_utf8(reader.sized()?).ok()?),
            tag => Self::Integer(tag.checked_sub(ZERO)?.into()),
        })
    }

    /// Passes over values without checking that their text is UTF-8.
    #[inline(always)]
    pub(super) fn skip_many(reader: &mut Reader<'a>, count: usize) -> Option<()> {
        for _ in 0..count {
            if read_long_float(reader).is_none() {
                Self::skip_other(reader)?;
            }
        }
        Some(())
    }

    fn skip_other(reader: &mut Reader<'a>) -> Option<()> {
        match *reader.0.first()? {
            TEXT => reader.byte().and_then(|_| reader.sized()).map(drop),
            _ => Self::read(reader).map(drop),
        }
    }

    /// Writes the value as JSON. A time is epoch milliseconds, with all the digits that it has.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        // Writing to a vector cannot fail.
        match (self, self.exact()) {
            (Self::Time { nanos: 1.., .. }, Some(nanos)) => {
                let (sign, size) = (if nanos < 0 { "-" } else { "" }, nanos.abs());
                let fraction = format!("{:06}", size % NANOS_PER_MILLI);
                drop(write!(out, "{sign}{}.{}", size / NANOS_PER_MILLI, fraction.trim_end_matches('0')));
            }
            _ => drop(serde_json::to_writer(out, self)),
        }
    }
}

/// A time shows as RFC 3339, and a missing value as nothing.
impl fmt::Display for Value<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.exact().and_then(in_utc)) {
            (Self::Null, _) => Ok(()),
            (Self::Text(text), _) => text.fmt(formatter),
            (Self::Time { .. }, Some(time)) => write!(formatter, "{time}Z"),
            _ => serde_json::to_string(self).map_err(|_| fmt::Error)?.fmt(formatter),
        }
    }
}

/// A civil time, because jiff's timestamps end a day before the 9999-12-31 that tables use for "no end".
fn in_utc(nanos: i128) -> Option<jiff::civil::DateTime> {
    let since_epoch = jiff::SignedDuration::try_from_nanos_i128(nanos)?;
    jiff::civil::datetime(1970, 1, 1, 0, 0, 0, 0).checked_add(since_epoch).ok()
}

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Null => serializer.serialize_none(),
            Self::Boolean(boolean) => boolean.serialize(serializer),
            Self::Integer(integer) | Self::Time { millis: integer, nanos: 0 } => integer.serialize(serializer),
            Self::Unsigned(integer) => integer.serialize(serializer),
            Self::Number(number) if is_whole(number) => (number as i64).serialize(serializer),
            Self::Number(_) | Self::Time { .. } => self.number().serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
        }
    }
}

#[inline]
fn is_whole(number: f64) -> bool {
    number.abs() <= EXACT_INTEGERS && number as i64 as f64 == number
}

#[inline]
fn write_integer(out: &mut Vec<u8>, integer: i64) {
    match u8::try_from(integer).ok().and_then(|small| small.checked_add(ZERO)) {
        Some(tag) => out.push(tag),
        None => {
            out.push(INTEGER);
            write_signed(out, integer);
        }
    }
}

/// Any float, in its shortest form.
#[inline(always)]
pub(super) fn write_number(out: &mut Vec<u8>, number: f64) {
    let is_plainly_long = number.to_bits() & BITS_BEYOND_FLOAT_32 != 0 && number.abs() < WHOLE_IN_FLOAT_32;
    if !is_plainly_long && is_whole(number) {
        write_integer(out, number as i64);
    } else if !is_plainly_long && f64::from(number as f32) == number {
        out.push(FLOAT_32);
        out.extend((number as f32).to_le_bytes());
    } else {
        let mut bytes = [FLOAT_64; 9];
        bytes[1..].copy_from_slice(&number.to_le_bytes());
        out.extend_from_slice(&bytes);
    }
}

#[inline(always)]
pub(super) fn read_number(reader: &mut Reader) -> Option<f64> {
    match read_long_float(reader) {
        Some(number) => Some(number),
        None => read_other_number(reader),
    }
}

/// Reads nothing unless the next value is a float of 64 bits.
#[inline(always)]
fn read_long_float(reader: &mut Reader) -> Option<f64> {
    let ([FLOAT_64, bytes @ ..], rest) = reader.0.split_first_chunk::<9>()? else { return None };
    reader.0 = rest;
    Some(f64::from_le_bytes(*bytes))
}

/// Kept out of line, so that the usual case is small enough to go into every loop over rows.
#[inline(never)]
fn read_other_number(reader: &mut Reader) -> Option<f64> {
    match Value::read(reader)? {
        Value::Number(number) => Some(number),
        whole => whole.number(),
    }
}
