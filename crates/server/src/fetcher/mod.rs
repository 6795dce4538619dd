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

impl quadrille_store::Remote for Fetcher {
    fn fetch<'a>(
        &'a self,
        _request: quadrille_store::RemoteRequest<'a>,
    ) -> futures::future::BoxFuture<
        'a,
        Result<quadrille_store::RemoteResponse, quadrille_store::RemoteError>,
    > {
        todo!()
    }
}
