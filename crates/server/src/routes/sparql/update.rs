//! The update operation.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::Response;
use quadrille_store::{Selector, UpdateOptions, Warning};

use super::explain::{self, Mode};
use super::{graph_sources, query, text, timeout};
use crate::call::{Call, changes};
use crate::error::Error;

pub(super) async fn run(mut call: Call, text: Arc<str>) -> Result<Response, Error> {
    let explains = Mode::of(&call)?.is_some();
    if !explains {
        call.require_writer()?;
    }
    let options = UpdateOptions {
        text: &text,
        timeout: timeout(&call)?,
        union_default_graph: call.parameters.switch("union-default-graph")?,
        warnings_are_errors: call.warnings_are_errors()?,
    };
    warn_of_query_parameters(&mut call)?;
    let default = graph_sources(&call, "using-graph-uri")?;
    let named = graph_sources(&call, "using-named-graph-uri")?;
    let store = call.turn().await?;
    let mut update =
        text::parse(&mut call, &store, &text, |parser, text| parser.update(text)).await?;
    if !update.use_graphs(&default, &named) {
        return Err(Error::ConflictingParameters(
            "using-graph-uri or using-named-graph-uri",
            "USING or WITH",
        ));
    }
    if explains {
        let explanation = store.explain_update(&call.caller, update, options).await?;
        return explain::respond(&call, &explanation);
    }
    let updated = store.update(&call.caller, update, options).await?;
    call.warnings.extend(updated.warnings);
    Ok(call
        .committed((
            StatusCode::NO_CONTENT,
            changes(updated.inserted, updated.deleted),
        ))
        .await)
}

/// Some stores take `default-graph-uri` as an update's target. The standard does not.
fn warn_of_query_parameters(call: &mut Call) -> Result<(), Error> {
    for name in query::DATASET_PARAMETERS {
        if call
            .parameters
            .all(name)
            .any(|iri| !iri.is_empty() && iri != Selector::RDFLIB_DEFAULT)
        {
            call.warn(Warning {
                code: "ignored-parameter",
                text: format!("{name} applies to queries only; an update takes using-graph-uri and using-named-graph-uri"),
            })?;
        }
    }
    Ok(())
}
