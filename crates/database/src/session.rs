//! The settings that our sessions run under, and how a host lets us set them.

use std::sync::Arc;
use std::time::Duration;

use sqlx::{AssertSqlSafe, Connection as _, Executor, PgConnection, Row};

use crate::connector::Connector;
use crate::{Pooler, Settings};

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

/// For a statement that the compiler has found worth it. PostgreSQL expects few rows, so starting workers must seem cheap,
/// yet dear enough to be done once. A shared hash table would gain little, and fail where shared memory is as scarce
/// as in a container.
pub(crate) const ALLOW_WORKERS: &str = "\
    SET LOCAL max_parallel_workers_per_gather = DEFAULT; SET LOCAL parallel_setup_cost = 10; \
    SET LOCAL min_parallel_index_scan_size = 0; SET LOCAL enable_parallel_hash = off";

/// Writers reach rows by key. A plan made while a table was small must not scan it once it is large.
const WRITE_SETTINGS: [(&str, &str); 3] = [
    ("jit", "off"),
    ("plan_cache_mode", "force_generic_plan"),
    ("enable_seqscan", "off"),
];

/// What a database or role may have set otherwise, for the sake of other clients.
const PINNED: [(&str, &str); 5] = [
    // PL/pgSQL reads a function's string constants in each session, by that session's rules.
    ("standard_conforming_strings", "on"),
    ("default_transaction_isolation", "'read committed'"),
    // Requests have time limits of their own, and loads and maintenance must have none.
    ("statement_timeout", "0"),
    ("lock_timeout", "0"),
    ("idle_in_transaction_session_timeout", "0"),
];

/// Those that not every server has.
const PINNED_IF_POSSIBLE: [(&str, &str); 2] = [
    // Makes a backend stop soon after its client has gone. PostgreSQL on Windows cannot.
    ("client_connection_check_interval", "200"),
    ("transaction_timeout", "0"),
];

/// For a statement that runs without our settings. A standby refuses even `SELECT 1`
/// if the default isolation is serializable.
pub(crate) fn at_read_committed(statement: &str) -> AssertSqlSafe<String> {
    AssertSqlSafe(format!(
        "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; {statement}"
    ))
}

/// The server probes a quiet connection. So a NAT does not forget it, and a backend whose client is
/// gone gives up its locks.
const KEEPALIVE: [(&str, &str); 3] = [
    ("tcp_keepalives_idle", "30"),
    ("tcp_keepalives_interval", "10"),
    ("tcp_keepalives_count", "3"),
];

/// The statements that set up sessions and transactions. Behind a pooler that shares sessions, the
/// settings go with each transaction instead.
pub(crate) struct SessionSetup {
    pub(crate) shares_sessions: bool,
    /// How long a statement that does nothing may take. A pooler may keep it waiting for a session.
    pub(crate) patience: Duration,
    pub(crate) set_up_reader: String,
    pub(crate) set_up_writer: String,
    pub(crate) set_up_watcher: String,
    pub(crate) begin_read: Arc<str>,
    pub(crate) begin_snapshot: Arc<str>,
    pub(crate) begin_write: Arc<str>,
    pub(crate) set_query_settings: Arc<str>,
    pub(crate) reset_query_settings: Arc<str>,
}

impl SessionSetup {
    pub(crate) async fn find(
        connector: &Connector,
        settings: &Settings,
    ) -> sqlx::Result<Arc<Self>> {
        let mut connection = connector.connect(0).await?;
        let shares_sessions = match settings.pooler {
            Pooler::Detect => detect_pooler(connector, &mut connection).await?,
            pooler => pooler == Pooler::Transaction,
        };
        let mut for_all = PINNED.to_vec();
        for (name, value) in PINNED_IF_POSSIBLE {
            let trial = at_read_committed(&format!("SET LOCAL {name} = {value}"));
            for_all.extend(
                connection
                    .execute(trial)
                    .await
                    .is_ok()
                    .then_some((name, value)),
            );
        }
        // A release too old to have this function is refused later, with the reason.
        let may_limit_disk = connection
            .fetch_one(at_read_committed(
                "SELECT has_parameter_privilege('temp_file_limit', 'SET')",
            ))
            .await
            .is_ok_and(|row| row.get(0));
        connection.close().await?;

        let disk = format!("'{}MB'", settings.temporary_disk_megabytes);
        let mut for_queries = QUERY_SETTINGS.to_vec();
        if settings.temporary_disk_megabytes > 0 {
            if may_limit_disk {
                for_queries.push(("temp_file_limit", &disk));
            } else {
                tracing::warn!(
                    "temporary_disk_megabytes has no effect until the role is granted SET ON PARAMETER temp_file_limit"
                );
            }
        }
        for_all.extend(if shares_sessions { &[][..] } else { &KEEPALIVE });
        Ok(Arc::new(Self::new(shares_sessions, &for_all, &for_queries)))
    }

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
            patience: Duration::from_secs(if shares_sessions { 120 } else { 3 }),
            set_up_reader: per_session(&for_readers),
            set_up_watcher: per_session(for_all),
            set_up_writer: per_session(&for_writers),
            begin_read: begin("READ COMMITTED READ ONLY", &for_readers),
            begin_snapshot: begin("REPEATABLE READ READ ONLY", &for_readers),
            begin_write: begin("READ COMMITTED", &for_writers),
            set_query_settings: set("LOCAL", for_queries).into(),
            reset_query_settings: set("LOCAL", &defaults).into(),
        }
    }
}

/// Two clients keep a backend each, unless a pooler shares backends between them.
async fn detect_pooler(connector: &Connector, first: &mut PgConnection) -> sqlx::Result<bool> {
    async fn backend(connection: &mut PgConnection) -> sqlx::Result<i32> {
        connection
            .fetch_one(at_read_committed("SELECT pg_backend_pid()"))
            .await?
            .try_get(0)
    }
    let mut second = connector.connect(0).await?;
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
