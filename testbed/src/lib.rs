//! Throwaway PostgreSQL and Citus servers for tests.
