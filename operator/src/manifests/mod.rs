//! The objects that a plot is made of, as pure functions of its spec.

mod budget;
mod database;
mod fetcher;
mod job;
mod kept_template;
mod object;
mod placement;
mod pod;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod typed_tests;

pub use fetcher::SPEC_VERSION_ANNOTATION;
pub use job::{DISCARD, UPDATE};
pub use kept_template::keep_earlier_template;
pub use object::{KubeManifest, Manifests};
pub use placement::{ClaimSharing, is_for_amd64_only};
