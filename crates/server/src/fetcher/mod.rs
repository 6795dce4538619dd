//! The client for other hosts.

mod allowlist;

use crate::settings::{RemoteSettings, SettingError};

pub struct Fetcher;

impl Fetcher {
    pub fn new(settings: &RemoteSettings) -> Result<Self, SettingError> {
        allowlist::Allowlist::new(&settings.allowed_hosts)?;
        Ok(Self)
    }
}

impl quadrille_store::Remote for Fetcher {}
