//! Why a document cannot be read.

use std::{fmt, io};

use super::Limit;
use crate::{Format, RdfFormat};

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// The format, character set or compression is unknown: HTTP's 415.
    #[error("{0}")]
    Unsupported(String),
    /// The compressed stream is damaged or cut short.
    #[error("{0}")]
    Corrupt(String),
    #[error("{} (the limit `{}`)", limit.describe(*maximum), limit.setting())]
    Limit { limit: Limit, maximum: u64 },
    #[error("the base IRI <{iri}> is not valid: {reason}")]
    InvalidBase { iri: String, reason: String },
    #[error("cannot load the JSON-LD context <{url}>: {reason}")]
    RemoteContext { url: String, reason: String },
    /// The source's own failure, unchanged.
    #[error(transparent)]
    Io(io::Error),
}

impl ReadError {
    /// A stable name for the kind of error.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Syntax(_) => "rdf-syntax",
            Self::Unsupported(_) => "unsupported-media-type",
            Self::Corrupt(_) => "corrupt-compression",
            Self::Limit { .. } => "limit-exceeded",
            Self::InvalidBase { .. } => "invalid-iri",
            Self::RemoteContext { .. } => "remote-context",
            Self::Io(_) => "read-failed",
        }
    }

    pub fn position(&self) -> Option<Position> {
        match self {
            Self::Syntax(error) => Some(error.position),
            _ => None,
        }
    }

    pub(super) fn unknown_format(cause: &str) -> Self {
        let types: Vec<_> = RdfFormat::ALL.iter().map(|it| it.media_type()).collect();
        Self::Unsupported(format!("{cause}; the formats are {}", types.join(", ")))
    }
}

/// Our readers pass their errors through the parsers above them inside an [`io::Error`].
impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<ReadError> for io::Error {
    fn from(error: ReadError) -> Self {
        Self::other(error)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{position}: {message}")]
pub struct SyntaxError {
    pub position: Position,
    pub message: String,
}

/// Both count from 1, and columns are characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u64,
    pub column: u64,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}
