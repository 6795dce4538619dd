//! Writes to whole graphs.

use oxrdf::{GraphName, NamedNode};
use quadrille_model::TermId;
use quadrille_syntax::{GraphTarget, Transfer};

use super::transaction::read_target;
use super::{Changes, Intent, Precondition, WriteTransaction, retry};
use crate::{Caller, Error, GraphEntry, Selector, Store};

#[derive(Clone, Copy)]
pub(crate) struct GraphState {
    pub(crate) triples: i64,
    pub(crate) version: i64,
}

impl Store {
    /// Makes an empty graph, unless it exists, and says whether it did. An `id` must be free or
    /// this graph's already.
    pub async fn register_graph(
        &self,
        caller: &Caller,
        iri: NamedNode,
        id: Option<i64>,
    ) -> Result<(GraphEntry, bool), Error> {
        let name = Selector::write_target(iri.clone().into())?;
        let created = retry(|| async {
            let mut transaction = self.cluster.transaction().await?;
            caller
                .check_write(&mut transaction, std::slice::from_ref(&name))
                .await?;
            let created: bool = sqlx::query_scalar(include_str!("register_graph.sql"))
                .bind(iri.as_str())
                .bind(id)
                .fetch_one(&mut *transaction)
                .await?;
            transaction.commit_write().await?;
            Ok(created)
        })
        .await?;
        let position = Some(self.position().await?);
        let entry = self
            .graph(&Caller::unrestricted(), name.as_ref(), position)
            .await?;
        Ok((entry, created))
    }

    /// Drops a graph, or empties the unnamed one. Fails with [`Error::GraphNotFound`] if it is missing.
    pub async fn delete_graph(
        &self,
        caller: &Caller,
        name: GraphName,
        precondition: &Precondition,
    ) -> Result<Changes, Error> {
        let intent = Intent {
            written: vec![name.clone()],
            ..Intent::default()
        };
        retry(|| async {
            let mut transaction = self.begin_write(caller, &intent).await?;
            let target = transaction.target(name.clone()).await?;
            let state = transaction.state(target).await?;
            precondition.check(state.map(|it| it.version))?;
            if state.is_none() {
                return Err(Error::GraphNotFound(match &name {
                    GraphName::NamedNode(iri) => iri.as_str().to_owned(),
                    other => other.to_string(),
                }));
            }
            transaction.clear_names(&[target], true).await?;
            transaction.commit().await
        })
        .await
    }

    /// Drops every named graph that the caller can read, and empties the unnamed one.
    pub async fn delete_all_graphs(&self, caller: &Caller) -> Result<Changes, Error> {
        let intent = Intent {
            exclusive: true,
            ..Intent::default()
        };
        retry(|| async {
            let mut transaction = self.begin_write(caller, &intent).await?;
            transaction.drop_graphs(&GraphTarget::All).await?;
            transaction.commit().await
        })
        .await
    }
}

