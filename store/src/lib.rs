//! The stored format of a plot, in SQLite or in PostgreSQL and Citus.
