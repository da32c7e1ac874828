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
    for (index, entry) in data.files.iter().flatten().enumerate() {
        let field = format!("spec.data.files[{index}]");
        let found = match entry.contains("://") {
            true => remote::list(entry, &field)?,
            false => local::list(entry, &settings.folder, &field)?,
        };
        listing.files.extend(found.files);
        listing.notes.extend(found.notes);
    }
    listing.files.sort_by_cached_key(|file| (file.input.address(), !file.is_named));
    listing.files.dedup_by_key(|file| file.input.address());
    Ok(listing)
}
