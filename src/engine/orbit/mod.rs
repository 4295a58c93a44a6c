//! The reference that deep samples are iterated against.

mod bla;
mod points;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use rug::Float;

pub use bla::Table;
use points::Tracer;
pub use points::{Ending, Points};

use crate::error::Result;

/// A reference orbit, ready for the kernels.
#[derive(Debug)]
pub struct Orbit {
    pub re: Float,
    pub im: Float,
    pub points: Points,
    pub table: Table,
}

/// A place whose orbit is computed when it is first needed, and continued when the limit rises.
///
/// A longer orbit begins with the very points of a shorter one, so no sample depends on who asked first.
pub struct Reference {
    pub re: Float,
    pub im: Float,
    pub radius: i32,
    /// Differs wherever the orbits may differ.
    pub name: blake3::Hash,
    state: Mutex<Option<(Tracer, Arc<Orbit>)>>,
}

impl Reference {
    /// `radius` is `log₂` of a distance that spans the deepest frame a few times.
    pub fn new(re: Float, im: Float, radius: i32) -> Self {
        let exact = |part: &Float| part.to_string_radix(16, None);
        let name = blake3::hash(format!("{} {} {radius}", exact(&re), exact(&im)).as_bytes());
        Self { re, im, radius, name, state: Mutex::new(None) }
    }

    /// Frees the orbit, unless it is being computed.
    pub fn forget(&self) {
        if let Ok(mut state) = self.state.try_lock() {
            *state = None;
        }
    }

    /// The orbit, long enough for `limit` iterations.
    pub fn orbit(&self, limit: u64, cancel: &AtomicBool) -> Result<Arc<Orbit>> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut tracer, mut points) = match state.take() {
            Some((tracer, orbit)) => {
                if orbit.points.ending != Ending::Cut || orbit.points.last_index() as u64 >= limit {
                    return Ok(state.insert((tracer, orbit)).1.clone());
                }
                (tracer, Arc::try_unwrap(orbit).map_or_else(|shared| shared.points.clone(), |own| own.points))
            }
            None => (Tracer::new(&self.re, &self.im, self.radius), Points::default()),
        };
        // Growing by half at least keeps the rebuilding of the table linear in the final length.
        let length = (limit as usize).max(points.last_index() / 2 * 3);
        tracer.extend(&mut points, length, cancel)?;
        let table = Table::new(&points);
        let orbit = Orbit { re: self.re.clone(), im: self.im.clone(), points, table };
        Ok(state.insert((tracer, Arc::new(orbit))).1.clone())
    }
}
