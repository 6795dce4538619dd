//! Sends requests. What goes wrong is an error and no panic, so that a run goes on to the next test.

use anyhow::{Result, bail, ensure};
use quadrille_harness::{Request, Response};

use crate::Answer;

impl Answer {
    /// Sends a request that must succeed, and reads the answer in whichever format it comes.
    pub fn fetch(request: Request) -> Result<(Self, Response)> {
        let response = succeed(request)?;
        let media_type = response.header("content-type").unwrap_or_default();
        Ok((Self::parse(media_type, &response.body)?, response))
    }
}

/// Sends a request that must succeed.
pub fn succeed(request: Request) -> Result<Response> {
    let response = request.try_send()?;
    ensure!(
        response.is_success(),
        "HTTP {}: {}",
        response.status,
        response.text()
    );
    Ok(response)
}

/// Sends an update that must succeed or, if `refused`, be turned down as the client's mistake.
pub fn apply(update: Request, refused: bool) -> Result<()> {
    let response = update.try_send()?;
    match (response.status, refused) {
        (200..300, false) | (400..500, true) => Ok(()),
        (200..300, true) => bail!("the update was accepted"),
        (status, _) => bail!("HTTP {status}: {}", response.text()),
    }
}
