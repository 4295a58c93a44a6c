//! The colouring of Kalles Fraktaler 2, as layers. It mixes encoded sRGB values, its palette has 1024 entries, and
//! it measures slopes in a picture that is 640 pixels wide.

use std::fmt::Write;

use base::error::Result;
use picture::Colour;

use super::list;
use crate::{import::Keys, palette::read_colours, source::Source};

/// One over the distance to the set, in pixels of a picture that is 640 wide.
const NEARNESS: &str = "(aspect * 1080 / 640 / max(pixels, 1e-9))";

pub fn look(source: &mut Source) -> Result<String> {
    let colours = list(&read_colours(source, None)?);
    let mut keys = Keys::from_lines(source, ':');
    let is_default_shader = keys.text("GLSL").is_none_or(|code| code.contains("return KF_Colour()"));
    if keys.differs("UseOpenGL", 0.0)? && !is_default_shader {
        keys.warn("UseOpenGL", "the shader (GLSL) is left out");
    }
    keys.ignore("TextureEnabled", 0.0, "texture")?;
    keys.ignore("TriangleInequalityAverage", 0.0, "triangle average")?;
    keys.ignore("InvTransition", 0.0, "inverse transition")?;
    if keys.differs("BailoutNormPreset", 1.0)? || keys.differs("real", 1.0)? || keys.differs("imag", 1.0)? {
        keys.warn("BailoutNormPreset", "the bailout's norm (BailoutNormPreset) is left out");
    }

    let count = smooth_count(&keys)?;
    let mut text = format!("[look]\ninterior = \"{}\"\n", interior(&keys)?);
    let value = value(&mut keys, &count)?;
    let offset = number(&keys, "ColorOffset", 0.0)?;
    let entry = value.map(|value| -> Result<_> {
        let entry = format!("{value} / {}", number(&keys, "IterDiv", 1.0)?.max(1e-9));
        Ok(if keys.differs("Smooth", 1.0)? { format!("floor({entry})") } else { entry })
    });
    let entry = entry.transpose()?;
    let has_waves = keys.differs("MultiColor", 0.0)?;
    if !has_waves || keys.differs("BlendMC", 0.0)? || entry.is_none() {
        let phase = match number(&keys, "ColorPhaseStrength", 0.0)? {
            0.0 => String::new(),
            strength => format!(" + angle * {strength} / 100"),
        };
        let source = entry.as_ref().map_or("count".into(), |entry| format!("{entry} / 1024{phase}"));
        let ramp = format!("palette = {colours}\nspace = \"srgb\"\ninterpolation = \"cosine\"");
        _ = writeln!(text, "[[look.layer]]\nsource = \"{source}\"\noffset = {}\n{ramp}", offset / 1024.0);
    }
    if let Some(entry) = entry.filter(|_| has_waves) {
        let hsv = waves(&keys, &format!("({entry} + {offset})"))?;
        _ = writeln!(text, "[[look.layer]]\nhsv = {hsv:?}\nopacity = 0.5\nmixing = \"srgb\"");
    }
    if keys.differs("Slopes", 0.0)? {
        let shade = shade(&keys, &count)?;
        for (colour, sign) in [("#000", ""), ("#fff", "-")] {
            _ = writeln!(
                text,
                "[[look.layer]]\ncolour = \"{colour}\"\nmask = \"{sign}{shade}\"\nmixing = \"srgb\""
            );
        }
    }
    Ok(text)
}

fn number(keys: &Keys, key: &str, default: f64) -> Result<f64> {
    match keys.number(key)?.unwrap_or(default) {
        number if number.abs() < 1e9 => Ok(number),
        _ => Err(keys.error(key, format!("{key} is out of range"))),
    }
}

/// Up to version 2.14.
fn is_old(keys: &Keys) -> bool {
    keys.text("RotateAngle").is_none() && keys.text("Rotate").is_some()
}

/// Its smooth count, which is ours plus a constant that follows from its bailout.
fn smooth_count(keys: &Keys) -> Result<String> {
    let old_method = number(keys, "SmoothMethod", 0.0)?;
    let radius = match number(keys, "BailoutRadiusPreset", old_method)? {
        0.0 => 10_000.0,
        3.0 => number(keys, "BailoutRadiusCustom", 2.0)?.max(2.0),
        _ => 2.0,
    };
    let of_radius = libm::log2(libm::log2(radius));
    let shift = match number(keys, "SmoothingMethod", old_method)? {
        0.0 if is_old(keys) => 0.529,
        0.0 => of_radius,
        // The linear kind is no function of our count, but within half a count of this.
        _ => of_radius + 0.5,
    };
    Ok(format!("max(0, count + {shift:.3})"))
}

