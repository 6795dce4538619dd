//! From an `Authorization` header to a user.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use axum::http::HeaderValue;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use quadrille_store::Caller;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tokio::sync::Semaphore;

use super::password::PasswordHash;
use crate::settings::{SettingError, User};

/// Password checks that may run at once, so that guessing cannot take every core.
const CONCURRENT_CHECKS: usize = 1;

pub(super) struct Credentials {
    accounts: HashMap<Vec<u8>, Account>,
    tokens: HashMap<Fingerprint, Caller>,
    key: [u8; 32],
    checks: Arc<Semaphore>,
}

struct Account {
    caller: Caller,
    hash: PasswordHash,
    /// Of the password, once it has been seen. Later requests skip the slow hash.
    verified: OnceLock<Fingerprint>,
}

/// A secret's hash under this process's random key. Comparing two tells nothing about the secrets.
type Fingerprint = [u8; 32];

impl Credentials {
    pub(super) fn new() -> Self {
        Self {
            accounts: HashMap::new(),
            tokens: HashMap::new(),
            key: rand::random(),
            checks: Arc::new(Semaphore::new(CONCURRENT_CHECKS)),
        }
    }

    pub(super) fn add(
        &mut self,
        name: &str,
        user: &User,
        caller: Caller,
    ) -> Result<(), SettingError> {
        let invalid = |key, reason| SettingError::new(format!("access.users.{name}{key}"), reason);
        if user.password_hash.is_none() && user.tokens.is_empty() {
            return Err(invalid("", "a user needs a password_hash or tokens"));
        }
        for token in &user.tokens {
            if token.0.is_empty() || !token.0.bytes().all(|byte| byte.is_ascii_graphic()) {
                return Err(invalid(
                    ".tokens",
                    "a token is visible ASCII characters, without spaces",
                ));
            }
            if self
                .tokens
                .insert(self.fingerprint(token.0.as_bytes()), caller.clone())
                .is_some()
            {
                return Err(invalid(".tokens", "a token is given twice"));
            }
        }
        if let Some(hash) = &user.password_hash {
            if name.contains(':') {
                return Err(invalid(
                    "",
                    "Basic authentication cannot carry a name with a colon",
                ));
            }
            let hash = PasswordHash::parse(&hash.0).ok_or_else(|| {
                invalid(
                    ".password_hash",
                    "not an Argon2 hash; make one with `quadrille hash-password`",
                )
            })?;
            self.accounts.insert(
                name.into(),
                Account {
                    caller,
                    hash,
                    verified: OnceLock::new(),
                },
            );
        }
        Ok(())
    }

    pub(super) async fn verify(&self, authorization: &HeaderValue) -> Option<Caller> {
        let (scheme, value) = authorization.to_str().ok()?.split_once(' ')?;
        let value = value.trim().as_bytes();
        if scheme.eq_ignore_ascii_case("bearer") {
            self.tokens.get(&self.fingerprint(value)).cloned()
        } else if scheme.eq_ignore_ascii_case("basic") {
            let pair = BASE64_STANDARD.decode(value).ok()?;
            let mut halves = pair.splitn(2, |&byte| byte == b':');
            self.verify_password(halves.next()?, halves.next()?).await
        } else {
            None
        }
    }

    async fn verify_password(&self, name: &[u8], password: &[u8]) -> Option<Caller> {
        let account = self.accounts.get(name);
        let fingerprint = self.fingerprint(password);
        let known = || {
            account.filter(|it| {
                it.verified
                    .get()
                    .is_some_and(|seen| seen.ct_eq(&fingerprint).into())
            })
        };
        if let Some(account) = known() {
            return Some(account.caller.clone());
        }
        let permit = self.checks.clone().acquire_owned().await.ok()?;
        if known().is_none() {
            // An unknown name costs as much as a wrong password, so that timing does not reveal names.
            let hash = account.or(self.accounts.values().next())?.hash.clone();
            let password = password.to_vec();
            let check = tokio::task::spawn_blocking(move || (hash.matches(&password), permit));
            let (matches, _permit) = check.await.ok()?;
            account
                .filter(|_| matches)?
                .verified
                .get_or_init(|| fingerprint);
        }
        Some(account?.caller.clone())
    }

    fn fingerprint(&self, secret: &[u8]) -> Fingerprint {
        Sha256::new_with_prefix(self.key)
            .chain_update(secret)
            .finalize()
            .into()
    }
}
