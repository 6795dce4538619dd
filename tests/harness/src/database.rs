//! A fresh database for a test, and SQL sessions on it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::UNIX_EPOCH;

use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};
use tokio::runtime::Runtime;
use url::Url;

use crate::{Cli, Cluster, Output, Rows, Server, ServerBuilder};

/// An empty database, dropped with its last clone and the last server on it.
#[derive(Clone)]
pub struct Database(Arc<Inner>);

struct Inner {
    name: String,
    url: String,
    maintenance_url: String,
    _cluster: Option<Cluster>,
}

impl Database {
    /// Makes a database on this process's PostgreSQL, or on `QUADRILLE_TEST_DATABASE_URL`'s.
    #[expect(clippy::new_without_default, reason = "it has effects")]
    pub fn new() -> Self {
        Self::with_options("")
    }

    /// Likewise, with options of `CREATE DATABASE` such as `TEMPLATE template0 ENCODING 'LATIN1'`.
    pub fn with_options(options: &str) -> Self {
        match std::env::var("QUADRILLE_TEST_DATABASE_URL") {
            Ok(url) => Self::create(&url, options, None),
            Err(_) => Cluster::shared().database_with(options),
        }
    }

    pub(crate) fn create(maintenance_url: &str, options: &str, cluster: Option<Cluster>) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!(
            "test_{}_{}_{}",
            UNIX_EPOCH.elapsed().unwrap_or_default().as_secs(),
            std::process::id(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        );
        Session::open(maintenance_url).sql(&format!("CREATE DATABASE {name} {options}"));
        let mut url = Url::parse(maintenance_url).expect("a database URL");
        url.set_path(&name);
        Self(Arc::new(Inner {
            name,
            url: url.into(),
            maintenance_url: maintenance_url.to_owned(),
            _cluster: cluster,
        }))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn url(&self) -> &str {
        &self.0.url
    }

    /// Starts a server on this database. There may be several.
    pub fn serve(&self) -> Server {
        self.server().start()
    }

    /// A server on this database, to be given flags or settings and then started.
    pub fn server(&self) -> ServerBuilder {
        Server::builder().database(self)
    }

    /// Runs the binary on this database, as in `run(&["load", path])`.
    pub fn run(&self, arguments: &[&str]) -> Output {
        self.cli(arguments).run()
    }

    /// The same command, to be given input or variables and then run.
    pub fn cli(&self, arguments: &[&str]) -> Cli {
        Cli::new(arguments).env("QUADRILLE_DATABASE_URL", self.url())
    }

    /// Runs statements in a session of their own. See [`Session::sql`].
    #[track_caller]
    pub fn sql(&self, statements: &str) -> Rows {
        self.session().sql(statements)
    }

    /// Runs statements in a session of their own. See [`Session::try_sql`].
    pub fn try_sql(&self, statements: &str) -> Result<Rows, String> {
        self.session().try_sql(statements)
    }

    /// A session that stays open, to hold a transaction or a lock.
    pub fn session(&self) -> Session {
        Session::open(self.url())
    }
}

impl Drop for Inner {
    fn drop(&mut self) {
        // The test may have stopped its cluster.
        if let Ok(mut session) = Session::try_open(&self.maintenance_url) {
            let _ = session.try_sql(&format!("DROP DATABASE {} WITH (FORCE)", self.name));
        }
    }
}

/// One connection to PostgreSQL.
pub struct Session {
    connection: PgConnection,
    runtime: Runtime,
}

impl Session {
    #[track_caller]
    pub fn open(url: &str) -> Self {
        Self::try_open(url).expect("a connection to PostgreSQL")
    }

    pub fn try_open(url: &str) -> Result<Self, sqlx::Error> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        Ok(Self {
            connection: runtime.block_on(PgConnection::connect(url))?,
            runtime,
        })
    }

    /// Runs statements and returns their rows as `psql` shows them, with `NULL` spelt out.
    #[track_caller]
    pub fn sql(&mut self, statements: &str) -> Rows {
        match self.try_sql(statements) {
            Ok(rows) => rows,
            Err(error) => panic!("{error}\nin: {statements}"),
        }
    }

    /// Likewise, but an error is returned, as `SQLSTATE: message`.
    pub fn try_sql(&mut self, statements: &str) -> Result<Rows, String> {
        let query = sqlx::raw_sql(AssertSqlSafe(statements.to_owned()));
        let rows = self.runtime.block_on(query.fetch_all(&mut self.connection));
        let rows = rows.map_err(|error| match error.as_database_error() {
            Some(error) => format!("{}: {}", error.code().unwrap_or_default(), error.message()),
            None => error.to_string(),
        })?;
        let cells = |row: &sqlx::postgres::PgRow| {
            (0..row.len())
                .map(|column| row.get_unchecked::<Option<String>, _>(column))
                .map(|cell| cell.unwrap_or_else(|| "NULL".to_owned()))
                .collect()
        };
        Ok(rows.iter().map(cells).collect())
    }
}
