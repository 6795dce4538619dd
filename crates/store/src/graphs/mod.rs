//! What the catalog says about graphs.

use oxrdf::{GraphNameRef, NamedNodeRef, TermRef};
use quadrille_model::{TermHash, escape_text};
use serde::Serialize;
use sqlx::postgres::PgRow;
use sqlx::{FromRow, PgConnection, Row};
use uuid::Uuid;

use crate::database::Reader;
use crate::{Caller, Error, Position, Rights, Selector, Store};

const USUAL_PAGE: usize = 1_000;
const LARGEST_PAGE: usize = 10_000;

/// Graphs with blank names are listed last, and their cursor is this and an id.
const BLANK_CURSOR: &str = "_:";

/// A statement that selects a [`GraphEntry`] from the rows `g` of its remainder.
macro_rules! select_entries {
    ($from:expr) => {
        concat!("SELECT\n", include_str!("entry.sql"), $from)
    };
}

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
    /// Text anywhere in the IRI, with ASCII letters in any case. No index serves it.
    pub contains: Option<String>,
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

impl FromRow<'_, PgRow> for GraphEntry {
    fn from_row(row: &PgRow) -> sqlx::Result<Self> {
        Ok(Self {
            id: row.try_get(0)?,
            iri: row.try_get(1)?,
            triples: row.try_get(2)?,
            modified: row.try_get(3)?,
            modified_seconds: row.try_get(4)?,
            version: row.try_get(5)?,
        })
    }
}

impl GraphEntry {
    /// The graph with this name, if the rights cover it. The unnamed graph is always there: without
    /// the right, it looks as if it had never been written.
    pub(crate) async fn find(
        connection: &mut PgConnection,
        rights: &Rights,
        name: GraphNameRef<'_>,
    ) -> Result<Option<Self>, Error> {
        let term: TermRef<'_> = match name {
            GraphNameRef::NamedNode(iri) => iri.into(),
            GraphNameRef::BlankNode(node) => node.into(),
            GraphNameRef::DefaultGraph => {
                let entry = Self::with_id(connection, rights, 0).await?;
                return Ok(Some(entry.unwrap_or_else(Self::untouched_default)));
            }
        };
        let sql = select_entries!(
            "FROM quadrille.graphs g
             WHERE g.name = (SELECT id FROM quadrille.terms WHERE hash = $2)
               AND quadrille.permits($1, g.name, g.iri)"
        );
        let hash = Uuid::from_bytes(TermHash::of(term).0);
        Ok(sqlx::query_as(sql)
            .bind(rights.to_sql())
            .bind(hash)
            .fetch_optional(connection)
            .await?)
    }

    async fn with_id(
        connection: &mut PgConnection,
        rights: &Rights,
        id: i64,
    ) -> Result<Option<Self>, Error> {
        let sql = select_entries!(
            "FROM quadrille.graphs g WHERE g.graph_id = $2 AND quadrille.permits($1, g.name, g.iri)"
        );
        Ok(sqlx::query_as(sql)
            .bind(rights.to_sql())
            .bind(id)
            .fetch_optional(connection)
            .await?)
    }

    fn untouched_default() -> Self {
        Self {
            id: 0,
            iri: None,
            triples: 0,
            modified: "1970-01-01T00:00:00.000Z".into(),
            modified_seconds: 0,
            version: 0,
        }
    }
}

impl GraphFilter {
    fn lower_case_part(&self) -> String {
        self.contains
            .as_deref()
            .unwrap_or_default()
            .to_ascii_lowercase()
    }
}

/// The error for a missing graph, with the one that the user may have meant.
pub(crate) async fn not_found(connection: &mut PgConnection, rights: &Rights, iri: &str) -> Error {
    let near = sqlx::query_scalar::<_, Option<String>>("SELECT (quadrille.near_graph($1, $2)).iri")
        .bind(escape_text(iri))
        .bind(rights.to_sql())
        .fetch_one(connection);
    match near.await {
        Ok(None) => Error::GraphNotFound(iri.into()),
        Ok(Some(near)) => {
            let note = if near.ends_with('#') {
                " In a URL, write # as %23."
            } else {
                ""
            };
            let hint = format!("did you mean <{near}>?{note}");
            Error::GraphMisspelt {
                iri: iri.into(),
                hint,
            }
        }
        Err(error) => error.into(),
    }
}

impl Store {
    /// A page of the named graphs that the caller may read, in the order of their IRIs.
    pub async fn graphs(
        &self,
        caller: &Caller,
        filter: &GraphFilter,
        position: Option<Position>,
    ) -> Result<GraphPage, Error> {
        let attempt = |Reader { mut connection, .. }| async move {
            let page = if filter.graph.is_some() || filter.id.is_some() {
                single(&mut connection, &caller.read, filter).await?
            } else {
                page(&mut connection, &caller.read, filter).await?
            };
            connection.release();
            Ok(page)
        };
        self.cluster.read(position, attempt).await
    }

    /// Fails if the graph is missing or unreadable.
    pub async fn graph(
        &self,
        caller: &Caller,
        name: GraphNameRef<'_>,
        position: Option<Position>,
    ) -> Result<GraphEntry, Error> {
        let attempt = |Reader { mut connection, .. }| async move {
            let Some(entry) = GraphEntry::find(&mut connection, &caller.read, name).await? else {
                let iri = match name {
                    GraphNameRef::NamedNode(iri) => iri.as_str().to_owned(),
                    other => other.to_string(),
                };
                return Err(not_found(&mut connection, &caller.read, &iri).await);
            };
            connection.release();
            Ok(entry)
        };
        self.cluster.read(position, attempt).await
    }

