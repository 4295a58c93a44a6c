//! The tail's queues.

use fearless_simd::{mask64x8, prelude::*};

use crate::{
    grid::Grid,
    job::Job,
    kernel::{
        checkpoint::TailTrail,
        cycle::tile_tolerance,
        dual::Dual,
        layout::Layout,
        queue::{Queue, Rebased, SPARE, Samples},
        recurrence::Recurrence,
        spiral::Spirals,
        valley::Traffic,
    },
    lanes::Lanes,
    planes::Planes,
};

/// On a grid of this step, as a power of two, plain `f64` misplaces a sample by about a thousandth of a step.
/// That is too much for the probes of a cell, but not for samples.
pub const FINEST_SAMPLE_STEP: i32 = -42;
/// In short passes, the iterations between two tests for escape and for a cycle.
pub const BLOCK: u64 = 16;
/// A queue this full is worked down to half. It then stays in the cache.
pub const FULL: usize = 1536;
/// Where `|z|^degree` is below this power of two, adding `c` in `f64` could move a sample by a thousandth of a
/// step, unless `c` itself tells the samples apart. With degree 2 that is less than a sample wide.
const LEAST_POWER: f64 = -24.0;

/// All its samples are before the formula's first line.
pub struct Tail<'a, R, const D: usize> {
    pub planes: Planes,
    /// Samples that came too near to zero for plain `f64`, and must follow the reference again.
    pub near_zero: Vec<Rebased<D>>,
    /// Only for statistics of the orbit.
    pub trail: Option<TailTrail<{ FULL + SPARE }>>,
    /// Only in a valley.
    pub traffic: Option<Traffic>,
    pub(super) spirals: Option<Spirals<'a>>,
    pub(super) running: Queue<D, { FULL + SPARE }>,
    /// Samples at their last test before they escaped.
    pub(super) escaping: Queue<D, { FULL + SPARE }>,
    pub(super) pass: u64,
    /// Those that were long enough to look for cycles.
    pub(super) passes: usize,
    /// Samples with a smaller `|z|²` are near zero.
    pub(super) least_norm_sqr: f64,
    /// Samples that come this near to where they were are in a cycle.
    pub(super) cycle_tolerance: f64,
    pub(super) recurrence: R,
    pub(super) layout: Layout,
    pub(super) job: Job<'a>,
}

impl<'a, R: Recurrence, const D: usize> Tail<'a, R, D> {
    pub fn new(job: Job<'a>, recurrence: R, grid: &Grid, layout: Layout, has_reference: bool) -> Self {
        let channels = &job.sampling.channels;
        let degree = job.sampling.formula.highest_degree();
        let planes = Planes::new(grid.width, grid.height, channels);
        let reach = channels.reach();
        let shares_c = layout.julia.is_some() || layout.step.exponent < FINEST_SAMPLE_STEP;
        let may_blur = has_reference && shares_c && degree > 2;
        Self {
            trail: (reach > 0).then(|| TailTrail::new(reach, planes.counts.len())),
            planes,
            near_zero: Vec::new(),
            traffic: None,
            spirals: job.sampling.formula.is_mandelbrot().then(|| Spirals::new(job, &layout)),
            running: Queue::new(),
            escaping: Queue::new(),
            pass: 2 * BLOCK,
            passes: 0,
            least_norm_sqr: if may_blur { (2.0 * LEAST_POWER / f64::from(degree)).exp2() } else { 0.0 },
            cycle_tolerance: tile_tolerance(&layout, job.sampling.limit),
            recurrence,
            layout,
            job,
        }
    }

    #[inline(always)]
    pub(super) fn enqueue<S: Simd>(&mut self, samples: &Samples<S, D>, mask: mask64x8<S>) {
        self.running.push(samples, mask);
        if let Some(trail) = &mut self.trail {
            trail.older.push(&samples.values(), mask);
        }
    }

    /// The derivatives of `c`.
    #[inline(always)]
    pub(super) fn dc<S: Simd>(&self, simd: S) -> [Lanes<S>; D] {
        Dual::holomorphic(Lanes::zero(simd), Lanes::splat(simd, self.layout.c_step().in_units_of(0))).dz
    }

    /// Iterates from the first line on. Lanes that come near zero turn to NaN, and so seem
    /// to have escaped.
    #[inline(always)]
    pub(super) fn advance<S: Simd, const V: usize>(
        &self,
        simd: S,
        z: &mut [Dual<S, D>; V],
        c: &[Lanes<S>; V],
        dc: &[Lanes<S>; D],
        steps: u64,
    ) {
        if self.recurrence.iterate_quickly(simd, z, c, dc, steps) {
            return;
        }
        let mut line = 0;
        for _ in 0..steps {
            if self.least_norm_sqr > 0.0 {
                for Dual { z, .. } in &mut *z {
                    z.re = z.norm_sqr().simd_lt(self.least_norm_sqr).select(z.re + f64::NAN, z.re);
                }
            }
            self.recurrence.iterate(simd, line, z, c, dc);
            line = self.recurrence.line_after(line);
        }
    }
}
