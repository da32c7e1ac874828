//! Zstandard frames with a checksum, so that damage is an error and never a wrong mark.

use std::{cell::RefCell, io};

use zstd::{
    bulk::{Compressor, Decompressor},
    zstd_safe,
};

use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub enum Effort {
    /// For what is read once, soon.
    Quick = -4,
    Compact = 1,
}

thread_local! {
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

pub fn compress(bytes: &[u8], effort: Effort) -> Result<Vec<u8>> {
    let compress = |compressor: &mut Compressor| -> io::Result<Vec<u8>> {
        compressor.set_parameter(zstd_safe::CParameter::CompressionLevel(effort as i32))?;
        compressor.include_checksum(true)?;
        let mut frame = compressor.compress(bytes)?;
        frame.shrink_to_fit();
        Ok(frame)
    };
    COMPRESSOR.with_borrow_mut(compress).map_err(|error| Error::Damaged(format!("cannot compress: {error}")))
}

pub fn decompress(frame: &[u8]) -> Result<Vec<u8>> {
    let damaged = |cause: &dyn std::fmt::Display| Error::Damaged(format!("cannot decompress: {cause}"));
    let size = zstd_safe::get_frame_content_size(frame).ok().flatten().ok_or_else(|| damaged(&"no frame header"))?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(|error| damaged(&error))?;
    let written = DECOMPRESSOR.with_borrow_mut(|decompressor| decompressor.decompress_to_buffer(frame, &mut bytes));
    written.map(|_| bytes).map_err(|error| damaged(&error))
}
