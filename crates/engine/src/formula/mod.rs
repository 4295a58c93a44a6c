//! What is iterated: lines of steps, taken in turn, and what follows from them.

mod jacobian;
mod line;
mod named;

use std::{
    hash::{Hash, Hasher},
    sync::Arc,
};

use rug::Float;

pub use jacobian::Jacobian;
pub use line::{Angle, DEGREES, Line, LineError, Step};
pub use named::{NAMES, raised};

use crate::key::{KeyHasher, Keyed, keyed};

/// A hybrid has at most this many lines. Each needs a reference orbit of its own.
pub const MOST_LINES: usize = 32;
/// Neither part of a Julia constant may be larger. Then no reference goes from near the set to past the escape radius at once.
pub const LARGEST_JULIA: f64 = 3.0;

/// The iteration `z ← f(z) + c`, where `f` may change from one iteration to the next. A clone is cheap.
#[derive(Debug, Clone, PartialEq)]
pub struct Formula {
    lines: Arc<[Line]>,
    /// With this constant for `c`, a sample is `z₀`. Without, a sample is `c`, and `z₀ = 0`.
    julia: Option<Arc<[Float; 2]>>,
}
keyed!(Formula { lines, julia });

/// A Julia constant is never NaN.
impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        KeyHasher::new("formula", 1).add(self as &dyn Keyed).finish().hash(state);
    }
}

/// `z² + c`.
impl Default for Formula {
    fn default() -> Self {
        Self { lines: Arc::new([Line::square()]), julia: None }
    }
}

impl Formula {
    /// Nothing unless there are 1 to [`MOST_LINES`] lines.
    pub fn new(lines: &[Line]) -> Option<Self> {
        let repeats = |&len: &usize| lines.chunks(len).all(|chunk| chunk == &lines[..len]);
        let len = (1..=lines.len()).find(repeats).filter(|_| lines.len() <= MOST_LINES)?;
        Some(Self { lines: lines[..len].into(), julia: None })
    }

    /// Nothing unless `name` is among [`NAMES`] and `power` among [`DEGREES`].
    pub fn named(name: &str, power: u32) -> Option<Self> {
        Self::new(&[named::line(name, power)?])
    }

    /// The Julia set of this formula for `c = re + i·im`, whose parts must be within [`LARGEST_JULIA`].
    pub fn with_julia(&self, re: Float, im: Float) -> Self {
        Self { lines: self.lines.clone(), julia: Some(Arc::new([re, im])) }
    }

    pub fn julia(&self) -> Option<&[Float; 2]> {
        self.julia.as_deref()
    }

    /// Iteration `n`, counted from 0, takes line `n mod len`.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// Whether it is `z² + c`, with `c` the sample or a constant.
    pub fn is_quadratic(&self) -> bool {
        matches!(&*self.lines, [line] if line.steps() == [Step::Square])
    }

    /// Whether it draws the Mandelbrot set itself.
    pub fn is_mandelbrot(&self) -> bool {
        self.is_quadratic() && self.julia.is_none()
    }

    /// Whether `zₙ` is a complex polynomial in the sample. Whatever fills between samples rests on that.
    pub fn is_holomorphic(&self) -> bool {
        self.steps().all(|step| !step.is_fold())
    }

    /// Whether it folds half the plane onto the other. Then orbits can be chaotic in whole regions.
    pub fn has_creases(&self) -> bool {
        self.steps().any(|step| matches!(step, Step::AbsX | Step::AbsY))
    }

    /// Whether mirror images in the real axis have orbits that are mirror images too.
    pub fn is_symmetric(&self) -> bool {
        self.steps().all(|step| !matches!(step, Step::AbsY | Step::Rotate(_)))
            && self.julia().is_none_or(|[_, im]| im.is_zero())
    }

    /// Whether it is `zⁿ + c` with `c` the sample. Such a set is connected, has minibrots with return maps, and
    /// its interior is where a cycle attracts.
    pub fn is_multibrot(&self) -> bool {
        self.lines.len() == 1
            && self.julia.is_none()
            && self.steps().all(|step| !step.is_fold() && !matches!(step, Step::Rotate(_)))
    }

    pub fn highest_degree(&self) -> u32 {
        self.lines.iter().map(Line::degree).fold(2, u32::max)
    }

    /// The precision for the orbits of samples that `bits` tell apart. In a Julia set, a close pass of zero raises
    /// their distance to the degree, and no difference in `c` makes up for that.
    pub fn precision_for(&self, bits: u32) -> u32 {
        if self.julia.is_some() { bits * (self.highest_degree() + 1) } else { bits }
    }

    /// The most [operands](Step::operands) that a line has.
    pub(super) fn most_operands(&self) -> usize {
        let operands = |line: &Line| line.steps().iter().map(|step| step.operands()).sum();
        self.lines.iter().map(operands).fold(0, usize::max)
    }

    pub(super) fn steps(&self) -> impl Iterator<Item = &Step> {
        self.lines.iter().flat_map(Line::steps)
    }
}
