//! The catalog: graphs, virtual graphs and the prefixes that uploads declared.

use axum::Json;
use axum::response::Response;
use quadrille_store::GraphFilter;
use serde_json::{Map, json};

use crate::call::Call;
use crate::error::Error;

pub(super) async fn list(mut call: Call) -> Result<Response, Error> {
    let parameters = &call.parameters;
    parameters.only(&["prefix", "graph", "id", "limit", "after"])?;
    let filter = GraphFilter {
        prefix: parameters.one("prefix")?.map(str::to_owned),
        graph: parameters.one("graph")?.map(str::to_owned),
        id: parameters.parsed("id", "an integer")?,
        after: parameters.after()?.map(str::to_owned),
        limit: parameters.limit()?,
    };
    let page = call
        .turn()
        .await?
        .graphs(&call.caller, &filter, call.position()?)
        .await?;
    Ok(call.respond(Json(page)))
}

pub(super) async fn list_virtual(mut call: Call) -> Result<Response, Error> {
    call.parameters.only(&["limit", "after"])?;
    let store = call.turn().await?;
    let (after, limit) = (call.parameters.after()?, call.parameters.limit()?);
    let page = store
        .virtual_graphs(&call.caller, after, limit, call.position()?)
        .await?;
    Ok(call.respond(Json(page)))
}

pub(super) async fn prefixes(mut call: Call) -> Result<Response, Error> {
    let mut prefixes = Map::new();
    for (prefix, namespace) in call.turn().await?.prefixes(&call.caller).await? {
        prefixes.entry(prefix).or_insert(namespace.into());
    }
    Ok(call.respond(Json(json!({ "prefixes": prefixes }))))
}
