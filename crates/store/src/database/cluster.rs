//! The primary and its replicas: which host a request goes to.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use futures::future::join_all;
use sqlx::{Connection as _, Executor, PgConnection, Row};
use tokio::time::{Instant, sleep, timeout};

use super::{Connection, Host, Position, url};
use crate::{Error, Settings};

const WATCH_INTERVAL: Duration = Duration::from_millis(500);
const WATCH_TIMEOUT: Duration = Duration::from_secs(3);
const READ_ATTEMPTS: u32 = 4;
const CATCH_UP_INTERVAL: Duration = Duration::from_millis(20);

pub(crate) struct Cluster {
    /// The hosts of the database URL. One is the primary, unless all are standbys.
    candidates: Vec<Host>,
    primary: AtomicUsize,
    replicas: Vec<Host>,
    turn: AtomicUsize,
    settings: Arc<Settings>,
}

/// One attempt at a read.
pub(crate) struct Reader<'a> {
    pub(crate) host: &'a Host,
    pub(crate) connection: Connection,
    /// Whether an earlier attempt failed.
    pub(crate) again: bool,
}

/// Where a host stands in the log.
#[derive(Clone, Copy)]
struct Progress {
    standby: bool,
    position: Position,
}

impl Progress {
    async fn of(connection: &mut PgConnection) -> Result<Self, Error> {
        let row = connection.fetch_one(include_str!("progress.sql")).await?;
        Ok(Self {
            standby: row.try_get(0)?,
            position: row.try_get::<&str, _>(1)?.parse()?,
        })
    }
}

impl Cluster {
    /// Connects to nothing yet.
    pub(crate) fn new(settings: &Arc<Settings>) -> Result<Arc<Self>, Error> {
        let hosts = |url, setting| -> Result<Vec<Host>, Error> {
            let options = url::parse(url, setting)?.into_iter();
            Ok(options
                .map(|options| Host::new(options, settings))
                .collect())
        };
        let Some(database_url) = &settings.database_url else {
            return Err(Error::Settings("database_url is not set".into()));
        };
        let mut replicas = Vec::new();
        for url in &settings.replica_urls {
            replicas.extend(hosts(url, "replica_urls")?);
        }
        let cluster = Arc::new(Self {
            candidates: hosts(database_url, "database_url")?,
            primary: AtomicUsize::new(0),
            replicas,
            turn: AtomicUsize::new(0),
            settings: settings.clone(),
        });
        if cluster.is_watched() {
            for replica in &cluster.replicas {
                replica.set_usable(false);
            }
            tokio::spawn(watch(Arc::downgrade(&cluster)));
        }
        Ok(cluster)
    }

    fn hosts(&self) -> impl Iterator<Item = &Host> {
        self.candidates.iter().chain(&self.replicas)
    }

    /// With one host there is nothing to choose.
    fn is_watched(&self) -> bool {
        self.candidates.len() + self.replicas.len() > 1
    }

    /// The hosts that may be the primary, starting with the last one known to be.
    fn likely_primaries(&self) -> impl Iterator<Item = (usize, &Host)> {
        let first = self.primary.load(Ordering::Relaxed);
        let hosts = self.candidates.iter().enumerate().cycle();
        hosts.skip(first).take(self.candidates.len())
    }

    pub(crate) async fn close(&self) {
        join_all(self.hosts().map(Host::close)).await;
    }

    /// A READ COMMITTED transaction on the primary.
    pub(crate) async fn transaction(&self) -> Result<Connection, Error> {
        self.on_primary(true).await
    }

    /// A connection to the primary, outside a transaction. Behind a pooler, only statements without
    /// parameters work on it, and nothing lasts from one to the next.
    pub(crate) async fn connection(&self) -> Result<Connection, Error> {
        self.on_primary(false).await
    }

    /// Like [`Self::connection`], but a standby will do if no primary answers.
    pub(crate) async fn primary_or_standby(&self) -> Result<Connection, Error> {
        let mut outcome = self.connection().await;
        for host in &self.candidates {
            if matches!(outcome, Err(Error::ReadOnly | Error::Unavailable(_))) {
                outcome = host.writer().await;
            }
        }
        outcome
    }

