//! Bearer tokens from a file, which can be replaced while the fetcher runs.

use std::{
    borrow::Cow,
    fs, io,
    path::PathBuf,
    sync::{PoisonError, RwLock},
};

use subtle::ConstantTimeEq;
use warp::http::{HeaderMap, StatusCode, header};

use crate::{
    api::TOKEN_PARAMETER,
    problem::{Problem, Result},
};

pub struct Tokens {
    path: PathBuf,
    valid: RwLock<Vec<String>>,
}

impl Tokens {
    /// The file has one token a line.
    pub fn read(path: PathBuf) -> io::Result<Self> {
        let tokens = Self { path, valid: RwLock::default() };
        match tokens.reload()? {
            0 => Err(io::Error::other("it holds no token")),
            _ => Ok(tokens),
        }
    }

    /// Returns how many there are. While the file cannot be read, the tokens stay as they were.
    pub(super) fn reload(&self) -> io::Result<usize> {
        let text = fs::read_to_string(&self.path)?;
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim).filter(|line| !line.is_empty());
        let mut valid = self.valid.write().unwrap_or_else(PoisonError::into_inner);
        *valid = lines.map(String::from).collect();
        Ok(valid.len())
    }

    pub(super) fn check(&self, headers: &HeaderMap, query: &str) -> Result<()> {
        let in_header = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let in_header = in_header
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .map(|(_, token)| Cow::from(token.trim()));
        let in_query = url::form_urlencoded::parse(query.as_bytes()).find(|(name, _)| name == TOKEN_PARAMETER);
        let valid = self.valid.read().unwrap_or_else(PoisonError::into_inner);
        let mut offered = in_header.into_iter().chain(in_query.map(|(_, token)| token));
        if offered.any(|offered| valid.iter().any(|token| token.as_bytes().ct_eq(offered.as_bytes()).into())) {
            return Ok(());
        }
        let advice =
            format!("send a valid token as `Authorization: Bearer TOKEN` or as the parameter {TOKEN_PARAMETER}");
        Err(Problem::new(StatusCode::UNAUTHORIZED, advice))
    }
}
