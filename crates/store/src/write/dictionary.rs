//! Putting terms into the dictionary.

use foldhash::{HashMap, HashSet};
use oxrdf::{Term, TermRef};
use quadrille_model::{TermHash, TermId, TermRow, text_size, triple_parts};
use sqlx::postgres::PgArguments;
use sqlx::{Arguments, PgConnection};
use uuid::Uuid;

use super::binary_copy::CopyRows;
use crate::Error;
use crate::database::Connection;

/// A term that is not inline.
#[derive(Clone)]
pub(crate) struct HashedTerm {
    pub(crate) hash: TermHash,
    pub(crate) term: Term,
}

impl HashedTerm {
    pub(crate) fn new(term: Term) -> Self {
        Self {
            hash: TermHash::of(term.as_ref()),
            term,
        }
    }
}

/// The terms that belong in the dictionary, each once, in order of first appearance.
pub(super) fn stored_terms<'a>(terms: impl Iterator<Item = TermRef<'a>>) -> Vec<HashedTerm> {
    let mut seen = HashSet::default();
    let stored = terms.filter(|&term| seen.insert(term) && TermId::inline(term).is_none());
    stored.map(|term| HashedTerm::new(term.into())).collect()
}

/// What an upload has learnt about its terms so far. If they are new, looking them up is a waste.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Expectation {
    #[default]
    Unknown,
    AllNew,
    /// Expecting them to be new has failed once, which is costly.
    SomeKnown,
}

pub(crate) struct Interned {
    pub(crate) ids: Vec<i64>,
    /// The ids hold for as long as the store's count of compactions is this.
    pub(crate) compactions: i64,
    /// Whether any term was new. Until it is committed, it holds up every other writer of it.
    pub(crate) added: bool,
}

/// The most terms, and roughly bytes, in one INSERT. PostgreSQL allows a message 1 GB.
const INSERT_TERMS: usize = 50_000;
const INSERT_BYTES: usize = 64 << 20;

/// Gives ids to distinct terms, in a transaction that has changed nothing and may be begun again.
/// `bulk` or more new terms go by COPY.
pub(crate) async fn intern_beforehand(
    connection: &mut Connection,
    terms: &[&HashedTerm],
    bulk: usize,
    expectation: &mut Expectation,
) -> Result<Interned, Error> {
    let mut bulk = bulk.max(1);
    loop {
        let blind = *expectation == Expectation::AllNew && terms.len() >= bulk;
        let sought = if blind { &[] } else { terms };
        let (compactions, mut ids): (i64, Vec<Option<i64>>) =
            sqlx::query_as("SELECT compactions, quadrille.usable_terms($1) FROM quadrille.store")
                .bind(hashes(sought))
                .fetch_one(&mut **connection)
                .await?;
        ids.resize(terms.len(), None);
        let missing = missing(terms, &ids);
        if *expectation == Expectation::Unknown && missing.len() == terms.len().max(bulk) {
            *expectation = Expectation::AllNew;
        }
        let new_ids = if missing.len() < bulk {
            insert(connection, &missing).await?
        } else {
            match copy(connection, &missing).await {
                Ok(ids) => ids,
                Err(error) if met_other_writer(&error) => {
                    connection.end("ROLLBACK").await?;
                    connection.start_writing().await?;
                    *expectation = Expectation::SomeKnown;
                    bulk = if blind { bulk } else { usize::MAX };
                    continue;
                }
                Err(error) => return Err(error),
            }
        };
        return Ok(Interned {
            ids: fill(ids, new_ids),
            compactions,
            added: !missing.is_empty(),
        });
    }
}

/// Gives ids to distinct terms as part of a transaction that holds the store's lock.
pub(super) async fn intern(
    connection: &mut PgConnection,
    terms: &[&HashedTerm],
) -> Result<Vec<i64>, Error> {
    let ids = find_terms(connection, terms).await?;
    let new_ids = insert(connection, &missing(terms, &ids)).await?;
    Ok(fill(ids, new_ids))
}

/// A term that the collection has condemned counts as missing.
pub(crate) async fn find_terms(
    connection: &mut PgConnection,
    terms: &[&HashedTerm],
) -> Result<Vec<Option<i64>>, Error> {
    let query = sqlx::query_scalar("SELECT quadrille.usable_terms($1)").bind(hashes(terms));
    Ok(query.fetch_one(connection).await?)
}

fn hashes(terms: &[&HashedTerm]) -> Vec<Uuid> {
    terms.iter().map(|it| Uuid::from_bytes(it.hash.0)).collect()
}

fn missing<'a>(terms: &[&'a HashedTerm], ids: &[Option<i64>]) -> Vec<&'a HashedTerm> {
    let unknown = terms.iter().zip(ids).filter(|(_, id)| id.is_none());
    unknown.map(|(hashed, _)| *hashed).collect()
}

fn fill(ids: Vec<Option<i64>>, new_ids: Vec<i64>) -> Vec<i64> {
    let mut new_ids = new_ids.into_iter();
    ids.into_iter()
        .filter_map(|id| id.or_else(|| new_ids.next()))
        .collect()
}

fn met_other_writer(error: &Error) -> bool {
    matches!(error, Error::Contended(_)) || error.sql_state() == Some("23505")
}

