//! Bearer tokens from a file, which can be replaced while the fetcher runs.

use std::{
    fs, io,
    path::PathBuf,
    sync::{PoisonError, RwLock},
};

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
        let in_header =
            in_header.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, token)| token.trim().into());
        let in_query = url::form_urlencoded::parse(query.as_bytes()).find(|(name, _)| name == TOKEN_PARAMETER);
        let valid = self.valid.read().unwrap_or_else(PoisonError::into_inner);
        let mut offered = in_header.into_iter().chain(in_query.map(|(_, token)| token));
        if offered.any(|offered| valid.iter().any(|token| is_same(token, &offered))) {
            return Ok(());
        }
        let advice =
            format!("send a valid token as `Authorization: Bearer TOKEN` or as the parameter {TOKEN_PARAMETER}");
        Err(Problem::new(StatusCode::UNAUTHORIZED, advice))
    }
}

/// Takes as long wherever the two differ.
fn is_same(a: &str, b: &str) -> bool {
    a.len() == b.len()
        && a.bytes().zip(b.bytes()).fold(0, |differences, (a, b)| std::hint::black_box(differences | (a ^ b))) == 0
}
