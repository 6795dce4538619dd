//! Listings come a page at a time.

use crate::Error;

const USUAL_PAGE: usize = 1_000;

#[derive(Clone, Debug, Default)]
pub struct Paging {
    /// The `next` of the page before.
    pub after: Option<String>,
    pub limit: Option<usize>,
}

impl Paging {
    pub const LARGEST: usize = 10_000;

    pub(crate) fn limit(&self) -> usize {
        self.limit.unwrap_or(USUAL_PAGE).clamp(1, Self::LARGEST)
    }

    /// One row more than the page shows whether another page follows.
    pub(crate) fn rows_to_fetch(&self) -> i64 {
        self.limit() as i64 + 1
    }

    /// Empty for the first page.
    pub(crate) fn after(&self) -> &str {
        self.after.as_deref().unwrap_or_default()
    }

    /// Cuts the fetched rows down to the page, and returns where the next one starts.
    pub(crate) fn cut<T>(
        &self,
        rows: &mut Vec<T>,
        cursor: impl Fn(&T) -> String,
    ) -> Option<String> {
        let more = rows.len() > self.limit();
        rows.truncate(self.limit());
        rows.last().filter(|_| more).map(cursor)
    }
}

/// Reads a cursor that is an id.
pub(crate) fn cursor_id(text: &str) -> Result<i64, Error> {
    let detail = "the parameter `after` must be the `next` of an earlier page";
    text.parse()
        .map_err(|_| Error::invalid("invalid-parameter", detail))
}
