//! The programs whose files are plain lists of settings. All have our frame height of `4 / zoom`.

use base::error::Result;
use engine::{
    Formula,
    formula::{DEGREES, Line},
};
use model::Iterations;

use super::{
    Location,
    keys::Keys,
    steps::{FoldFlags, formula_of},
};
use crate::source::Source;

pub fn fraktaler_3(source: &mut Source) -> Result<Location> {
    let mut keys = Keys::from_toml(source)?;
    let tables = (1..).map(|index| format!("formula.{index}")).take_while(|table| keys.text(table).is_some());
    let first = if keys.text("formula.0").is_some() { "formula.0" } else { "formula" };
    let lines: Vec<Line> = [first.to_string()]
        .into_iter()
        .chain(tables)
        .map(|table| fraktaler_line(&keys, &table))
        .collect::<Result<_>>()?;
    let formula = formula_of(&lines).map_err(|cause| keys.error(first, cause))?;
    for (key, default) in [("location.real", "0"), ("location.imag", "0"), ("location.zoom", "1")] {
        if keys.text(key).is_none() {
            keys.set(key, default, 0..0);
        }
    }
    let mut place = keys.place(["location.real", "location.imag", "location.zoom", "transform.rotate"])?;
    keys.ignore("transform.exponential_map", 0.0, "exponential map")?;
    keys.ignore("transform.vertical_flip", 0.0, "mirroring of the saved picture")?;
    keys.ignore("render.zoom_out_sequence", 0.0, "sequence of pictures")?;
    let iterations = keys.iterations("bailout.iterations")?.or(Some(Iterations::Fixed(1024)));
    let reflects = keys.differs("transform.reflect", 0.0)?;
    if reflects {
        place.rotation = 0.0 - place.rotation;
    }
    // Its stretch turns with the frame, and ours is fixed in the plane.
    place.stretch = keys.stretch("transform.stretch_amount", 0.01, "transform.stretch_angle")?;
    if !place.stretch.is_none() {
        place.stretch.degrees = ((place.stretch.degrees + place.rotation) * 1e12).round() / 1e12;
    }
    let colouring = [
        ("colour.shader", ""),
        ("postprocessing.brightness", "0"),
        ("postprocessing.contrast", "0"),
        ("postprocessing.gamma", "1"),
        ("postprocessing.exposure", "0"),
    ];
    Ok(Location {
        dropped_colouring: keys.colouring(&colouring, ""),
        ..Location::new(formula, place, iterations, reflects)
    })
}

/// One `[[formula]]` table.
fn fraktaler_line(keys: &Keys, table: &str) -> Result<Line> {
    let key = |name: &str| format!("{table}.{name}");
    if let Some(opcodes) = keys.text(&key("opcodes")).filter(|text| !text.trim().is_empty()) {
        let line = opcodes.to_lowercase().replace("rot{", "rotf{").parse::<Line>();
        return line.map_err(|error| keys.error(&key("opcodes"), format!("in opcodes, {}", error.cause)));
    }
    let [abs_x, abs_y, neg_x, neg_y] =
        ["abs_x", "abs_y", "neg_x", "neg_y"].map(|name| keys.differs(&key(name), 0.0));
    let power = keys.whole(&key("power"), DEGREES)?.unwrap_or(2);
    let steps = FoldFlags([abs_x?, abs_y?, neg_x?, neg_y?]).raised(Vec::new(), power);
    steps.and_then(Line::new).map_err(|cause| keys.error(table, cause))
}

pub fn rust_fractal(source: &mut Source) -> Result<Location> {
    let mut keys = Keys::from_toml(source)?;
    if keys.text("palette.0").is_some() && keys.text("real").is_none() {
        return Err(keys.error("real", "this is a palette of rust-fractal, which holds no place"));
    }
    keys.ignore("frames", 1.0, "sequence of pictures")?;
    let power = keys.whole("fractal_power", DEGREES)?.unwrap_or(2);
    let formula = match keys.text("fractal_type").unwrap_or("0").to_lowercase().as_str() {
        "0" | "mandelbrot" => Formula::named("mandelbrot", power),
        // It squares this one whatever the power.
        "1" | "burningship" => Formula::named("burning-ship", 2),
        _ => None,
    };
    let formula = formula.ok_or_else(|| keys.other_formula("fractal_type"))?;
    let place = keys.place(["real", "imag", "zoom", "rotate"])?;
    let colouring = [
        ("palette.0", ""),
        ("coloring_type", "smooth_iteration"),
        ("lighting", "false"),
        ("distance_color", "false"),
    ];
    let dropped_colouring = keys.colouring(&colouring, "");
    Ok(Location { dropped_colouring, ..Location::new(formula, place, keys.iterations("iterations")?, true) })
}

pub fn deep_drill(source: &mut Source) -> Result<Location> {
    let mut keys = Keys::from_lines(source, '=');
    let place = keys.place(["location.real", "location.imag", "location.zoom", ""])?;
    keys.ignore_all(&[
        ("video.velocity", "1", "pace of its video"),
        ("video.startframe", "0", "start of its video"),
    ]);
    let colouring = [
        ("palette.image", ""),
        ("palette.bgcolor", "black"),
        ("palette.mode", "smooth"),
        ("palette.scale", "1"),
        ("palette.offset", "-0.15"),
        ("texture.image", ""),
        ("lighting.enable", "no false off"),
        ("distance.threshold", "0"),
        ("gpu.colorizer", "gradient.glsl"),
    ];
    let dropped_colouring = keys.colouring(&colouring, "");
    Ok(Location {
        dropped_colouring,
        ..Location::new(Formula::default(), place, keys.iterations("location.depth")?, false)
    })
}
