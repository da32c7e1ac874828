//! Zstandard frames with a checksum, so that damage is an error and never a wrong mark.

use std::{cell::RefCell, io};

use xxhash_rust::xxh64::xxh64;
use zstd::{
    bulk::{Compressor, Decompressor},
    zstd_safe,
};

use crate::{Error, Result};

const SAMPLE_BYTES: usize = 16 << 10;

#[derive(Clone, Copy, Debug)]
pub enum Effort {
    /// Only adds the frame and its checksum.
    Least = -1000,
    /// For what is read once, soon.
    Quick = -4,
    Compact = 1,
}

impl Effort {
    /// This effort if it makes a sample a third smaller, and otherwise the least. Measured floats hardly compress.
    pub fn if_worthwhile(self, sample: &[u8]) -> Self {
        let sample = &sample[..sample.len().min(SAMPLE_BYTES)];
        if compress(sample, self).is_ok_and(|frame| frame.len() * 3 > sample.len() * 2) { Self::Least } else { self }
    }
}

thread_local! {
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

pub fn compress(bytes: &[u8], effort: Effort) -> Result<Vec<u8>> {
    if matches!(effort, Effort::Least) {
        return Ok(raw_frame(bytes));
    }
    let compress = |compressor: &mut Compressor| -> io::Result<Vec<u8>> {
        compressor.set_parameter(zstd_safe::CParameter::CompressionLevel(effort as i32))?;
        compressor.include_checksum(true)?;
        let mut frame = compressor.compress(bytes)?;
        frame.shrink_to_fit();
        Ok(frame)
    };
    COMPRESSOR.with_borrow_mut(compress).map_err(|error| Error::Damaged(format!("cannot compress: {error}")))
}

/// A frame of raw blocks, as RFC 8878 defines it. The library has no setting for that, and at its fastest still searches
/// the bytes and copies them twice.
fn raw_frame(bytes: &[u8]) -> Vec<u8> {
    const MAGIC: u32 = 0xfd2f_b528;
    /// The size follows in eight bytes, the contents are a single segment, and a checksum ends the frame.
    const DESCRIPTOR: u8 = 0b1110_0100;
    const MOST_BLOCK_BYTES: usize = 128 << 10;
    const BLOCK_HEADER_BYTES: usize = 3;

    let blocks = bytes.len().div_ceil(MOST_BLOCK_BYTES).max(1);
    let mut frame = Vec::with_capacity(bytes.len() + blocks * BLOCK_HEADER_BYTES + 20);
    frame.extend(MAGIC.to_le_bytes());
    frame.push(DESCRIPTOR);
    frame.extend((bytes.len() as u64).to_le_bytes());
    for number in 0..blocks {
        let block = &bytes[number * MOST_BLOCK_BYTES..bytes.len().min((number + 1) * MOST_BLOCK_BYTES)];
        // The size, two zero bits for a raw block, and whether it is the last.
        let header = block.len() << 3 | usize::from(number + 1 == blocks);
        frame.extend(&header.to_le_bytes()[..BLOCK_HEADER_BYTES]);
        frame.extend_from_slice(block);
    }
    frame.extend((xxh64(bytes, 0) as u32).to_le_bytes());
    frame
}

pub fn decompress(frame: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    decompress_onto(frame, &mut bytes).map(|()| bytes)
}

/// Appends to `bytes`.
pub fn decompress_onto(frame: &[u8], bytes: &mut Vec<u8>) -> Result<()> {
    let damaged = |cause: &dyn std::fmt::Display| Error::Damaged(format!("cannot decompress: {cause}"));
    let size = zstd_safe::get_frame_content_size(frame).ok().flatten().ok_or_else(|| damaged(&"no frame header"))?;
    bytes.try_reserve(size as usize).map_err(|error| damaged(&error))?;
    let mut end = io::Cursor::new(bytes);
    end.set_position(end.get_ref().len() as u64);
    let written = DECOMPRESSOR.with_borrow_mut(|decompressor| decompressor.decompress_to_buffer(frame, &mut end));
    written.map(drop).map_err(|error| damaged(&error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_library_reads_raw_frames_of_any_length() {
        for length in [0, 1, (128 << 10) - 1, 128 << 10, (128 << 10) + 1, 300_000] {
            let bytes = Vec::from_iter((0..length).map(|index: u32| (index % 251) as u8));
            assert!(decompress(&compress(&bytes, Effort::Least).unwrap()).unwrap() == bytes, "{length} bytes");
        }
    }

    #[test]
    fn no_damaged_byte_gives_other_contents() {
        let bytes = Vec::from_iter(0..=255);
        let frame = compress(&bytes, Effort::Least).unwrap();
        assert_eq!(decompress(&frame).unwrap(), bytes);
        for place in 0..frame.len() {
            let mut damaged = frame.clone();
            damaged[place] ^= 1;
            assert!(decompress(&damaged).ok().is_none_or(|read| read == bytes), "byte {place}");
        }
    }
}
