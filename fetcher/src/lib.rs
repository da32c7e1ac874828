//! The HTTP API of a plot.
