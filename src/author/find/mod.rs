//! Finds minibrots: the one nearest a place, and deeper ones from there.

mod big;
mod descent;
mod nucleus;
mod period;
#[cfg(test)]
mod tests;

use std::fmt;

use num_complex::Complex64;

use self::{
    big::Big,
    descent::descend,
    nucleus::refine,
    period::{Hint, Orbit},
};
use crate::{
    error::{Error, Result},
    scene::{Decimal, Place, Size, View, Zoom},
};

const LONGEST_PERIOD: usize = 10_000_000;
/// How many periods Newton's method is tried on, in each way of choosing them.
const MOST_TRIES: usize = 16;

/// What a search is doing.
#[derive(Debug, Clone, Copy)]
pub enum Progress {
    Scanning { period: u64 },
    Refining { period: u64, step: u32, zoom: Zoom },
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Scanning { period } => write!(f, "Looking for a period, now at {period}"),
            Self::Refining { period, step, zoom } => {
                write!(f, "Closing in on period {period}: step {}, zoom {zoom:.2}", step + 1)
            }
        }
    }
}

/// Called often during a search. An error, such as [`Error::Interrupted`], ends it.
pub type Report<'a> = &'a (dyn Fn(Progress) -> Result<()> + Sync);

/// Where to look.
#[derive(Debug, Clone)]
pub struct Search {
    pub view: View,
    /// False for a bare point, whose view's zoom means nothing.
    pub has_zoom: bool,
    /// How deep to go on from the nearest minibrot.
    pub depth: Option<Zoom>,
    /// Chooses among the ways down.
    pub seed: u64,
}

impl Search {
    pub fn run(&self, report: Report) -> Result<Minibrot> {
        let find = if self.has_zoom { Minibrot::in_view } else { Minibrot::around };
        let nearest = find(&self.view, report)?;
        let Some(depth) = self.depth else { return Ok(nearest) };
        // A minibrot comes into its own at about half its depth.
        let half = Zoom::from_log2(nearest.zoom.log2() / 2.0);
        let seen = if self.has_zoom && self.view.zoom > half { self.view.zoom } else { half };
        descend(nearest, seen, depth, self.seed, report)
    }
}

/// A small copy of the whole set.
#[derive(Debug, Clone)]
pub struct Minibrot {
    nucleus: Big,
    pub period: u64,
    /// How many times smaller than the whole set it is.
    pub zoom: Zoom,
    /// The degrees by which it is turned.
    pub rotation: f64,
}

impl Minibrot {
    /// The largest one in sight of `view`, or else the nearest outside it.
    fn in_view(view: &View, report: Report) -> Result<Self> {
        let centre = Big::new(view.zoom.bits(), &view.re, &view.im);
        let radius = 1.0 - view.zoom.log2();
        let (mut records, mut tries) = (Records::default(), 0);
        for hint in Orbit::new(&centre).take(LONGEST_PERIOD) {
            records.note(hint, report)?;
            if hint.distance < radius {
                if let Some(found) = refine(&centre, hint.period, radius + 1.0, report)? {
                    return Ok(found);
                }
                tries += 1;
                if tries == 4 * MOST_TRIES {
                    break;
                }
            }
        }
        records.best(&centre, report)
    }

    /// The smallest one that shapes the surroundings of the view's centre, whatever the zoom.
    fn around(view: &View, report: Report) -> Result<Self> {
        let centre = Big::new(view.re.prec(), &view.re, &view.im);
        let mut records = Records::default();
        Orbit::new(&centre).take(LONGEST_PERIOD).try_for_each(|hint| records.note(hint, report))?;
        records.best(&centre, report)
    }

    /// The real and the imaginary part of its nucleus.
    pub fn nucleus(&self) -> [Decimal; 2] {
        [&self.nucleus.re, &self.nucleus.im].map(|part| Decimal::round(part, self.zoom.places() + 4))
    }

    /// Shows it whole and upright in a frame of this shape, by the shortest turn from the rotation `near`.
    pub fn framed(&self, size: Size, near: f64) -> Place {
        let Big { re, im, .. } = self.point(Complex64::new(-0.65, 0.0));
        let widening = (0.85 * size.height as f64 / size.width as f64).max(1.0);
        let zoom = format!("{:.4}", Zoom::from_log2(self.zoom.log2() - widening.log2()));
        let rotation = self.rotation + 360.0 * ((near - self.rotation) / 360.0).round();
        let view = View { re, im, zoom: self.zoom, rotation: (rotation * 100.0).round() / 100.0 };
        Place { zoom: zoom.parse().expect("a zoom is shown as a decimal"), ..Place::of(&view) }
    }

    /// Its copy of the whole set's point `c`.
    fn point(&self, c: Complex64) -> Big {
        self.nucleus.moved(c * Complex64::cis(self.rotation.to_radians()), -self.zoom.log2())
    }
}

/// The steps at which an orbit came nearer to zero than ever before: the atom domains that hold its point.
#[derive(Default)]
struct Records(Vec<Hint>);

impl Records {
    fn note(&mut self, hint: Hint, report: Report) -> Result<()> {
        if self.0.last().is_none_or(|record| hint.magnitude < record.magnitude - 0.01) {
            self.0.push(hint);
        }
        if hint.period.is_multiple_of(4096) {
            report(Progress::Scanning { period: hint.period })
        } else {
            Ok(())
        }
    }

    /// The innermost domain that belongs to a minibrot, not to a disc.
    fn best(&self, centre: &Big, report: Report) -> Result<Minibrot> {
        let (outer, inner) = self.0.split_at(self.0.len().saturating_sub(MOST_TRIES));
        for hint in inner.iter().rev().chain(outer.iter().take(MOST_TRIES).rev()) {
            if let Some(found) = refine(centre, hint.period, hint.distance + 3.0, report)? {
                return Ok(found);
            }
        }
        Err(Error::failed("found no minibrot near this place; try a place nearer to the edge of the set"))
    }
}
