//! Gives ids to the terms of one batch after another.

use std::iter::zip;

use futures::future::try_join_all;
use oxrdf::Term;
use tokio::task::spawn_blocking;

use super::Loader;
use super::batch::Batch;
use super::collector::Collector;
use super::term_cache::TermCache;
use super::{Progress, UploadOptions};
use crate::database::COMMIT_WITHOUT_WAITING;
use crate::retry::retry;
use crate::write::{Expectation, HashedTerm, find_terms, intern_beforehand};
use crate::{Caller, Error};

pub(super) struct Numbering<'a> {
    loader: &'a Loader,
    caller: &'a Caller,
    options: &'a UploadOptions,
    cache: TermCache,
    expectation: Expectation,
    statements: u64,
}

impl<'a> Numbering<'a> {
    pub(super) fn new(loader: &'a Loader, caller: &'a Caller, options: &'a UploadOptions) -> Self {
        Self {
            loader,
            caller,
            options,
            cache: TermCache::new(loader.settings.write.remembered_terms as usize),
            expectation: Expectation::Unknown,
            statements: 0,
        }
    }

    pub(super) async fn collect(
        &mut self,
        batch: Batch,
        collector: Collector,
    ) -> Result<Collector, Error> {
        let ids = self.ids(&batch).await?;
        self.statements += batch.len() as u64;
        self.options.report(Progress::Reading {
            statements: self.statements,
        });
        spawn_blocking(move || collector.add(&batch, &ids)).await?
    }

    async fn ids(&mut self, batch: &Batch) -> Result<Vec<i64>, Error> {
        let entries = &batch.entries;
        let mut ids = Vec::from_iter(entries.iter().map(|entry| self.cache.get(entry.hash)));
        let uncached = Vec::from_iter((0..ids.len()).filter(|&place| ids[place].is_none()));
        let at = |places: &[usize]| Vec::from_iter(places.iter().map(|&place| &entries[place]));

        // Looking up these few keeps alive the expectation that the rest are new.
        let mut doubtful = uncached.clone();
        doubtful.retain(|&place| self.cache.may_have_forgotten(entries[place].hash));
        if self.expectation == Expectation::AllNew && !doubtful.is_empty() {
            let mut connection = self.loader.cluster.transaction().await?;
            let found = find_terms(&mut connection, &at(&doubtful)).await?;
            connection.commit().await?;
            zip(doubtful, found).for_each(|(place, id)| ids[place] = id);
        }

        let mut places = uncached.clone();
        places.retain(|&place| ids[place].is_none());
        let unknown = at(&places);
        let interned = self.intern_side_by_side(batch, &unknown).await?;
        zip(places, interned).for_each(|(place, id)| ids[place] = Some(id));
        let ids = ids.into_iter().collect::<Option<Vec<_>>>();
        let ids = ids.ok_or_else(|| Error::internal("a term got no id"))?;
        for place in uncached {
            self.cache.insert(entries[place].hash, ids[place]);
        }
        Ok(ids)
    }

    /// One backend's upkeep of the dictionary's indexes is the slowest part of a load.
    async fn intern_side_by_side(
        &mut self,
        batch: &Batch,
        entries: &[&HashedTerm],
    ) -> Result<Vec<i64>, Error> {
        // A triple term must be entered with its parts, or after them.
        let has_triples = entries.iter().any(|it| matches!(it.term, Term::Triple(_)));
        let most = if has_triples {
            1
        } else {
            self.loader.connections()
        };
        let shares = (entries.len() / self.loader.writer.bulk_terms().max(1)).clamp(1, most);
        let share = |place: usize| {
            &entries[entries.len() * place / shares..entries.len() * (place + 1) / shares]
        };
        let this = &*self;
        let outcomes = (0..shares).map(|place| retry(move || this.intern(batch, share(place))));
        let (ids, expectations): (Vec<_>, Vec<_>) =
            try_join_all(outcomes).await?.into_iter().unzip();
        self.expectation = expectations.into_iter().max().unwrap_or_default();
        Ok(ids.concat())
    }

    async fn intern(
        &self,
        batch: &Batch,
        entries: &[&HashedTerm],
    ) -> Result<(Vec<i64>, Expectation), Error> {
        let mut connection = self.loader.cluster.transaction().await?;
        // Publishing checks again, under its locks. This spares the dictionary a forbidden upload.
        if !self.caller.write.is_everything() {
            let graphs: Vec<_> = batch.graph_names().collect();
            self.caller.check_write(&mut connection, &graphs).await?;
        }
        let (bulk, mut expectation) = (self.loader.writer.bulk_terms(), self.expectation);
        let interned = intern_beforehand(&mut connection, entries, bulk, &mut expectation).await?;
        // If a crash loses these terms, it ends the lease too.
        connection.end(COMMIT_WITHOUT_WAITING).await?;
        connection.release();
        Ok((interned.ids, expectation))
    }
}