    async fn on_primary(&self, begin: bool) -> Result<Connection, Error> {
        let mut failure = Error::ReadOnly;
        for (index, host) in self.likely_primaries() {
            // The first connection may have been idle since before a restart.
            for _ in 0..2 {
                match Self::writable(host, begin).await {
                    Ok(connection) => {
                        self.primary.store(index, Ordering::Relaxed);
                        return Ok(connection);
                    }
                    Err(Error::ReadOnly) => break,
                    Err(error @ Error::Unavailable(_)) => {
                        host.failed();
                        failure = error;
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        Err(failure)
    }

    async fn writable(host: &Host, begin: bool) -> Result<Connection, Error> {
        let mut connection = host.writer().await?;
        if connection.began_on_standby() && Progress::of(&mut connection).await?.standby {
            return Err(Error::ReadOnly);
        }
        if begin {
            connection.start_writing().await?;
        } else {
            connection.ping().await?;
        }
        Ok(connection)
    }

    /// A position at or after every write that has been committed.
    pub(crate) async fn position(&self) -> Result<Position, Error> {
        let (_, host) = self.likely_primaries().next().expect("a URL has a host");
        let mut connection = host.writer().await?;
        let progress = Progress::of(&mut connection).await?;
        connection.release();
        Ok(progress.position)
    }

    /// Runs a read on a host that has reached `position`. It is repeated if its connection broke, its
    /// catalog was stale, or a replica's recovery cancelled it; in the last case on the primary.
    pub(crate) async fn read<'a, T, F: Future<Output = Result<T, Error>>>(
        &'a self,
        position: Option<Position>,
        attempt: impl Fn(Reader<'a>) -> F,
    ) -> Result<T, Error> {
        let mut replicas = true;
        let mut attempts = 0;
        loop {
            let (host, connection) = self.reader(position, replicas).await?;
            let reader = Reader {
                host,
                connection,
                again: attempts > 0,
            };
            attempts += 1;
            let cause = match attempt(reader).await {
                outcome if attempts == READ_ATTEMPTS => return outcome,
                Err(Error::Unavailable(_)) => {
                    host.failed();
                    "connection"
                }
                Err(Error::Contended(_)) => {
                    replicas = false;
                    "recovery"
                }
                Err(error) if error.is_stale() => "catalog",
                outcome => return outcome,
            };
            metrics::counter!("quadrille_read_retries_total", "cause" => cause).increment(1);
        }
    }

    /// A connection for reading, on a host that has reached `position`. Usable replicas take turns,
    /// if `replicas` allows them; then comes the primary, and last whatever still answers.
    pub(crate) async fn reader(
        &self,
        position: Option<Position>,
        replicas: bool,
    ) -> Result<(&Host, Connection), Error> {
        let wait = Duration::from_secs_f64(self.settings.connection_wait_seconds);
        let deadline = Instant::now() + wait;
        loop {
            let mut behind = false;
            let mut failure = Error::PositionNotReached;
            for host in self.readers(replicas) {
                let was_usable = host.is_usable();
                let mut outcome = Self::caught_up(host, position).await;
                if was_usable && matches!(outcome, Err(Error::Unavailable(_))) {
                    // The connection may have been idle since before a restart.
                    host.failed();
                    outcome = Self::caught_up(host, position).await;
                }
                match outcome {
                    Ok(Some(connection)) => {
                        if !self.is_watched() {
                            host.set_usable(true);
                        }
                        return Ok((host, connection));
                    }
                    Ok(None) => behind = true,
                    Err(error @ Error::Unavailable(_)) => {
                        host.failed();
                        failure = error;
                    }
                    Err(error) => return Err(error),
                }
            }
            if !behind || Instant::now() >= deadline {
                return Err(failure);
            }
            sleep(CATCH_UP_INTERVAL).await;
        }
    }

    fn readers(&self, replicas_first: bool) -> Vec<&Host> {
        let mut hosts: Vec<_> = self.replicas.iter().filter(|h| h.is_usable()).collect();
        let usable = hosts.len();
        if usable > 1 {
            hosts.rotate_left(self.turn.fetch_add(1, Ordering::Relaxed) % usable);
        }
        hosts.extend(self.likely_primaries().map(|(_, host)| host));
        if !replicas_first {
            hosts.rotate_left(usable);
        }
        hosts.sort_by_key(|host| !host.is_usable());
        hosts
    }

    async fn caught_up(host: &Host, wanted: Option<Position>) -> Result<Option<Connection>, Error> {
        let mut connection = host.reader().await?;
        if let Some(wanted) = wanted.filter(|_| connection.began_on_standby()) {
            let progress = Progress::of(&mut connection).await?;
            if progress.standby && progress.position < wanted {
                connection.release();
                return Ok(None);
            }
        }
        Ok(Some(connection))
    }

    /// Succeeds if any host answers.
    pub(crate) async fn check(&self) -> Result<(), Error> {
        let checks = self.hosts().map(|host| Box::pin(Self::examine(host)));
        futures::future::select_ok(checks).await.map(|_| ())
    }

    async fn examine(host: &Host) -> Result<Progress, Error> {
        let attempt = || async {
            let mut connection = host.watcher().await?;
            match Progress::of(&mut connection).await {
                Ok(progress) => {
                    connection.release();
                    Ok(progress)
                }
                Err(error) => {
                    connection.discard();
                    Err(error)
                }
            }
        };
        let twice = async {
            match attempt().await {
                Err(Error::Unavailable(_)) => attempt().await,
                outcome => outcome,
            }
        };
        timeout(WATCH_TIMEOUT, twice).await.unwrap_or_else(|_| {
            let cause = std::io::Error::from(std::io::ErrorKind::TimedOut);
            Err(Error::Unavailable(cause.into()))
        })
    }
}

/// Keeps track of which host is the primary, and which others are alive and recent enough.
async fn watch(cluster: Weak<Cluster>) {
    // Where the primary has been. The first entry is what a standby must have reached by now.
    let mut history: VecDeque<(Instant, Position)> = VecDeque::new();
    while let Some(cluster) = cluster.upgrade() {
        let states = join_all(cluster.hosts().map(Cluster::examine)).await;
        let primary = cluster.likely_primaries().find_map(|(index, _)| {
            let progress = states[index].as_ref().ok()?;
            (!progress.standby).then_some((index, progress.position))
        });
        if let Some((index, position)) = primary {
            if cluster.primary.swap(index, Ordering::Relaxed) != index {
                tracing::info!(host = cluster.candidates[index].name, "found a new primary");
            }
            // After a promotion the log may continue from an earlier place.
            history.retain(|&(_, earlier)| earlier <= position);
            history.push_back((Instant::now(), position));
        }
        let allowed = Duration::from_secs_f64(cluster.settings.replica_lag_seconds);
        while history
            .get(1)
            .is_some_and(|(time, _)| time.elapsed() >= allowed)
        {
            history.pop_front();
        }
        let required = history.front().map(|&(_, position)| position);
        for (host, state) in cluster.hosts().zip(states) {
            let usable =
                state.is_ok_and(|state| !state.standby || Some(state.position) >= required);
            host.set_usable(usable);
            metrics::gauge!("quadrille_database_host_usable", "host" => host.name.clone())
                .set(u8::from(usable));
        }
        drop(cluster);
        sleep(WATCH_INTERVAL).await;
    }
}
