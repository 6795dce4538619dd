//! `quadrille psql`, `backup` and `restore`, which run PostgreSQL's own client programs.

use std::ffi::OsString;
use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use indicatif::HumanBytes;
use percent_encoding::percent_decode_str;
use quadrille_postgres::{Account, Installation};
use tokio::process::Command;

use crate::exit::Failure;
use crate::system::System;
use crate::terminal;

/// Open psql on the store's database
#[derive(Args)]
#[command(after_help = "\
Examples:
  quadrille psql
  quadrille psql -c 'SELECT * FROM quadrille.statements LIMIT 10'")]
pub(crate) struct Psql {
    /// Passed to psql
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

impl Psql {
    pub(crate) async fn run(self, system: &mut System) -> Result<()> {
        let url = system.database_url().await?;
        // A new embedded store gets its schema first. Anyone's own database is left as it is.
        if system.config.store.database_url.is_none() {
            system.open_store().await?.close().await;
        }
        let mut psql = client(system, "psql", &url)?;
        let status = psql.args(self.arguments).status().await?;
        match (status.code(), status.signal()) {
            (Some(0), _) => Ok(()),
            (Some(code), _) => Err(Failure::Child(code as u8).into()),
            (None, signal) => Err(Failure::Signal(signal.unwrap_or_default()).into()),
        }
    }
}

/// Save the whole store with pg_dump, while it is in use
///
/// Unlike a dump, a backup keeps graph ids, empty graphs and groups.
#[derive(Args)]
#[command(after_help = "\
Examples:
  quadrille backup store.dump
  quadrille backup - | quadrille restore - --database-url postgres://quadrille@db/rdf")]
pub(crate) struct Backup {
    /// Where to write it, or - for standard output
    file: PathBuf,
}

impl Backup {
    pub(crate) async fn run(self, system: &mut System) -> Result<()> {
        let url = system.database_url().await?;
        let mut dump = client(system, "pg_dump", &url)?;
        dump.args(["--format=custom", "--schema=quadrille"]);
        if terminal::is_standard_stream(&self.file) {
            return complete(&mut dump).await;
        }
        // An earlier backup of this name stays until the new one is whole and on disk.
        let cannot_write = || format!("cannot write {}", self.file.display());
        let file = std::path::absolute(&self.file)?;
        let directory = file.parent().with_context(cannot_write)?;
        let is_special = file.metadata().is_ok_and(|found| !found.is_file());
        ensure!(!is_special, "{}: not a regular file", cannot_write());
        let draft = tempfile::NamedTempFile::new_in(directory).with_context(cannot_write)?;
        complete(dump.stdout(draft.as_file().try_clone()?)).await?;
        draft.as_file().sync_all().with_context(cannot_write)?;
        let backup = draft.persist(&file).with_context(cannot_write)?;
        File::open(directory)?.sync_all()?;
        let size = HumanBytes(backup.metadata()?.len());
        terminal::note(format_args!("Saved {size} in {}", self.file.display()));
        Ok(())
    }
}

/// Make a store from a backup with pg_restore, in one transaction
///
/// The data directory or database must not hold a store yet.
#[derive(Args)]
#[command(after_help = "\
Examples:
  quadrille restore store.dump --data /srv/rdf
  quadrille restore store.dump --database-url postgres://quadrille@db/rdf")]
pub(crate) struct Restore {
    /// What `quadrille backup` wrote, or - for standard input
    file: PathBuf,
}

impl Restore {
    pub(crate) async fn run(self, system: &mut System) -> Result<()> {
        let input = if terminal::is_standard_stream(&self.file) {
            Stdio::inherit()
        } else {
            let file = File::open(&self.file);
            (file.with_context(|| format!("cannot read {}", self.file.display()))?).into()
        };
        let url = system.database_url().await?;
        let mut restore = client(system, "pg_restore", &url)?;
        restore.args(["--single-transaction", "--no-owner", "--no-privileges"]);
        match (script(system, &url, include_str!("schema_state.sql")).await?).trim() {
            "missing" => {}
            // Made beforehand, for a role that may not create one.
            "empty" => drop(restore.arg("--schema=quadrille")),
            _ => bail!(
                "there is a store here already; restore into a new data directory or database"
            ),
        }
        complete(restore.stdin(input)).await?;
        system.open_store().await?;
        // A backup holds no visibility maps or planner statistics.
        let vacuum = script(system, &url, include_str!("vacuum_statement.sql")).await?;
        script(system, &url, &vacuum).await?;
        terminal::note("Restored the store");
        Ok(())
    }
}

/// A client program that connects to `url`, and ends if this command does.
fn client(system: &System, name: &str, url: &str) -> Result<Command> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let installed = Installation::search(Account::Current).map(|found| found.program(name));
    let program = (system.embedded_program(name).into_iter())
        .chain(std::env::split_paths(&path).map(|directory| directory.join(name)))
        .chain(installed)
        .find(|program| program.is_file())
        .with_context(|| format!("there is no {name}: install PostgreSQL's client programs"))?;
    let mut command = Command::new(program);
    // Other users can read a process's arguments.
    let (url, password) = take_password(url);
    command.envs(password.map(|password| ("PGPASSWORD", password)));
    if url.contains(',') {
        // Among several hosts, seek the primary as the store does.
        command.env("PGTARGETSESSIONATTRS", "primary");
    }
    command.arg(format!("--dbname={url}")).kill_on_drop(true);
    Ok(command)
}

