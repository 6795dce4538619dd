//! What the catalog says about graphs.

use oxrdf::GraphNameRef;
use serde::Serialize;

use crate::{Caller, Error, Position, Store};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct GraphEntry {
    pub id: i64,
    /// `None` for the unnamed graph. A blank name is written `_:label`.
    pub iri: Option<String>,
    pub triples: i64,
    /// In RFC 3339 form, in UTC.
    pub modified: String,
    /// The same time, in seconds since 1970.
    #[serde(skip)]
    pub modified_seconds: i64,
    /// For ETags: a name never has the same version twice.
    #[serde(skip)]
    pub version: i64,
}

/// Which named graphs to list.
#[derive(Clone, Debug, Default)]
pub struct GraphFilter {
    pub prefix: Option<String>,
    pub graph: Option<String>,
    pub id: Option<i64>,
    /// The `next` of the page before.
    pub after: Option<String>,
    /// 1,000 unless given, and 10,000 at most.
    pub limit: Option<usize>,
}

#[derive(Debug, Serialize)]
pub struct GraphPage {
    pub graphs: Vec<GraphEntry>,
    pub next: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct VirtualGraph {
    pub iri: String,
}

#[derive(Debug, Serialize)]
pub struct VirtualGraphPage {
    pub virtual_graphs: Vec<VirtualGraph>,
    pub next: Option<String>,
}

impl Store {
    /// A page of the named graphs that the caller may read, in the order of their IRIs.
    pub async fn graphs(
        &self,
        _caller: &Caller,
        _filter: &GraphFilter,
        _position: Option<Position>,
    ) -> Result<GraphPage, Error> {
        todo!()
    }

    /// Fails with [`Error::GraphNotFound`] if the graph is missing or unreadable.
    pub async fn graph(
        &self,
        _caller: &Caller,
        _name: GraphNameRef<'_>,
        _position: Option<Position>,
    ) -> Result<GraphEntry, Error> {
        todo!()
    }

    /// A page of the virtual graphs that readable graphs declare.
    pub async fn virtual_graphs(
        &self,
        _caller: &Caller,
        _after: Option<&str>,
        _limit: Option<usize>,
        _position: Option<Position>,
    ) -> Result<VirtualGraphPage, Error> {
        todo!()
    }

    /// The prefixes that uploads of readable graphs declared, with their namespaces.
    pub async fn prefixes(&self, _caller: &Caller) -> Result<Vec<(String, String)>, Error> {
        todo!()
    }
}
