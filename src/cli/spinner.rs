//! Long work: a line that changes on a terminal, and now and then a plain line elsewhere.

use std::{
    fmt::Display,
    sync::{
        Mutex,
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::{Duration, Instant},
};

use base::sync::lock;
use draw::tiles::Progress;
use find::{OnProgress, SearchProgress};
use indicatif::{HumanDuration, ProgressBar};

use super::console::say;

const TICK: Duration = Duration::from_millis(100);
/// Off a terminal: when the first line comes, and the longest gap. The gaps double from one to the other.
const LINE_GAPS: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(10)];

pub struct Spinner {
    pub bar: ProgressBar,
    status: Mutex<String>,
}

impl Spinner {
    /// `work` may [show](Self::show) how far it is.
    pub fn during<T>(what: &str, work: impl FnOnce(&Self) -> T) -> T {
        Self::watching(what, &Progress::default(), |_| None, work)
    }

    /// For one search for a minibrot.
    pub fn searching<T>(what: &str, work: impl FnOnce(OnProgress) -> T) -> T {
        let last_due = Mutex::new(None::<Instant>);
        let status = |spinner: &Self| {
            let left = lock(&last_due).as_ref()?.saturating_duration_since(Instant::now());
            let left = if left < LINE_GAPS[0] {
                "a little".into()
            } else {
                format!("about {}", HumanDuration(left))
            };
            Some(format!("{}; {left} left", lock(&spinner.status)))
        };
        Self::watching(what, &Progress::default(), status, |spinner| {
            work(&|progress| {
                if let SearchProgress::Descending { due, .. } = progress {
                    *lock(&last_due) = Some(due);
                }
                spinner.show(progress);
                Ok(())
            })
        })
    }

    /// For work that draws, and reports to `progress`.
    pub fn drawing<T>(what: &str, progress: &Progress, work: impl FnOnce() -> T) -> T {
        Self::watching(what, progress, |_| progress.step(), |_| work())
    }

    /// `status` is asked for the line at every tick.
    pub fn watching<T>(
        what: &str,
        progress: &Progress,
        status: impl Fn(&Self) -> Option<String> + Send,
        work: impl FnOnce(&Self) -> T,
    ) -> T {
        let spinner = &Self { bar: ProgressBar::new_spinner(), status: Mutex::new(what.into()) };
        let (done, waiting) = mpsc::channel::<()>();
        let tick = move || {
            let mut gap = LINE_GAPS[0];
            let mut said = Instant::now();
            let mut has_advised = false;
            while waiting.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let own = || lock(&spinner.status).clone();
                let line = status(spinner).unwrap_or_else(own)
                    + &progress.orbit().map(|it| format!("; {it}")).unwrap_or_default();
                spinner.bar.set_message(line.clone());
                if said.elapsed() < gap {
                    continue;
                }
                (gap, said) = (LINE_GAPS[1].min(2 * gap), Instant::now());
                if spinner.bar.is_hidden() {
                    say(line);
                }
                if let Some(advice) = progress.advice().filter(|_| !has_advised) {
                    spinner.say(advice);
                    has_advised = true;
                }
            }
        };
        let outcome = thread::scope(|scope| {
            scope.spawn(tick);
            let _dropped_at_the_end = done;
            work(spinner)
        });
        spinner.bar.finish_and_clear();
        progress.take_warnings().into_iter().for_each(say);
        outcome
    }

    pub fn show(&self, status: impl Display) {
        *lock(&self.status) = status.to_string();
    }

    /// A line that stays.
    pub fn say(&self, message: impl Display) {
        self.bar.suspend(|| say(message));
    }
}
