//! HTTP's conditional requests, for graphs and groups. They are checked under the write's lock.

use crate::Error;

/// The default is no condition.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Precondition {
    pub if_match: Option<Versions>,
    pub if_none_match: Option<Versions>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Versions {
    /// `*`: whatever exists.
    Any,
    OneOf(Vec<i64>),
}

impl Versions {
    fn contain(&self, current: Option<i64>) -> bool {
        current.is_some_and(|current| match self {
            Self::Any => true,
            Self::OneOf(versions) => versions.contains(&current),
        })
    }
}

impl Precondition {
    /// The dataset and sets always exist, and have no version that a client could know.
    pub const UNVERSIONED: Option<i64> = Some(0);

    /// `current` is `None` for a graph or group that does not exist.
    pub fn check(&self, current: Option<i64>) -> Result<(), Error> {
        let contain = |versions: &Versions| versions.contain(current);
        if self.if_match.as_ref().is_none_or(contain)
            && !self.if_none_match.as_ref().is_some_and(contain)
        {
            Ok(())
        } else {
            Err(Error::PreconditionFailed)
        }
    }
}
