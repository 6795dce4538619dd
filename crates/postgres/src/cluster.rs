//! One data directory and the server on it: make, start, watch, stop.
//!
//! The server's standard input is a locked handle on its directory, which all its processes
//! inherit. So the lock is free exactly when none of them is left, which a process id cannot tell:
//! ids are reused, and backends outlive a killed postmaster.

use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::io::ErrorKind;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::socket::Socket;
use crate::{Account, Installation, SUPERUSER};

const MALLOC_OPTIONS: &str = "GLIBC_TUNABLES";
const POLL: Duration = Duration::from_millis(10);
const QUIET_WAIT: Duration = Duration::from_secs(10);
const LARGEST_LOG: u64 = 16 << 20;
/// PostgreSQL recurses over a statement's nesting, and compiled queries can be very deep.
const WANTED_STACK: u64 = 64 << 20;

/// A PostgreSQL data directory, private to its [`Account`], with the server's socket inside it.
#[derive(Debug)]
pub struct Cluster {
    installation: Installation,
    account: Account,
    directory: PathBuf,
    socket: Socket,
}

impl Cluster {
    /// Describes the cluster in `directory`, which need not exist yet. The `port` names the socket;
    /// nothing listens on TCP unless `listen_addresses` is set.
    pub fn new(
        installation: Installation,
        account: Account,
        directory: &Path,
        port: u16,
    ) -> Result<Self> {
        let directory = std::path::absolute(directory)?;
        Ok(Self {
            socket: Socket::new(&directory, port)?,
            installation,
            account,
            directory,
        })
    }

    pub fn installation(&self) -> &Installation {
        &self.installation
    }

    pub fn directory(&self) -> &Path {
        &self.directory
    }

    /// The server's log, beside the directory.
    pub fn log_path(&self) -> PathBuf {
        self.directory.with_extension("log")
    }

    /// The superuser's connection URL for `database`.
    pub fn url(&self, database: &str) -> String {
        self.socket.url(database)
    }

    /// Makes the directory with `initdb`: UTF-8 and the C locale, unless `arguments` say otherwise.
    pub fn create(&self, arguments: &[&str]) -> Result<()> {
        let defaults = ["--encoding=UTF8", "--locale=C", "--auth=trust"];
        let user = ["--username", SUPERUSER];
        self.create_with("initdb", &[&defaults, &user[..], arguments].concat())
    }

