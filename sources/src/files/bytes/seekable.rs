//! Reads a file from any position. Each copy has a position of its own, so threads can share the file.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    ops::Range,
    os::unix::fs::FileExt,
    sync::Arc,
};

use super::object::Ranges;

#[derive(Clone)]
pub struct Seekable {
    bytes: Bytes,
    size: u64,
    position: u64,
}

#[derive(Clone)]
enum Bytes {
    File(Arc<File>),
    Remote(Ranges),
}

impl Seekable {
    pub fn of_file(file: Arc<File>) -> io::Result<Self> {
        Ok(Self { size: file.metadata()?.len(), bytes: Bytes::File(file), position: 0 })
    }

    pub fn of_ranges(ranges: Ranges) -> Self {
        Self { size: ranges.size(), bytes: Bytes::Remote(ranges), position: 0 }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn read_ahead(&self, range: Range<u64>) {
        if let Bytes::File(file) = &self.bytes {
            ssv_store::read_ahead(file, range);
        }
    }

    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }
}

impl Read for Seekable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = match &self.bytes {
            Bytes::File(file) => file.read_at(buffer, self.position)?,
            Bytes::Remote(ranges) => ranges.read_at(buffer, self.position)?,
        };
        self.position += length as u64;
        Ok(length)
    }
}

impl Seek for Seekable {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, "the file is cut short"))?;
        Ok(self.position)
    }
}
