//! One PostgreSQL server, and how sessions on it are set up.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection as _, Executor, PgConnection, Row};
use tokio::sync::OnceCell;
use tokio::time::timeout;

use super::pool::{Connection, Pool, Session};
use crate::catalog::Cache;
use crate::{Error, Pooler, Settings};

/// The compiler fixes the order and method of joins, so that one plan serves every constant.
const QUERY_SETTINGS: [(&str, &str); 9] = [
    ("jit", "off"),
    ("plan_cache_mode", "force_generic_plan"),
    ("join_collapse_limit", "1"),
    ("from_collapse_limit", "1"),
    ("enable_seqscan", "off"),
    ("enable_bitmapscan", "off"),
    ("enable_mergejoin", "off"),
    ("max_parallel_workers_per_gather", "0"),
    ("extra_float_digits", "1"),
];

/// Writers reach rows by key. A plan made while a table was small must not scan it once it is large.
const WRITE_SETTINGS: [(&str, &str); 3] = [
    ("jit", "off"),
    ("plan_cache_mode", "force_generic_plan"),
    ("enable_seqscan", "off"),
];

/// PL/pgSQL reads a function's string constants in each session, by that session's rules.
const STANDARD_STRINGS: (&str, &str) = ("standard_conforming_strings", "on");

/// Makes a backend stop soon after its client has gone. PostgreSQL on Windows cannot.
const WATCH_CLIENT: (&str, &str) = ("client_connection_check_interval", "200");

const PREPARED_STATEMENTS: usize = 256;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

pub(crate) struct Host {
    /// For logs and metrics.
    pub(super) name: String,
    /// Each host has its own, since a replica may not have what the primary has.
    pub(crate) cache: Cache,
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

/// The statements that set up sessions and transactions. Behind a pooler that shares sessions, the
/// settings go with each transaction instead.
pub(super) struct Dialect {
    shares_sessions: bool,
    set_up_reader: String,
    set_up_writer: String,
    begin_read: Arc<str>,
    pub(super) begin_snapshot: Arc<str>,
    pub(super) begin_write: Arc<str>,
    pub(super) set_query_settings: Arc<str>,
    pub(super) reset_query_settings: Arc<str>,
}

impl Host {
    pub(super) fn new(options: PgConnectOptions, settings: &Arc<Settings>) -> Self {
        let name = match options.get_socket() {
            Some(directory) => format!("{}:{}", directory.display(), options.get_port()),
            None => format!("{}:{}", options.get_host(), options.get_port()),
        };
        Self {
            readers: Pool::new(settings.read_connections, &name, "read"),
            writers: Pool::new(settings.write_connections, &name, "write"),
            watcher: Pool::new(1, &name, "watch"),
            cache: Cache::new(settings.cache_megabytes),
            name,
            options,
            settings: settings.clone(),
            dialect: OnceCell::new(),
            usable: AtomicBool::new(true),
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
            let dialect = self.dialect.get_or_try_init(|| self.find_dialect()).await?;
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

    async fn find_dialect(&self) -> sqlx::Result<Arc<Dialect>> {
        let mut connection = self.options.connect().await?;
        let shares_sessions = match self.settings.pooler {
            Pooler::Detect => self.detect_pooler(&mut connection).await?,
            pooler => pooler == Pooler::Transaction,
        };
        let (name, value) = WATCH_CLIENT;
        let trial = format!("SELECT set_config('{name}', '{value}', true)");
        let watches_client = connection.execute(AssertSqlSafe(trial)).await.is_ok();
        // A release too old to have this function is refused later, with the reason.
        let may_limit_disk = connection
            .fetch_one("SELECT has_parameter_privilege('temp_file_limit', 'SET')")
            .await
            .is_ok_and(|row| row.get(0));
        connection.close().await?;

        let disk = format!("'{}MB'", self.settings.temporary_disk_megabytes);
        let mut for_queries = QUERY_SETTINGS.to_vec();
        if self.settings.temporary_disk_megabytes > 0 {
            if may_limit_disk {
                for_queries.push(("temp_file_limit", &disk));
            } else {
                tracing::warn!(
                    "temporary_disk_megabytes has no effect until the role is granted SET ON PARAMETER temp_file_limit"
                );
            }
        }
        let mut for_all = vec![STANDARD_STRINGS];
        for_all.extend(watches_client.then_some(WATCH_CLIENT));
        Ok(Arc::new(Dialect::new(
            shares_sessions,
            &for_all,
            &for_queries,
        )))
    }

    /// Two clients keep a backend each, unless a pooler shares backends between them.
    async fn detect_pooler(&self, first: &mut PgConnection) -> sqlx::Result<bool> {
        async fn backend(connection: &mut PgConnection) -> sqlx::Result<i32> {
            connection
                .fetch_one("SELECT pg_backend_pid()")
                .await?
                .try_get(0)
        }
        let mut second = self.options.connect().await?;
        let own = [backend(first).await?, backend(&mut second).await?];
        let mut shared = own[0] == own[1];
        for _ in 0..3 {
            shared |= backend(&mut second).await? != own[1];
            shared |= backend(&mut second).await? != own[1];
            shared |= backend(first).await? != own[0];
        }
        second.close().await?;
        Ok(shared)
    }
}

impl Dialect {
    fn new(shares_sessions: bool, for_all: &[(&str, &str)], for_queries: &[(&str, &str)]) -> Self {
        let set = |scope: &str, settings: &[(&str, &str)]| -> String {
            let statement =
                |(name, value): &(&str, &str)| format!("SET {scope} {name} = {value}; ");
            settings.iter().map(statement).collect()
        };
        let for_readers = [for_all, for_queries].concat();
        let for_writers = [for_all, &WRITE_SETTINGS].concat();
        let per_session = |settings| set("SESSION", if shares_sessions { &[] } else { settings });
        let begin = |mode: &str, settings| {
            let settings = set("LOCAL", if shares_sessions { settings } else { &[] });
            Arc::from(format!("BEGIN ISOLATION LEVEL {mode}; {settings}"))
        };
        let defaults: Vec<_> = for_queries
            .iter()
            .map(|&(name, _)| (name, "DEFAULT"))
            .chain(WRITE_SETTINGS)
            .collect();
        Self {
            shares_sessions,
            set_up_reader: per_session(&for_readers),
            set_up_writer: per_session(&for_writers),
            begin_read: begin("READ COMMITTED READ ONLY", &for_readers),
            begin_snapshot: begin("REPEATABLE READ READ ONLY", &for_readers),
            begin_write: begin("READ COMMITTED", &for_writers),
            set_query_settings: set("LOCAL", for_queries).into(),
            reset_query_settings: set("LOCAL", &defaults).into(),
        }
    }
}
