//! What tesseral and boundary tracing may fill.
//!
//! The set is connected and has no holes, and so is each set of the points that outlast `n` steps. So a closed
//! curve within the interior holds only interior, and one within a band holds only that band, unless it runs
//! around the whole set. Then it holds the origin.

use crate::{cell::Cell, float_exp::ComplexExp, grid::Grid, planes::whole_count};

#[derive(Debug, Clone, Copy)]
pub struct Regions {
    bands: bool,
    /// Where `c = 0` is on the grid, where that matters and it is not far off.
    origin: Option<(f64, f64)>,
}

impl Regions {
    /// Without `bands`, the interior is the only region of more than one sample.
    pub fn new(grid: &Grid, bands: bool) -> Self {
        const NEAR: i32 = 10;
        let corner = ComplexExp::from_floats(&grid.re, &grid.im);
        let corner = ComplexExp::new(grid.stretch.inverse().apply(corner.mantissa), corner.exponent);
        let origin =
            (bands && corner.exponent < grid.step.exponent + NEAR).then(|| corner.ratio_to(grid.step));
        Self { bands, origin: origin.map(|corner| (-corner.re, corner.im)) }
    }

    /// Whether two counts are of one region that may be filled.
    #[inline]
    pub fn join(self, a: f64, b: f64) -> bool {
        if self.bands { whole_count(a) == whole_count(b) } else { a.min(b) == f64::INFINITY }
    }

    /// The sample of `cell` at the origin.
    pub fn origin_in(self, cell: Cell) -> Option<(usize, usize)> {
        let within = |at: f64, from: usize, length: usize| {
            (from as f64..(from + length) as f64).contains(&at.round()).then_some(at.round() as usize)
        };
        self.origin.and_then(|(x, y)| within(x, cell.x, cell.width).zip(within(y, cell.y, cell.height)))
    }
}
