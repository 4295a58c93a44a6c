//! The two ways in which Fractint gives a view.

use std::f64::consts::LOG2_10;

use engine::{Matrix, Stretch};
use model::{Decimal, Place, Zoom};
use num_complex::Complex64;
use rug::Float;

/// Fractint's screen is four wide to three tall.
const ASPECT: f64 = 4.0 / 3.0;
/// The shapes of other screens, on which a view of that shape is not stretched.
const OTHER_ASPECTS: [(u32, u32); 4] = [(16, 9), (16, 10), (3, 2), (1, 1)];
/// Less than this, as a share and in degrees, comes from Fractint's own rounding.
const LEAST_STRETCH: f64 = 0.02;
const LEAST_SKEW: f64 = 0.5;

/// A view, and how its picture is distorted.
pub struct DistortedView {
    /// Without the distortion.
    pub place: Place,
    pub flip: bool,
    /// The magnification across, over that upwards.
    stretch: f64,
    /// In degrees.
    skew: f64,
}

impl DistortedView {
    /// The shape of the screen that it was most likely made for, if that is not Fractint's own.
    pub fn other_screen(&self) -> Option<(u32, u32)> {
        let fits = |&(width, height): &(u32, u32)| {
            (self.stretch * f64::from(width) / f64::from(height) / ASPECT - 1.0).abs() < LEAST_STRETCH / 4.0
        };
        OTHER_ASPECTS.into_iter().find(fits).filter(|_| self.skew.abs() <= LEAST_SKEW)
    }

    pub fn distorted_place(&self) -> Result<Place, String> {
        let is_plain = (self.stretch - 1.0).abs() <= LEAST_STRETCH && self.skew.abs() <= LEAST_SKEW;
        if is_plain || self.other_screen().is_some() {
            return Ok(self.place.clone());
        }
        let shear =
            Matrix { x: self.stretch.recip().into(), y: Complex64::new(self.skew.to_radians().tan(), 1.0) };
        let matrix = Matrix::from(Complex64::cis(self.place.rotation.to_radians())) * shear;
        let stretch = Stretch::of(matrix);
        if !(1.0f64.next_up()..Stretch::MOST).contains(&stretch.factor) {
            return Err(format!(
                "the picture is stretched more than {} times, which is the limit",
                Stretch::MOST
            ));
        }
        Ok(Place {
            zoom: zoom(self.place.zoom.to_float(80).log2() + self.stretch.log2() / 2.0)?,
            rotation: (matrix.turn() * 1e6).round() / 1e6,
            stretch: stretch.rounded(),
            ..self.place.clone()
        })
    }
}

pub fn zoom(log2: Float) -> Result<Decimal, String> {
    if !log2.is_finite() {
        return Err("the picture has no size".into());
    }
    Zoom::from_log2(log2.to_f64()).to_string().parse()
}

/// `x/y/Mag[/xmag/rotation/skew]`, where the picture is `2 / Mag` tall.
pub fn from_centre(numbers: &[Decimal]) -> Result<DistortedView, String> {
    let [re, im, magnification, rest @ ..] = numbers else {
        return Err("center-mag needs at least x/y/magnification".into());
    };
    let optional = |index: usize| rest.get(index).map_or(0.0, |number| number.to_float(53).to_f64());
    let stretch = if optional(0) == 0.0 { 1.0 } else { optional(0) };
    // Mirroring left and right is mirroring top and bottom, and half a turn.
    let flip = stretch < 0.0;
    let rotation = if flip { 180.0 } else { 0.0 } - optional(1);
    let zoom = zoom(magnification.to_float(80).log2() + 1)?;
    let place = Place { re: re.clone(), im: im.clone(), zoom, rotation, ..Place::whole_set() };
    Ok(DistortedView { place, flip, stretch: stretch.abs(), skew: optional(2) })
}

/// `xmin/xmax/ymin/ymax[/x3/y3]`: the top left is (xmin, ymax), the bottom right (xmax, ymin), the bottom left (x3, y3).
pub fn from_corners(numbers: &[Decimal]) -> Result<DistortedView, String> {
    let places = numbers.iter().map(Decimal::places).max().unwrap_or(0).clamp(0, 200_000) as usize + 1;
    let bits = Zoom::from_log2(places as f64 * LOG2_10).bits();
    let values: Vec<Float> = numbers.iter().map(|number| number.to_float(bits)).collect();
    let (xmin, xmax, ymin, ymax, x3, y3) = match &values[..] {
        [xmin, xmax, ymin, ymax] => (xmin, xmax, ymin, ymax, xmin, ymin),
        [xmin, xmax, ymin, ymax, x3, y3] => (xmin, xmax, ymin, ymax, x3, y3),
        _ => return Err("corners needs four or six numbers".into()),
    };
    if values.iter().any(|value| *value.as_abs() > 1e6) {
        return Err("the corners are far outside the set".into());
    }
    let sides =
        [(xmax, x3), (ymin, y3), (xmin, x3), (ymax, y3)].map(|(to, from)| Float::with_val(64, to - from));
    let scale = sides.iter().filter_map(Float::get_exp).max().unwrap_or(0);
    let [right_x, right_y, up_x, up_y] = sides.map(|side| (side >> scale).to_f64());
    let right = Complex64::new(right_x, right_y);
    // The left side, as seen with the bottom side level.
    let up = Complex64::new(up_x, up_y) * right.conj() / right.norm();
    let middle = |a: &Float, b: &Float| Decimal::round(&(Float::with_val(bits, a + b) / 2), places);
    let place = Place {
        re: middle(xmin, xmax),
        im: middle(ymin, ymax),
        zoom: zoom(Float::with_val(80, 4.0 / up.im.abs()).log2() - scale)?,
        rotation: (right.arg().to_degrees() * 1e6).round() / 1e6,
        ..Place::whole_set()
    };
    let stretch = up.im.abs() * ASPECT / right.norm();
    let skew = (up.re / up.im).atan().to_degrees();
    Ok(DistortedView { place, flip: up.im < 0.0, stretch, skew })
}