async fn complete(command: &mut Command) -> Result<()> {
    let status = command.status().await?;
    if status.signal() == Some(nix::libc::SIGPIPE) {
        bail!(Failure::ClosedPipe);
    }
    let program = Path::new(command.as_std().get_program());
    ensure!(status.success(), "{} failed", program.display());
    Ok(())
}

/// Runs one statement, and returns its bare result.
async fn script(system: &System, url: &str, sql: &str) -> Result<String> {
    let mut psql = client(system, "psql", url)?;
    psql.args([
        "--no-psqlrc",
        "--no-align",
        "--tuples-only",
        "--command",
        sql,
    ]);
    let output = psql.stdin(Stdio::null()).output().await?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr).trim().to_owned();
        return Err(anyhow::Error::msg(complaint).context(Failure::Database));
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// Splits the password off a URL, which may list several hosts.
fn take_password(url: &str) -> (String, Option<String>) {
    let (mut address, mut password) = (url.to_owned(), None);
    let mut parameters = Vec::new();
    if let Some((before, query)) = url.split_once('?') {
        address = before.to_owned();
        for parameter in query.split('&') {
            match parameter.strip_prefix("password=") {
                Some(value) => password = Some(value.to_owned()),
                None => parameters.push(parameter),
            }
        }
    }
    if let Some((scheme, rest)) = address.split_once("://")
        && let Some((credentials, hosts)) = rest.rsplit_once('@')
        && let Some((user, value)) = credentials.split_once(':')
    {
        password.get_or_insert(value.to_owned());
        address = format!("{scheme}://{user}@{hosts}");
    }
    if !parameters.is_empty() {
        address = format!("{address}?{}", parameters.join("&"));
    }
    let decode = |text: String| percent_decode_str(&text).decode_utf8_lossy().into_owned();
    (address, password.map(decode))
}

#[cfg(test)]
mod tests {
    use super::take_password;

    #[test]
    fn passwords_leave_the_url() {
        for (url, bare, password) in [
            (
                "postgres://u:p%40@a:1,b:2/d",
                "postgres://u@a:1,b:2/d",
                Some("p@"),
            ),
            (
                "postgres://a/d?password=p&user=u",
                "postgres://a/d?user=u",
                Some("p"),
            ),
            (
                "postgres://u@a:1/d?sslmode=require",
                "postgres://u@a:1/d?sslmode=require",
                None,
            ),
        ] {
            let expected = (bare.to_owned(), password.map(str::to_owned));
            assert_eq!(take_password(url), expected);
        }
    }
}