/// The way that always works, whoever else writes the same terms.
pub(super) async fn insert(
    connection: &mut PgConnection,
    mut terms: &[&HashedTerm],
) -> Result<Vec<i64>, Error> {
    let mut ids = Vec::with_capacity(terms.len());
    while !terms.is_empty() {
        let mut bytes = 0;
        let fits = |hashed: &&&HashedTerm| {
            let earlier = bytes;
            bytes += text_size(hashed.term.as_ref());
            earlier < INSERT_BYTES
        };
        let (these, rest) =
            terms.split_at(terms.iter().take(INSERT_TERMS).take_while(fits).count());
        let query = sqlx::query_scalar_with(
            include_str!("insert_terms.sql"),
            term_arguments(these, these)?,
        );
        let new_ids: Vec<Option<i64>> = query.fetch_one(&mut *connection).await?;
        // Another writer's term is missing only if a compaction removed it at once. The count of
        // compactions then tells the caller to use none of these ids.
        ids.extend(new_ids.into_iter().map(|id| id.unwrap_or(-1)));
        terms = rest;
    }
    Ok(ids)
}

/// The seven arrays that `insert_terms.sql` takes: the hashes of `sought`, and the columns of `described`.
pub(super) fn term_arguments(
    sought: &[&HashedTerm],
    described: &[&HashedTerm],
) -> Result<PgArguments, Error> {
    let rows = Vec::from_iter(described.iter().map(|it| TermRow::of(it.term.as_ref())));
    let mut arguments = PgArguments::default();
    let added = [
        arguments.add(hashes(sought)),
        arguments.add(Vec::from_iter(rows.iter().map(|it| it.kind as i16))),
        arguments.add(Vec::from_iter(rows.iter().map(|it| &*it.lexical))),
        arguments.add(Vec::from_iter(rows.iter().map(|it| it.datatype.as_deref()))),
        arguments.add(Vec::from_iter(rows.iter().map(|it| it.language.as_deref()))),
        arguments.add(Vec::from_iter(
            rows.iter().map(|it| Some(it.exact.as_ref()?.as_str())),
        )),
        arguments.add(Vec::from_iter(rows.iter().map(|it| it.approx))),
    ];
    Result::<(), _>::from_iter(added).map_err(Error::Internal)?;
    Ok(arguments)
}

/// The fast way, which fails if a term exists. Rows go in the order given, so that terms which
/// appear together lie together. That is not the order in which others lock, so it does not wait.
async fn copy(connection: &mut PgConnection, terms: &[&HashedTerm]) -> Result<Vec<i64>, Error> {
    let numbers: Vec<i64> = sqlx::query_scalar(include_str!("draw_term_ids.sql"))
        .bind(terms.len() as i64)
        .fetch_one(&mut *connection)
        .await?;
    let id = |(hashed, number): (&&HashedTerm, i64)| TermId::stored(hashed.term.as_ref(), number).0;
    let ids: Vec<_> = terms.iter().zip(numbers).map(id).collect();

    let mut copy = connection
        .copy_in_raw(
            "COPY quadrille.terms (id, hash, kind, lexical, datatype, language, exact, approx) \
             FROM STDIN (FORMAT binary)",
        )
        .await?;
    copy.send(CopyRows::HEADER).await?;
    // In pieces, so that PostgreSQL stores one while the next is encoded.
    for (terms, ids) in terms.chunks(512).zip(ids.chunks(512)) {
        let mut rows = CopyRows::default();
        for (hashed, id) in terms.iter().zip(ids) {
            let row = TermRow::of(hashed.term.as_ref());
            rows.row(8);
            rows.field(id.to_be_bytes());
            rows.field(hashed.hash.0);
            rows.field((row.kind as i16).to_be_bytes());
            rows.field(&*row.lexical);
            rows.nullable(row.datatype.as_deref());
            rows.nullable(row.language.as_deref());
            rows.nullable(row.exact.map(|exact| {
                let mut numeric = Vec::new();
                exact.write_numeric(&mut numeric);
                numeric
            }));
            rows.nullable(row.approx.map(f64::to_be_bytes));
        }
        copy.send(rows.into_bytes()).await?;
    }
    copy.finish().await?;
    copy_parts(connection, terms, &ids).await?;
    Ok(ids)
}

/// Does for the triple terms among these new terms what `quadrille.record_parts` does.
async fn copy_parts(
    connection: &mut PgConnection,
    terms: &[&HashedTerm],
    ids: &[i64],
) -> Result<(), Error> {
    let numbered = || {
        terms
            .iter()
            .map(|it| it.term.as_ref())
            .zip(ids.iter().copied())
    };
    let triples = Vec::from_iter(numbered().filter_map(|(term, id)| match term {
        TermRef::Triple(triple) => Some((id, triple_parts(triple))),
        _ => None,
    }));
    if triples.is_empty() {
        return Ok(());
    }
    let mut known = HashMap::from_iter(numbered());
    let parts = triples.iter().flat_map(|(_, parts)| *parts);
    let others = stored_terms(parts.filter(|part| !known.contains_key(part)));
    let other_ids = intern(connection, &Vec::from_iter(&others)).await?;
    known.extend(others.iter().map(|it| it.term.as_ref()).zip(other_ids));

    let mut rows = CopyRows::default();
    for (id, parts) in &triples {
        rows.row(4);
        rows.field(id.to_be_bytes());
        for part in parts {
            let id = TermId::inline(*part).map_or_else(|| known[part], |id| id.0);
            rows.field(id.to_be_bytes());
        }
    }
    let statement = "COPY quadrille.triple_terms (id, s, p, o) FROM STDIN (FORMAT binary)";
    let mut copy = connection.copy_in_raw(statement).await?;
    copy.send(CopyRows::HEADER).await?;
    copy.send(rows.into_bytes()).await?;
    copy.finish().await?;
    Ok(())
}
