//! Runs the real binary on a real PostgreSQL for tests.
