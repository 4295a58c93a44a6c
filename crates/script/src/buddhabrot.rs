//! The `[buddhabrot]` table, and a keyframe's `slice`.

use base::error::Result;
use model::{BuddhabrotSettings, DEEPEST_BUDDHABROT, Formula, Keyframe, OrbitRules, Orbits, Quality};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{field::Field, keyframe::TypedKeyframe, source::Source};

const MOST_ITERATIONS: i64 = 1_000_000;

/// Makes the scene a quaternion Buddhabrot: a picture of where orbits go.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [buddhabrot] table")]
#[schemars(rename = "Buddhabrot")]
pub struct RawBuddhabrot {
    /// The step of an orbit. The default is "q^2 + c".
    formula: Option<Formula>,
    /// Which orbits are marked. The default is "escaping".
    orbits: Option<Orbits>,
    /// The iteration limits of red, green and blue. The default is [256, 64, 16].
    #[schemars(length(equal = 3))]
    limits: Option<Field<Vec<Field<i64>>>>,
    /// An orbit escapes when its magnitude passes this. The default is 16; inf lifts the limit.
    magnitude: Option<Field<f64>>,
    /// How many of each orbit's first points are not marked. The default is 2.
    skip: Option<Field<i64>>,
    /// The radius of the disc of starting points. The default suits the formula.
    #[schemars(range(min = 0.1, max = 16))]
    radius: Option<Field<f64>>,
    /// Starting points for each pixel, at standard quality. The default is 64, or 16 with orbits = "all".
    #[schemars(range(min = 0.1, max = 4096))]
    samples: Option<Field<f64>>,
    /// Brightens or darkens the picture, in stops.
    #[schemars(range(min = -10, max = 10))]
    exposure: Option<Field<f64>>,
    /// A factor on the contrast. The default is 1.
    #[schemars(range(min = 0.1, max = 10))]
    contrast: Option<Field<f64>>,
}

pub fn resolve(
    raw: Option<RawBuddhabrot>,
    typed: &[TypedKeyframe],
    keyframes: &[Keyframe],
    quality: Quality,
    source: &Source,
) -> Result<Option<BuddhabrotSettings>> {
    let Some(raw) = raw else {
        return match typed.iter().find_map(|(_, slice)| slice.as_ref()) {
            Some(slice) => Err(source.error(slice.span(), "a slice needs a [buddhabrot] table")),
            None => Ok(None),
        };
    };
    let rules = raw.rules(source)?;
    let radius = match rules.formula {
        Formula::Square => 2.2,
        Formula::Cube => 1.7,
        Formula::Exp | Formula::Cos | Formula::CosOfSum => 4.0,
    };
    // An orbit that stays leaves many more marks than one that escapes.
    let samples = if rules.orbits == Orbits::All { 16.0 } else { 64.0 };
    let effort = match quality {
        Quality::Draft => 0.25,
        Quality::Standard => 1.0,
        Quality::Best => 4.0,
    };
    Ok(Some(BuddhabrotSettings {
        rules,
        radius: source.within("radius", &raw.radius, 0.1..=16.0, radius)?,
        samples: source.within("samples", &raw.samples, 0.1..=4096.0, samples)? * effort,
        exposure: source.within("exposure", &raw.exposure, -10.0..=10.0, 0.0)?,
        contrast: source.within("contrast", &raw.contrast, 0.1..=10.0, 1.0)?,
        slices: slices(typed, keyframes, source)?,
    }))
}

impl RawBuddhabrot {
    fn rules(&self, source: &Source) -> Result<OrbitRules> {
        let mut limits = [256, 64, 16];
        if let Some(typed) = &self.limits {
            if typed.len() != 3 {
                return Err(source.error(typed.span(), "limits takes three numbers: for red, green and blue"));
            }
            for (limit, typed) in limits.iter_mut().zip(typed.iter()) {
                *limit = source.within("a limit", &Some(typed.clone()), 4..=MOST_ITERATIONS, 0)? as u32;
            }
        }
        let lowest = limits[0].min(limits[1]).min(limits[2]);
        Ok(OrbitRules {
            formula: self.formula.unwrap_or(Formula::Square),
            orbits: self.orbits.unwrap_or(Orbits::Escaping),
            limits,
            magnitude: source.within("magnitude", &self.magnitude, 2.0..=f64::INFINITY, 16.0)?,
            skip: source.within("skip", &self.skip, 0..=i64::from(lowest) - 2, 2)? as u32,
        })
    }
}

/// Also refuses a keyframe that is too deep.
fn slices(typed: &[TypedKeyframe], keyframes: &[Keyframe], source: &Source) -> Result<Vec<[f64; 2]>> {
    let range = -BuddhabrotSettings::FARTHEST_SLICE..=BuddhabrotSettings::FARTHEST_SLICE;
    let [mut j, mut k] = [0.0; 2];
    let each = typed.iter().zip(keyframes).map(|((span, slice), keyframe)| {
        if keyframe.view.zoom.log2() > DEEPEST_BUDDHABROT.log2() {
            let cause = format!(
                "zoom is {}, but a Buddhabrot's goes to {DEEPEST_BUDDHABROT}: an orbit that crosses the frame may start \
                 anywhere in the plane, so the starting points that a frame needs grow with the square of the zoom",
                keyframe.view.zoom
            );
            return Err(source.error(span.clone(), cause));
        }
        if let Some(slice) = slice {
            j = source.within("j", &slice.j, range.clone(), j)?;
            k = source.within("k", &slice.k, range.clone(), k)?;
        }
        Ok([j, k])
    });
    each.collect()
}

#[cfg(test)]
mod tests {
    use crate::read;

    #[test]
    fn mistakes_are_named() {
        for (text, words) in [
            ("zoom = 17\n[buddhabrot]", ":2: zoom is 17, but a Buddhabrot's goes to 16: an orbit"),
            ("slice = { j = 1 }", ":2: a slice needs a [buddhabrot] table"),
            ("slice = { k = 5 }\n[buddhabrot]", ":2: k is 5; it must be from -4 to 4"),
            ("[buddhabrot]\nlimits = [9, 9]", ":3: limits takes three numbers"),
            ("[buddhabrot]\nlimits = [9, 9, 0]", ":3: a limit is 0; it must be from 4 to 1000000"),
            ("[buddhabrot]\nskip = 15", ":3: skip is 15; it must be from 0 to 14"),
            ("[buddhabrot]\nmagnitude = 1", ":3: magnitude is 1; it must be from 2 to inf"),
            ("[buddhabrot]\nformula = 'q^4+c'", "it must be one of q^2 + c, q^3 + c"),
        ] {
            let message = read(&format!("[[keyframe]]\n{text}")).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}
