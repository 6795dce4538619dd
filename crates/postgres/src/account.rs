//! The operating system user that PostgreSQL runs as, since it refuses to run as root.

use std::fs::{File, OpenOptions};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, lchown};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use nix::fcntl::OFlag;
use nix::unistd::{Uid, User};

/// Who runs PostgreSQL and owns its files.
#[derive(Clone, Copy, Debug)]
pub enum Account {
    /// The user of this process, who is not root.
    Current,
    /// An unprivileged user that root acts as.
    Other { uid: u32, gid: u32 },
}

impl Account {
    /// Chooses the account for data in `directory`. Root prefers whoever owns the directory or its
    /// parent, so that it can work on another user's store without taking it away from them.
    pub fn for_directory(directory: &Path) -> Result<Self> {
        if !Uid::effective().is_root() {
            return Ok(Self::Current);
        }
        let owner = directory
            .ancestors()
            .take(2)
            .filter_map(|path| path.metadata().ok())
            .find(|metadata| metadata.uid() != 0)
            .map(|metadata| (metadata.uid(), metadata.gid()));
        let well_known = || {
            ["postgres", "nobody"]
                .into_iter()
                .find_map(|name| User::from_name(name).ok().flatten())
                .map(|user| (user.uid.as_raw(), user.gid.as_raw()))
        };
        let (uid, gid) = owner.or_else(well_known).context(
            "PostgreSQL does not run as root, and there is no user `postgres` or `nobody` to run it as",
        )?;
        Ok(Self::Other { uid, gid })
    }

    /// A command that runs as this account, unaffected by the caller's `PG*` variables.
    pub(crate) fn command(self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir("/").env("LC_ALL", "C");
        for (name, _) in std::env::vars_os() {
            if name.as_encoded_bytes().starts_with(b"PG") {
                command.env_remove(name);
            }
        }
        if let Self::Other { uid, gid } = self {
            command.uid(uid).gid(gid);
        }
        command
    }

    /// Opens a file, or creates it for this account. Root follows no link that the account left.
    pub(crate) fn open(self, path: &Path, options: &mut OpenOptions) -> Result<File> {
        let file = options
            .create(true)
            .custom_flags(OFlag::O_NOFOLLOW.bits())
            .open(path)
            .with_context(|| format!("cannot open {}", path.display()))?;
        self.take(path)?;
        Ok(file)
    }

    /// Makes this account the owner of `path`.
    pub(crate) fn take(self, path: &Path) -> Result<()> {
        match self {
            Self::Current => Ok(()),
            Self::Other { uid, gid } => lchown(path, Some(uid), Some(gid))
                .with_context(|| format!("cannot give {} to user {uid}", path.display())),
        }
    }
}
