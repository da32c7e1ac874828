use ssv_crds::Quoting;

/// How a CSV file marks off its fields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Punctuation {
    pub delimiter: Delimiter,
    pub quoting: Quoting,
}

impl Punctuation {
    pub fn has_unpaired_quote(self, text: &str) -> bool {
        let escaped = if self.quoting == Quoting::Backslash { text.matches("\\\"").count() } else { 0 };
        self.quoting != Quoting::None && (text.matches('"').count() - escaped) % 2 == 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs, as between aligned columns.
    Spaces,
    /// A tab, or two spaces or more, as between aligned columns whose texts have spaces.
    WideSpaces,
}

impl Delimiter {
    /// One byte that stands for it.
    pub fn byte(self) -> u8 {
        match self {
            Self::Byte(byte) => byte,
            Self::Spaces => b' ',
            Self::WideSpaces => b'\t',
        }
    }

    pub fn is_aligned(self) -> bool {
        matches!(self, Self::Spaces | Self::WideSpaces)
    }

    pub fn is_of_spaces(self) -> bool {
        self.is_aligned() || self == Self::Byte(b' ')
    }

    /// Whether this byte is dropped at the start of a field.
    #[inline]
    pub fn pads_a_field(self, byte: u8) -> bool {
        match self {
            Self::Byte(own) => byte == b' ' && own != b' ',
            Self::Spaces | Self::WideSpaces => byte == b' ' || byte == b'\t',
        }
    }

    /// Whether a field ends with this byte, given the one before it.
    #[inline]
    pub fn ends_a_field(self, previous: u8, byte: u8) -> bool {
        match self {
            Self::Byte(own) => byte == own,
            Self::Spaces => byte == b' ' || byte == b'\t',
            Self::WideSpaces => byte == b'\t' || (previous, byte) == (b' ', b' '),
        }
    }
}
