//! Dataset resolution.

use quadrille_compiler::Statement;
use quadrille_model::Dataset;
use quadrille_syntax::DatasetDescription;
use quadrille_syntax::algebra::Modify;

use crate::database::Connection;
use crate::{Caller, Error, Store, Warning};

/// A compiled request, with what explains it.
pub(crate) struct Prepared {
    pub(crate) dataset: Dataset,
    pub(crate) statement: Statement,
    pub(crate) warnings: Vec<Warning>,
}

impl Store {
    /// Resolves and compiles an update operation within its transaction, without the cache.
    pub(crate) async fn prepare_modify(
        &self,
        _connection: &mut Connection,
        _caller: &Caller,
        _description: &DatasetDescription,
        _modify: &Modify,
        _union_default_graph: Option<bool>,
    ) -> Result<Prepared, Error> {
        todo!()
    }
}

/// The statement's parameters, for `sqlx::query_with`.
pub(crate) fn arguments(
    _parameters: &[quadrille_compiler::Parameter],
) -> Result<sqlx::postgres::PgArguments, Error> {
    todo!()
}
