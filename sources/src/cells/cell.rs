use std::borrow::Cow;

/// One value as a file spells it.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell<'a> {
    Missing,
    /// From a CSV file or a folder's name, where anything may be anything.
    Untyped(&'a str),
    /// A number of JSON or of a workbook, as a program writes it.
    Number(Cow<'a, str>),
    Boolean(bool),
    /// A JSON string.
    Text(Cow<'a, str>),
}

/// The same as [`str::trim`], and quicker for a text that has no spaces around it.
#[inline]
pub fn trimmed(text: &str) -> &str {
    let is_visible = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if is_visible(text.as_bytes().first()) && is_visible(text.as_bytes().last()) { text } else { text.trim() }
}

impl Cell<'_> {
    /// Its text without the spaces around it.
    #[inline]
    pub fn word(&self) -> &str {
        trimmed(self.text())
    }

    #[inline]
    pub fn text(&self) -> &str {
        match self {
            Self::Missing => "",
            Self::Untyped(text) => text,
            Self::Boolean(true) => "true",
            Self::Boolean(false) => "false",
            Self::Number(text) | Self::Text(text) => text,
        }
    }

    pub fn into_owned(self) -> Cell<'static> {
        match self {
            Self::Missing => Cell::Missing,
            Self::Boolean(boolean) => Cell::Boolean(boolean),
            Self::Number(digits) => Cell::Number(digits.into_owned().into()),
            Self::Untyped(_) | Self::Text(_) => Cell::Text(self.text().to_owned().into()),
        }
    }
}