    /// Makes the directory with a program that takes `--pgdata`. It appears whole or not at all.
    pub fn create_with(&self, program: &str, arguments: &[&str]) -> Result<()> {
        let draft = self.directory.with_extension("new");
        ignore_missing(fs::remove_dir_all(&draft))?;
        DirBuilder::new()
            .mode(0o700)
            .create(&draft)
            .with_context(|| format!("cannot create {}", draft.display()))?;
        self.account.take(&draft)?;
        let entrance = Entrance::open(&draft, self.account)?;
        let output = self
            .account
            .command(&self.installation.program(program))
            .arg("--pgdata")
            .arg(&entrance.path)
            .args(arguments)
            .output()
            .with_context(|| format!("cannot run {program}"))?;
        ensure!(
            output.status.success(),
            "{program} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        );
        // A copy of a running cluster brings that server's claim on the socket.
        for entry in fs::read_dir(&draft)? {
            let entry = entry?;
            if entry.file_name().as_encoded_bytes().starts_with(b".s.") {
                fs::remove_file(entry.path())?;
            }
        }
        fs::rename(&draft, &self.directory)
            .with_context(|| format!("cannot create {}", self.directory.display()))?;
        File::open(self.directory.join(".."))?.sync_all()?;
        Ok(())
    }

    /// Starts the server unless it runs, and waits until it takes connections, however long
    /// recovery lasts. Callers must not start one cluster at the same time.
    pub fn start(&self, parameters: &[(String, String)]) -> Result<()> {
        let mut pause = self.pauses();
        loop {
            if self.is_ready() {
                return Ok(());
            }
            if let Some(lock) = self.lock_if_stopped()? {
                return self.launch(lock, parameters);
            }
            pause();
        }
    }

    /// Whether the server takes connections.
    fn is_ready(&self) -> bool {
        self.pid_file()
            .is_some_and(|file| matches!(file.status.as_str(), "ready" | "standby"))
            && self.socket.answers()
    }

    /// Whether no process of the server is left.
    pub fn is_stopped(&self) -> Result<bool> {
        Ok(self.lock_if_stopped()?.is_some())
    }

    /// The postmaster's process id, if it runs.
    pub fn postmaster(&self) -> Option<Pid> {
        let pid = self.pid_file()?.pid;
        self.socket.answers().then_some(pid)
    }

    /// Shuts the server down cleanly, ending its sessions, and waits for that.
    pub fn stop(&self) -> Result<()> {
        let mut pause = self.pauses();
        let mut signalled = false;
        while !self.is_stopped()? {
            if !signalled && let Some(pid) = self.postmaster() {
                kill(pid, Signal::SIGINT).context("cannot stop PostgreSQL")?;
                signalled = true;
            }
            pause();
        }
        Ok(())
    }

    fn launch(&self, lock: File, parameters: &[(String, String)]) -> Result<()> {
        self.forget_killed_server()?;
        let log = self.open_log()?;
        let log_start = log.metadata()?.len();
        let entrance = Entrance::open(&self.directory, self.account)?;
        let mut command = self.account.command(&self.installation.program("postgres"));
        command.arg("-D").arg(&entrance.path).args([
            "--listen_addresses=".to_owned(),
            format!("--max_stack_depth={}kB", enlarge_stack()? / 1024),
        ]);
        for (name, value) in parameters {
            command.arg(format!("--{name}={value}"));
        }
        // On huge pages, a large hash join is about a tenth faster. Only glibc reads this.
        if std::env::var_os(MALLOC_OPTIONS).is_none() {
            command.env(MALLOC_OPTIONS, "glibc.malloc.hugetlb=1");
        }
        // Its own process group keeps Ctrl-C from it while other commands still use it.
        let mut child = command
            .arg("--unix_socket_directories=.")
            .arg(format!("--port={}", self.socket.port))
            .stdin(lock)
            .stdout(Stdio::null())
            .stderr(log)
            .process_group(0)
            .spawn()
            .context("cannot run postgres")?;
        drop((command, entrance));
        let mut pause = self.pauses();
        while !self.is_ready() {
            if child.try_wait()?.is_some() {
                let log = fs::read(self.log_path())?;
                let news = log.get(log_start as usize..).unwrap_or_default();
                let news = String::from_utf8_lossy(news);
                bail!("PostgreSQL did not start:\n{}", news.trim_end());
            }
            pause();
        }
        thread::spawn(move || child.wait());
        Ok(())
    }

    /// The pause of a polling loop, which explains a long wait once.
    fn pauses(&self) -> impl FnMut() {
        let mut quiet_until = Some(Instant::now() + QUIET_WAIT);
        move || {
            if quiet_until.take_if(|end| *end < Instant::now()).is_some() {
                let log = self.log_path();
                tracing::info!("waiting for PostgreSQL, whose log is {}", log.display());
            }
            thread::sleep(POLL);
        }
    }

    /// PostgreSQL refuses to start if the process id that a killed server left is in use again.
    /// A server that someone started by hand holds no lock, so its files stay.
    fn forget_killed_server(&self) -> Result<()> {
        if self.pid_file().is_some_and(|file| file.started_by_us) {
            let socket_lock = format!("{}.lock", self.socket.file_name());
            ignore_missing(fs::remove_file(self.directory.join(socket_lock)))?;
            ignore_missing(fs::remove_file(self.directory.join("postmaster.pid")))?;
        }
        Ok(())
    }

    fn lock_if_stopped(&self) -> Result<Option<File>> {
        let handle = File::open(&self.directory)
            .with_context(|| format!("cannot open {}", self.directory.display()))?;
        match handle.try_lock() {
            Ok(()) => Ok(Some(handle)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => {
                Err(error).with_context(|| format!("cannot lock {}", self.directory.display()))
            }
        }
    }

    fn open_log(&self) -> Result<File> {
        let path = self.log_path();
        if path.metadata().is_ok_and(|log| log.len() > LARGEST_LOG) {
            fs::rename(&path, path.with_extension("log.old"))?;
        }
        self.account
            .open(&path, OpenOptions::new().append(true).mode(0o600))
    }

    fn pid_file(&self) -> Option<PidFile> {
        let text = fs::read_to_string(self.directory.join("postmaster.pid")).ok()?;
        let line = |index| text.lines().nth(index).unwrap_or_default().trim();
        Some(PidFile {
            pid: Pid::from_raw(line(0).parse().ok().filter(|pid| *pid > 0)?),
            started_by_us: line(4) == ".",
            status: line(7).to_owned(),
        })
    }
}

/// What `postmaster.pid` says.
struct PidFile {
    pid: Pid,
    started_by_us: bool,
    status: String,
}

/// A path by which child processes enter a directory, even below one that is closed to their user,
/// as root's home is. On Linux they inherit a handle on it, and go through that.
struct Entrance {
    path: PathBuf,
    _handle: Option<File>,
}

impl Entrance {
    fn open(directory: &Path, account: Account) -> Result<Self> {
        if matches!(account, Account::Current) || !Path::new("/proc/self/fd").is_dir() {
            return Ok(Self {
                path: directory.to_owned(),
                _handle: None,
            });
        }
        let handle = File::open(directory)?;
        fcntl(&handle, FcntlArg::F_SETFD(FdFlag::empty()))?;
        Ok(Self {
            path: format!("/proc/self/fd/{}", handle.as_raw_fd()).into(),
            _handle: Some(handle),
        })
    }
}

/// Raises the stack limit that children inherit, and returns how much of it PostgreSQL may use.
fn enlarge_stack() -> Result<u64> {
    let (soft, hard) = getrlimit(Resource::RLIMIT_STACK)?;
    let wanted = WANTED_STACK.min(hard);
    let raised = soft >= wanted || setrlimit(Resource::RLIMIT_STACK, wanted, hard).is_ok();
    Ok(if raised { wanted } else { soft } / 4 * 3)
}

fn ignore_missing(result: std::io::Result<()>) -> std::io::Result<()> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        other => other,
    }
}
