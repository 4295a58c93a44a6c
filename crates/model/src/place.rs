//! A view as it is typed.

use std::{f64::consts::LOG2_10, fmt};

use base::spelling::excerpt;
use engine::{
    Formula, Stretch,
    exact::{BigOrbit, Iterate},
};
use rug::Float;

use crate::{Decimal, View, Zoom, limits};

/// A view in decimal.
#[derive(Debug, Clone, PartialEq)]
pub struct Place {
    pub re: Decimal,
    pub im: Decimal,
    pub zoom: Decimal,
    pub rotation: f64,
    pub stretch: Stretch,
}

impl Place {
    pub fn whole_set() -> Self {
        let [re, im, zoom] = ["-0.75", "0", "1"].map(|text| text.parse().expect("a literal"));
        Self { re, im, zoom, rotation: 0.0, stretch: Stretch::NONE }
    }

    /// The view that frames the set of a formula.
    pub fn first_view(formula: &Formula) -> Self {
        /// Samples to a unit, and the iterations within which one that is not near the set has left it.
        const SCAN: (i32, usize) = (4, 6);
        if formula.is_mandelbrot() {
            return Self::whole_set();
        }
        let stays = |point: &[i32; 2]| {
            let [re, im] = point.map(|part| Float::with_val(53, part) / SCAN.0);
            let mut orbit = BigOrbit::new(formula, [&re, &im], 53);
            let mut lines = formula.lines().iter().cycle().take(SCAN.1);
            lines.all(|line| orbit.iterate(line, &mut Vec::new()).in_units_of(0).norm_sqr() <= 4.0)
        };
        let side = || -2 * SCAN.0..=2 * SCAN.0;
        let points = side().flat_map(|x| side().map(move |y| [x, y]));
        // A Julia set lies around zero.
        let near: Vec<_> = points.filter(|point| formula.julia().is_none() && stays(point)).collect();
        let [re, im] = [0, 1].map(|axis| {
            let parts = near.iter().map(|point| point[axis]);
            let ends = parts.clone().min().unwrap_or(0) + parts.max().unwrap_or(0);
            (f64::from(ends) / f64::from(2 * SCAN.0)).to_string().parse().expect("a plain number")
        });
        Self { re, im, ..Self::whole_set() }
    }

    /// What a first keyframe with a `re` of its own takes from the first view.
    pub fn on_real_axis(self) -> Self {
        Self { im: Self::whole_set().im, ..self }
    }

    /// The same view, turned by at most half a turn.
    pub fn with_least_rotation(self) -> Self {
        Self { rotation: self.rotation - 360.0 * (self.rotation / 360.0).round(), ..self }
    }

    /// With the digits that its depth needs.
    pub fn of(view: &View) -> Self {
        let places = view.finest_zoom().places();
        let [re, im] = [&view.re, &view.im].map(|part| Decimal::round(part, places));
        let zoom = view.zoom.to_string().parse().expect("a zoom is shown as a decimal");
        Self { re, im, zoom, rotation: view.rotation, stretch: view.stretch }
    }

    /// Fails with the key whose value is out of range, and the cause.
    pub fn view(&self) -> Result<View, (&'static str, String)> {
        let zoom = Zoom::from_decimal(&self.zoom).map_err(|cause| ("zoom", cause))?;
        let digits = self.re.digits().max(self.im.digits());
        let bits = zoom.bits().max(Zoom::from_log2(digits as f64 * LOG2_10).bits());
        let out_of_range = |key, typed: &str, most: f64| {
            (key, format!("{key} is {}; it must be from -{most} to {most}", excerpt(typed)))
        };
        let coordinate = |key, typed: &Decimal| -> Result<Float, _> {
            Some(typed.to_float(bits))
                .filter(|value| *value.as_abs() <= limits::COORDINATE)
                .ok_or_else(|| out_of_range(key, typed.as_str(), limits::COORDINATE))
        };
        for (key, degrees) in [("rotation", self.rotation), ("stretch_angle", self.stretch.degrees)] {
            if !(0.0..=limits::DEGREES).contains(&degrees.abs()) {
                return Err(out_of_range(key, &format!("{degrees:?}"), limits::DEGREES));
            }
        }
        if !limits::STRETCH.contains(&self.stretch.factor) {
            let factor = self.stretch.factor;
            let (least, most) = limits::STRETCH.into_inner();
            return Err(("stretch", format!("stretch is {factor:?}; it must be from {least} to {most}")));
        }
        Ok(View {
            re: coordinate("re", &self.re)?,
            im: coordinate("im", &self.im)?,
            zoom,
            rotation: self.rotation,
            stretch: if self.stretch.is_none() { Stretch::NONE } else { self.stretch },
        })
    }
}

/// As the lines of a keyframe.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "re = \"{}\"\nim = \"{}\"\nzoom = \"{}\"", self.re, self.im, self.zoom)?;
        writeln!(f, "rotation = {}", self.rotation + 0.0)?;
        if !self.stretch.is_none() {
            writeln!(f, "stretch = {}\nstretch_angle = {}", self.stretch.factor, self.stretch.degrees + 0.0)?;
        }
        Ok(())
    }
}
