//! A pool of connections that costs no round trip. sqlx's own pings on every release, and reads an
//! abandoned result to its end.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use futures::TryStreamExt;
use metrics::{Gauge, gauge};
use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Connection as _, Either, Executor, PgConnection};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use crate::Error;
use crate::error::within;
use crate::position::{HostState, Position};
use crate::session::{ALLOW_WORKERS, SessionSetup};

/// How long a dropped connection gets to become idle before it is closed.
const SETTLING_TIME: Duration = Duration::from_millis(100);

/// The commit becomes durable with the next that does wait.
pub const COMMIT_WITHOUT_WAITING: &str = "SET LOCAL synchronous_commit = off; COMMIT";

/// One budget of connections, for all the databases of a host.
pub(crate) struct Pool {
    permits: Arc<Semaphore>,
    /// Taken last in, first out, so that few backends stay warm.
    idle: Mutex<Vec<Session>>,
    in_use: Gauge,
}

pub(crate) struct Session {
    pub(crate) connection: PgConnection,
    pub(crate) owner: Weak<Owner>,
    pub(crate) setup: Arc<SessionSetup>,
    /// Whether the host was in recovery when this session began.
    pub(crate) standby: bool,
    /// Unknown behind a pooler that shares sessions.
    pub(crate) backend: Option<Backend>,
}

/// Stands for one user of a pool, which gets back only the sessions that it opened.
pub(crate) struct Owner;

impl Session {
    async fn close(self) {
        _ = timeout(SETTLING_TIME, self.connection.close()).await;
    }
}

/// A server process, by its id and the time at which its server started.
#[derive(Clone)]
pub(crate) struct Backend {
    pub(crate) pid: i32,
    pub(crate) server_start: Arc<str>,
}

impl Pool {
    pub(crate) fn new(size: usize, host: &str, name: &'static str) -> Arc<Self> {
        let labels = [("host", host.to_owned()), ("pool", name.to_owned())];
        gauge!("quadrille_pool_connections_limit", &labels).set(size as f64);
        Arc::new(Self {
            permits: Arc::new(Semaphore::new(size)),
            idle: Mutex::default(),
            in_use: gauge!("quadrille_pool_connections_in_use", &labels),
        })
    }

    /// An idle connection or, if there is room for one, the result of `connect`.
    pub(crate) async fn acquire<F: Future<Output = Result<Session, Error>>>(
        self: &Arc<Self>,
        owner: &Arc<Owner>,
        wait: Duration,
        connect: impl FnOnce() -> F,
    ) -> Result<Connection, Error> {
        let Ok(Ok(permit)) = timeout(wait, self.permits.clone().acquire_owned()).await else {
            metrics::counter!("quadrille_pool_timeouts_total").increment(1);
            return Err(Error::Busy);
        };
        let session = match self.take_idle(owner) {
            Some(session) => session,
            None => {
                Box::pin(self.make_room()).await;
                Box::pin(connect()).await?
            }
        };
        self.in_use.increment(1);
        Ok(Connection(Some(Loan {
            session,
            in_transaction: false,
            permit: Permit {
                pool: self.clone(),
                _permit: permit,
            },
        })))
    }

    fn take_idle(&self, owner: &Arc<Owner>) -> Option<Session> {
        let mut idle = self.idle();
        let is_own = |it: &Session| it.owner.as_ptr() == Arc::as_ptr(owner);
        let place = idle.iter().rposition(is_own)?;
        Some(idle.remove(place))
    }

    /// Closes the connection that has been idle longest, if the budget has no room beside it.
    async fn make_room(&self) {
        let surplus = {
            let mut idle = self.idle();
            (idle.len() > self.permits.available_permits()).then(|| idle.remove(0))
        };
        if let Some(session) = surplus {
            session.close().await;
        }
    }

    /// Closes the idle connections that nobody can ask for any more.
    pub(crate) async fn close_unowned(&self) {
        let is_unowned = |it: &mut Session| it.owner.strong_count() == 0;
        let sessions: Vec<_> = self.idle().extract_if(.., is_unowned).collect();
        for session in sessions {
            session.close().await;
        }
    }

    pub(crate) fn has_idle(&self) -> bool {
        !self.idle().is_empty()
    }

