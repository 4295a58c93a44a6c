//! The camera's part of a frame.

use base::key::keyed;
use engine::{ComplexExp, Grid};
use model::{Projection, Size, View};
use num_complex::Complex64;

use super::lattices::Lattices;

/// Blur is cut to this share of the frame's height; that bounds the tiles which a frame reads.
const LONGEST_BLUR: f64 = 0.125;

/// A small change of view: the point `p` pixels from the centre, as `u + i·v`, moves by
/// `shift + p·growth + p̄·shear`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Motion {
    pub shift: Complex64,
    /// Zoom and turn.
    pub growth: Complex64,
    /// A change of stretch.
    pub shear: Complex64,
}

keyed!(Motion { shift, growth, shear });

impl Motion {
    /// From `before` to `after`, in the pixels of `view`.
    pub fn between(before: &View, after: &View, view: &View, size: Size) -> Self {
        let depth = view.zoom.log2();
        let (sin, cos) = libm::sincos((view.rotation % 360.0).to_radians());
        let pixel = Complex64::new(cos, sin) * (4.0 * libm::exp2(depth.floor() - depth) / size.height as f64);
        let moved = ComplexExp::between(&after.re, &after.im, &before.re, &before.im);
        let shift = ComplexExp::new(view.stretch.inverse().apply(moved.mantissa), moved.exponent)
            .ratio_to(ComplexExp::new(pixel, -depth.floor() as i32));
        let growth = (before.zoom.log2() - after.zoom.log2()) * std::f64::consts::LN_2;
        let growth = Complex64::new(growth, (after.rotation - before.rotation).to_radians());
        if before.stretch == after.stretch {
            return Self { shift, growth, shear: Complex64::ZERO };
        }
        let [old, new] = [before, after].map(|end| end.stretch.relative_to(view.stretch).parts());
        let shear = (new[1] - old[1]) * Complex64::new(cos, -sin).powi(2);
        Self { shift, growth: growth + new[0] - old[0], shear }
    }

    pub fn at(self, point: Complex64) -> Complex64 {
        self.shift + point * self.growth + point.conj() * self.shear
    }

    /// A bound on how far any pixel moves.
    pub fn farthest(self, size: Size) -> f64 {
        let [shift, growth, shear] =
            [self.shift, self.growth, self.shear].map(|it| libm::hypot(it.re, it.im));
        shift + (growth + shear) * libm::hypot(size.width as f64, size.height as f64) / 2.0
    }

    pub fn as_blur(self, size: Size) -> Self {
        let share = LONGEST_BLUR * size.height as f64 / self.farthest(size);
        match share {
            1.0.. => self,
            _ if share > 1e-9 => {
                Self { shift: self.shift * share, growth: self.growth * share, shear: self.shear * share }
            }
            _ => Self::default(),
        }
    }
}

/// The moments, from -0.5 to 0.5, at which to show a point that the blur moves by `pixels`. With a pixel's
/// own width they add up to that length, so the blur grows smoothly even where their number changes.
pub fn moments(pixels: f64, most: usize) -> impl ExactSizeIterator<Item = f64> + Clone {
    let count = (pixels.ceil() as usize).clamp(1, most);
    let gap = if count == 1 { 0.0 } else { ((1.0 - pixels.powi(-2)) / (count * count - 1) as f64).sqrt() };
    (0..count).map(move |moment| (moment as f64 - (count - 1) as f64 / 2.0) * gap)
}

/// The step between samples, at `per_pixel` samples along a pixel's side.
fn pixel(view: &View, size: Size, per_pixel: usize) -> ComplexExp {
    ComplexExp::from_polar(2.0 - view.zoom.log2() - ((size.height * per_pixel) as f64).log2(), view.rotation)
}

#[derive(Debug, Clone, PartialEq)]
pub struct Framing {
    pub view: View,
    pub size: Size,
    pub flip: bool,
    pub projection: Projection,
    /// What happens while the shutter is open.
    pub blur: Motion,
    pub lattices: Lattices,
}

keyed!(Framing { view, size, flip, projection, blur, lattices });

impl Framing {
    /// `log₂` of the zoom.
    pub fn depth(&self) -> f64 {
        self.view.zoom.log2()
    }

    /// The samples of the frame before any flip, `per_pixel` along a pixel's side.
    pub fn grid(&self, per_pixel: usize) -> Grid {
        let View { re, im, stretch, .. } = &self.view;
        let Size { width, height } = self.size;
        Grid::stretched(
            re,
            im,
            pixel(&self.view, self.size, per_pixel),
            *stretch,
            width * per_pixel,
            height * per_pixel,
        )
    }

    /// The point `(x, y)`, counted from the top left corner, as `u + i·v` from the centre.
    pub fn point(&self, x: f64, y: f64) -> Complex64 {
        let up = self.size.height as f64 / 2.0 - y;
        Complex64::new(x - self.size.width as f64 / 2.0, if self.flip { -up } else { up })
    }
}
