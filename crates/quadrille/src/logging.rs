//! The log, on standard error.

use std::io::stderr;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::LevelFilter;

#[derive(Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct LogSettings {
    /// A level, or directives such as `info,quadrille::request=debug`.
    level: String,
    format: LogFormat,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum LogFormat {
    Text,
    Json,
}

impl Default for LogSettings {
    fn default() -> Self {
        Self {
            level: "info".to_owned(),
            format: LogFormat::Text,
        }
    }
}

/// Starts the log. Only a server's lines need the time.
pub(crate) fn start(settings: &LogSettings, is_server: bool) -> Result<()> {
    // The filter would take any other word for a target, and log nothing else.
    let words = (settings.level.split(',')).filter(|directive| !directive.contains(['=', ':']));
    for word in words.map(str::trim) {
        ensure!(
            word.parse::<LevelFilter>().is_ok(),
            "log.level: `{word}` is none of off, error, warn, info, debug and trace"
        );
    }
    // sqlx logs statements and PostgreSQL's notices, which is noise unless it is asked for by name.
    let filter = EnvFilter::try_new(format!("sqlx=error,{}", settings.level));
    let log = tracing_subscriber::fmt()
        .with_env_filter(filter.context("log.level")?)
        .log_internal_errors(false)
        .with_writer(stderr)
        .with_ansi(crate::terminal::is_coloured());
    match settings.format {
        LogFormat::Json => log.json().flatten_event(true).init(),
        LogFormat::Text if is_server => log.with_target(false).init(),
        LogFormat::Text => log.with_target(false).without_time().init(),
    }
    Ok(())
}
