//! Shows how far a load has come, on a terminal only.

use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};
use quadrille_store::Progress;

const READING: &str = "{elapsed_precise} reading [{wide_bar}] {msg}, {bytes_per_sec}, {eta} left";
const READING_A_STREAM: &str = "{elapsed_precise} reading {spinner} {msg}, {bytes_per_sec}";
const WRITING: &str = "{elapsed_precise} writing [{wide_bar}] {percent} %, {eta} left";
const WAITING: &str = "{elapsed_precise} {msg} {spinner}";

/// Leaves the screen when it is dropped, also by an error or a signal.
pub(super) struct ProgressLine(ProgressBar);

impl ProgressLine {
    /// Reading is measured in bytes of the files, the only total that is known beforehand.
    pub(super) fn start(total_bytes: Option<u64>) -> Self {
        let template = total_bytes.map_or(READING_A_STREAM, |_| READING);
        let bar = ProgressBar::with_draw_target(total_bytes, ProgressDrawTarget::stderr_with_hz(5))
            .with_style(style(template))
            .with_message("0 statements");
        bar.enable_steady_tick(Duration::from_millis(200));
        Self(bar)
    }

    pub(super) fn byte_counter(&self) -> ProgressBar {
        self.0.clone()
    }

    pub(super) fn stage_reporter(&self) -> impl Fn(Progress) + use<> {
        let bar = self.0.clone();
        move |progress| {
            let wait_for = |stage| {
                bar.set_style(style(WAITING));
                bar.set_message(stage);
            };
            match progress {
                Progress::Reading { statements } => {
                    bar.set_message(format!("{} statements", HumanCount(statements)));
                }
                Progress::Writing { done, total } => {
                    if bar.length() != Some(total) {
                        bar.set_style(style(WRITING));
                        bar.set_length(total);
                        bar.set_position(0);
                        bar.reset_eta();
                    }
                    bar.set_position(done);
                }
                Progress::Indexing => wait_for("building indexes"),
                Progress::Measuring => wait_for("gathering statistics"),
                Progress::Publishing => wait_for("committing"),
            }
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    let style = ProgressStyle::with_template(template).expect("a valid template");
    style.progress_chars("=> ")
}
