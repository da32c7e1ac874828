//! Numbers as programs and people write them.

use ssv_crds::DecimalMark;
use ssv_store::format::Value;

const UNITS: &str = "$€£¥₹₩₽₺₪₫₱฿₴₦¢%";

/// A 64-bit float holds any whole number of this many digits.
const EXACT_DIGITS: usize = 15;

/// A shortcut for the usual spellings, such as `-12` and `0.5`, which gives the value that [`spelt`] would.
///
/// It is an `Integer` only if it has no decimal mark. None says nothing about the text.
#[inline]
pub fn ordinary(text: &str, mark: DecimalMark) -> Option<Value<'static>> {
    let unsigned = text.as_bytes().strip_prefix(b"-").unwrap_or(text.as_bytes());
    let (mut digits, mut whole) = (0, 0);
    while let Some(digit @ b'0'..=b'9') = unsigned.get(digits).filter(|_| digits < EXACT_DIGITS) {
        (digits, whole) = (digits + 1, whole * 10 + i64::from(digit - b'0'));
    }
    if digits == 0 || (digits > 1 && unsigned[0] == b'0') {
        return None;
    }
    match (&unsigned[digits..], mark) {
        ([], _) => Some(Value::Integer(if unsigned.len() < text.len() { -whole } else { whole })),
        ([b'.', .., b'0'..=b'9'], DecimalMark::Point) => text.parse().map(Value::Number).ok(),
        ([b',', .., b'0'..=b'9'], DecimalMark::Comma) => {
            let mut room = [0; 32];
            let with_point = room.get_mut(..text.len())?;
            with_point.copy_from_slice(text.as_bytes());
            with_point[text.len() - unsigned.len() + digits] = b'.';
            str::from_utf8(with_point).ok()?.parse().map(Value::Number).ok()
        }
        _ => None,
    }
}

/// As a program writes it. Whole numbers that fit 64 bits are exact.
pub fn plain(text: &str) -> Option<Value<'static>> {
    let whole = text.split_once('.').filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'));
    let whole = whole.map_or(text, |(whole, _)| whole);
    let exact = whole.parse().map(Value::Integer).or_else(|_| whole.parse().map(Value::Unsigned));
    exact.ok().or_else(|| text.parse().map(Value::Number).ok())
}

/// With separators between thousands, a currency or percent sign, or an accountant's minus.
pub fn spelt(text: &str, mark: DecimalMark) -> Option<Value<'static>> {
    let (decimal, grouping) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    if is_month_and_year(text) {
        return None;
    }
    if let Some(value) = (decimal == '.' || !text.contains('.')).then(|| plain(text)).flatten() {
        return Some(value);
    }
    let ascii: String = text.chars().map(to_ascii).collect();
    let (is_negative, body) = split_sign(&ascii)?;
    let (whole, fraction) = body.split_once(decimal).map_or((body, None), |(whole, rest)| (whole, Some(rest)));
    let mut digits = String::from(if is_negative { "-" } else { "" });
    digits.push_str(&ungrouped(whole, grouping)?);
    digits.extend(fraction.into_iter().flat_map(|fraction| [".", fraction]));
    plain(&digits)
}

/// The currency or percent sign in a number.
pub fn unit(text: &str) -> Option<char> {
    text.chars().find(|character| !character.is_ascii_digit() && UNITS.contains(*character))
}

/// Whether digits are a code or a phone number, which would not survive being read as a number.
pub fn is_code(text: &str) -> bool {
    let has_leading_zero = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let is_digits = text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b' ' | b'+'));
    has_leading_zero || (is_digits && (text.len() > 5 && text.starts_with('+') || text.parse::<u64>().is_err()))
}

/// No program writes a number as `01.2024`.
fn is_month_and_year(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0', b'1'..=b'9', b'.', b'1', b'9', _, _] | [b'0', b'1'..=b'9', b'.', b'2', b'0', _, _])
}

