//! Rows in staging, in the order in which they came.

use serde::{Deserialize, Serialize};
use ssv_store::{
    StageKey,
    format::{Row, append_row},
};

use crate::{
    Result,
    staging::{Staged, Staging},
};

const CHUNK_BYTES: usize = 4 << 20;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Chunk {
    owner: usize,
    part: i64,
    pub bytes: usize,
}

impl Chunk {
    pub fn key(&self) -> StageKey {
        Staged::Chunk.key(self.owner, self.part)
    }
}

pub struct ChunkWriter<'a> {
    staging: Staging<'a>,
    first_owner: usize,
    /// A query may give its rows in another order each time, so no two attempts share a chunk.
    attempt: i64,
    chunks: Vec<Chunk>,
    run: Vec<u8>,
}

impl<'a> ChunkWriter<'a> {
    pub fn new(staging: Staging<'a>, first_owner: usize) -> Self {
        Self { staging, first_owner, attempt: rand::random(), chunks: Vec::new(), run: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, row: Row) -> Result<()> {
        append_row(&mut self.run, row);
        if self.run.len() >= CHUNK_BYTES { self.flush() } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<Vec<Chunk>> {
        self.flush()?;
        Ok(self.chunks)
    }

    fn flush(&mut self) -> Result<()> {
        if !self.run.is_empty() {
            let chunk =
                Chunk { owner: self.first_owner + self.chunks.len(), part: self.attempt, bytes: self.run.len() };
            self.staging.put_bytes(chunk.key(), &self.run)?;
            self.chunks.push(chunk);
            self.run.clear();
        }
        Ok(())
    }
}
