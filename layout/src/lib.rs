//! Hierarchical clustering of points into zoom levels.
