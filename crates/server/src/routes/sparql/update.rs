//! The update operation.

use std::sync::Arc;

use axum::response::Response;

use crate::call::Call;
use crate::error::Error;

pub(super) async fn run(call: Call, _text: Arc<str>) -> Result<Response, Error> {
    call.require_writer()?;
    todo!()
}
