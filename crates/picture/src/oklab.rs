//! Between linear light and Oklab. The matrices are from Björn Ottosson, "A perceptual color space for
//! image processing" (2020).

/// Lightness, green to red, and blue to yellow: equal steps look equal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Oklab(pub [f64; 3]);

const LINEAR_TO_CONES: [[f64; 3]; 3] = [
    [0.4122214708, 0.5363325363, 0.0514459929],
    [0.2119034982, 0.6806995451, 0.1073969566],
    [0.0883024619, 0.2817188376, 0.6299787005],
];
const CONES_TO_OKLAB: [[f64; 3]; 3] = [
    [0.2104542553, 0.7936177850, -0.0040720468],
    [1.9779984951, -2.4285922050, 0.4505937099],
    [0.0259040371, 0.7827717662, -0.8086757660],
];
const OKLAB_TO_CONES: [[f64; 3]; 3] = [
    [1.0, 0.3963377774, 0.2158037573],
    [1.0, -0.1055613458, -0.0638541728],
    [1.0, -0.0894841775, -1.2914855480],
];
const CONES_TO_LINEAR: [[f64; 3]; 3] = [
    [4.0767416621, -3.3077115913, 0.2309699292],
    [-1.2684380046, 2.6097574011, -0.3413193965],
    [-0.0041960863, -0.7034186147, 1.7076147010],
];

impl Oklab {
    pub fn from_linear(colour: [f32; 3]) -> Self {
        let cones = transform(&LINEAR_TO_CONES, colour.map(f64::from));
        Self(transform(&CONES_TO_OKLAB, cones.map(f64::cbrt)))
    }

    /// Clipped to what a screen can show.
    pub fn to_linear(self) -> [f32; 3] {
        self.unclipped().map(|channel| channel.clamp(0.0, 1.0) as f32)
    }

    /// Whether a screen can show it.
    pub fn is_shown(self) -> bool {
        self.unclipped().iter().all(|channel| (-1e-4..1.0001).contains(channel))
    }

    fn unclipped(self) -> [f64; 3] {
        transform(&CONES_TO_LINEAR, transform(&OKLAB_TO_CONES, self.0).map(|root| root.powi(3)))
    }

    pub fn mix(self, other: Self, share: f64) -> Self {
        Self(std::array::from_fn(|axis| self.0[axis] + (other.0[axis] - self.0[axis]) * share))
    }
}

fn transform(matrix: &[[f64; 3]; 3], vector: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row[0] * vector[0] + row[1] * vector[1] + row[2] * vector[2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn red_has_its_published_coordinates() {
        let Oklab(red) = Oklab::from_linear([1.0, 0.0, 0.0]);
        for (found, published) in red.into_iter().zip([0.62796, 0.22486, 0.12585]) {
            assert!((found - published).abs() < 1e-4, "{red:?}");
        }
    }
}
