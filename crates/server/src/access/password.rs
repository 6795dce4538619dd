//! Password hashes.

use argon2::password_hash::{PasswordHashString, SaltString};
use argon2::{Argon2, PasswordHasher, PasswordVerifier};

/// An Argon2id hash in PHC form, for a user's `password_hash`.
pub fn hash_password(password: &str) -> String {
    let salt =
        SaltString::encode_b64(&rand::random::<[u8; 16]>()).expect("16 bytes are a valid salt");
    Argon2::default()
        .hash_password(password.as_bytes(), &salt)
        .expect("the default parameters are valid")
        .to_string()
}

#[derive(Clone)]
pub(super) struct PasswordHash(PasswordHashString);

impl PasswordHash {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let hash = PasswordHashString::new(text).ok()?;
        let usable = argon2::Algorithm::try_from(hash.algorithm()).is_ok() && hash.hash().is_some();
        usable.then_some(Self(hash))
    }

    /// Takes tens of milliseconds, by design.
    pub(super) fn matches(&self, password: &[u8]) -> bool {
        Argon2::default()
            .verify_password(password, &self.0.password_hash())
            .is_ok()
    }
}
