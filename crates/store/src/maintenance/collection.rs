//! Driving the collection of unused terms, whose steps are in `sql/50_writes/65_collection.sql`.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::Maintenance;
use crate::Error;

/// A round leaves the rest to a later one after so many steps that find nothing. Counted by time, a collection would
/// all but stand still on a busy machine, which is where unused terms pile up.
const FRUITLESS_STEPS: u32 = 100;

const POLL: Duration = Duration::from_millis(20);

impl Maintenance {
    /// Begins a collection if one is due, or goes on with the one that has begun.
    pub(super) async fn collect_terms(&self, longest: Duration) -> Result<(), Error> {
        let started = Instant::now();
        let mut fruitless = 0;
        while started.elapsed() < longest && fruitless < FRUITLESS_STEPS {
            let (stage, terms) = match self.collection_step().await {
                Err(Error::Contended(_)) => ("waiting".into(), 0),
                outcome => outcome?,
            };
            match stage.as_str() {
                "idle" => break,
                "waiting" => sleep(POLL).await,
                "sweeping" => {
                    metrics::counter!("quadrille_collected_terms_total").increment(terms as u64)
                }
                _ => {}
            }
            fruitless = if terms > 0 { 0 } else { fruitless + 1 };
        }
        Ok(())
    }

    async fn collection_step(&self) -> Result<(String, i32), Error> {
        let mut transaction = self.cluster.transaction().await?;
        let step = sqlx::query_as("SELECT * FROM quadrille.collect_terms()");
        let outcome = step.fetch_one(&mut *transaction).await?;
        transaction.commit().await?;
        Ok(outcome)
    }
}
