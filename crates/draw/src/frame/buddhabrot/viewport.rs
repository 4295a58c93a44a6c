//! From the real and `i` parts of a quaternion to a pixel.

/// How the mirror image in the real axis moves pixels, where it moves them onto each other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fold {
    TopToBottom,
    LeftToRight,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Viewport {
    pub width: usize,
    pub height: usize,
    /// The column is `across[0]·real + across[1]·i + across[2]`, rounded down.
    pub across: [f64; 3],
    /// The same for the row.
    pub down: [f64; 3],
}

impl Viewport {
    /// A frame that is `span` tall in the plane, turned by `degrees`.
    pub fn new([width, height]: [usize; 2], centre: [f64; 2], span: f64, degrees: f64, flip: bool) -> Self {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let axis = |scale: f64, [real, i]: [f64; 2], pixels: usize| {
            let real = real * scale;
            let i = i * scale;
            [real, i, pixels as f64 / 2.0 - real * centre[0] - i * centre[1]]
        };
        let scale = height as f64 / span;
        let down = axis(if flip { scale } else { -scale }, [-sin, cos], height);
        Self { width, height, across: axis(scale, [cos, sin], width), down }
    }

    /// The area of the plane that a pixel covers.
    pub fn pixel_area(&self) -> f64 {
        (self.across[0].powi(2) + self.across[1].powi(2)).recip()
    }

    /// With a fold, each orbit is marked once and its mirror image comes free.
    pub fn fold(&self) -> Option<Fold> {
        let halves = |[real, _, offset]: [f64; 3], pixels: usize| {
            real.abs() < 1e-9 && (offset - pixels as f64 / 2.0).abs() < 1e-9
        };
        if halves(self.down, self.height) {
            Some(Fold::TopToBottom)
        } else {
            halves(self.across, self.width).then_some(Fold::LeftToRight)
        }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    #[test]
    fn undoes_the_geometry_of_a_frame() {
        for (flip, v) in [(false, 8.5), (true, -8.5)] {
            let viewport = Viewport::new([40, 20], [-0.5, 0.25], 2.0, 30.0, flip);
            let c = Complex64::new(-0.5, 0.25)
                + Complex64::from_polar(0.1, 30f64.to_radians()) * Complex64::new(-16.5, v);
            let [x, y] =
                [viewport.across, viewport.down].map(|axis| axis[0] * c.re + axis[1] * c.im + axis[2]);
            assert!((x - 3.5).abs() < 1e-9 && (y - 1.5).abs() < 1e-9, "{x} {y}");
        }
    }
}
