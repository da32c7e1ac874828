//! The browser client, bundled at build time.
