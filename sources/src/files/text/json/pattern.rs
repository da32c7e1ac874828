//! Reads an object that is written just like an earlier one, but for its values. Most rows of most files are, and
//! comparing the text between the values is several times as fast as parsing it.

use memchr::{memchr_iter, memchr2};

use crate::inside::json::Object;

/// The text of an object around its values, none of which is an array or an object.
pub struct Pattern {
    members: Vec<Member>,
    end: String,
    pub line_breaks: usize,
}

struct Member {
    /// From the end of the value before, or from the opening brace, up to this one's value.
    lead: String,
    /// None if its cells are not needed.
    column: Option<usize>,
}

impl Pattern {
    /// None if the object does not lend itself to one. `column_of` is asked with each key.
    pub fn of(object: &str, mut column_of: impl FnMut(&str) -> Option<usize>) -> Option<Self> {
        let Object { keys, values } = Object::parse(object.as_bytes()).ok()?;
        let (mut members, mut passed) = (Vec::new(), 0);
        for (key, value) in keys.iter().zip(values) {
            if value.starts_with(['[', '{']) {
                return None;
            }
            // The values are slices of the object.
            let start = value.as_ptr().addr() - object.as_ptr().addr();
            members.push(Member { lead: object[passed..start].into(), column: column_of(&key.0) });
            passed = start + value.len();
        }
        Some(Self { members, end: object[passed..].into(), line_breaks: memchr_iter(b'\n', object.as_bytes()).count() })
    }

    /// The length of the object at the start of the text, if it fits. `take` gets each needed column with its value,
    /// also when a later one does not fit.
    #[inline]
    pub fn read<'a>(&self, text: &'a str, mut take: impl FnMut(usize, &'a str)) -> Option<usize> {
        let mut rest = text;
        for Member { lead, column } in &self.members {
            rest = rest.strip_prefix(lead.as_str())?;
            let value;
            (value, rest) = rest.split_at_checked(plain_value_length(rest.as_bytes())?)?;
            if let Some(column) = column {
                take(*column, value);
            }
        }
        Some(text.len() - rest.strip_prefix(self.end.as_str())?.len())
    }
}

/// The length of the value at the start, if it is a number, a word of JSON, or a string without escapes.
#[inline(always)]
fn plain_value_length(json: &[u8]) -> Option<usize> {
    let word = |word: &str| json.starts_with(word.as_bytes()).then_some(word.len());
    match json.first()? {
        b'"' => {
            let end = 1 + memchr2(b'"', b'\\', &json[1..])?;
            let has_controls = json[1..end].iter().fold(false, |found, byte| found | (*byte < b' '));
            (json[end] == b'"' && !has_controls).then_some(end + 1)
        }
        b'n' => word("null"),
        b't' => word("true"),
        b'f' => word("false"),
        _ => number_length(json),
    }
}

#[inline(always)]
fn number_length(json: &[u8]) -> Option<usize> {
    let start = usize::from(json.first() == Some(&b'-'));
    // A leading zero stands alone.
    let mut end = if json.get(start) == Some(&b'0') { start + 1 } else { end_of_digits(json, start)? };
    if json.get(end) == Some(&b'.') {
        end = end_of_digits(json, end + 1)?;
    }
    if matches!(json.get(end), Some(b'e' | b'E')) {
        end = end_of_digits(json, end + 1 + usize::from(matches!(json.get(end + 1), Some(b'+' | b'-'))))?;
    }
    Some(end)
}

/// None if there is no digit at `start`, or if the digits reach into the last eight bytes of the text.
#[inline(always)]
fn end_of_digits(json: &[u8], start: usize) -> Option<usize> {
    const EACH_BYTE: u64 = u64::MAX / 255;
    let mut end = start;
    loop {
        // This turns the digits into 0 to 9. Adding 118 sets the highest bit of any greater byte.
        let bytes = u64::from_le_bytes(*json.get(end..)?.first_chunk()?) ^ (EACH_BYTE * u64::from(b'0'));
        let others = (bytes | bytes.wrapping_add(EACH_BYTE * 118)) & (EACH_BYTE * 128);
        end += others.trailing_zeros() as usize / 8;
        if others != 0 {
            return (end > start).then_some(end);
        }
    }
}
