//! Expands the entries of `data.files` into files.
//!
//! `local` and `remote` search folders and buckets, and `packed` archives. `sifting` tells data from what lies beside
//! it, `table_formats` refuses the folders whose files are not all current, and `hive` reads columns from folder names.

mod bucket_credentials;
mod hive;
mod listed;
mod local;
mod packed;
mod remote;
mod sifting;
mod table_formats;

pub use listed::{ListedFile, Listing};
pub use packed::unpack;
pub use sifting::is_side_file;
use ssv_crds::Data;

use crate::{Result, SourceSettings};

/// Every file once, in a fixed order.
pub fn list(data: &Data, settings: &SourceSettings) -> Result<Listing> {
    let mut listing = Listing::default();
    // A plot with updates may be waiting for its first file.
    let may_be_empty = data.updates.is_some();
    for (index, entry) in data.files.iter().flatten().enumerate() {
        let field = format!("spec.data.files[{index}]");
        let found = match entry.contains("://") {
            true => remote::list(entry, &field, may_be_empty)?,
            false => local::list(entry, &settings.folder, &field, may_be_empty)?,
        };
        if found.files.is_empty() {
            listing.notes.push(format!("{field} has no file yet"));
        }
        listing.files.extend(found.files.into_iter().map(|file| ListedFile { entry: index, ..file }));
        listing.notes.extend(found.notes);
    }
    listing.files.sort_by_cached_key(|file| (file.input.address(), !file.is_named));
    listing.files.dedup_by_key(|file| file.input.address());
    Ok(listing)
}
