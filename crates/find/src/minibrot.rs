//! What a search finds.

use engine::Stretch;
use model::{Decimal, Place, Size, View, Zoom};
use num_complex::Complex64;

use crate::{
    complex::{BigComplex, log_length},
    shape::Silhouette,
};

/// The frame in which a view is searched.
pub const WIDE: Size = Size { width: 16, height: 9 };

/// A small copy of the whole set.
#[derive(Debug, Clone)]
pub struct Minibrot {
    pub(super) nucleus: BigComplex,
    pub period: u64,
    /// How many times smaller than the whole set it is.
    pub zoom: Zoom,
    /// The degrees by which it is turned.
    pub rotation: f64,
    /// That of a view which shows it without skew.
    pub stretch: Stretch,
    pub(super) shape: Silhouette,
}

impl Minibrot {
    pub(super) fn new(
        nucleus: BigComplex,
        period: u64,
        zoom: Zoom,
        degrees: f64,
        stretch: Stretch,
        shape: Silhouette,
    ) -> Self {
        let rotation = (degrees * 1e6).round() / 1e6 + 0.0;
        Self { nucleus, period, zoom, rotation, stretch: stretch.rounded(), shape }
    }

    /// The real and the imaginary part of its nucleus.
    pub fn nucleus(&self) -> [Decimal; 2] {
        let places = self.zoom.places() + 4 + self.stretch.most().log10().ceil() as usize;
        [&self.nucleus.re, &self.nucleus.im].map(|part| Decimal::round(part, places))
    }

    /// Its nucleus, its zoom and its rotation, with so few digits that every machine gets the same.
    pub fn place(&self) -> Place {
        let [re, im] = self.nucleus();
        let zoom = format!("{:.7}", self.zoom).parse().expect("a zoom is shown as a decimal");
        Place { re, im, zoom, rotation: self.rotation, stretch: self.stretch }
    }

    /// Shows it whole, upright and unskewed in a frame of this shape, by the shortest turn from the rotation `near`.
    pub fn framed(&self, size: Size, near: f64) -> Place {
        let BigComplex { re, im, .. } = self.point(self.shape.centre());
        let widening = (0.85 * size.height as f64 / size.width as f64).max(1.0);
        let zoom = format!("{:.4}", Zoom::from_log2(self.zoom.log2() - widening.log2()));
        let rotation = self.rotation + 360.0 * ((near - self.rotation) / 360.0).round();
        let view = View {
            re,
            im,
            zoom: self.zoom,
            rotation: (rotation * 100.0).round() / 100.0,
            stretch: self.stretch,
        };
        Place { zoom: zoom.parse().expect("a zoom is shown as a decimal"), ..Place::of(&view) }
    }

    /// Whether its nucleus is in a [`WIDE`] frame of `view`.
    pub fn is_in(&self, view: &View) -> bool {
        let (mantissa, exponent) = self.offset_from(view).split();
        // The frame is 4 / zoom tall.
        let half_heights = (f64::from(exponent) + view.zoom.log2() - 1.0).clamp(-64.0, 64.0).exp2();
        let on_screen = view.stretch.inverse().apply(mantissa)
            * half_heights
            * Complex64::cis(-view.rotation.to_radians());
        on_screen.re.abs() <= WIDE.width as f64 / WIDE.height as f64 && on_screen.im.abs() <= 1.0
    }

    /// log₂ of the distance of its nucleus from the centre of `view`.
    pub(crate) fn log_distance(&self, view: &View) -> f64 {
        log_length(self.offset_from(view).split(), view.stretch)
    }

    fn offset_from(&self, view: &View) -> BigComplex {
        let mut offset = self.nucleus.clone();
        offset.subtract(&BigComplex::new(view.re.prec(), &view.re, &view.im));
        offset
    }

    /// Its copy of the whole set's point `c`.
    pub(super) fn point(&self, c: Complex64) -> BigComplex {
        self.nucleus
            .moved(self.stretch.apply(c * Complex64::cis(self.rotation.to_radians())), -self.zoom.log2())
    }
}
