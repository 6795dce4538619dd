//! Inserting and deleting single quads.

use oxrdf::Quad;
use sqlx::AssertSqlSafe;
use sqlx::postgres::PgArguments;

use super::WriteTransaction;
use super::intent::{graphs_of, triple_terms};
use crate::Error;

const QUADS_PER_STATEMENT: usize = 65_536;

impl WriteTransaction<'_> {
    /// Makes the graphs that are missing. Blank nodes are stored under the labels that they have.
    pub(crate) async fn insert(&mut self, quads: &[Quad]) -> Result<(), Error> {
        self.change_terms(true, quads).await
    }

    pub(crate) async fn delete(&mut self, quads: &[Quad]) -> Result<(), Error> {
        self.change_terms(false, quads).await
    }

    async fn change_terms(&mut self, inserting: bool, quads: &[Quad]) -> Result<(), Error> {
        for quads in quads.chunks(QUADS_PER_STATEMENT) {
            let names = self.targets(graphs_of(quads).collect()).await?;
            let terms: Vec<_> = quads.iter().flat_map(triple_terms).collect();
            let ids = self.ids_of(terms, inserting).await?;
            let mut rows = Vec::with_capacity(quads.len());
            let runs = quads.chunk_by(|a, b| a.graph_name == b.graph_name);
            for (run, name) in runs.zip(names) {
                for quad in run {
                    if let [Some(s), Some(p), Some(o)] = triple_terms(quad).map(|it| ids[&it]) {
                        rows.push([name, s, p, o]);
                    }
                }
            }
            self.change_ids(inserting, &rows).await?;
        }
        Ok(())
    }

    /// Each quad is the ids of its graph's name, subject, predicate and object. The graphs have been permitted.
    pub(crate) async fn change_ids(
        &mut self,
        inserting: bool,
        quads: &[[i64; 4]],
    ) -> Result<(), Error> {
        if quads.is_empty() {
            return Ok(());
        }
        let mut query =
            sqlx::query_scalar("SELECT changed FROM quadrille.change_quads($1, $2, $3, $4, $5)")
                .bind(inserting);
        for position in 0..4 {
            query = query.bind(Vec::from_iter(quads.iter().map(|quad| quad[position])));
        }
        let changed = query.fetch_one(&mut *self.connection).await?;
        self.count(inserting, changed);
        Ok(())
    }

    /// Applies the rows of a SELECT, which never leave PostgreSQL: first all deletions, then all
    /// insertions. The SELECT sees none of them.
    ///
    /// Its columns are, by position, whether to insert, and the ids of the graph's name (0 for the
    /// unnamed graph), subject, predicate and object. `quadrille.intern(term)` gives a computed term
    /// an id. A row with a NULL, or with a term that cannot stand where it is, is left out.
    pub(crate) async fn change(
        &mut self,
        select: &str,
        arguments: PgArguments,
    ) -> Result<(), Error> {
        let statement = include_str!("change.sql").replace("{select}", select);
        let chunks: Vec<(bool, i64, Vec<i64>)> =
            sqlx::query_as_with(AssertSqlSafe(statement), arguments)
                .fetch_all(&mut *self.connection)
                .await?;
        for (inserting, changed, names) in chunks {
            self.permit(&names).await?;
            self.count(inserting, changed);
        }
        Ok(())
    }

    fn count(&mut self, inserting: bool, changed: i64) {
        if inserting {
            self.changes.inserted += changed as u64;
            self.rows_written += changed as u64;
        } else {
            self.changes.deleted += changed as u64;
        }
    }
}
