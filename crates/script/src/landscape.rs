//! The `[landscape]` table, and the `landscape` of keyframes and cues.

use base::{error::Result, spelling::choose};
use model::{
    Keyframe, Landscape, LandscapeNumbers, LandscapeStop, Layer, LayerSource, Pattern, Reading, Terrain,
    Value,
};
use picture::Colour;

use crate::{
    cue::TimedCue,
    field::Field,
    look::{Typed, reading, table_with_numbers},
    source::Source,
    stops::{self, Stop},
};

const TERRAINS: [(&str, Terrain); 3] =
    [("ridges", Terrain::Ridges), ("canyons", Terrain::Canyons), ("count", Terrain::Counts)];

model::landscape_numbers! {
    table_with_numbers,
    /// Shows the plane as a lit landscape. The table alone turns it on. Any number of it may be an expression.
    #[serde(deny_unknown_fields, expecting = "a [landscape] table")]
    #[schemars(rename = "Landscape")]
    struct RawLandscape {
        /// Makes it a flight, in the look's material and sky. What gives the height: "ridges", "canyons", "count", or a layer's source.
        #[schemars(extend("examples" = TERRAINS.map(|it| it.0)))]
        ground: Typed,
        /// The colour of the haze, and of the sky at the horizon. The default is "#b9cbe0", or in a flight that of the look's environment.
        sky: Colour,
    }
}

fn terrain(typed: &Field<Typed>, source: &Source) -> Result<Terrain> {
    let names = TERRAINS.each_ref().map(|(name, terrain)| (*name, terrain));
    let of_source = || {
        let source = LayerSource::Reading(reading("ground", typed, source)?);
        Ok(Terrain::Source(Pattern { source, ..Layer::default().pattern }.into()))
    };
    choose("ground", &typed.0, &names).map_or_else(|_| of_source(), |terrain| Ok(terrain.clone()))
}

fn changed(
    before: &Landscape<Value>,
    table: Field<RawLandscape>,
    source: &mut Source,
) -> Result<Landscape<Value>> {
    let terrain = table.ground.as_ref().map(|typed| terrain(typed, source)).transpose()?;
    let own = Landscape {
        numbers: table.numbers(&before.numbers, source)?,
        terrain: terrain.or(before.terrain.clone()),
        sky: table.sky.as_ref().map_or(before.sky, |colour| colour.linear()),
        own_sky: if table.sky.is_some() { 1.0 } else { before.own_sky },
    };
    let readings = own.terrain.iter().filter_map(Terrain::pattern).flat_map(Pattern::readings);
    let mut moments = own.numbers.all().flat_map(Value::moments).chain(readings.flat_map(Reading::moments));
    moments.try_for_each(|moment| source.prepare(moment, table.span()))?;
    drop(moments);
    Ok(own)
}

/// From the scene's table, each keyframe's change and the cues. `None` without that table.
pub fn resolve(
    table: Option<Field<RawLandscape>>,
    keyframes: &[Keyframe],
    changes: Vec<Option<Field<RawLandscape>>>,
    cues: &mut [TimedCue],
    source: &mut Source,
) -> Result<Option<Vec<LandscapeStop>>> {
    let cues =
        Vec::from_iter(cues.iter_mut().filter_map(|it| Some((it.cue.time, it.fade, it.landscape.take()?))));
    let Some(table) = table else {
        let stray = changes.iter().flatten().chain(cues.iter().map(|cue| &cue.2)).next();
        return stray
            .map_or(Ok(None), |it| Err(source.error(it.span(), "`landscape` needs a [landscape] table")));
    };
    let sky = Colour::from_hex(0xb9cbe0).linear();
    let plain = Landscape { numbers: LandscapeNumbers::default(), terrain: None, sky, own_sky: 0.0 };
    let first = changed(&plain, table, source)?;
    let mut later = changes.iter().flatten().chain(cues.iter().map(|cue| &cue.2));
    if let Some(ground) = later.find_map(|it| it.ground.as_ref()).filter(|_| first.terrain.is_none()) {
        return Err(source.error(ground.span(), "`ground` can change only if the [landscape] table has one"));
    }
    let (stops, _) =
        stops::resolve(first, keyframes, changes, cues, |before, change| changed(before, change, source))?;
    Ok(Some(
        stops
            .into_iter()
            .map(|Stop { time, hold, value }| LandscapeStop { time, hold, landscape: value })
            .collect(),
    ))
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
        let now = Default::default();
        assert!(
            landscapes
                .iter()
                .map(|it| &it.landscape.numbers)
                .map(|it| (it.tilt.at(&now), it.height.at(&now)))
                .eq([(20.0, 0.25), (60.0, 0.25), (60.0, 0.75)])
        );
        assert_eq!(read(&scene.to_film().portable_document().unwrap().to_string()).unwrap().kind, scene.kind);
    }

    #[test]
    fn mistakes_are_named() {
        for (text, words) in [
            ("[landscape]\ntilt = 85", ":3: tilt is 85; it must be from 0 to 80"),
            ("landscape = { height = -1 }\n[landscape]", ":2: height is -1; it must be from 0 to 1"),
            ("landscape = { tilt = 5 }", ":2: `landscape` needs a [landscape] table"),
            ("hold = 1\n[[cue]]\ntime = 0\nlandscape.tilt = 5", ":5: `landscape` needs a [landscape] table"),
            ("[landscape]\nground = 'ridgs'", ":3: ground is \"ridgs\""),
            (
                "hold = 2\n[landscape]\nbank = 'sqrt(1 - time)'",
                ":4: bank is \"sqrt(1 - time)\", which is not a number",
            ),
            ("landscape.ground = 'ridges'\n[landscape]", ":2: `ground` can change only if"),
            ("[buddhabrot]\n[landscape]", ":3: a Buddhabrot cannot be a [landscape]"),
        ] {
            let message = read(&format!("[[keyframe]]\n{text}")).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}
