//! The prefixes that uploads declared.

use crate::database::Reader;
use crate::{Caller, Error, Store};

impl Store {
    /// The prefixes that uploads of readable graphs declared, with their namespaces.
    pub async fn prefixes(&self, caller: &Caller) -> Result<Vec<(String, String)>, Error> {
        let attempt = |Reader { mut connection, .. }| async move {
            let prefixes = sqlx::query_as(include_str!("prefixes.sql"))
                .bind(caller.read.to_sql())
                .fetch_all(&mut *connection)
                .await?;
            connection.release();
            Ok(prefixes)
        };
        self.cluster.read(None, attempt).await
    }
}
