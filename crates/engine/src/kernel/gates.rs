//! The [gates](super::valley) of a tile: one for the plain iteration, and one for each return map.

use super::{
    layout::Layout,
    perturbation::Perturbation,
    plain_map::plain_terms,
    return_map::ReturnMap,
    tail::FINEST_SAMPLE_STEP,
    valley::{Gate, Setting, Traffic},
};
use crate::{cell::Cell, float_exp::ComplexExp, job::Job};

/// A tile of the Mandelbrot set itself.
pub struct Gates<'a> {
    pub job: Job<'a>,
    pub layout: Layout,
    pub tile: Cell,
    pub perturbation: Option<&'a Perturbation<'a>>,
    pub maps: &'a [ReturnMap],
}

impl Gates<'_> {
    pub fn of_plain(&self) -> Option<Traffic> {
        let terms = plain_terms(&self.layout);
        let setting = Setting {
            terms: &terms,
            disc: self.layout.disc(self.tile),
            tile: self.layout.disc(self.tile),
            iterations: 1,
            effort: 1,
            shorter_than: self.maps.last().map_or(self.job.sampling.limit, |map| map.period),
            unit: ComplexExp::ONE,
            is_resolved: self.layout.step.exponent >= FINEST_SAMPLE_STEP,
            perturbation: self.perturbation,
        };
        let disc = setting.wide_disc(Gate::step_near(&setting)?);
        self.find(&Setting { disc, ..setting })
    }

    pub fn of_map(&self, which: usize) -> Option<Traffic> {
        let map = &self.maps[which];
        let smaller = self.maps[..which].last();
        let setting = Setting {
            terms: &map.terms,
            disc: self.layout.disc(self.tile),
            tile: self.layout.disc(self.tile),
            iterations: map.period,
            effort: map.effort(),
            shorter_than: smaller.map_or(self.job.sampling.limit, |map| map.period),
            unit: map.unit,
            is_resolved: map.resolves_grid(),
            perturbation: self.perturbation,
        };
        if map.resolves_grid() {
            return self.find(&setting);
        }
        // The map's own terms have lost the position among their rounding errors.
        Gate::step_near(&setting)?;
        let disc = setting.wide_disc(map.step.in_units_of(0).l1_norm());
        let terms = map.terms_on(self.job, self.perturbation?, disc)?;
        self.find(&Setting { terms: &terms, disc, ..setting })
    }

    fn find(&self, setting: &Setting) -> Option<Traffic> {
        Gate::find(setting, self.job.sampling.channels.reach())
            .map(|gate| Traffic::new(gate, self.job, self.layout, self.tile))
    }
}
