//! Filling a partition with an upload's quads.

use futures::{StreamExt, TryStreamExt, stream};
use quadrille_model::PartitionId;
use sqlx::{AssertSqlSafe, Executor};

use super::Loader;
use super::lease::Lease;
use super::{Progress, UploadMode, UploadOptions, cores};
use crate::Error;
use crate::write::{Destination, Quads, StagedPartition, copy_quads};

impl Loader {
    /// Returns `None` if the quads are better inserted where their graphs lie now.
    pub(super) async fn stage_partition(
        &self,
        quads: &Quads,
        lease: &Lease,
        options: &UploadOptions,
    ) -> Result<Option<StagedPartition>, Error> {
        if options.dry_run || quads.total() < self.settings.write.large_load_triples.into() {
            return Ok(None);
        }
        let mut transaction = self.cluster.transaction().await?;
        let (present, graph_ids): (i64, Vec<i64>) =
            sqlx::query_as(include_str!("survey_graphs.sql"))
                .bind(&quads.names)
                .fetch_one(&mut *transaction)
                .await?;
        // Either the old triples or the new ones must go into live indexes. Choose the fewer.
        if options.mode == UploadMode::Add && present as u64 > quads.total() {
            return Ok(None);
        }
        if options.if_changed && present > 0 {
            return Ok(None);
        }
        let (part, indexes): (i32, Vec<String>) =
            sqlx::query_as(include_str!("stage_partition.sql"))
                .bind(lease.id)
                .bind(quads.names.len() > 1)
                .fetch_one(&mut *transaction)
                .await?;
        let id = PartitionId(part);
        copy_quads(
            &mut transaction,
            Destination::Narrow(id),
            quads,
            &graph_ids,
            &|done, total| options.report(Progress::Writing { done, total }),
        )
        .await?;
        sqlx::query("SELECT quadrille.add_constant_columns($1, $2), pg_stat_force_next_flush()")
            .bind(part)
            .bind(graph_ids.first().filter(|_| graph_ids.len() == 1))
            .execute(&mut *transaction)
            .await?;
        transaction.commit().await?;

        options.report(Progress::Indexing);
        let at_once = self.connections();
        let helpers = cores() / at_once.min(indexes.len()) - 1;
        let builds = stream::iter(indexes).map(|statement| self.build_index(statement, helpers));
        builds.buffer_unordered(at_once).try_collect::<()>().await?;

        options.report(Progress::Measuring);
        self.writer.maintenance.measure_loaded(id).await?;
        Ok(Some(StagedPartition { id, graph_ids }))
    }

    /// `helpers` is the number of cores that would otherwise be idle.
    async fn build_index(&self, statement: String, helpers: usize) -> Result<(), Error> {
        let megabytes = self.settings.write.index_memory_megabytes;
        let statements = format!(
            "SET LOCAL maintenance_work_mem = '{megabytes}MB'; \
             SET LOCAL max_parallel_maintenance_workers = {helpers}; {statement}"
        );
        let mut transaction = self.cluster.transaction().await?;
        transaction.execute(AssertSqlSafe(statements)).await?;
        Ok(transaction.commit().await?)
    }
}