impl WriteTransaction<'_> {
    /// Returns false if the graph was there already.
    pub(crate) async fn create(&mut self, name: GraphName) -> Result<bool, Error> {
        let name = self.target(name).await?;
        Ok(self.create_names(&[name]).await? > 0)
    }

    /// Returns false if the target is one graph, and missing. NAMED and ALL need the exclusive lock.
    pub(crate) async fn clear(&mut self, target: &GraphTarget) -> Result<bool, Error> {
        self.clear_target(target, false).await
    }

    /// As [`Self::clear`], and the graphs are gone.
    pub(crate) async fn drop_graphs(&mut self, target: &GraphTarget) -> Result<bool, Error> {
        self.clear_target(target, true).await
    }

    async fn clear_target(&mut self, target: &GraphTarget, dropping: bool) -> Result<bool, Error> {
        let names = match target {
            GraphTarget::Graph(iri) => {
                let name = self.target(iri.clone().into()).await?;
                if self.state(name).await?.is_none() {
                    return Ok(false);
                }
                vec![name]
            }
            GraphTarget::Default => vec![self.target(GraphName::DefaultGraph).await?],
            GraphTarget::Named => self.all_names(false).await?,
            GraphTarget::All => self.all_names(true).await?,
        };
        self.clear_names(&names, dropping).await?;
        Ok(true)
    }

    /// ADD, COPY or MOVE. Returns false, having changed nothing, if the source is missing or unreadable.
    ///
    /// The intent lists the source as written for MOVE, and as read otherwise.
    pub(crate) async fn transfer(
        &mut self,
        kind: Transfer,
        from: GraphName,
        to: GraphName,
    ) -> Result<bool, Error> {
        let to = self.target(to).await?;
        let source = [read_target(from.clone())];
        let from = match kind {
            Transfer::Move => self.target(from).await?,
            _ => self.name_ids(&source).await?[0],
        };
        let readable = self
            .caller
            .read
            .denied(&mut self.connection, &source)
            .await?
            .is_empty();
        let unnamed = TermId::UNNAMED_GRAPH.0;
        let source = match self.state(from).await?.filter(|_| readable) {
            Some(source) => source,
            // The unnamed graph always exists, so one that cannot be read is an empty one.
            None if from == unnamed => return self.transfer_nothing(kind, from, to).await,
            None => return Ok(false),
        };
        if from == to {
            return Ok(true);
        }
        if kind == Transfer::Move && from != unnamed && to != unnamed {
            self.clear_names(&[to], true).await?;
            sqlx::query("SELECT quadrille.rename_graph($1, $2)")
                .bind(from)
                .bind(to)
                .execute(&mut *self.connection)
                .await?;
            self.changes.inserted += source.triples as u64;
            self.changes.deleted += source.triples as u64;
            return Ok(true);
        }
        if kind != Transfer::Add {
            self.clear_names(&[to], false).await?;
        }
        let inserted: i64 = sqlx::query_scalar("SELECT quadrille.add_triples_of($1, $2, $3)")
            .bind(from)
            .bind(to)
            .bind(i64::from(self.store.settings.write.large_load_triples))
            .fetch_one(&mut *self.connection)
            .await?;
        self.changes.inserted += inserted as u64;
        self.rows_written += inserted as u64;
        if kind == Transfer::Move {
            self.clear_names(&[from], true).await?;
        }
        Ok(true)
    }

    async fn transfer_nothing(
        &mut self,
        kind: Transfer,
        from: i64,
        to: i64,
    ) -> Result<bool, Error> {
        if kind != Transfer::Add && from != to {
            self.clear_names(&[to], false).await?;
        }
        self.create_names(&[to]).await?;
        Ok(true)
    }

    pub(crate) async fn state(&mut self, name: i64) -> Result<Option<GraphState>, Error> {
        let query = sqlx::query_as("SELECT triples, version FROM quadrille.graphs WHERE name = $1");
        let row = query
            .bind(name)
            .fetch_optional(&mut *self.connection)
            .await?;
        Ok(row.map(|(triples, version)| GraphState { triples, version }))
    }

    /// The names of the graphs that the caller can read, all of which they must be allowed to write.
    pub(crate) async fn all_names(&mut self, with_unnamed: bool) -> Result<Vec<i64>, Error> {
        let names: Vec<i64> = sqlx::query_scalar(include_str!("all_names.sql"))
            .bind(self.caller.read.to_sql())
            .bind(self.caller.read.is_everything())
            .bind(with_unnamed)
            .fetch_one(&mut *self.connection)
            .await?;
        self.permit(&names).await?;
        Ok(names)
    }

    /// Returns how many of the graphs were missing.
    pub(crate) async fn create_names(&mut self, names: &[i64]) -> Result<i32, Error> {
        let query = sqlx::query_scalar("SELECT quadrille.create_graphs($1)").bind(names);
        Ok(query.fetch_one(&mut *self.connection).await?)
    }

    pub(crate) async fn clear_names(&mut self, names: &[i64], dropping: bool) -> Result<(), Error> {
        let deleted: i64 = sqlx::query_scalar("SELECT quadrille.clear_graphs($1, $2)")
            .bind(names)
            .bind(dropping)
            .fetch_one(&mut *self.connection)
            .await?;
        self.changes.deleted += deleted as u64;
        Ok(())
    }
}
