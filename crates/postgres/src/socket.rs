//! How clients reach the Unix socket in a cluster's directory.

use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use tempfile::TempDir;

/// The role that `initdb` makes. Only who can enter the cluster's directory can connect as it.
pub const SUPERUSER: &str = "quadrille";

/// A socket's path may have 103 bytes on macOS, and its file name takes up to 16 of them.
const LONGEST_DIRECTORY: usize = 87;

const ESCAPED_IN_URL: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

#[derive(Debug)]
pub(crate) struct Socket {
    directory: PathBuf,
    pub(crate) port: u16,
    /// Holds a link to the cluster's directory, if clients cannot use that directory's own path.
    _alias: Option<TempDir>,
}

impl Socket {
    pub(crate) fn new(directory: &Path, port: u16) -> Result<Self> {
        // To libpq, a comma separates hosts.
        let usable = directory
            .to_str()
            .is_some_and(|path| path.len() <= LONGEST_DIRECTORY && !path.contains(','));
        if usable {
            return Ok(Self {
                directory: directory.to_owned(),
                port,
                _alias: None,
            });
        }
        // Not TMPDIR, which may be long itself.
        let alias = tempfile::Builder::new()
            .prefix("quadrille-")
            .permissions(PermissionsExt::from_mode(0o700))
            .tempdir_in("/tmp")
            .context("cannot make a short path in /tmp for PostgreSQL's socket")?;
        let link = alias.path().join("postgres");
        symlink(directory, &link)?;
        Ok(Self {
            directory: link,
            port,
            _alias: Some(alias),
        })
    }

    pub(crate) fn file_name(&self) -> String {
        format!(".s.PGSQL.{}", self.port)
    }

    pub(crate) fn answers(&self) -> bool {
        UnixStream::connect(self.directory.join(self.file_name())).is_ok()
    }

    /// A URL that both libpq and sqlx understand.
    pub(crate) fn url(&self, database: &str) -> String {
        let host = percent_encode(self.directory.as_os_str().as_bytes(), ESCAPED_IN_URL);
        let port = self.port;
        format!("postgresql:///{database}?host={host}&port={port}&user={SUPERUSER}&sslmode=disable")
    }
}
