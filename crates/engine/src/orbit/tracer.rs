//! Traces a reference of the Mandelbrot set, no further than pixels need it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use rug::Float;

use super::{
    periods::Periods,
    points::{Ending, Points},
    walker::Walker,
};
use crate::error::{Error, Result};

/// An orbit that escapes through the narrowest gate in `n` steps shrinks `∂z/∂z₁` to about `1/n²`.
pub const CAPTURED_BELOW: i32 = -80;
/// With its table, a point takes 34 bytes.
const MOST_POINTS: usize = 1 << 28;

/// The exact state behind the last of some [`Points`].
#[derive(Clone)]
pub struct Tracer {
    walker: Walker,
    periods: Periods,
}

impl Tracer {
    pub fn new(re: &Float, im: &Float, radius: i32) -> Self {
        Self { walker: Walker::new(re, im, radius), periods: Periods::default() }
    }

    /// All that has changed since [`Tracer::new`], for an orbit without repeats.
    pub fn write_state(&self, bytes: &mut Vec<u8>) {
        self.walker.write_state(bytes);
        self.periods.write_state(bytes);
    }

    /// A new tracer, moved to where one of the same orbit wrote its state.
    pub fn with_state(mut self, bytes: &mut &[u8]) -> Option<Self> {
        self.walker.read_state(bytes)?;
        Some(Self { periods: Periods::read_state(bytes)?, ..self })
    }

    /// Adds points until they span `length` iterations or the orbit ends.
    pub fn extend(
        &mut self,
        points: &mut Points,
        length: u64,
        cancel: &AtomicBool,
        traced: &AtomicU64,
    ) -> Result<()> {
        while points.ending == Ending::Cut && points.iterations() < length {
            unless_cancelled(cancel)?;
            if points.last_index() >= MOST_POINTS {
                return Err(too_long(points.iterations()));
            }
            match self.periods.repeated(&self.walker) {
                Some(period) => {
                    // A lap that is interrupted must leave no trace.
                    let Self { mut walker, mut periods } = self.clone();
                    periods.repeat(&mut walker, period, cancel)?;
                    *self = Self { walker, periods };
                    points.repeat(period);
                }
                None => {
                    if points.last_index() > 0 {
                        self.periods.pass(&self.walker);
                    }
                    self.walker.step();
                }
            }
            let Walker { rounded, by_c, radius, .. } = self.walker;
            points.push(rounded);
            self.periods.note(&self.walker, points);
            traced.store(points.iterations(), Ordering::Relaxed);
            if rounded.exponent >= 2 || rounded.exponent <= by_c.exponent + radius {
                points.ending = Ending::Restart;
            } else if self.periods.span.by_first.exponent < CAPTURED_BELOW {
                points.ending = Ending::Captured;
            }
        }
        Ok(())
    }
}

#[inline]
pub fn unless_cancelled(cancel: &AtomicBool) -> Result<()> {
    if cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
}

pub fn too_long(steps: u64) -> Error {
    Error::failed(format!("a reference orbit is longer than {steps} steps; set fewer iterations"))
}
