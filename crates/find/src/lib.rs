//! Finds minibrots: the one nearest a place, and deeper ones from there.

mod complex;
mod descent;
mod figure;
mod forecast;
#[cfg(test)]
mod formula_tests;
mod general;
mod landmark;
mod minibrot;
mod misiurewicz;
mod nucleus;
mod orbit;
mod period;
mod plane;
mod progress;
mod quadratic;
mod ring;
mod shape;
mod taste;
#[cfg(test)]
mod tests;

use base::error::{Error, Result};
use engine::Formula;
use model::{View, Zoom};

use self::{
    complex::BigComplex,
    descent::Descent,
    nucleus::refine,
    period::{OrbitStep, periods},
    plane::Plane,
};

pub use self::{
    descent::Way,
    landmark::{Form, Landmark},
    minibrot::{Minibrot, WIDE},
    misiurewicz::Misiurewicz,
    progress::{OnProgress, SearchProgress},
};
/// What to try when a view has no minibrot.
const ADVICE: &str = "try a lower zoom, or a centre nearer to the edge of the set";
const LONGEST_PERIOD: u64 = 10_000_000;
/// How many periods Newton's method is tried on, in each way of choosing them.
const MOST_TRIES: usize = 16;

/// Where to look.
#[derive(Debug, Clone)]
pub struct Search {
    /// See [`Search::check`].
    pub formula: Formula,
    pub view: View,
    /// False for a bare point, whose view's zoom means nothing.
    pub has_zoom: bool,
    /// How deep to go on from the nearest minibrot.
    pub depth: Option<Zoom>,
    /// The factor by which the doublings may miss that depth either way, so that the way can end with a whole shape. 1 for none.
    pub leeway: f64,
    /// Chooses among the ways down.
    pub seed: u64,
    /// What the way must pass, in this order.
    pub forms: Vec<Form>,
    /// Beside a minibrot, all counts are multiples of its period. The way goes past none of a higher one than this.
    pub longest_entered: u64,
}

impl Search {
    pub const LONGEST_ENTERED: u64 = 1000;

    /// For the largest minibrot in `view`.
    pub fn in_view(formula: Formula, view: View) -> Self {
        let longest_entered = Self::LONGEST_ENTERED;
        Self {
            formula,
            view,
            has_zoom: true,
            depth: None,
            leeway: 1.0,
            seed: 0,
            forms: Vec::new(),
            longest_entered,
        }
    }

    /// Whether it goes on from the nearest minibrot.
    pub fn descends(&self) -> bool {
        self.depth.is_some() || !self.forms.is_empty()
    }

    /// Whether `formula`, which comes from the file `name`, has minibrots.
    pub fn check(formula: &Formula, name: &str) -> Result<()> {
        let cause = "a Julia set has no minibrots; to search the plane of its constant, leave out `julia`";
        formula.julia().map_or(Ok(()), |_| Err(Error::input(format!("{name}: {cause}"))))
    }

    /// With a zoom and a depth, the answer is in the view. Otherwise see [`Search::remark`].
    pub fn way(&self, report: OnProgress) -> Result<Way> {
        if !self.forms.is_empty() && !self.formula.is_quadratic() {
            return Err(Error::input("shapes can be built only in the Mandelbrot set of power 2"));
        }
        let plane = Plane { formula: &self.formula, stretch: self.view.stretch };
        let find = if self.has_zoom { largest_in_view } else { around_point };
        let nearest = find(plane, &self.view, report)?;
        if !self.descends() {
            return Ok(Way { end: nearest, landmarks: Vec::new() });
        }
        let bounds = self.has_zoom.then_some(&self.view);
        if bounds.is_some_and(|view| !nearest.is_in(view)) {
            return Err(Error::failed(format!("found no minibrot in this view to go down from; {ADVICE}")));
        }
        let pattern = Zoom::from_log2(nearest.zoom.log2() / plane.depth_ratio());
        let start = if self.has_zoom && self.view.zoom > pattern { self.view.zoom } else { pattern };
        let mut descent = Descent::new(&self.formula, nearest, start, bounds, self.seed, report);
        self.forms.iter().try_for_each(|&form| descent.build(form))?;
        descent.descend(self.depth.unwrap_or(start), self.leeway, self.longest_entered)
    }

    /// What the user must be told if `found` may not be where they looked.
    pub fn remark(&self, found: &Minibrot) -> Option<String> {
        let log_distance = found.log_distance(&self.view);
        let away = |log2: f64| format!("{:.2}", Zoom::from_log2(log2));
        if !self.has_zoom {
            let advice = "with RE,IM,ZOOM the search keeps to that view";
            log_distance
                .is_finite()
                .then(|| format!("It lies {} from the point; {advice}.", away(log_distance)))
        } else if found.is_in(&self.view) {
            None
        } else {
            let heights = away(log_distance + self.view.zoom.log2() - 2.0);
            Some(format!(
                "warning: found no minibrot in this view, and this one lies {heights} frame heights away; {ADVICE}"
            ))
        }
    }
}

/// The minibrot of lowest period in `view`; or else one just outside it, or that of [`around_point`].
fn largest_in_view(plane: Plane, view: &View, report: OnProgress) -> Result<Minibrot> {
    let centre = BigComplex::new(view.zoom.bits(), &view.re, &view.im);
    let radius = 1.0 - view.zoom.log2();
    let mut domains = AtomDomains::default();
    let mut tries = 0;
    let mut outside = None;
    for step in periods(plane, &centre, LONGEST_PERIOD) {
        domains.note(step, report)?;
        if step.log_distance < radius {
            match refine(plane, &centre, step.period, radius + 1.0, report)? {
                Some(found) if found.is_in(view) => return Ok(found),
                found => outside = outside.or(found),
            }
            tries += 1;
            if tries == 4 * MOST_TRIES {
                break;
            }
        }
    }
    outside.map_or_else(|| domains.innermost_minibrot(plane, &centre, report), Ok)
}

/// The smallest minibrot that shapes the surroundings of the view's centre, whatever the zoom.
fn around_point(plane: Plane, view: &View, report: OnProgress) -> Result<Minibrot> {
    let centre = BigComplex::new(view.re.prec(), &view.re, &view.im);
    let mut domains = AtomDomains::default();
    periods(plane, &centre, LONGEST_PERIOD).try_for_each(|step| domains.note(step, report))?;
    domains.innermost_minibrot(plane, &centre, report)
}

/// The steps at which an orbit came nearer to zero than ever before: the atom domains that hold its point.
#[derive(Default)]
struct AtomDomains(Vec<OrbitStep>);

impl AtomDomains {
    fn note(&mut self, step: OrbitStep, report: OnProgress) -> Result<()> {
        if self.0.last().is_none_or(|least| step.log_magnitude < least.log_magnitude - 0.01) {
            self.0.push(step);
        }
        if step.period.is_multiple_of(4096) {
            report(SearchProgress::Scanning { period: step.period })
        } else {
            Ok(())
        }
    }

    /// The innermost domain that belongs to a minibrot, not to a disc.
    fn innermost_minibrot(&self, plane: Plane, centre: &BigComplex, report: OnProgress) -> Result<Minibrot> {
        let (outer, inner) = self.0.split_at(self.0.len().saturating_sub(MOST_TRIES));
        for step in inner.iter().rev().chain(outer.iter().take(MOST_TRIES).rev()) {
            if let Some(found) = refine(plane, centre, step.period, step.log_distance + 3.0, report)? {
                return Ok(found);
            }
        }
        Err(Error::failed("found no minibrot near this place; try a place nearer to the edge of the set"))
    }
}
