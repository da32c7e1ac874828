//! Makes UTF-8 of a text file. Bytes that do not fit the encoding become [`STRAY`], which no kept cell may hold.

use std::{
    cell::Cell,
    io::{self, BufRead, Read},
    ops::Range,
    rc::Rc,
};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result, files::bytes::Input};

pub const ENCODING_FIELD: &str = "spec.data.parse.encoding";

/// With fewer bytes beyond ASCII, one code page looks much like another.
const CONVINCING_BYTES: usize = 100;
const SAMPLE_BYTES: usize = 1 << 20;

/// A decoder may hold back the start of a character, and write it with the next bytes.
const ROOM_FOR_HELD_BYTES: usize = 16;

/// Stands for bytes that do not fit the encoding. Unicode reserves this character for such use within a program.
pub const STRAY: char = '\u{ffff}';

pub const WHOLE_FILE: Range<u64> = 0..u64::MAX;

pub const CHANGED: &str = "it changed while it was read";

/// What a file that is not UTF-8 shows about its encoding.
#[derive(Clone, Copy)]
pub enum Guess {
    Convincing(&'static Encoding),
    Doubtful(&'static Encoding),
    /// Much of it is valid UTF-8.
    Mixed,
}

/// What a file's first bytes declare, else the spec, else UTF-8.
pub fn initial_encoding(input: &Input, written: Option<&str>) -> Result<&'static Encoding> {
    let unknown = |label| Error::input(ENCODING_FIELD, format!("{label:?} is unknown; try utf-8 or windows-1252"));
    let written =
        written.map(|label| Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| unknown(label)));
    let start = input.first_bytes(4)?;
    let unmarked = match start[..] {
        [1..=255, 0, 1..=255, 0] => UTF_16LE,
        [0, 1..=255, 0, 1..=255] => UTF_16BE,
        _ => UTF_8,
    };
    Ok(Encoding::for_bom(&start).map(|(encoding, _)| encoding).or(written.transpose()?).unwrap_or(unmarked))
}