/// What `ColorMethod` makes of the count. `None` where our fitted curve must stand in.
fn value(keys: &mut Keys, count: &str) -> Result<Option<String>> {
    let count = if keys.differs("Flat", 0.0)? { format!("floor({count})") } else { count.into() };
    // Its differences between neighbouring pixels come to these multiples of one over the distance.
    let steepness = match number(keys, "Differences", 0.0)? {
        0.0 => format!("(5.2 * {NEARNESS})"),
        7.0 => NEARNESS.into(),
        _ => format!("(4.08 * {NEARNESS})"),
    };
    let root = format!("min(1024, sqrt({steepness}))");
    Ok(Some(match number(keys, "ColorMethod", 0.0)? {
        0.0 => count,
        1.0 => format!("sqrt({count})"),
        2.0 => format!("{count} ^ (1 / 3)"),
        3.0 => format!("ln(max(1, {count}))"),
        5.0 => format!("min(1024, {steepness})"),
        6.0 => format!("mix({root}, {count}, {root} > {})", number(keys, "IterDiv", 1.0)?),
        7.0 => format!("min(1024, ln(1 + {steepness}))"),
        8.0 => root,
        9.0 => format!("ln(1 + ln(1 + {count}))"),
        10.0 => format!("atan({count})"),
        11.0 => format!("sqrt(sqrt({count}))"),
        method => {
            let what =
                if method == 4.0 { "stretched colouring, which would flicker," } else { "colouring method" };
            keys.warn("ColorMethod", format!("the {what} (ColorMethod) is replaced by the automatic curve"));
            return Ok(None);
        }
    }))
}

fn interior(keys: &Keys) -> Result<Colour> {
    let levels =
        keys.text("InteriorColor").unwrap_or("0,0,0").split(',').filter(|level| !level.trim().is_empty());
    match levels.map(|level| level.trim().parse()).collect::<Result<Vec<u8>, _>>().as_deref() {
        Ok(&[blue, green, red]) => Ok(Colour([red, green, blue])),
        _ => Err(keys.error("InteriorColor", "InteriorColor must be three whole numbers from 0 to 255")),
    }
}

/// Hue, saturation and value, each the mean of its "infinite waves" of the palette's `entry`.
fn waves(keys: &Keys, entry: &str) -> Result<[String; 3]> {
    let mut kinds: [Vec<String>; 3] = Default::default();
    for wave in keys.text("MultiColors").unwrap_or_default().split(',').filter(|wave| !wave.trim().is_empty())
    {
        match wave.split_whitespace().map(str::parse).collect::<Result<Vec<i32>, _>>().as_deref() {
            Ok(&[period @ ..=0, _, kind @ 0..3]) => {
                kinds[kind as usize].push((f64::from(period).abs() / 100.0).to_string())
            }
            Ok(&[period, _, kind @ 0..3]) => {
                kinds[kind as usize].push(format!("0.5 + sin(pi * {entry} / {period}) / 2"))
            }
            _ => {
                return Err(keys.error(
                    "MultiColors",
                    "each wave of MultiColors must be a period, a start and a kind from 0 to 2",
                ));
            }
        }
    }
    Ok(kinds.map(|waves| {
        if waves.is_empty() { "0".into() } else { format!("({}) / {}", waves.join(" + "), waves.len()) }
    }))
}

/// How far a sample goes to black where this is positive, and to white where it is negative.
fn shade(keys: &Keys, count: &str) -> Result<String> {
    let power = number(keys, "SlopePower", 100.0)?;
    let share = number(keys, "SlopeRatio", 50.0)? / 100.0;
    let gradient = if keys.number("Differences")? == Some(7.0) { 1.0 } else { std::f64::consts::LOG2_E };
    let angle = number(keys, "SlopeAngle", 45.0)?;
    let slope = format!("{:.4} * {NEARNESS} * cos(tau * (slope + {angle} / 360))", power * gradient);
    Ok(match is_old(keys) {
        true => format!(
            "{share} * (atan(exp(min(20, {slope} / max(1, {count}) * (1.75 * depth + 1)))) * 4 / pi - 1)"
        ),
        false => format!("{share} * atan({slope}) * 2 / pi"),
    })
}
