//! What a listing gives.

use super::hive::{self, FolderColumn};
use crate::files::bytes::Input;

#[derive(Clone)]
pub struct ListedFile {
    pub input: Input,
    pub folder_columns: Vec<FolderColumn>,
    /// Whether the spec names this very file. One that a folder or a glob brought in may turn out not to be data.
    pub is_named: bool,
    /// The index of the entry of `data.files` that brought it in.
    pub entry: usize,
}

impl ListedFile {
    /// `path` is the file's path from where the spec's paths start.
    pub(super) fn new(input: Input, path: &str, is_named: bool) -> Self {
        Self { input, folder_columns: hive::columns_in(path), is_named, entry: 0 }
    }
}

#[derive(Default)]
pub struct Listing {
    pub files: Vec<ListedFile>,
    pub notes: Vec<String>,
}
