//! SPARQL Update.

use std::time::Duration;

use quadrille_syntax::Update;
use serde::Serialize;

use crate::{Caller, Error, Explanation, Store, Warning};

#[derive(Clone, Copy, Debug, Default)]
pub struct UpdateOptions<'a> {
    /// For the list of running queries.
    pub text: &'a str,
    /// May lower the configured limit.
    pub timeout: Option<Duration>,
    /// Replaces the setting of the same name.
    pub union_default_graph: Option<bool>,
    /// Fail with the first warning, and change nothing.
    pub warnings_are_errors: bool,
}

/// What a committed update did.
#[derive(Debug, Default)]
pub struct Updated {
    pub inserted: u64,
    pub deleted: u64,
    pub warnings: Vec<Warning>,
}

#[derive(Debug, Serialize)]
pub struct UpdateExplanation {
    pub operations: Vec<OperationExplanation>,
}

#[derive(Debug, Serialize)]
pub struct OperationExplanation {
    /// What the operation would do, in one line.
    pub operation: String,
    /// How its WHERE would run, on the store as it is before the request.
    #[serde(flatten)]
    pub pattern: Option<Explanation>,
}

impl Store {
    /// Applies every operation or none. Protocol parameters go in [`Update::use_graphs`] first.
    pub async fn update(
        &self,
        _caller: &Caller,
        _update: Update,
        _options: UpdateOptions<'_>,
    ) -> Result<Updated, Error> {
        todo!()
    }

    /// Shows how an update would run. Nothing is changed or fetched.
    pub async fn explain_update(
        &self,
        _caller: &Caller,
        _update: Update,
        _options: UpdateOptions<'_>,
    ) -> Result<UpdateExplanation, Error> {
        todo!()
    }
}
