//! How the store reaches other hosts.

/// Fetches what LOAD and SERVICE name.
pub trait Remote: Send + Sync {}
