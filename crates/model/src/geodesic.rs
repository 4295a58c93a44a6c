//! The shortest way from one view to another.
//!
//! Van Wijk and Nuij, "Smooth and efficient zooming and panning" (2003), with ρ² = 2. With `w` the frame's height
//! and `u` the distance along the line of centres, the way is the half circle `2u = R tanh r`, `w = R / cosh r`,
//! and `r` measures length. Only `r` and ratios to `w` are computed, and those fit `f64` at any depth.

use std::f64::consts::LN_2;

use engine::Stretch;
use libm::{exp, expm1, log1p, tanh};
use num_complex::Complex64;
use rug::Float;

use crate::{View, Zoom};

/// Lengths along it are in doublings of zoom.
#[derive(Debug, Clone, Copy)]
pub struct Geodesic {
    /// The log₂ of the zoom at the start and at the end.
    depths: [f64; 2],
    /// None for a straight zoom.
    arc: Option<Arc>,
}

#[derive(Debug, Clone, Copy)]
struct Arc {
    /// `r` at the start and at the end. It is zero at the top of the circle.
    ends: [f64; 2],
    /// In the plane. On the screen its length is 1.
    direction: Complex64,
}

/// A point of the way, told from one of its ends.
#[derive(Debug, Clone, Copy)]
pub struct Point {
    /// 0 for the start, 1 for the end.
    pub anchor: usize,
    /// From the anchor's centre, in heights of this point's frame. On the screen it is no longer than a half.
    pub offset: Complex64,
    pub zoom: Zoom,
}

/// Motion for each doubling of length.
#[derive(Debug, Clone, Copy, Default)]
pub struct Heading {
    /// In frame heights.
    pub pan: Complex64,
    /// In doublings.
    pub zoom: f64,
}

impl Geodesic {
    pub fn new(start: &View, end: &View) -> Self {
        // Most of the pan is near the top of the way, so it is measured with the stretch that the screen has there.
        let rough = Self::seen_with(start.stretch.towards(end.stretch, 0.5), start, end);
        let Some(Arc { ends: [from, to], .. }) = rough.arc.filter(|_| start.stretch != end.stretch) else {
            return rough;
        };
        let top = if to > from { from / (from - to) } else { 0.0 };
        Self::seen_with(start.stretch.towards(end.stretch, top), start, end)
    }

    fn seen_with(stretch: Stretch, start: &View, end: &View) -> Self {
        const BITS: u32 = 160;
        let depths = [start.zoom.log2(), end.zoom.log2()];
        let across = Float::with_val(BITS, &end.re - &start.re);
        let up = Float::with_val(BITS, &end.im - &start.im);
        let distance = across.clone().hypot(&up);
        let [w0, w1] = depths.map(|depth| (2u32 - Float::with_val(BITS, depth)).exp2());
        // The same digits, rounded for two depths, differ by less than this; and nobody sees such a pan.
        if distance <= w0.clone().max(&w1) >> 64 {
            return Self { depths, arc: None };
        }
        let direction = Complex64::new((across / &distance).to_f64(), (up / &distance).to_f64());
        let seen = stretch.inverse().apply(direction);
        let gain = if stretch.is_none() { 1.0 } else { libm::hypot(seen.re, seen.im) };
        let direction = direction / gain;
        let span = distance * 2u32 * gain;
        let rise = w0.clone().square() - w1.clone().square();
        let r = |side: i32, w: Float| {
            ((span.clone().square() * side + &rise) / (w * 2u32 * &span)).asinh().to_f64()
        };
        Self { depths, arc: Some(Arc { ends: [r(-1, w0), r(1, w1)], direction }) }
    }

    pub fn length(&self) -> f64 {
        self.arc.map_or((self.depths[1] - self.depths[0]).abs(), |arc| (arc.ends[1] - arc.ends[0]) / LN_2)
    }

    /// Whether the centre stays where it is.
    pub fn is_straight(&self) -> bool {
        self.arc.is_none()
    }

    /// The least zoom on the way.
    pub fn widest(&self) -> Zoom {
        match self.arc {
            Some(arc) if arc.ends[0] < 0.0 && arc.ends[1] > 0.0 => self.point(-arc.ends[0] / LN_2).zoom,
            _ => Zoom::from_log2(self.depths[0].min(self.depths[1])),
        }
    }

    /// How far along it the zoom is least.
    pub fn top(&self) -> f64 {
        self.arc.map_or(0.0, |arc| (-arc.ends[0] / LN_2).clamp(0.0, self.length()))
    }

    pub fn point(&self, travelled: f64) -> Point {
        let Some(arc) = self.arc else {
            let inward = self.depths[1] >= self.depths[0];
            let zoom = Zoom::from_log2(self.depths[0] + if inward { travelled } else { -travelled });
            return Point { anchor: usize::from(inward), offset: Complex64::ZERO, zoom };
        };
        let r = arc.ends[0] + travelled * LN_2;
        // The end on this side of the top is the deeper one, so it is in sight.
        let anchor = usize::from(r > 0.0);
        let end = arc.ends[anchor];
        // sinh(r − end) / (2 cosh end), without overflow.
        let away = (r - end).abs();
        let heights = exp(away - ln_cosh(end)) * -expm1(-2.0 * away) / 4.0;
        let zoom = Zoom::from_log2(self.depths[anchor] + (ln_cosh(r) - ln_cosh(end)) / LN_2);
        Point { anchor, offset: arc.direction * heights.copysign(r - end), zoom }
    }

    /// At the start (0) or at the end (1).
    pub fn heading(&self, end: usize) -> Heading {
        match self.arc {
            Some(Arc { ends, direction }) => {
                Heading { pan: direction * (LN_2 / 2.0 * exp(-ln_cosh(ends[end]))), zoom: tanh(ends[end]) }
            }
            None if self.length() == 0.0 => Heading::default(),
            None => Heading { pan: Complex64::ZERO, zoom: (self.depths[1] - self.depths[0]).signum() },
        }
    }
}

fn ln_cosh(x: f64) -> f64 {
    x.abs() + log1p(exp(-2.0 * x.abs())) - LN_2
}
