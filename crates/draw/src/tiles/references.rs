//! Which reference orbit a grid is iterated against: that of the first keyframe which is near enough and
//! deep enough. So the choice follows from the grid alone, and a dive shares one orbit.

use std::{
    collections::{HashMap, VecDeque},
    path::Path,
    sync::{Arc, Mutex, Weak, atomic::AtomicBool},
};

use base::{error::Result, key::KeyHasher, sync::lock};
use engine::{ComplexExp, Formula, Grid, Orbit, Reference, Stretch};
use model::{Scene, View};
use rug::{Float, Integer};

use super::lattice::bits_at;

/// A keyframe's orbit is good within `2^RADIUS` heights of its frame.
const RADIUS: i32 = 4;
/// The finest step that an orbit serves, in bits below that radius.
const FINEST: i32 = 24;
/// The farthest that a grid may be from its reference, in bits above its step.
const FARTHEST: i32 = 17;
/// Orbits that were not used lately are dropped once all together have more points than this.
const KEPT_POINTS: usize = 1 << 23;

/// A moving Julia constant makes a formula for each frame. The references of this many are kept.
const KEPT_FORMULAS: usize = 16;

/// A step's exponent and stretch, and a position in units of `2^(FARTHEST - 2)` steps.
type Square = (i32, Stretch, [Integer; 2]);
type BySquare = HashMap<Square, Arc<Reference>>;

pub struct References {
    keyframes: Vec<Arc<Reference>>,
    /// For the places that no keyframe serves, as where a fast camera overshoots. The last used is last.
    others: Mutex<VecDeque<(Formula, BySquare)>>,
    recent: Mutex<VecDeque<(Weak<Reference>, usize)>>,
}

impl References {
    pub fn new(keyframes: Vec<Arc<Reference>>) -> Self {
        Self { keyframes, others: Mutex::default(), recent: Mutex::default() }
    }

    pub fn of_scene(scene: &Scene, orbit_folder: Option<&Path>) -> Self {
        let keyframes = scene
            .keyframes
            .iter()
            .map(|it| Arc::new(Self::at(&it.formula, &it.view).kept_in(orbit_folder)))
            .collect();
        Self::new(keyframes)
    }

    /// The reference of a keyframe.
    pub fn at(formula: &Formula, view: &View) -> Reference {
        Reference::new(formula, view.re.clone(), view.im.clone(), 2 + RADIUS - view.zoom.log2().ceil() as i32)
    }

    /// Whether `reference` is deep enough for `grid` and near enough, with `margin` bits to spare in each.
    pub fn serves(reference: &Reference, grid: &Grid, margin: i32) -> bool {
        grid.step.exponent - margin >= reference.radius - FINEST
            && steps_away(reference, grid) + margin < FARTHEST
    }

    fn first_serving(&self, formula: &Formula, grid: &Grid) -> Option<usize> {
        self.keyframes
            .iter()
            .position(|reference| reference.formula == *formula && Self::serves(reference, grid, 0))
    }

    /// Whether two grids of one step need no orbit, or the same.
    pub fn share(&self, formula: &Formula, a: &Grid, b: &Grid) -> bool {
        !a.needs_reference(formula)
            || self
                .first_serving(formula, a)
                .is_some_and(|index| Some(index) == self.first_serving(formula, b))
    }

    pub fn reference(&self, formula: &Formula, grid: &Grid) -> Option<Arc<Reference>> {
        if !grid.needs_reference(formula) {
            return None;
        }
        if let Some(index) = self.first_serving(formula, grid) {
            return Some(self.keyframes[index].clone());
        }
        let unit = grid.step.exponent + FARTHEST - 2;
        let stretch = grid.stretch;
        let bits = bits_at(-grid.step.exponent);
        let first = stretch.undo_exactly([grid.re.clone(), grid.im.clone()], bits);
        let square = first.map(|part| (part >> unit).to_integer().unwrap_or_default());
        let middle = square.each_ref().map(|part| Float::with_val(grid.re.prec(), part) << unit);
        let [re, im] = stretch.apply_exactly(middle, bits);
        let mut others = lock(&self.others);
        let known = others.iter().position(|(other, _)| other == formula).and_then(|at| others.remove(at));
        let (formula, mut squares) = known.unwrap_or_else(|| (formula.clone(), BySquare::new()));
        let new = || Arc::new(Reference::new(&formula, re, im, unit));
        let reference = squares.entry((unit, stretch, square)).or_insert_with(new).clone();
        others.push_back((formula, squares));
        if others.len() > KEPT_FORMULAS {
            others.pop_front();
        }
        Some(reference)
    }

    pub fn orbit(&self, reference: &Arc<Reference>, limit: u64, cancel: &AtomicBool) -> Result<Arc<Orbit>> {
        let orbit = reference.orbit(limit, cancel)?;
        let mut recent = lock(&self.recent);
        let own = Arc::downgrade(reference);
        recent.retain(|(other, _)| other.strong_count() > 0 && !other.ptr_eq(&own));
        recent.push_back((own, orbit.weight()));
        // Four stay in any case: each level of one frame can have its own.
        while recent.len() > 4 && recent.iter().map(|used| used.1).sum::<usize>() > KEPT_POINTS {
            recent.drain(..1).filter_map(|(unused, _)| unused.upgrade()).for_each(|unused| unused.forget());
        }
        Ok(orbit)
    }

    /// Adds the references that may serve the tiles of a frame, of which `centre` is the middle sample.
    pub fn add_to(&self, formula: &Formula, centre: &Grid, key: &mut KeyHasher) {
        /// A frame reaches less than `2^(FARTHEST - 1)` samples from its centre, so this many bits decide it.
        const MARGIN: i32 = 3;
        let deep_enough = |reference: &&Arc<Reference>| {
            centre.needs_reference(formula)
                && reference.formula == *formula
                && centre.step.exponent >= reference.radius - FINEST
        };
        for reference in self.keyframes.iter().filter(deep_enough) {
            let away = steps_away(reference, centre);
            if away < FARTHEST + MARGIN {
                key.add(&reference.name);
            }
            if away < FARTHEST - MARGIN {
                break;
            }
        }
    }
}

/// `log₂` of the distance to a grid's first sample, in its steps.
fn steps_away(reference: &Reference, grid: &Grid) -> i32 {
    let offset = grid.offset_from(&reference.re, &reference.im);
    ComplexExp::new(grid.stretch.inverse().apply(offset.mantissa), offset.exponent).exponent
        - grid.step.exponent
}
