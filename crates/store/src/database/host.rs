//! One PostgreSQL server, with its pools and its cache.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Executor, Row};
use tokio::sync::OnceCell;
use tokio::time::timeout;

use super::dialect::Dialect;
use super::pool::{Connection, Pool, Session};
use crate::catalog::Cache;
use crate::query::Shapes;
use crate::{Error, Settings};

const PREPARED_STATEMENTS: usize = 256;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

pub(crate) struct Host {
    /// For logs and metrics.
    pub(super) name: String,
    /// Each host has its own, since a replica may not have what the primary has.
    pub(crate) cache: Cache,
    pub(crate) shapes: Shapes,
    options: PgConnectOptions,
    settings: Arc<Settings>,
    dialect: OnceCell<Arc<Dialect>>,
    readers: Arc<Pool>,
    writers: Arc<Pool>,
    /// For health checks, which must not queue behind queries.
    watcher: Arc<Pool>,
    /// Cleared when the host fails or lags, and set again by the cluster's watcher.
    usable: AtomicBool,
}

impl Host {
    pub(super) fn new(options: PgConnectOptions, settings: &Arc<Settings>, usable: bool) -> Self {
        let name = match options.get_socket() {
            Some(directory) => format!("{}:{}", directory.display(), options.get_port()),
            None => format!("{}:{}", options.get_host(), options.get_port()),
        };
        let quarter = (settings.cache_megabytes as usize) << 18;
        Self {
            readers: Pool::new(settings.read_connections, &name, "read"),
            writers: Pool::new(settings.write_connections, &name, "write"),
            watcher: Pool::new(1, &name, "watch"),
            cache: Cache::new(3 * quarter),
            shapes: Shapes::new(quarter),
            name,
            options,
            settings: settings.clone(),
            dialect: OnceCell::new(),
            usable: AtomicBool::new(usable),
        }
    }

    pub(super) fn is_usable(&self) -> bool {
        self.usable.load(Ordering::Relaxed)
    }

    pub(super) fn set_usable(&self, usable: bool) {
        if self.usable.swap(usable, Ordering::Relaxed) != usable {
            tracing::info!(host = self.name, usable, "a database host changed state");
        }
    }

    /// Notes that a connection broke.
    pub(super) fn failed(&self) {
        self.cache.clear();
        self.shapes.clear();
        self.set_usable(false);
        for pool in [&self.readers, &self.writers, &self.watcher] {
            pool.forget_idle();
        }
    }

    pub(super) async fn close(&self) {
        for pool in [&self.readers, &self.writers, &self.watcher] {
            pool.close().await;
        }
    }

    /// A connection with the query settings, on which each statement has a snapshot of its own.
    pub(super) async fn reader(&self) -> Result<Connection, Error> {
        let connect = || self.connect(|dialect| &dialect.set_up_reader);
        let mut connection = self.readers.acquire(self.wait(), connect).await?;
        if connection.dialect().shares_sessions {
            let begin = connection.dialect().begin_read.clone();
            connection.start(begin).await?;
        }
        Ok(connection)
    }

    /// A connection with the write settings, outside a transaction.
    pub(super) async fn writer(&self) -> Result<Connection, Error> {
        let connect = || self.connect(|dialect| &dialect.set_up_writer);
        self.writers.acquire(self.wait(), connect).await
    }

    pub(super) async fn watcher(&self) -> Result<Connection, Error> {
        let connect = || self.connect(|_| "");
        self.watcher.acquire(self.wait(), connect).await
    }

    fn wait(&self) -> Duration {
        Duration::from_secs_f64(self.settings.connection_wait_seconds)
    }

    async fn connect(&self, set_up: fn(&Dialect) -> &str) -> Result<Session, Error> {
        let session = async {
            let dialect = self
                .dialect
                .get_or_try_init(|| Dialect::find(&self.options, &self.settings))
                .await?;
            let kept = if dialect.shares_sessions {
                0
            } else {
                PREPARED_STATEMENTS
            };
            let options = self.options.clone().statement_cache_capacity(kept);
            let mut connection = options.connect().await?;
            let statements = format!("{}SELECT pg_is_in_recovery()", set_up(dialect));
            let row = connection.fetch_one(AssertSqlSafe(statements)).await?;
            Ok(Session {
                connection,
                dialect: dialect.clone(),
                standby: row.try_get(0)?,
            })
        };
        timeout(CONNECT_TIMEOUT, session)
            .await
            .unwrap_or_else(|_| Err(io::Error::from(io::ErrorKind::TimedOut).into()))
            .map_err(Error::Unavailable)
    }
}
