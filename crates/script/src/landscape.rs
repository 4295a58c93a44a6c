//! The `[landscape]` table, and a keyframe's `landscape`.

use base::error::Result;
use model::Landscape;
use picture::Colour;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{field::Field, source::Source};

/// Shows the counts as a lit landscape. The table alone turns it on.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [landscape] table")]
#[schemars(rename = "Landscape")]
pub struct RawLandscape {
    /// Degrees from looking straight down, up to 80. The default is 55; from about 70 the sky shows.
    #[schemars(range(min = 0, max = 80))]
    tilt: Option<Field<f64>>,
    /// How far the set stands above the lowest ground, in heights of the frame, up to 1. The default is 0.25.
    #[schemars(range(min = 0, max = 1))]
    height: Option<Field<f64>>,
    /// The sun's degrees above the horizon, from 5 to 90. The default is 35. The look's `light` is its direction.
    #[schemars(range(min = 5, max = 90))]
    sun: Option<Field<f64>>,
    /// How much the distance fades into the sky, from 0 to 10. The default is 1.
    #[schemars(range(min = 0, max = 10))]
    haze: Option<Field<f64>>,
    /// The colour of the haze, and of the sky at the horizon. The default is "#b9cbe0".
    sky: Option<Colour>,
}

impl RawLandscape {
    fn resolve(&self, base: Landscape, source: &Source) -> Result<Landscape> {
        Ok(Landscape {
            tilt: source.within("tilt", &self.tilt, 0.0..=80.0, base.tilt)?,
            height: source.within("height", &self.height, 0.0..=1.0, base.height)?,
            sun: source.within("sun", &self.sun, 5.0..=90.0, base.sun)?,
            haze: source.within("haze", &self.haze, 0.0..=10.0, base.haze)?,
            sky: self.sky.map_or(base.sky, Colour::linear),
        })
    }
}

/// The landscape at each keyframe, from the scene's table and the keyframes' changes.
pub fn resolve(
    table: Option<Field<RawLandscape>>,
    changes: &[Option<Field<RawLandscape>>],
    is_buddhabrot: bool,
    source: &Source,
) -> Result<Option<Vec<Landscape>>> {
    let Some(table) = table else {
        let stray = changes.iter().flatten().next();
        return stray.map_or(Ok(None), |it| {
            Err(source.error(it.span(), "a keyframe's landscape needs a [landscape] table"))
        });
    };
    if is_buddhabrot {
        return Err(
            source.error(table.span(), "a Buddhabrot cannot be a [landscape]; remove one of the tables")
        );
    }
    let sky = Colour::from_hex(0xb9cbe0).linear();
    let mut current =
        table.resolve(Landscape { tilt: 55.0, height: 0.25, sun: 35.0, haze: 1.0, sky }, source)?;
    let changed = |change: &Option<Field<RawLandscape>>| {
        current = change.as_ref().map_or(Ok(current), |change| change.resolve(current, source))?;
        Ok(current)
    };
    changes.iter().map(changed).collect::<Result<_>>().map(Some)
}

#[cfg(test)]
mod tests {
    use crate::read;

    #[test]
    fn keyframes_change_it_and_later_ones_keep_the_change() {
        let text = "[landscape]\ntilt = 20\n[[keyframe]]\n[[keyframe]]\ntime = 2\nlandscape = { tilt = 60 }\n\
                    [[keyframe]]\ntime = 4\nlandscape.height = 0.75";
        let scene = read(text).unwrap();
        let model::Kind::Landscape(landscapes) = &scene.kind else { panic!() };
        assert!(landscapes.iter().map(|it| (it.tilt, it.height)).eq([
            (20.0, 0.25),
            (60.0, 0.25),
            (60.0, 0.75)
        ]));
        assert_eq!(read(&scene.portable_text().unwrap()).unwrap().kind, scene.kind);
    }

    #[test]
    fn mistakes_are_named() {
        for (text, words) in [
            ("[landscape]\ntilt = 85", ":3: tilt is 85; it must be from 0 to 80"),
            ("landscape = { height = -1 }\n[landscape]", ":2: height is -1; it must be from 0 to 1"),
            ("landscape = { tilt = 5 }", ":2: a keyframe's landscape needs a [landscape] table"),
            ("[buddhabrot]\n[landscape]", ":3: a Buddhabrot cannot be a [landscape]"),
        ] {
            let message = read(&format!("[[keyframe]]\n{text}")).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}
