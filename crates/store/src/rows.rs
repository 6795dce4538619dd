//! Rows on their way out of PostgreSQL, in batches, as fast as the reader takes them.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures::stream::{self, BoxStream};
use futures::{FutureExt, Stream, StreamExt, TryStreamExt};
use quadrille_compiler::Parameter;
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::{Arguments, AssertSqlSafe, Row};
use uuid::Uuid;

use crate::Error;
use crate::database::Connection;
use crate::running::Ticket;

/// A batch ends once its rows take this much memory, or when no more have arrived.
const BATCH_BYTES: usize = 128 * 1024;
const BYTES_PER_ROW: usize = 128;

/// Writing a row out takes a few times its size again.
const LARGEST_BATCH_BYTES: usize = 256 << 20;

/// Longer statements are not kept prepared: their plans are large, and they seldom come again.
pub(crate) const LONGEST_KEPT: usize = 64 * 1024;

/// At least one batch, of which the first is ready. Dropping this stops the statement.
pub struct Rows<B>(BoxStream<'static, Result<B, Error>>);

impl<B> Stream for Rows<B> {
    type Item = Result<B, Error>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.as_mut().poll_next(cx)
    }
}

/// A batch as PostgreSQL sent it.
#[derive(Default)]
pub(crate) struct RawBatch {
    pub(crate) rows: Vec<PgRow>,
    pub(crate) last: bool,
}

/// A statement whose first rows have arrived.
pub(crate) struct Started {
    pub(crate) first: RawBatch,
    rest: BoxStream<'static, Result<RawBatch, Error>>,
}

impl Started {
    pub(crate) async fn run(
        connection: Connection,
        sql: Arc<str>,
        arguments: PgArguments,
    ) -> Result<Self, Error> {
        let mut rest = batches(connection, sql, arguments).boxed();
        let first = rest.try_next().await?.unwrap_or_default();
        Ok(Self { first, rest })
    }

    /// The ticket stays with the rows until the last has arrived.
    pub(crate) fn into_rows<B: Send + 'static>(
        self,
        ticket: Ticket,
        decode: impl Fn(RawBatch) -> B + Send + 'static,
    ) -> Rows<B> {
        let running = (!self.first.last).then_some((self.rest, ticket));
        let rest = stream::try_unfold(running, |running| async move {
            let Some((mut rest, ticket)) = running else {
                return Ok(None);
            };
            let batch = ticket.supervise(rest.try_next()).await?;
            Ok(batch.map(|batch| {
                let running = (!batch.last).then_some((rest, ticket));
                (batch, running)
            }))
        });
        Rows(
            stream::iter([Ok(self.first)])
                .chain(rest)
                .map_ok(decode)
                .boxed(),
        )
    }
}

/// Nothing runs in the background: the socket is read only while the stream is polled, and
/// PostgreSQL waits when it is full.
fn batches(
    mut connection: Connection,
    sql: Arc<str>,
    arguments: PgArguments,
) -> impl Stream<Item = Result<RawBatch, Error>> {
    async_stream::try_stream! {
        let keep = sql.len() <= LONGEST_KEPT;
        let mut rows = sqlx::query_with(AssertSqlSafe(sql), arguments)
            .persistent(keep)
            .fetch(&mut *connection);
        let last = loop {
            let batch = next_batch(&mut rows).await?;
            if batch.last {
                break batch;
            }
            yield batch;
        };
        drop(rows);
        connection.release_after_reading().await;
        yield last;
    }
}

async fn next_batch(rows: &mut BoxStream<'_, sqlx::Result<PgRow>>) -> Result<RawBatch, Error> {
    let mut batch = RawBatch::default();
    let mut bytes = 0;
    let mut next = Some(rows.try_next().await);
    while let Some(arrived) = next {
        let Some(row) = arrived? else {
            batch.last = true;
            break;
        };
        bytes += BYTES_PER_ROW + size(&row);
        if bytes > LARGEST_BATCH_BYTES {
            return Err(Error::TooComplex(
                "a row of its answer is larger than 256 MB",
            ));
        }
        batch.rows.push(row);
        next = (bytes < BATCH_BYTES)
            .then(|| rows.try_next().now_or_never())
            .flatten();
    }
    Ok(batch)
}

fn size(row: &PgRow) -> usize {
    let field = |index| row.get_unchecked::<Option<&[u8]>, _>(index);
    (0..row.len()).filter_map(field).map(<[u8]>::len).sum()
}

/// A compiled statement's parameters, for `sqlx::query_with`.
pub(crate) fn arguments<'a>(
    parameters: impl IntoIterator<Item = &'a Parameter>,
) -> Result<PgArguments, Error> {
    let mut arguments = PgArguments::default();
    for parameter in parameters {
        let added = match parameter {
            Parameter::BigInt(value) => arguments.add(value),
            Parameter::Text(value) => arguments.add(value),
            Parameter::BigInts(values) => arguments.add(values),
            Parameter::Texts(values) => arguments.add(values),
            Parameter::Hash(hash) => arguments.add(Uuid::from_bytes(hash.0)),
        };
        added.map_err(Error::Internal)?;
    }
    Ok(arguments)
}

/// The value as PostgreSQL reads it from text.
pub(crate) fn parameter_text(parameter: &Parameter) -> String {
    fn array<T>(values: &[Option<T>], text: impl Fn(&T) -> String) -> String {
        let element = |value: &Option<T>| value.as_ref().map_or("NULL".into(), &text);
        format!(
            "{{{}}}",
            Vec::from_iter(values.iter().map(element)).join(",")
        )
    }
    match parameter {
        Parameter::BigInt(value) => value.to_string(),
        Parameter::Text(value) => value.clone(),
        Parameter::Hash(hash) => Uuid::from_bytes(hash.0).to_string(),
        Parameter::BigInts(values) => array(values, i64::to_string),
        Parameter::Texts(values) => array(values, |text| {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
        }),
    }
}
