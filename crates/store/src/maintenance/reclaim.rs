//! Giving space back to a disk that is nearly full. Deleted rows only leave room within their files.

use super::Maintenance;
use crate::Error;

/// A table is rewritten if its rows fill less of it than this.
const SPARSE: f64 = 0.8;

/// `deleted` is PostgreSQL's count of deleted rows.
pub(crate) enum Reclamation {
    Done {
        deleted: i64,
    },
    /// A rewrite would keep those rows until every transaction before `after` has ended.
    Due {
        deleted: i64,
        after: i64,
    },
}

impl Default for Reclamation {
    fn default() -> Self {
        Self::Done { deleted: 0 }
    }
}

impl Maintenance {
    /// Rewrites the sparse tables and indexes whose copies fit, the smallest first. Their readers wait meanwhile.
    pub(super) async fn reclaim_space(&self) -> Result<(), Error> {
        let mut transaction = self.cluster.transaction().await?;
        let progress = sqlx::query_as(include_str!("deleted_rows.sql"));
        let (deleted, oldest, next): (i64, i64, i64) =
            progress.fetch_one(&mut *transaction).await?;
        let mut state = self.reclamation.lock().await;
        let deleted = match *state {
            Reclamation::Due { deleted, after } if oldest >= after => deleted,
            Reclamation::Done { deleted: seen } if seen != deleted => {
                *state = Reclamation::Due {
                    deleted,
                    after: next,
                };
                return Ok(transaction.commit().await?);
            }
            _ => return Ok(transaction.commit().await?),
        };
        let rewrites = sqlx::query_as("SELECT * FROM quadrille.rewrites($1)").bind(SPARSE);
        let rewrites: Vec<(String, i64)> = rewrites.fetch_all(&mut *transaction).await?;
        transaction.commit().await?;
        for (statement, bytes) in rewrites {
            let Some(room) = self.disk.shortage() else {
                return Ok(());
            };
            // The rest is for sorting, and for PostgreSQL's log.
            if bytes as u64 <= room.free / 2 {
                tracing::info!(statement, "the disk is nearly full; giving space back");
                self.rewrite(statement).await?;
            }
        }
        *state = Reclamation::Done { deleted };
        Ok(())
    }

    async fn rewrite(&self, statement: String) -> Result<(), Error> {
        let mut transaction = self.cluster.transaction().await?;
        let statements = format!("SET LOCAL lock_timeout = '2s'; {statement}");
        sqlx::raw_sql(sqlx::AssertSqlSafe(statements))
            .execute(&mut *transaction)
            .await?;
        Ok(transaction.commit().await?)
    }
}
