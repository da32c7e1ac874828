//! Content codings.

use std::io::{self, Write};

use flate2::write::GzEncoder;
use warp::http::{HeaderMap, header};

use crate::problem::Result;

/// A smaller body fits one packet anyway.
pub const LEAST_BYTES: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coding {
    Gzip,
    Zstd,
}

impl Coding {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
        }
    }

    /// The one that the client prefers; among equals, zstd.
    pub fn negotiate(request: &HeaderMap) -> Option<Self> {
        let accepted = request.get(header::ACCEPT_ENCODING)?.to_str().ok()?.to_ascii_lowercase();
        let weight = |name: &str| {
            let mut items = accepted.split(',').map(|item| item.split_once(';').unwrap_or((item, "q=1")));
            let (_, weight) = items.find(|(coding, _)| coding.trim() == name)?;
            weight.trim().strip_prefix("q=")?.parse::<f32>().ok()
        };
        let offers = [(Self::Gzip, weight("gzip").or_else(|| weight("*"))), (Self::Zstd, weight("zstd"))];
        let usable =
            offers.into_iter().filter_map(|(coding, weight)| Some((coding, weight.filter(|weight| *weight > 0.0)?)));
        usable.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(coding, _)| coding)
    }

    pub fn compress(self, body: &[u8]) -> io::Result<Vec<u8>> {
        match self {
            Self::Zstd => zstd::bulk::compress(body, 1),
            Self::Gzip => {
                let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
                encoder.write_all(body).and_then(|()| encoder.finish())
            }
        }
    }

    pub fn stream(
        self,
        out: impl Write + Send,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Zstd => {
                let mut encoder = zstd::Encoder::new(out, 1)?;
                write(&mut encoder)?;
                encoder.finish()?
            }
            Self::Gzip => {
                let mut encoder = GzEncoder::new(out, flate2::Compression::fast());
                write(&mut encoder)?;
                encoder.finish()?
            }
        };
        Ok(())
    }
}
