//! An upload's claim on the term ids that it has learnt, and on the partition that it fills.

use tokio_util::task::AbortOnDropHandle;
use uuid::Uuid;

use crate::database::Connection;
use crate::{Error, Store};

/// Compaction waits for it. It expires by itself if this process dies.
pub(super) struct Lease {
    pub(super) id: Uuid,
    /// The store's count when the lease was taken. It changes only if the lease has lapsed.
    pub(super) compactions: i64,
    /// `None` once it has been given back.
    held: Option<(Store, AbortOnDropHandle<()>)>,
}

impl Lease {
    pub(super) async fn take(store: &Store) -> Result<Self, Error> {
        let id = Uuid::from_u128(rand::random());
        let mut transaction = store.cluster.transaction().await?;
        // The lock waits for a compaction that has already looked for leases.
        let compactions = sqlx::query_scalar("SELECT quadrille.begin_write(false, '{}', '{}')")
            .fetch_one(&mut *transaction)
            .await?;
        extend(store, transaction, id).await?;
        let renewal = AbortOnDropHandle::new(tokio::spawn(keep_renewing(store.clone(), id)));
        Ok(Self {
            id,
            compactions,
            held: Some((store.clone(), renewal)),
        })
    }

    /// Also drops the partition, unless it was published. A drop does the same in the background.
    pub(super) async fn release(mut self) {
        if let Some((store, _)) = self.held.take() {
            give_back(store, self.id).await;
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let (Some((store, _)), Ok(runtime)) =
            (self.held.take(), tokio::runtime::Handle::try_current())
        {
            runtime.spawn(give_back(store, self.id));
        }
    }
}

async fn extend(store: &Store, mut transaction: Connection, id: Uuid) -> Result<(), Error> {
    sqlx::query(include_str!("extend_lease.sql"))
        .bind(id)
        .bind(store.settings.write.lease_seconds)
        .execute(&mut *transaction)
        .await?;
    transaction.commit().await
}

async fn keep_renewing(store: Store, id: Uuid) {
    loop {
        tokio::time::sleep(store.settings.write.lease() / 4).await;
        let renewal = async { extend(&store, store.cluster.transaction().await?, id).await };
        if let Err(error) = renewal.await {
            tracing::warn!(?error, "could not renew the lease of an upload");
        }
    }
}

async fn give_back(store: Store, id: Uuid) {
    let attempt = async {
        for statement in [
            "DELETE FROM quadrille.leases WHERE lease = $1",
            "SELECT quadrille.drop_partition(part) FROM quadrille.partitions WHERE lease = $1",
        ] {
            let mut transaction = store.cluster.transaction().await?;
            sqlx::query(statement)
                .bind(id)
                .execute(&mut *transaction)
                .await?;
            transaction.commit().await?;
        }
        Ok::<_, Error>(())
    };
    if let Err(error) = attempt.await {
        tracing::debug!(?error, "leaving the remains of an upload to maintenance");
    }
}
