//! Depth, pace and iterations over time.

use model::{Dive, Film, Scene, Seconds, Zoom};
use motion::Camera;
use picture::Colour;
use serde::Serialize;

use super::canvas::{ACCENT, Area, FAINT, INK, PANEL, SheetCanvas};

const STRIP: usize = 76;
const GAP: usize = 10;
/// Room for the names and the scales.
const LEFT: usize = 190;
const KEYFRAME_ROW: usize = 22;
pub const HEIGHT: usize = KEYFRAME_ROW + 3 * (STRIP + GAP) + 16;

/// At even times from the start to the end.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Curves {
    /// log₂ of the zoom.
    pub depth: Vec<f64>,
    /// In doublings a second.
    pub pace: Vec<f64>,
    pub iterations: Vec<f64>,
}

impl Curves {
    /// Without the iterations.
    pub fn of(scene: &Scene, points: usize) -> Self {
        let camera = Camera::of(scene);
        let mut curves = Self::default();
        even_times(scene.duration(), points).for_each(|time| curves.push(&camera, time, 0));
        curves
    }

    pub fn push(&mut self, camera: &Camera, time: f64, limit: u64) {
        self.depth.push(camera.zoom(time).log2());
        self.pace.push(camera.pace(time));
        self.iterations.push(limit as f64);
    }
}

pub fn even_times(duration: f64, points: usize) -> impl Iterator<Item = f64> {
    (0..points).map(move |point| duration * point as f64 / (points - 1).max(1) as f64)
}

/// Those that the curves need, in a plot of this width.
pub fn points(width: usize) -> usize {
    width - LEFT
}

/// It marks the keyframes of one dive, or else where each dive starts.
pub fn draw(canvas: &mut SheetCanvas, area: Area, film: &Film, Curves { depth, pace, iterations }: &Curves) {
    let width = points(area.width);
    let strip = |n: usize| Area {
        x: area.x + LEFT,
        y: area.y + KEYFRAME_ROW + n * (STRIP + GAP),
        width,
        height: STRIP,
    };
    let powers: Vec<f64> = iterations.iter().map(|limit| limit.log2()).collect();
    let power = |log2: f64| format!("{:.2}", Zoom::from_log2(log2));
    curve(canvas, strip(0), "zoom", depth, 0.0, &power, Colour::from_hex(0x5cb3ff));
    curve(
        canvas,
        strip(1),
        "pace\ndoublings/s",
        pace,
        0.0,
        &|pace| format!("{pace:.1}"),
        Colour::from_hex(0x6fd49a),
    );
    curve(
        canvas,
        strip(2),
        "iterations\nlog scale",
        &powers,
        1000f64.log2(),
        &power,
        Colour::from_hex(0xd99bff),
    );

    let x_of = |time: f64| strip(0).x + (time / film.duration * (width - 1) as f64).round() as usize;
    let mut free_from = 0;
    let marks = match &film.dives[..] {
        [only] => Vec::from_iter(only.scene.keyframes.iter().map(|keyframe| keyframe.time)),
        several => several.iter().map(Dive::start).collect(),
    };
    for (number, time) in (1..).zip(marks) {
        let x = x_of(time);
        if x >= free_from {
            (0..3).for_each(|n| canvas.fill(Area { x, width: 1, ..strip(n) }, ACCENT, 0.45));
            canvas.write(&format!("{number}"), 13.0, [x, area.y], 0.5, ACCENT);
            free_from = x + 20;
        }
    }
    let steps = [0.1, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0];
    let step = steps.into_iter().find(|step| step / film.duration * width as f64 > 80.0).unwrap_or(14400.0);
    for time in (0..).map(|n| f64::from(n) * step).take_while(|&time| time <= film.duration) {
        let (x, y) = (x_of(time), strip(2).y + STRIP);
        canvas.fill(Area { x, y, width: 1, height: 5 }, FAINT, 1.0);
        canvas.write(Seconds(time).to_string().trim_end_matches(".0"), 13.0, [x, y + 6], 0.5, FAINT);
    }
}

/// The scale reaches down to `floor` at least.
fn curve(
    canvas: &mut SheetCanvas,
    area: Area,
    name: &str,
    values: &[f64],
    floor: f64,
    label: &dyn Fn(f64) -> String,
    colour: Colour,
) {
    let least = values.iter().copied().fold(floor, f64::min);
    let most = values.iter().copied().fold(least + 0.1, f64::max);
    let bottom = area.y + area.height;
    canvas.fill(area, PANEL, 1.0);
    canvas.write(name, 14.0, [area.x - LEFT, area.y + 20], 0.0, INK);
    canvas.write(&label(most), 13.0, [area.x - 8, area.y], 1.0, FAINT);
    canvas.write(&label(least), 13.0, [area.x - 8, bottom - 17], 1.0, FAINT);

    let y_of = |value: f64| bottom as f64 - 2.0 - (value - least) / (most - least) * (area.height - 8) as f64;
    let mut previous = y_of(values[0]);
    for (x, &value) in (area.x..).zip(values) {
        let y = y_of(value);
        canvas.column(x, y, bottom as f64, colour, 0.14);
        canvas.column(x, y.min(previous) - 0.9, y.max(previous) + 0.9, colour, 1.0);
        previous = y;
    }
}