pub fn guess_code_page(input: &Input) -> Result<Guess> {
    let (mut reader, mut sample, mut line) = (input.open()?, Vec::new(), Vec::new());
    let (mut valid_lines, mut invalid_lines) = (0, 0);
    while sample.len() < SAMPLE_BYTES {
        line.clear();
        if (&mut reader).take(1 << 16).read_until(b'\n', &mut line).map_err(|error| input.failure(&error))? == 0 {
            break;
        }
        if !line.is_ascii() {
            *(if str::from_utf8(&line).is_ok() { &mut valid_lines } else { &mut invalid_lines }) += 1;
            sample.extend(&line);
        }
    }
    if valid_lines * 10 > invalid_lines {
        return Ok(Guess::Mixed);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let western = WINDOWS_1252.decode_without_bom_handling(&sample).0;
    let is_usual = |sign: char| sign.is_ascii() || sign.is_alphabetic() || "€£°§µ–—‘’“”\u{a0}".contains(sign);
    Ok(if guess.decode_without_bom_handling(&sample).0 == western && western.chars().all(is_usual) {
        Guess::Convincing(WINDOWS_1252)
    } else if sample.iter().filter(|byte| !byte.is_ascii()).count() >= CONVINCING_BYTES {
        Guess::Convincing(guess)
    } else {
        Guess::Doubtful(guess)
    })
}

/// The text of a file from the start of a range on. It goes on beyond the range, as the last row of that does.
pub struct Decoded {
    bytes: Box<dyn BufRead + Send>,
    decoder: Decoder,
    text: String,
    /// How much of `text` has been read, and how much text came before it.
    read: usize,
    dropped: u64,
    end: RangeEnd,
    /// Set once a [`STRAY`] has been written. Until then nobody needs to look for one.
    pub has_strays: Rc<Cell<bool>>,
    has_ended: bool,
}

#[derive(Clone, Copy)]
enum RangeEnd {
    /// The first cut after this many more bytes of the file.
    Ahead(u64),
    /// It has been decoded, and is at this offset in the text.
    At(u64),
}

/// The first place after `least` bytes at which a new decoder can take over.
///
/// No encoding that extends ASCII uses the bytes before the digits within a longer character.
fn find_cut(bytes: &[u8], least: u64) -> Option<usize> {
    let least = usize::try_from(least).ok()?;
    Some(least + bytes.get(least..)?.iter().position(|byte| *byte < b'0')? + 1)
}

/// Gives how many bytes were passed.
fn pass_to_cut(bytes: &mut dyn BufRead) -> io::Result<u64> {
    let mut passed = 0;
    loop {
        let buffer = bytes.fill_buf()?;
        let cut = find_cut(buffer, 0);
        let length = cut.unwrap_or(buffer.len());
        bytes.consume(length);
        passed += length as u64;
        if cut.is_some() || length == 0 {
            return Ok(passed);
        }
    }
}

impl Decoded {
    pub fn open(input: &Input, encoding: &'static Encoding) -> Result<Self> {
        Self::open_range(input, encoding, WHOLE_FILE)
    }

    /// Both ends of the range move on to the next cut, so neighbours meet between two characters.
    pub fn open_range(input: &Input, encoding: &'static Encoding, range: Range<u64>) -> Result<Self> {
        let mut bytes = input.open_from(range.start)?;
        let (decoder, start) = match range.start {
            0 => (encoding.new_decoder_with_bom_removal(), 0),
            start => {
                let passed = pass_to_cut(&mut bytes).map_err(|error| input.failure(&error))?;
                (encoding.new_decoder_without_bom_handling(), start + passed)
            }
        };
        let end = range.end.checked_sub(start).map_or(RangeEnd::At(0), RangeEnd::Ahead);
        let (text, has_strays) = (String::new(), Rc::default());
        Ok(Self { bytes, decoder, text, read: 0, dropped: 0, end, has_strays, has_ended: false })
    }

    /// What has been decoded and not yet consumed.
    #[inline]
    pub fn unread(&self) -> &str {
        &self.text[self.read..]
    }

    /// Passes the text before a place that an earlier look at the file has found.
    pub fn skip(&mut self, length: u64) -> io::Result<()> {
        let skipped = io::copy(&mut self.take(length), &mut io::sink())?;
        let is_still_there = skipped == length && self.text.is_char_boundary(self.read);
        if is_still_there { Ok(()) } else { Err(io::Error::other(CHANGED)) }
    }

    /// Whether [`Self::unread`] is all that is left of the file.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// How much text has been consumed.
    pub fn offset(&self) -> u64 {
        self.dropped + self.read as u64
    }

    /// The offset that the next range has for one of this text, if it lies after the cut between them.
    #[inline]
    pub fn in_next_range(&self, offset: u64) -> Option<u64> {
        if let RangeEnd::At(end) = self.end { (offset > end).then(|| offset - end) } else { None }
    }

    /// Decodes until this much text is unread, or the file ends.
    pub fn look_ahead(&mut self, length: usize) -> io::Result<()> {
        self.text.drain(..self.read);
        self.dropped += std::mem::take(&mut self.read) as u64;
        while self.text.len() < length && !self.has_ended {
            self.decode_some()?;
        }
        Ok(())
    }

    fn decode_some(&mut self) -> io::Result<()> {
        let bytes = self.bytes.fill_buf()?;
        self.has_ended = bytes.is_empty();
        let cut = if let RangeEnd::Ahead(least) = self.end { find_cut(bytes, least) } else { None };
        let bytes = &bytes[..cut.unwrap_or(bytes.len())];
        self.text.reserve(bytes.len() + ROOM_FOR_HELD_BYTES);
        let (result, read) = self.decoder.decode_to_string_without_replacement(bytes, &mut self.text, self.has_ended);
        self.bytes.consume(read);
        if let DecoderResult::Malformed(..) = result {
            self.text.push(STRAY);
            self.has_strays.set(true);
        }
        self.end = match self.end {
            RangeEnd::Ahead(_) if cut == Some(read) => RangeEnd::At(self.dropped + self.text.len() as u64),
            RangeEnd::Ahead(least) => RangeEnd::Ahead(least.saturating_sub(read as u64)),
            known => known,
        };
        Ok(())
    }
}

impl BufRead for Decoded {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.read == self.text.len() {
            self.look_ahead(1)?;
        }
        Ok(&self.text.as_bytes()[self.read..])
    }

    #[inline]
    fn consume(&mut self, amount: usize) {
        self.read += amount;
    }
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}
