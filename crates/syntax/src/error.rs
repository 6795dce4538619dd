//! Why a request's text was refused.

/// A refusal, in one line, with its place in the user's text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {detail}")]
pub struct SyntaxError {
    pub code: SyntaxCode,
    pub detail: String,
    /// From 1.
    pub line: u64,
    /// From 1, in characters.
    pub column: u64,
    pub hint: Option<String>,
    /// The prefix, without its colon, that lacks a declaration.
    pub undeclared_prefix: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxCode {
    Syntax,
    UndeclaredPrefix,
    /// Raised only for a request that is otherwise valid.
    UnknownFunction,
    /// Another store's extension.
    UnsupportedExtension,
    UpdateAsQuery,
    QueryAsUpdate,
    /// Past the `nesting` limit.
    TooDeep,
    /// Past one of the fixed bounds that keep time and memory in proportion to the text.
    TooComplex,
}

impl SyntaxCode {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Syntax => "syntax-error",
            Self::UndeclaredPrefix => "undeclared-prefix",
            Self::UnknownFunction => "unknown-function",
            Self::UnsupportedExtension => "unsupported-extension",
            Self::UpdateAsQuery => "update-as-query",
            Self::QueryAsUpdate => "query-as-update",
            Self::TooDeep => "nesting-too-deep",
            Self::TooComplex => "too-complex",
        }
    }
}