    /// Drops the idle connections. When one has broken, the others are likely to have as well.
    pub(crate) fn forget_idle(&self) {
        self.idle().clear();
    }

    /// Says goodbye on the idle connections, and hands out no more.
    pub(crate) async fn close(&self) {
        self.permits.close();
        let sessions = std::mem::take(&mut *self.idle());
        for session in sessions {
            session.close().await;
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Session>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A connection on loan. Dropping it rolls back its transaction, and stops a statement that still
/// runs: the socket is closed, which the backend checks for several times a second. So there is no
/// cancel request that could reach a later statement.
pub struct Connection(Option<Loan>);

/// What goes to PostgreSQL in one round trip with the BEGIN of a write.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Opening<'a> {
    /// As by [`Connection::use_query_settings`].
    pub query_settings: bool,
    /// It can have no parameters, and so holds no text of a user's.
    pub statement: &'a str,
}

struct Loan {
    session: Session,
    in_transaction: bool,
    permit: Permit,
}

struct Permit {
    pool: Arc<Pool>,
    _permit: OwnedSemaphorePermit,
}

impl Drop for Permit {
    fn drop(&mut self) {
        self.pool.in_use.decrement(1);
    }
}

impl Loan {
    fn put_back(self) {
        self.permit.pool.idle().push(self.session);
    }

    async fn settle(mut self) {
        let connection = &mut self.session.connection;
        let settled = timeout(SETTLING_TIME, async {
            connection.ping().await?;
            if self.in_transaction {
                connection.execute("ROLLBACK").await?;
            }
            connection.shrink_buffers();
            sqlx::Result::Ok(())
        });
        match settled.await {
            Ok(Ok(())) => self.put_back(),
            Ok(Err(sqlx::Error::Io(_))) => self.permit.pool.forget_idle(),
            _ => {}
        }
    }
}

impl Connection {
    fn loan(&self) -> &Loan {
        self.0.as_ref().expect("the loan lasts until the drop")
    }

    fn loan_mut(&mut self) -> &mut Loan {
        self.0.as_mut().expect("the loan lasts until the drop")
    }

    pub(crate) fn setup(&self) -> &Arc<SessionSetup> {
        &self.loan().session.setup
    }

    pub(crate) fn began_on_standby(&self) -> bool {
        self.loan().session.standby
    }

    pub(crate) fn backend(&self) -> Option<Backend> {
        self.loan().session.backend.clone()
    }

    /// Runs statements that take no time, and so finds out whether the connection still works.
    pub(crate) async fn run_promptly(&mut self, statements: Arc<str>) -> Result<(), Error> {
        let patience = self.setup().patience;
        let done = async { Ok(self.execute(AssertSqlSafe(statements)).await?) };
        within(patience, done).await.map(drop)
    }

    pub(crate) async fn host_state(&mut self) -> Result<HostState, Error> {
        within(self.setup().patience, HostState::of(self)).await
    }

    pub(crate) async fn start(&mut self, begin: Arc<str>) -> Result<(), Error> {
        self.loan_mut().in_transaction = true;
        self.run_promptly(begin).await
    }

    /// Starts a transaction for writing, under READ COMMITTED.
    pub async fn start_writing(&mut self) -> Result<(), Error> {
        self.start(self.setup().begin_write.clone()).await
    }

    /// Runs `before`, and starts a transaction for writing. Returns the row of the opening statement.
    pub(crate) async fn open(
        &mut self,
        before: &[&str],
        opening: Opening<'_>,
    ) -> Result<Option<PgRow>, Error> {
        let setup = self.setup();
        let settings = if opening.query_settings {
            &setup.set_query_settings
        } else {
            ""
        };
        let statements = [before, &[&setup.begin_write, settings, opening.statement]]
            .concat()
            .join(";");
        self.loan_mut().in_transaction = true;
        Ok(self.fetch_all(AssertSqlSafe(statements)).await?.pop())
    }

    /// Commits without waiting for the disk, and starts another transaction for writing.
    pub async fn commit_and_go_on(&mut self, opening: Opening<'_>) -> Result<Option<PgRow>, Error> {
        self.open(&[COMMIT_WITHOUT_WAITING], opening).await
    }

    /// Starts a read-only transaction whose statements share one snapshot, ending any earlier one.
    pub async fn start_snapshot(&mut self) -> Result<(), Error> {
        self.end("ROLLBACK").await?;
        self.start(self.setup().begin_snapshot.clone()).await
    }

    /// Until the transaction ends, PostgreSQL plans as compiled statements expect.
    pub async fn use_query_settings(&mut self) -> Result<(), Error> {
        let statements = self.setup().set_query_settings.clone();
        self.execute(AssertSqlSafe(statements)).await?;
        Ok(())
    }

    /// Lets the statements of this transaction have parallel workers. Begins one for reading if there is none.
    pub async fn allow_workers(&mut self) -> Result<(), Error> {
        let begin = match self.loan().in_transaction {
            true => "",
            false => &self.setup().begin_read,
        };
        self.start(format!("{begin}{ALLOW_WORKERS}").into()).await
    }

    /// Undoes [`Self::use_query_settings`].
    pub async fn use_ordinary_settings(&mut self) -> Result<(), Error> {
        let statements = self.setup().reset_query_settings.clone();
        self.execute(AssertSqlSafe(statements)).await?;
        Ok(())
    }

    /// Ends the transaction, and keeps the connection.
    pub async fn end(&mut self, statement: &'static str) -> Result<(), Error> {
        if self.loan().in_transaction {
            self.execute(statement).await?;
            self.loan_mut().in_transaction = false;
        }
        Ok(())
    }

    pub async fn commit(mut self) -> Result<(), Error> {
        self.end("COMMIT").await?;
        self.release();
        Ok(())
    }

    /// Commits what a user asked for. If the connection breaks now, nobody knows whether it did.
    pub async fn commit_write(self) -> Result<(), Error> {
        self.commit_write_after("SELECT").await.map(drop)
    }

    /// `last` goes in the same round trip, and so can have no parameters. Returns its row, and a position at or after
    /// the commit unless the host fails to tell it.
    pub async fn commit_write_after(
        mut self,
        last: &str,
    ) -> Result<(PgRow, Option<Position>), Error> {
        let statements = format!("{last}; COMMIT; {}", include_str!("host_state.sql"));
        let mut replies = self.fetch_many(AssertSqlSafe(statements));
        let (mut finished, mut result) = (0, None);
        while finished < 2 {
            match replies.try_next().await.map_err(Error::from) {
                Ok(Some(Either::Right(row))) => result = Some(row),
                Ok(_) => finished += 1,
                Err(Error::Unavailable(cause)) => return Err(Error::CommitUnconfirmed(cause)),
                Err(error) => return Err(error),
            }
        }
        let result = result.ok_or(sqlx::Error::RowNotFound)?;
        let Ok(rest) = replies.try_collect::<Vec<_>>().await else {
            return Ok((result, None));
        };
        self.loan_mut().in_transaction = false;
        self.release();
        let row = rest.into_iter().find_map(Either::right);
        let position = row.and_then(|row| Some(HostState::read(&row).ok()?.position));
        Ok((result, position))
    }

    /// Returns a connection that has only read. Its backend is the warmest, so it should be ready for the caller's next
    /// request. Behind a pooler that gains nothing, and the transaction is left to end in the background.
    pub async fn release_after_reading(mut self) {
        if !self.setup().shares_sessions && self.end("ROLLBACK").await.is_ok() {
            self.release();
        }
    }

    /// Returns a connection whose last statement has finished, which spares the check after a drop.
    pub fn release(mut self) {
        if let Some(loan) = self.0.take_if(|loan| !loan.in_transaction) {
            loan.put_back();
        }
    }

    /// Closes the connection, and with it whatever the session holds.
    pub fn discard(mut self) {
        self.0 = None;
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if let (Some(loan), Ok(runtime)) = (self.0.take(), tokio::runtime::Handle::try_current()) {
            runtime.spawn(loan.settle());
        }
    }
}

impl Deref for Connection {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        &self.loan().session.connection
    }
}

impl DerefMut for Connection {
    fn deref_mut(&mut self) -> &mut PgConnection {
        &mut self.loan_mut().session.connection
    }
}
