//! What the drawing is busy with, for another thread to show.

use std::{
    sync::{Arc, Mutex, MutexGuard},
    time::{Duration, Instant},
};

use base::sync::lock;
use engine::Reference;

/// A usual tile takes a few milliseconds.
const SLOW_TILE: Duration = Duration::from_millis(250);
/// Below this, a slow tile is the machine's fault and not the limit's.
const HIGH_LIMIT: u64 = 100_000;

#[derive(Default)]
pub struct Progress(Mutex<ProgressState>);

#[derive(Default)]
struct ProgressState {
    /// What is done, and what its pieces are called.
    step: Option<[&'static str; 2]>,
    done: usize,
    total: usize,
    /// The reference whose orbit was last asked for, while that lasts.
    awaited: Option<Arc<Reference>>,
    /// The automatic limit of the tile that was begun last, and since when it has been running.
    running: Option<(u64, Instant)>,
    slow_limit: Option<u64>,
    warnings: Vec<String>,
}

impl Progress {
    fn state(&self) -> MutexGuard<'_, ProgressState> {
        lock(&self.0)
    }

    pub fn begin(&self, step: &'static str, pieces: &'static str) {
        let mut state = self.state();
        (state.step, state.done, state.total) = (Some([step, pieces]), 0, 0);
    }

    /// The present step has this many more pieces.
    pub fn expect(&self, pieces: usize) {
        self.state().total += pieces;
    }

    pub fn advance(&self) {
        self.state().done += 1;
    }

    pub(super) fn awaiting<T>(&self, reference: &Arc<Reference>, orbit: impl FnOnce() -> T) -> T {
        self.state().awaited = Some(reference.clone());
        let orbit = orbit();
        self.state().awaited.take_if(|awaited| Arc::ptr_eq(awaited, reference));
        orbit
    }

    pub(super) fn with_automatic_limit<T>(&self, limit: u64, tile: impl FnOnce() -> T) -> T {
        if limit < HIGH_LIMIT {
            return tile();
        }
        let own = (limit, Instant::now());
        self.state().running = Some(own);
        let tile = tile();
        let mut state = self.state();
        state.running.take_if(|running| *running == own);
        if own.1.elapsed() > SLOW_TILE {
            state.slow_limit = Some(limit);
        }
        tile
    }

    pub(super) fn warn(&self, warning: String) {
        self.state().warnings.push(warning);
    }

    /// What has gone wrong since the last call, without harm to the pictures.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.state().warnings)
    }

    /// Such as "Surveying the path: 12 of 80 places".
    pub fn step(&self) -> Option<String> {
        let ProgressState { step, done, total, .. } = *self.state();
        step.map(
            |[step, pieces]| {
                if total == 0 { step.into() } else { format!("{step}: {done} of {total} {pieces}") }
            },
        )
    }

    /// Whether the present step has anything to count.
    pub fn has_pieces(&self) -> bool {
        self.state().total > 0
    }

    /// How far the reference orbit is, if one is being computed.
    pub fn orbit(&self) -> Option<String> {
        self.state()
            .awaited
            .as_ref()
            .map(|reference| format!("reference orbit at step {}", reference.traced()))
    }

    /// The remedy, once the automatic limit has made a tile slow.
    pub fn advice(&self) -> Option<String> {
        let ProgressState { running, slow_limit, .. } = *self.state();
        let limit = running.filter(|(_, since)| since.elapsed() > SLOW_TILE).map(|it| it.0).or(slow_limit)?;
        Some(format!(
            "The time goes to the automatic iteration limit, which is {limit} here. A lower number for --iterations, \
             or for `iterations` under [fractal], is quicker; what needs more is then drawn as interior."
        ))
    }
}

impl std::fmt::Debug for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.step().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_counted_and_a_slow_tile_names_the_remedy() {
        let progress = Progress::default();
        progress.begin("Drawing", "tiles");
        assert!(!progress.has_pieces());
        progress.expect(3);
        assert!(progress.has_pieces());
        progress.advance();
        assert_eq!((progress.step().unwrap().as_str(), progress.advice()), ("Drawing: 1 of 3 tiles", None));
        progress.with_automatic_limit(500_000, || std::thread::sleep(SLOW_TILE));
        assert!(
            progress
                .advice()
                .is_some_and(|advice| advice.contains("500000") && advice.contains("--iterations"))
        );
    }
}
