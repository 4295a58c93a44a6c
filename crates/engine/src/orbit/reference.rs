//! When an orbit is computed, and where it is kept.

#[cfg(test)]
mod tests;

use std::{
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
    time::{Duration, Instant},
};

use rug::Float;

use super::{
    branch::Orbit,
    file, general,
    points::{Ending, Points},
    tracer::{Tracer, unless_cancelled},
};
use crate::{
    error::{Error, Result},
    formula::Formula,
    key::KeyHasher,
    sync::lock,
};

const WORTH_KEEPING: Duration = Duration::from_secs(1);

/// A place whose orbit is computed when it is first needed, and continued when the limit rises.
///
/// A longer orbit begins with the very points of a shorter one, so no sample depends on who asked first.
pub struct Reference {
    pub formula: Formula,
    pub re: Float,
    pub im: Float,
    pub radius: i32,
    /// Differs wherever the orbits may differ.
    pub name: blake3::Hash,
    file: Option<PathBuf>,
    /// An orbit that took longer goes to the file.
    worth_keeping: Duration,
    state: Mutex<Option<Known>>,
    traced: AtomicU64,
}

struct Known {
    orbit: Arc<Orbit>,
    /// Only the Mandelbrot set has one, unless its orbit came from a file and has repeats.
    tracer: Option<Tracer>,
}

impl Reference {
    /// `radius` is `log₂` of a distance that spans the deepest frame a few times.
    pub fn new(formula: &Formula, re: Float, im: Float, radius: i32) -> Self {
        let exact = |part: &Float| part.to_string_radix(16, None);
        let place = blake3::hash(format!("{} {} {radius}", exact(&re), exact(&im)).as_bytes());
        // Orbits of the Mandelbrot set are found on disk by their place alone.
        let name = match formula.is_mandelbrot() {
            true => place,
            false => KeyHasher::new("orbit", 1).add(formula).add(&place).finish(),
        };
        Self {
            formula: formula.clone(),
            re,
            im,
            radius,
            name,
            file: None,
            worth_keeping: WORTH_KEEPING,
            state: Mutex::new(None),
            traced: AtomicU64::new(0),
        }
    }

    /// How many iterations of the orbit have been computed so far. It never waits.
    pub fn traced(&self) -> u64 {
        self.traced.load(Ordering::Relaxed)
    }

    /// Frees the orbit, unless it is being computed.
    pub fn forget(&self) {
        if let Ok(mut state) = self.state.try_lock() {
            *state = None;
        }
    }

    /// Has an orbit that takes long kept in `folder`, and looks for it there.
    pub fn kept_in(self, folder: Option<&Path>) -> Self {
        let name = format!("{:.16}.orbit", self.name.to_hex().as_str());
        Self { file: folder.map(|folder| folder.join(name)), ..self }
    }

    #[cfg(test)]
    pub fn keeping_all(self) -> Self {
        Self { worth_keeping: Duration::ZERO, ..self }
    }

    /// The orbit. Unless it ends, it is longer than `limit`, so that no BLA step within that is cut short.
    pub fn orbit(&self, limit: u64, cancel: &AtomicBool) -> Result<Arc<Orbit>> {
        // A Julia set's samples start at index 1.
        let limit = limit + u64::from(self.formula.julia().is_some());
        let suffices = |points: &Points| points.ending != Ending::Cut || points.iterations() > limit;
        let serves = |known: &&Known| known.orbit.branches.iter().all(|branch| suffices(&branch.points));
        let mut state = lock(&self.state);
        if let Some(known) = state.as_ref().filter(serves) {
            return Ok(known.orbit.clone());
        }
        unless_cancelled(cancel)?;
        let ready =
            |branches| Arc::new(Orbit::new(&self.formula, self.re.clone(), self.im.clone(), branches));
        if !self.formula.is_mandelbrot() {
            // These start afresh. Growing by half at least keeps the whole work linear in the final length.
            let length = (limit + 1).max(state.take().map_or(0, |_| self.traced() / 2 * 3)) as usize;
            let sample = [&self.re, &self.im];
            let orbit =
                ready(general::trace(&self.formula, sample, self.radius, length, cancel, &self.traced)?);
            return Ok(state.insert(Known { orbit, tracer: None }).orbit.clone());
        }
        let (mut points, mut tracer) = state.take().map(Known::into_parts).unwrap_or_default();
        if let Some((kept, its_tracer)) =
            self.file.as_deref().and_then(|path| file::load(path, self.tracer()))
            && kept.last_index() > points.last_index()
        {
            (points, tracer) = (kept, its_tracer);
        }
        let outcome =
            if suffices(&points) { Ok(()) } else { self.extend(&mut points, &mut tracer, limit, cancel) };
        // What was done stays even after a cancellation, for the next caller to go on with.
        let orbit = state.insert(Known { orbit: ready(vec![points]), tracer }).orbit.clone();
        outcome.map(|()| orbit)
    }

    fn tracer(&self) -> Tracer {
        Tracer::new(&self.re, &self.im, self.radius)
    }

    /// Without their tracer, the points are computed again from the start.
    fn extend(
        &self,
        points: &mut Points,
        tracer: &mut Option<Tracer>,
        limit: u64,
        cancel: &AtomicBool,
    ) -> Result<()> {
        let tracer = tracer.get_or_insert_with(|| {
            *points = Points::default();
            self.tracer()
        });
        // Growing by half at least keeps the rebuilding of the table linear in the final length.
        let length = (limit + 1).max(points.iterations() / 2 * 3);
        let start = Instant::now();
        let outcome = tracer.extend(points, length, cancel, &self.traced);
        if let (Some(path), Ok(()) | Err(Error::Interrupted)) = (&self.file, &outcome)
            && start.elapsed() >= self.worth_keeping
        {
            // The file only saves time, so the work goes on without it.
            let _ = file::save(points, tracer, path);
        }
        outcome
    }
}

impl Known {
    fn into_parts(self) -> (Points, Option<Tracer>) {
        let points = match Arc::try_unwrap(self.orbit) {
            Ok(mut own) => own.branches.swap_remove(0).points,
            Err(shared) => shared.branches[0].points.clone(),
        };
        (points, self.tracer)
    }
}
