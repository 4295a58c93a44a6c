//! The texels that the filter reads for a rectangle of pixels. Where that is turned, they are as few as half of those
//! in the upright rectangle around it.

use std::ops::Range;

use num_complex::Complex64;

use super::texels::ROWS;
use crate::tiles::Extent;

/// The filter reads the texels whose centre is within 2 of a pixel's, across and down.
const REACH: f64 = 2.05;

#[derive(Clone)]
pub struct PatchOutline {
    /// The upright rectangle around it.
    pub extent: Extent,
    strips: [Option<Strip>; 2],
}

/// What lies between two opposite sides: in each row, the columns within `half` of `start + slope · row`.
#[derive(Clone, Copy)]
struct Strip {
    start: f64,
    slope: f64,
    half: f64,
}

impl From<Extent> for PatchOutline {
    fn from(extent: Extent) -> Self {
        Self { extent, strips: [None; 2] }
    }
}

impl PatchOutline {
    /// For a parallelogram within `extent`, given by its centre and two sides as columns and rows.
    pub fn new(extent: Extent, centre: Complex64, [a, b]: [Complex64; 2]) -> Self {
        let strip = |along: Complex64, other: Complex64| {
            let slope = along.re / along.im;
            (slope.abs() < 1e4).then(|| Strip {
                start: centre.re - 0.5 + slope * (0.5 - centre.im),
                slope,
                half: (other.re - slope * other.im).abs() / 2.0 + REACH * (1.0 + slope.abs()),
            })
        };
        Self { extent, strips: [strip(a, b), strip(b, a)] }
    }

    /// Its parts that lie in one group of [`ROWS`] each. They hold all that is read for it.
    #[inline(always)]
    pub fn groups(&self) -> impl Iterator<Item = Extent> + use<> {
        let own = self.clone();
        let rows = self.extent.rows.clone();
        let tops = (rows.start & -(ROWS as i32)..rows.end).step_by(ROWS);
        let group = move |top: i32| {
            let rows = top.max(rows.start)..rows.end.min(top + ROWS as i32);
            Extent { columns: own.columns(rows.clone()), rows }
        };
        tops.map(group).filter(|it| !it.columns.is_empty())
    }

    /// The columns that it has in some rows, in whole pairs.
    #[inline(always)]
    pub fn columns(&self, rows: Range<i32>) -> Range<i32> {
        let Range { mut start, mut end } = self.extent.columns;
        for strip in self.strips.iter().flatten() {
            let [a, b] = [rows.start, rows.end - 1].map(|row| strip.start + strip.slope * f64::from(row));
            start = start.max((a.min(b) - strip.half).ceil() as i32);
            end = end.min((a.max(b) + strip.half).floor() as i32 + 1);
        }
        if start < end { start & !1..(end + 1) & !1 } else { 0..0 }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::c64;

    use super::*;

    #[test]
    fn it_has_every_tap_and_little_else() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..200 {
            let centre = c64(random.f64(), random.f64()) * 50.0;
            let step = Complex64::from_polar(2.0, 7.0 * random.f64());
            let sides = [step * 64.0, step * c64(0.2 * random.f64(), 32.0)];
            let outline = PatchOutline::new(Extent { columns: -200..200, rows: -200..200 }, centre, sides);
            for _ in 0..200 {
                let along = [random.f64() - 0.5, if random.bool() { 0.5 } else { -0.5 }];
                let first = random.usize(..2);
                let at = centre + sides[first] * along[0] + sides[1 - first] * along[1];
                let [left, top] = [at.re, at.im].map(|part| (part - 1.5).floor() as i32);
                for row in top..top + 4 {
                    let columns = outline.columns(row..row + 1);
                    assert!(columns.start <= left && left + 4 <= columns.end);
                }
            }
            let area: usize = (-80..130).map(|row| outline.columns(row..row + 1).len()).sum();
            assert!(area < 128 * 64 * 5 / 4 || step.re.abs().min(step.im.abs()) < 1e-3, "{area}");
        }
    }
}
