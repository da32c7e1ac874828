//! Steps through JSON text of any length, one value at a time. What lies within a value is checked later, if at all.

use std::io::{self, BufRead, Read};

use crate::files::text::record::{MAX_RECORD_BYTES, Stop};

/// Comes before each value in a JSON text sequence.
const RECORD_SEPARATOR: u8 = 0x1e;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub byte: u64,
    pub line: u64,
}

pub struct Cursor<R> {
    pub text: R,
    pub position: Position,
}

/// What has been opened within a value and is not yet closed.
#[derive(Default)]
struct Nesting {
    depth: i64,
    is_in_string: bool,
    is_escaped: bool,
}

impl Nesting {
    #[inline]
    fn pass(&mut self, byte: u8) {
        match (self.is_in_string, byte) {
            _ if self.is_escaped => self.is_escaped = false,
            (true, b'\\') => self.is_escaped = true,
            (_, b'"') => self.is_in_string = !self.is_in_string,
            (false, b'{' | b'[') => self.depth += 1,
            (false, b'}' | b']') => self.depth -= 1,
            _ => {}
        }
    }

    fn is_closed(&self) -> bool {
        self.depth <= 0 && !self.is_in_string
    }
}

impl<R: BufRead> Cursor<R> {
    pub fn new(text: R) -> Self {
        Self { text, position: Position { byte: 0, line: 1 } }
    }

    /// Goes to the start of a value, as [`Self::peek`] does.
    pub fn jump_ahead_to(&mut self, position: Position) -> io::Result<()> {
        io::copy(&mut (&mut self.text).take(position.byte - self.position.byte), &mut io::sink())?;
        self.position = position;
        self.peek().map(drop)
    }

    /// The next byte that is not space or a sign between values. None at the end of the text.
    #[inline]
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.text.fill_buf()?.first().copied() {
                Some(b'\n') => self.position.line += 1,
                Some(b' ' | b'\t' | b'\r' | b',' | b':' | RECORD_SEPARATOR) => {}
                other => return Ok(other),
            }
            self.step();
        }
    }

    /// Passes the byte that [`Self::peek`] gave.
    pub fn step(&mut self) {
        self.pass(1, 0);
    }

    /// Passes a value whose size is known.
    #[inline]
    pub fn pass(&mut self, bytes: usize, line_breaks: usize) {
        self.text.consume(bytes);
        self.position.byte += bytes as u64;
        self.position.line += line_breaks as u64;
    }

    /// Within an array or object: whether it has another value. If not, its closing bracket is passed.
    pub fn has_more(&mut self) -> Result<bool, Stop> {
        match self.peek()? {
            None => Err(Stop::at_line(self.position.line, "ends the file within an array or object; is it cut short?")),
            Some(b']' | b'}') => {
                self.step();
                Ok(false)
            }
            Some(_) => Ok(true),
        }
    }

    /// Passes the value that is next, and copies it to `value`.
    pub fn cut_value(&mut self, value: &mut Vec<u8>) -> Result<(), Stop> {
        let line = self.position.line;
        self.cut_start_of_value(value, MAX_RECORD_BYTES + 1)?;
        match value.len() > MAX_RECORD_BYTES {
            true => Err(Stop::at_line(line, format!("starts an object of more than {} MiB", MAX_RECORD_BYTES >> 20))),
            false => Ok(()),
        }
    }

    /// The same, but only the first `most` bytes are copied.
    pub fn cut_start_of_value(&mut self, value: &mut Vec<u8>, most: usize) -> Result<(), Stop> {
        value.clear();
        let is_bare = !matches!(self.peek()?, Some(b'{' | b'[' | b'"'));
        let (first_line, mut nesting) = (self.position.line, Nesting::default());
        loop {
            let bytes = self.text.fill_buf()?;
            let (mut passed, mut has_ended) = (0, bytes.is_empty() && is_bare);
            if bytes.is_empty() && !is_bare {
                return Err(Stop::at_line(first_line, "starts an object that is not closed; is the file cut short?"));
            }
            for &byte in bytes {
                if is_bare && (byte.is_ascii_whitespace() || b",]}".contains(&byte)) {
                    has_ended = true;
                    break;
                }
                passed += 1;
                self.position.line += u64::from(byte == b'\n');
                nesting.pass(byte);
                if value.len() < most {
                    value.push(byte);
                    if matches!(byte, b'N' | b'y') && !nesting.is_in_string {
                        replace_non_finite(value);
                    }
                }
                if !is_bare && nesting.is_closed() {
                    has_ended = true;
                    break;
                }
            }
            self.text.consume(passed);
            self.position.byte += passed as u64;
            if has_ended {
                return Ok(());
            }
        }
    }
}

/// Python writes these words, which JSON lacks.
fn replace_non_finite(json: &mut Vec<u8>) {
    if let Some(word) = ["NaN", "-Infinity", "Infinity"].iter().find(|word| json.ends_with(word.as_bytes())) {
        json.truncate(json.len() - word.len());
        json.extend(b"null");
    }
}

/// The error for a value that starts on `line`.
pub fn invalid(line: u64, error: &serde_json::Error) -> Stop {
    let cause = error.to_string();
    let cause = cause.split(" at line ").next().unwrap_or_default();
    Stop::at_line(line + (error.line() as u64).saturating_sub(1), format!("is not valid JSON: {cause}"))
}
