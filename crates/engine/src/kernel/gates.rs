//! The [gates](super::valley) of a tile: one for the plain iteration, and one for each return map.

use super::{
    layout::Layout,
    perturbation::Perturbation,
    plain_map::plain_terms,
    return_map::ReturnMap,
    seed::Polynomial,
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
    /// Components that are as small as one of the `smaller` maps are left to that.
    fn plain_setting<'a>(&'a self, terms: &'a [Polynomial], smaller: &[ReturnMap]) -> Setting<'a> {
        Setting {
            terms,
            disc: self.layout.disc(self.tile),
            tile: self.layout.disc(self.tile),
            iterations: 1,
            effort: 1,
            shorter_than: smaller.last().map_or(self.job.sampling.limit, |map| map.period),
            unit: ComplexExp::ONE,
            is_resolved: self.layout.step.exponent >= FINEST_SAMPLE_STEP,
            perturbation: self.perturbation,
        }
    }

    pub fn of_plain(&self) -> Option<Traffic> {
        let terms = plain_terms(&self.layout);
        let setting = self.plain_setting(&terms, self.maps);
        let disc = setting.wide_disc(Gate::step_near(&setting)?);
        self.find(&Setting { disc, ..setting })
    }

    pub fn of_map(&self, which: usize) -> Option<Traffic> {
        let map = &self.maps[which];
        let setting = Setting {
            iterations: map.period,
            effort: map.effort(),
            unit: map.unit,
            is_resolved: map.resolves_grid(),
            ..self.plain_setting(&map.terms, &self.maps[..which])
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
