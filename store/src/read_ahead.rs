//! Has the system read a file into its cache in the background, so that a later read need not wait for the disk.

use std::{fs::File, ops::Range};

/// It is only advice, so a failure is ignored.
#[cfg(target_os = "linux")]
pub fn read_ahead(file: &File, bytes: Range<u64>) {
    use rustix::fs::{Advice, fadvise};

    // Linux follows such advice only up to the size of one request to the disk, which may be as small as this.
    const STEP_BYTES: u64 = 256 << 10;
    for start in bytes.clone().step_by(STEP_BYTES as usize) {
        fadvise(file, start, std::num::NonZeroU64::new(STEP_BYTES.min(bytes.end - start)), Advice::WillNeed).ok();
    }
}

#[cfg(not(target_os = "linux"))]
pub fn read_ahead(_: &File, _: Range<u64>) {}
