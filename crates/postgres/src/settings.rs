//! The `[embedded]` table of the configuration.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// Where the embedded PostgreSQL comes from, and how it is tuned.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct EmbeddedSettings {
    /// `auto` (installed ones, else the download), `installed`, `download`, or their directory.
    pub binaries: String,
    /// Another archive to download than the pinned one, such as a mirror's copy.
    pub download_url: Option<String>,
    /// The archive's SHA-256, if it is not the pinned one.
    pub download_sha256: Option<String>,
    /// Where the download is kept.
    pub download_directory: Option<PathBuf>,
    /// The memory to tune for. Unset, it is all that the machine or container has.
    pub memory_megabytes: Option<u64>,
    /// PostgreSQL parameters that override the tuning, each as `name=value`.
    pub parameters: Vec<String>,
}

impl Default for EmbeddedSettings {
    fn default() -> Self {
        Self {
            binaries: "auto".to_owned(),
            download_url: None,
            download_sha256: None,
            download_directory: None,
            memory_megabytes: None,
            parameters: Vec::new(),
        }
    }
}
