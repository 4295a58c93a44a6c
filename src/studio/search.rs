//! The searches that start from the view on screen.

use base::error::{Error, Result};
use draw::frame::{self, Renderer, explorer::Framed};
use engine::Formula;
use find::{Form, Minibrot, Misiurewicz, OnProgress, Search, WIDE, Way};
use model::{Iterations, Place, Scene, Size, View, Zoom};
use num_complex::Complex64;
use rug::Float;
use schemars::JsonSchema;
use serde::Serialize;

use super::places::PlaceText;
use crate::author::endless;

/// Where the centre of a view leads to no minibrot in it, the search starts again from points on these circles. Their
/// radii are in heights of the frame.
const CIRCLES: [f64; 2] = [0.2, 0.4];
const POINTS_A_CIRCLE: usize = 6;
/// The samples that show whether the iteration limit is too low.
const PROBE: Size = Size { width: 32, height: 18 };

#[derive(Serialize, JsonSchema)]
pub struct MinibrotAnswer {
    place: PlaceText,
    period: u64,
    /// Says so if it lies outside the view.
    remark: Option<String>,
}

/// What a way down passes, in order. The last is the minibrot that it ends on.
#[derive(Serialize, JsonSchema)]
pub struct WayAnswer {
    stops: Vec<WayStop>,
}

#[derive(Serialize, JsonSchema)]
struct WayStop {
    shape: &'static str,
    words: String,
    place: PlaceText,
}

/// The view of a scene at a time, which gives its spin.
pub struct Vantage<'a> {
    pub scene: &'a Scene,
    pub time: f64,
    pub view: View,
    /// The scene's, with the Julia constant of the view.
    pub formula: Formula,
}

impl Vantage<'_> {
    fn search(&self) -> Result<Search> {
        Search::check(&self.scene.fractal.formula, &self.scene.name)?;
        Ok(Search::in_view(self.scene.fractal.formula.clone(), self.view.clone()))
    }

    /// Upright on screen.
    fn framed(&self, found: &Minibrot) -> PlaceText {
        // A scene that widens its frames by itself needs no more of that.
        let size = if self.scene.camera_settings.keep_width == 0.0 { self.scene.video.size } else { WIDE };
        let spun = Framed::at(self.scene, self.time).spun;
        let place = found.framed(size, self.view.rotation + spun);
        PlaceText::of(&Place { rotation: ((place.rotation - spun) * 100.0).round() / 100.0, ..place })
    }

    /// An orbit inside the set settles before it tells of any minibrot, so other points of the view are tried too.
    fn nearest(&self, report: OnProgress) -> Result<Minibrot> {
        let search = self.search()?;
        let view = &self.view;
        let own = search.way(report).map(|way| way.end);
        if own.as_ref().map_or_else(|error| matches!(error, Error::Interrupted), |it| it.is_in(view)) {
            return own;
        }
        let mut found = Vec::new();
        for (radius, point) in CIRCLES.iter().flat_map(|&it| (0..POINTS_A_CIRCLE).map(move |at| (it, at))) {
            let angle = std::f64::consts::TAU * point as f64 / POINTS_A_CIRCLE as f64;
            let shift = view.stretch.apply(Complex64::from_polar(radius, angle));
            let [re, im] = [(&view.re, shift.re), (&view.im, shift.im)]
                .map(|(part, by)| Float::with_val(part.prec(), part + &(view.zoom.height() * by)));
            let part = View { re, im, zoom: Zoom::from_log2(view.zoom.log2() + 1.0), ..view.clone() };
            match (Search { view: part, ..search.clone() }).way(report) {
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                way => found.extend(way.map(|way| way.end).ok().filter(|end| end.is_in(view))),
            }
        }
        found.into_iter().min_by_key(|minibrot| minibrot.period).map_or(own, Ok)
    }

    pub fn minibrot(&self, report: OnProgress) -> Result<MinibrotAnswer> {
        let found = self.nearest(report)?;
        let remark = self.search()?.remark(&found);
        Ok(MinibrotAnswer { place: self.framed(&found), period: found.period, remark })
    }

    /// A way that passes `shape`, and goes `doublings` deeper.
    pub fn way(
        &self,
        shape: Option<&str>,
        doublings: f64,
        seed: u64,
        report: OnProgress,
    ) -> Result<WayAnswer> {
        let forms = Vec::from_iter(shape.map(str::parse::<Form>).transpose().map_err(Error::input)?);
        let depth = Some(Zoom::from_log2(self.view.zoom.log2() + doublings.clamp(0.0, 1e4)));
        let Place { re, im, .. } = self.nearest(report)?.framed(WIDE, 0.0);
        let around = Place { re, im, ..Place::of(&self.view) }.view();
        let search = Search { forms, depth, seed, ..self.search()? };
        let Way { end, landmarks } = match (search.way(report), around) {
            (Err(Error::Failed(_)), Ok(view)) => Search { view, ..search }.way(report)?,
            (way, _) => way?,
        };
        let passed = landmarks.iter().map(|landmark| WayStop {
            shape: landmark.form.name(),
            words: landmark.form.to_string(),
            place: PlaceText::of(&Place { rotation: self.view.rotation, ..landmark.place() }),
        });
        let words = format!("a minibrot of period {}", end.period);
        let last = WayStop { shape: Form::Minibrot.name(), words, place: self.framed(&end) };
        Ok(WayAnswer { stops: passed.chain([last]).collect() })
    }

    /// The text of a scene that zooms without end.
    pub fn endless(&self) -> Result<String> {
        if !self.scene.fractal.formula.is_mandelbrot() {
            return Err(Error::input("an endless zoom can be found only in the Mandelbrot set of power 2"));
        }
        Misiurewicz::near(&self.view, -self.view.zoom.log2()).map(|point| endless::scene_text(&point))
    }

    /// The view with the stretch that undoes its skew.
    pub fn unskewed(&self) -> PlaceText {
        let View { re, im, zoom, .. } = &self.view;
        let all = engine::unskewing(&self.formula, [re, im], zoom.log2().max(0.0) as usize);
        let stretch = all.last().copied().unwrap_or(self.view.stretch);
        PlaceText::of(&Place { stretch, ..Place::of(&self.view) })
    }

    /// The share of the view that looks like the set only because the scene's iteration limit is too low.
    pub fn share_past_limit(&self, options: &frame::Options) -> Result<f64> {
        let (Iterations::Fixed(limit), true) = (self.scene.fractal.iterations, self.scene.kind.has_counts())
        else {
            return Ok(0.0);
        };
        let mut probe = frame::explorer::standing_at(self.scene, &self.view, Some(&self.formula), self.time);
        probe.video.size = PROBE;
        probe.fractal.iterations = Iterations::Auto;
        let counts = Renderer::new(&probe, options)?.counts(0.0)?;
        let past = counts.iter().filter(|&&count| count.is_finite() && count > limit as f64);
        Ok(past.count() as f64 / counts.len() as f64)
    }
}