fn to_ascii(character: char) -> char {
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    match character {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
        '\u{2019}' => '\'',
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(character) - FULL_WIDTH_OFFSET).unwrap_or(character),
        _ => character,
    }
}

/// Whether the number is negative, and what is left without signs.
fn split_sign(text: &str) -> Option<(bool, &str)> {
    let start = text.find(|character: char| character.is_ascii_digit() || matches!(character, '.' | ','))?;
    let end = text.rfind(|character: char| character.is_ascii_digit())? + 1;
    let unit = unit(text);
    let signs = |part: &str| part.replace(|character| character == ' ' || Some(character) == unit, "");
    let is_negative = match (&*signs(&text[..start]), &*signs(&text[end..])) {
        ("" | "+", "") => false,
        ("-", "") | ("", "-") | ("(", ")") => true,
        _ => return None,
    };
    Some((is_negative, text.get(start..end)?))
}

/// The digits of a whole number whose groups are of three, or of two and then three as in India.
fn ungrouped(whole: &str, grouping: char) -> Option<String> {
    let Some(separator) = whole.chars().find(|character| [grouping, ' ', '\''].contains(character)) else {
        return whole.bytes().all(|byte| byte.is_ascii_digit()).then(|| whole.into());
    };
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let fits = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (middle.iter().all(|group| group.len() == 3)
            || (separator == ',' && first.len() < 3 && middle.iter().all(|group| group.len() == 2)));
    Some(groups.concat()).filter(|digits| fits && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, string::string_regex};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(5000))]

        #[test]
        fn the_shortcut_gives_the_value_of_the_long_way(
            text in string_regex("-?[0-9]{0,3}([0-9]{12,18})?([.,](0{1,3}|[0-9]{0,20}))?([eE.,][-+]?[0-9]{0,3})?").unwrap(),
        ) {
            let bytes_of = |value: Value| {
                let mut bytes = Vec::new();
                value.write(&mut bytes);
                bytes
            };
            for mark in [DecimalMark::Point, DecimalMark::Comma] {
                if let Some(value) = ordinary(&text, mark) {
                    prop_assert_eq!(Some(bytes_of(value)), spelt(&text, mark).map(bytes_of));
                    prop_assert!(!is_code(&text));
                }
            }
        }
    }

    #[test]
    fn each_spelling_has_its_value_under_each_decimal_mark() {
        let cases = [
            ("12", Some(12.0), Some(12.0)),
            ("1.5e3", Some(1500.0), None),
            ("1,5E-03", None, Some(0.0015)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("0,125", None, Some(0.125)),
            ("1.234,5", None, Some(1234.5)),
            ("1\u{202f}234,5 €", None, Some(1234.5)),
            ("-$1,234.50", Some(-1234.5), None),
            ("$ (7.25)", Some(-7.25), None),
            ("7.25-", Some(-7.25), None),
            ("\u{2212}0.5", Some(-0.5), None),
            ("1'234'567", Some(1_234_567.0), Some(1_234_567.0)),
            ("12,34,567", Some(1_234_567.0), None),
            ("１２．５%", Some(12.5), None),
            ("1,23,4", None, None),
            ("10²", None, None),
            ("12 kg", None, None),
            ("3-4", None, None),
            ("$5€", None, None),
            ("5,", None, None),
        ];
        for (text, with_point, with_comma) in cases {
            let read = |mark| spelt(text, mark).and_then(|value| value.number());
            assert_eq!((read(DecimalMark::Point), read(DecimalMark::Comma)), (with_point, with_comma), "{text}");
        }
    }

    #[test]
    fn whole_numbers_are_exact() {
        assert_eq!(spelt("9,007,199,254,740,993", DecimalMark::Point), Some(Value::Integer((1 << 53) + 1)));
        assert_eq!(plain("18446744073709551615.00"), Some(Value::Unsigned(u64::MAX)));
    }
}
