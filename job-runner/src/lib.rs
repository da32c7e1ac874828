//! Reads a plot's source and runs the build phases.
