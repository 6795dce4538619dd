//! Putting an upload's quads into tables.

use std::sync::Arc;

use foldhash::HashSet;
use quadrille_model::PartitionId;
use sqlx::PgConnection;

use super::binary_copy::CopyRows;
use super::rows::{QuadRows, change_rows};
use super::spool::{SortKey, Sorted};
use crate::Error;

const SHARED_PARTITION: PartitionId = PartitionId(0);
const QUADS_PER_INSERT: usize = 65_536;
const QUADS_PER_MESSAGE: usize = 8192;

/// Is told how many quads have been written, and of how many.
pub(crate) type OnProgress<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// An upload's distinct quads, as ids.
pub(crate) struct Quads {
    pub(crate) sorted: Arc<Sorted>,
    /// The names of the graphs in ascending order, and the number of triples of each.
    pub(crate) names: Vec<i64>,
    pub(crate) sizes: Vec<i64>,
    /// Pairs of a graph's name and a document whose prefixes it gets.
    pub(crate) origins: HashSet<(i64, usize)>,
    pub(crate) declares_members: bool,
}

impl Quads {
    pub(crate) fn total(&self) -> u64 {
        self.sizes.iter().sum::<i64>() as u64
    }
}

/// A table that is filled, indexed and measured, and that no query knows yet.
pub(crate) struct StagedPartition {
    pub(crate) id: PartitionId,
    /// The id under which it holds each graph of [`Quads::names`].
    pub(crate) graph_ids: Vec<i64>,
}

/// Attaches the partition. Returns how many quads were new.
pub(super) async fn attach(
    connection: &mut PgConnection,
    quads: &Quads,
    partition: &StagedPartition,
) -> Result<i64, Error> {
    let inserted = sqlx::query_scalar("SELECT quadrille.publish_partition($1, $2, $3, $4)")
        .bind(partition.id.0)
        .bind(&quads.names)
        .bind(&quads.sizes)
        .bind(&partition.graph_ids)
        .fetch_one(&mut *connection)
        .await?;
    record_members(connection, quads, partition.id).await?;
    Ok(inserted)
}

/// Empty graphs take a COPY. If any has triples, each quad must be checked against them. Returns how many were new.
pub(super) async fn insert_in_place(
    connection: &mut PgConnection,
    quads: &Quads,
    progress: OnProgress<'_>,
) -> Result<i64, Error> {
    if quads.names.is_empty() {
        return Ok(0);
    }
    let graph_ids: Option<Vec<i64>> = sqlx::query_scalar(include_str!("place_if_empty.sql"))
        .bind(&quads.names)
        .bind(&quads.sizes)
        .fetch_optional(&mut *connection)
        .await?;
    if let Some(graph_ids) = graph_ids {
        copy_quads(connection, Destination::Shared, quads, &graph_ids, progress).await?;
        record_members(connection, quads, SHARED_PARTITION).await?;
        return Ok(quads.total() as i64);
    }
    let as_quads =
        |keys: &[SortKey]| Vec::from_iter(keys.iter().map(|&[name, p, o, s]| [name, s, p, o]));
    let mut chunks = quads.sorted.clone().chunks(QUADS_PER_INSERT, as_quads);
    let mut inserted = 0;
    while let Some(chunk) = chunks.recv().await {
        let rows = QuadRows {
            inserting: true,
            quads: &chunk.map_err(Error::Spool)?,
            unknown: &[],
        };
        inserted += change_rows(connection, rows, false).await?.inserted;
    }
    Ok(inserted)
}

async fn record_members(
    connection: &mut PgConnection,
    quads: &Quads,
    partition: PartitionId,
) -> Result<(), Error> {
    if quads.declares_members {
        let record = sqlx::query("SELECT quadrille.record_members($1, $2)");
        record
            .bind(partition.0)
            .bind(&quads.names)
            .execute(connection)
            .await?;
    }
    Ok(())
}

/// A table that holds no quad of the upload's graphs yet.
#[derive(Clone, Copy)]
pub(crate) enum Destination {
    Shared,
    /// Made in this transaction, without the columns that would be alike in all rows.
    Narrow(PartitionId),
}

pub(crate) async fn copy_quads(
    connection: &mut PgConnection,
    destination: Destination,
    quads: &Quads,
    graph_ids: &[i64],
    progress: OnProgress<'_>,
) -> Result<(), Error> {
    let graphs: Vec<_> = quads
        .names
        .iter()
        .copied()
        .zip(graph_ids.iter().copied())
        .collect();
    // FREEZE marks the pages as visible to all, so index-only scans work at once.
    let (partition, columns, options) = match destination {
        Destination::Shared => (SHARED_PARTITION, 5, ""),
        Destination::Narrow(id) => (id, if graphs.len() > 1 { 4 } else { 3 }, ", FREEZE"),
    };
    let mut graph = 0;
    let mut chunks = quads.sorted.clone().chunks(QUADS_PER_MESSAGE, move |keys| {
        let mut rows = CopyRows::default();
        for &[name, p, o, s] in keys {
            graph += usize::from(graphs[graph].0 != name);
            rows.row(columns);
            for id in [s, p, o, graphs[graph].1]
                .into_iter()
                .take(columns as usize)
            {
                rows.field(id.to_be_bytes());
            }
            if matches!(destination, Destination::Shared) {
                rows.field(partition.0.to_be_bytes());
            }
        }
        rows.into_bytes()
    });

    let table = partition.table();
    let statement = format!("COPY quadrille.{table} FROM STDIN (FORMAT binary{options})");
    let mut copy = connection.copy_in_raw(&statement).await?;
    copy.send(CopyRows::HEADER).await?;
    let (mut done, total) = (0, quads.total());
    while let Some(rows) = chunks.recv().await {
        copy.send(rows.map_err(Error::Spool)?).await?;
        done = total.min(done + QUADS_PER_MESSAGE as u64);
        progress(done, total);
    }
    if copy.finish().await? != total {
        return Err(Error::internal("an upload's quads ended early"));
    }
    Ok(())
}
