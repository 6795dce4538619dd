//! The bounded queue in front of the database.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use crate::error::Error;
use crate::limits::Limits;

pub(crate) struct Admission {
    places: Arc<Semaphore>,
    turns: Arc<Semaphore>,
    uploads: Arc<Semaphore>,
    limits: Limits,
}

/// A request's place in the server. It is taken before the body is read, which bounds memory, and
/// its turn only afterwards, so that a slow sender keeps nobody from the database.
pub(crate) struct Ticket {
    _place: OwnedSemaphorePermit,
    turn: Option<OwnedSemaphorePermit>,
    upload: Option<OwnedSemaphorePermit>,
}

impl Admission {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            places: Arc::new(Semaphore::new(
                limits.active_requests + limits.queued_requests,
            )),
            turns: Arc::new(Semaphore::new(limits.active_requests)),
            uploads: Arc::new(Semaphore::new(limits.active_requests.div_ceil(2))),
            limits,
        }
    }

    pub(crate) fn enter(&self) -> Result<Ticket, Error> {
        let place = self.places.clone().try_acquire_owned();
        Ok(Ticket {
            _place: place.map_err(|_| Error::Overloaded("http.max_queued_requests"))?,
            turn: None,
            upload: None,
        })
    }

    pub(crate) async fn wait_for_turn(&self, ticket: &mut Ticket) -> Result<(), Error> {
        if ticket.turn.is_none() {
            ticket.turn = Some(self.wait_for(&self.turns).await?);
        }
        Ok(())
    }

    /// An upload is read during its turn, so uploads may have only half of the turns.
    pub(crate) async fn wait_to_upload(&self, ticket: &mut Ticket) -> Result<(), Error> {
        ticket.upload = Some(self.wait_for(&self.uploads).await?);
        Ok(())
    }

    async fn wait_for(&self, permits: &Arc<Semaphore>) -> Result<OwnedSemaphorePermit, Error> {
        let permit = timeout(self.limits.queue_timeout, permits.clone().acquire_owned()).await;
        (permit.ok().and_then(Result::ok)).ok_or(Error::Overloaded("http.queue_timeout_seconds"))
    }

    pub(crate) fn active(&self) -> usize {
        self.limits.active_requests - self.turns.available_permits()
    }

    pub(crate) fn queued(&self) -> usize {
        let places = self.limits.active_requests + self.limits.queued_requests;
        (places - self.places.available_permits()).saturating_sub(self.active())
    }
}