    /// A page of the virtual graphs that readable graphs declare.
    pub async fn virtual_graphs(
        &self,
        caller: &Caller,
        after: Option<&str>,
        limit: Option<usize>,
        position: Option<Position>,
    ) -> Result<VirtualGraphPage, Error> {
        let (after, limit) = (after.map_or(Ok(0), cursor_id)?, page_size(limit));
        let attempt = |Reader { mut connection, .. }| async move {
            let rows: Vec<(i64, String)> = sqlx::query_as(include_str!("virtual_graphs.sql"))
                .bind(caller.read.to_sql())
                .bind(after)
                .bind(limit as i64 + 1)
                .fetch_all(&mut *connection)
                .await?;
            connection.release();
            Ok(rows)
        };
        let rows = self.cluster.read(position, attempt).await?;
        Ok(VirtualGraphPage {
            next: (rows.len() > limit).then(|| rows[limit - 1].0.to_string()),
            virtual_graphs: rows
                .into_iter()
                .take(limit)
                .map(|(_, iri)| VirtualGraph { iri })
                .collect(),
        })
    }

    /// The prefixes that uploads of readable graphs declared, with their namespaces.
    pub async fn prefixes(&self, caller: &Caller) -> Result<Vec<(String, String)>, Error> {
        let attempt = |Reader { mut connection, .. }| async move {
            let prefixes = sqlx::query_as(include_str!("prefixes.sql"))
                .bind(caller.read.to_sql())
                .fetch_all(&mut *connection)
                .await?;
            connection.release();
            Ok(prefixes)
        };
        self.cluster.read(None, attempt).await
    }
}

fn page_size(limit: Option<usize>) -> usize {
    limit.unwrap_or(USUAL_PAGE).clamp(1, LARGEST_PAGE)
}

fn cursor_id(text: &str) -> Result<i64, Error> {
    let refusal = |_| {
        Error::invalid(
            "bad-parameter",
            "`after` must be the `next` of an earlier page",
        )
    };
    text.parse().map_err(refusal)
}

/// The graph that `graph` or `id` names, if it fits the rest of the filter.
async fn single(
    connection: &mut PgConnection,
    rights: &Rights,
    filter: &GraphFilter,
) -> Result<GraphPage, Error> {
    let entry = match &filter.graph {
        Some(iri) => {
            GraphEntry::find(connection, rights, NamedNodeRef::new_unchecked(iri).into()).await?
        }
        None => GraphEntry::with_id(connection, rights, filter.id.unwrap_or_default()).await?,
    };
    let fits = |entry: &GraphEntry| {
        let iri = entry.iri.as_deref().unwrap_or_default();
        filter.id.is_none_or(|id| id == entry.id)
            && iri.to_ascii_lowercase().contains(&filter.lower_case_part())
            && filter
                .prefix
                .as_ref()
                .is_none_or(|prefix| iri.starts_with(prefix))
    };
    Ok(GraphPage {
        graphs: entry.into_iter().filter(fits).collect(),
        next: None,
    })
}

/// Starts from the rights, so that a tenant's page costs the same however many others there are.
async fn page(
    connection: &mut PgConnection,
    rights: &Rights,
    filter: &GraphFilter,
) -> Result<GraphPage, Error> {
    let limit = page_size(filter.limit);
    let prefix = filter.prefix.as_deref().unwrap_or_default();
    let part = filter.lower_case_part();
    let after = filter.after.as_deref().unwrap_or_default();
    let (mut prefixes, mut kinds, mut iris) = (Vec::new(), Vec::new(), Vec::new());
    for selector in rights.selectors() {
        let (kind, subject) = selector.to_sql();
        match selector {
            Selector::All | Selector::Named | Selector::Prefix(_) => prefixes.push(subject),
            Selector::Graph(_) | Selector::Group(_) | Selector::Virtual(_) => {
                kinds.push(kind);
                iris.push(subject);
            }
            Selector::Unnamed => {}
        }
    }

    let blank_after = after
        .strip_prefix(BLANK_CURSOR)
        .map(cursor_id)
        .transpose()?;
    let mut graphs: Vec<GraphEntry> = Vec::new();
    if blank_after.is_none() {
        graphs = sqlx::query_as(select_entries!(include_str!("page.sql")))
            .bind(prefixes)
            .bind(kinds)
            .bind(iris)
            .bind(escape_text(prefix))
            .bind(escape_text(after))
            .bind(limit as i64 + 1)
            .bind(escape_text(&part))
            .fetch_all(&mut *connection)
            .await?;
    }
    let with_iri = graphs.len();
    if with_iri <= limit && prefix.is_empty() && part.is_empty() && rights.covers_named() {
        let blank = sqlx::query_as(select_entries!(include_str!("blank_page.sql")))
            .bind(blank_after.unwrap_or(0).max(0))
            .bind((limit + 1 - with_iri) as i64)
            .fetch_all(connection);
        graphs.extend(blank.await?);
    }
    let next = match graphs.get(limit).map(|_| &graphs[limit - 1]) {
        Some(last) if limit <= with_iri => last.iri.clone(),
        Some(last) => Some(format!("{BLANK_CURSOR}{}", last.id)),
        None => None,
    };
    graphs.truncate(limit);
    Ok(GraphPage { graphs, next })
}
