//! The way that a composed scene takes, and what is to be seen on it.

use std::fmt::Write;

use base::error::Result;
use draw::frame;
use engine::Formula;
use find::{Minibrot, WIDE, Way};
use model::{Iterations, Place, Scene, Zoom};
use motion::Camera;
use num_complex::Complex64;
use script::{Overrides, Script, dive_keys};

use crate::{
    READER,
    author::{
        dive::{FINALE, judging_limit},
        interest::{Novelty, Sight},
    },
};

/// Stops are at least this many doublings apart.
const LEAST_GAP: f64 = 6.0;
/// A sight with this much figure is worth a stop, though the search does not know it. With twice as much it has this share of
/// the worth of a shape that was built.
const LEAST_FIGURE: f64 = 0.1;
const FIGURE_WORTH: f64 = 0.4;
/// The camera can rush through so many doublings of closing rings.
const RUSH: f64 = 25.0;

/// Something to arrive at.
#[derive(Debug, Clone)]
pub struct Waypoint {
    pub name: String,
    pub place: Place,
    /// In doublings.
    pub depth: f64,
    /// From 0 to 1.
    pub worth: f64,
    /// Whether the way turns here, so that it needs a keyframe.
    pub is_turn: bool,
}

pub struct Course {
    /// By depth. The last is the end of the way.
    pub stops: Vec<Waypoint>,
    /// That end, if it was found as one.
    pub minibrot: Option<Minibrot>,
    pub novelty: Novelty,
    /// It goes the whole way, at one doubling a second.
    pub scene: Script,
}

impl Waypoint {
    fn turn(name: String, place: Place) -> Self {
        let depth = Zoom::from_decimal(&place.zoom).map_or(0.0, Zoom::log2);
        Self { name, place, depth, worth: 1.0, is_turn: true }
    }

    /// The keys of its keyframe. The turn is left to the spin, and the stretch to the automatic one.
    pub fn keys(&self) -> String {
        let Place { re, im, zoom, .. } = &self.place;
        format!("re = \"{re}\"\nim = \"{im}\"\nzoom = \"{zoom}\"\n")
    }
}

impl Course {
    /// It passes `through` that view.
    pub fn of_way(
        way: Way,
        through: Option<&Place>,
        formula: &Formula,
        options: &frame::Options,
    ) -> Result<Self> {
        let shapes = way.landmarks.iter().map(|it| Waypoint::turn(it.form.to_string(), it.place()));
        let end =
            Waypoint::turn(format!("a minibrot of period {}", way.end.period), way.end.framed(WIDE, 0.0));
        let given = through.map(|place| Waypoint::turn("the given place".into(), place.clone()));
        let mut stops = Vec::from_iter(given.filter(|it| (1.0..end.depth - 1.0).contains(&it.depth)));
        for shape in shapes.filter(|shape| shape.depth <= end.depth - LEAST_GAP) {
            stops.extend(
                (shape.depth - stops.last().map_or(0.0, |last| last.depth) >= LEAST_GAP).then_some(shape),
            );
        }
        stops.push(end);
        Self::survey(stops, Some(way.end), formula, options)
    }

    /// At least one, and each deeper than the last.
    pub fn of_places(places: &[Place], formula: &Formula, options: &frame::Options) -> Result<Self> {
        let stops =
            places.iter().map(|place| Waypoint::turn("a place of the given dive".into(), place.clone()));
        Self::survey(stops.collect(), None, formula, options)
    }

    fn survey(
        mut stops: Vec<Waypoint>,
        minibrot: Option<Minibrot>,
        formula: &Formula,
        options: &frame::Options,
    ) -> Result<Self> {
        let end = stops[stops.len() - 1].clone();
        let mut text = format!(
            "[fractal]\n{}[look]\nstyle = \"enamel\"\n[[keyframe]]\nease = 0\n",
            dive_keys(formula, true)
        );
        for stop in &stops {
            let keys = if stop.depth < end.depth {
                stop.keys()
            } else {
                Place { rotation: 0.0, ..end.place.clone() }.to_string()
            };
            _ = write!(
                text,
                "[[keyframe]]\n{keys}time = {}\nease = 0\n",
                (stop.depth / end.depth.max(40_000.0) * 40_000.0).max(0.01)
            );
        }
        let scene = READER.read(&text, "the dive", "".as_ref(), &Overrides::default())?;
        let mut limited = scene.clone();
        if let Some(minibrot) = &minibrot {
            limited.fractal.iterations = Iterations::Fixed(judging_limit(minibrot));
        }
        let novelty = Novelty::of(&limited, 0.0..end.depth - FINALE, options)?;

        let camera = Camera::of(&scene);
        let mut figures = Vec::from_iter(novelty.sights.iter().filter(|sight| sight.figure > LEAST_FIGURE));
        figures.sort_by(|a, b| b.figure.total_cmp(&a.figure));
        for &Sight { depth, figure, .. } in figures {
            let has_room =
                depth >= LEAST_GAP && stops.iter().all(|stop| (stop.depth - depth).abs() >= LEAST_GAP);
            if let Some(time) = camera.time_of(Zoom::from_log2(depth)).filter(|_| has_room) {
                let zoom =
                    format!("{:.3}", Zoom::from_log2(depth)).parse().expect("a zoom is shown as a decimal");
                let place = Place { zoom, ..Place::of(&camera.view(time)) };
                let worth = FIGURE_WORTH * (figure / LEAST_FIGURE / 2.0).min(1.0);
                stops.push(Waypoint { worth, is_turn: false, ..Waypoint::turn("a figure".into(), place) });
            }
        }
        stops.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        Ok(Self { stops, minibrot, novelty, scene })
    }

    /// The depth beyond which the rings around the last minibrot would grow tiresome.
    pub fn fresh_depth(&self) -> f64 {
        let degree = f64::from(self.scene.fractal.formula.lines()[0].degree());
        // From there on, the pattern has four arms or more, and they multiply ever faster.
        let rings = if self.minibrot.is_some() { self.depth() / (2.0 * degree) } else { 0.0 };
        self.depth() - (rings - RUSH).max(0.0)
    }

    /// In doublings.
    pub fn depth(&self) -> f64 {
        self.stops.last().map_or(0.0, |end| end.depth)
    }
}

/// Where a dive leaves the whole set. The lower half looks like the upper one, and counts as that.
pub fn opening(scene: &Scene) -> Complex64 {
    let end = scene.keyframes.last().map(|last| &last.view);
    end.map_or(Complex64::ZERO, |view| Complex64::new(view.re.to_f64(), view.im.to_f64().abs()))
}
