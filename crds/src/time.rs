//! ISO 8601 times, durations and named zones, as specs, requests and data all write them.

use std::time::Duration;

use jiff::{
    Span, SpanRelativeTo,
    civil::{self, DateTime},
    fmt::temporal::Pieces,
    tz::{AmbiguousOffset, TimeZone},
};

/// Reads an ISO 8601 date or time as epoch nanoseconds. One without a zone is taken as UTC.
pub fn parse_time(text: &str) -> Option<i128> {
    parse_time_in(text, &TimeZone::UTC)
}

/// The same, with the zone for a time that states none.
pub fn parse_time_in(text: &str, default_zone: &TimeZone) -> Option<i128> {
    // ISO 8601 also allows 20240131, which is more likely a number.
    if text.as_bytes().get(4) != Some(&b'-') {
        return None;
    }
    let pieces = Pieces::parse(text).ok()?;
    let stated_zone = match pieces.to_numeric_offset() {
        Some(offset) => Some(TimeZone::fixed(offset)),
        None => pieces.to_time_zone().ok()?,
    };
    let time = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    Some(epoch_nanoseconds(time, stated_zone.as_ref().unwrap_or(default_zone)))
}

/// When the clocks of a zone show this time. Of an hour that they show twice, this is the first.
pub fn epoch_nanoseconds(time: DateTime, zone: &TimeZone) -> i128 {
    let offset = match zone.to_ambiguous_timestamp(time).offset() {
        AmbiguousOffset::Unambiguous { offset } => offset,
        AmbiguousOffset::Gap { before, .. } | AmbiguousOffset::Fold { before, .. } => before,
    };
    // jiff's own timestamps end a day before 9999-12-31, which tables use for "no end".
    let since_epoch = time.duration_since(civil::datetime(1970, 1, 1, 0, 0, 0, 0));
    since_epoch.as_nanos() - i128::from(offset.seconds()) * 1_000_000_000
}

/// A zone by its IANA name, such as Europe/Paris.
pub fn find_time_zone(name: &str) -> Option<TimeZone> {
    TimeZone::get(name).ok().filter(|zone| !zone.is_unknown())
}

/// Reads a length of time such as 30s, 5m, 1h30m or 2d. None for months and years, whose length varies.
pub fn parse_duration(text: &str) -> Option<Duration> {
    let span: Span = text.parse().ok()?;
    span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?.try_into().ok()
}
