//! The `[[keyframe]]` tables.

use std::{f64::consts::LOG2_10, ops::Range};

use base::error::Result;
use engine::{Formula, Stretch};
use model::{Decimal, Geodesic, Keyframe, Look, Number, Place, Time, Value, View, limits};
use motion::Unskewing;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{
    audio::FittedLength,
    field::Field,
    file_keys::Mention,
    formula_text::formula_mismatch,
    landscape::RawLandscape,
    look::RawLook,
    source::Source,
    timing::{Arrival, Timing, schedule},
};

const DEFAULT_EASE: f64 = 2.0;

/// A view that the camera passes through. What it leaves out of its place stays as at the previous keyframe.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [[keyframe]] table")]
#[schemars(rename = "Keyframe")]
pub struct RawKeyframe {
    /// The real part of the centre. Every digit is kept. The first keyframe's default frames the set.
    #[serde(alias = "real")]
    re: Option<Field<Decimal>>,
    /// The imaginary part of the centre. Every digit is kept. The first keyframe's default frames the set.
    #[serde(alias = "imag")]
    im: Option<Field<Decimal>>,
    /// Magnification, as "1e50": the frame is 4 / zoom tall. The first keyframe's default is 1.
    zoom: Option<Field<Decimal>>,
    /// In degrees; 720 is two turns.
    rotation: Option<Field<Number>>,
    /// The frame covers this many times more of the plane along `stretch_angle`, and as much less across it.
    stretch: Option<Field<Number>>,
    /// The direction of `stretch` in the plane, in degrees from the real axis.
    stretch_angle: Option<Field<Number>>,
    /// For a Julia set: the real and the imaginary part of its constant, reached at this keyframe.
    pub(super) julia: Option<Field<Vec<Decimal>>>,
    /// A location file, or a picture or video that carries one, to take the place from. Keys given here win.
    from: Option<Field<String>>,
    /// Which place to take, where the file of `from` holds several.
    entry: Option<Field<String>>,
    /// When the camera arrives: seconds, "m:ss.s", "h:mm:ss" or "bar 9".
    time: Option<Field<Time>>,
    /// In place of `time`: the pace on the way here, in doublings of zoom a second. The default is 1.
    speed: Option<Field<Number>>,
    /// Seconds at rest after the camera arrives.
    hold: Option<Field<Time>>,
    /// Seconds in which speed and heading change on each side of this keyframe. The default is 2; 0 is abrupt.
    ease: Option<Field<Time>>,
    /// Changes to the look, reached at this keyframe.
    pub(super) look: Option<Field<RawLook>>,
    /// For a Buddhabrot: the `j` and `k` of its starting points, reached at this keyframe.
    slice: Option<Field<RawSlice>>,
    /// For a landscape: changes to it, reached at this keyframe.
    pub(super) landscape: Option<Field<RawLandscape>>,
}

/// Where the plane of starting points lies. What is left out stays as at the previous keyframe.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { j = 0.5, k = 0 }")]
#[schemars(rename = "Slice")]
pub struct RawSlice {
    pub(super) j: Option<Field<f64>>,
    pub(super) k: Option<Field<f64>>,
}

/// Where a keyframe's zoom stands in the text, and its slice.
pub type TypedKeyframe = (Range<usize>, Option<Field<RawSlice>>);

pub fn typed_slice(raw: &Field<RawKeyframe>) -> TypedKeyframe {
    (raw.zoom.as_ref().map_or(raw.span(), Field::span), raw.slice.clone())
}

/// What the keyframes need to know of `[fractal]`.
pub struct FractalSettings {
    pub formula: Formula,
    /// Where the scene gives one.
    pub flip: Option<bool>,
    pub has_automatic_stretch: bool,
}

/// Each has `look` so far. Its own changes to that come with those of the cues.
pub fn resolve_all(
    raw: &[Field<RawKeyframe>],
    look: &Look<Value>,
    fractal: &FractalSettings,
    fit: &FittedLength,
    source: &mut Source,
) -> Result<Vec<Keyframe>> {
    if raw.is_empty() {
        return Err(source
            .file_error("there is no keyframe; add a [[keyframe]] table, or start with `mandelreel init`"));
    }
    if let Some(excess) = raw.get(limits::KEYFRAMES) {
        let cause = format!("there are {} keyframes; the limit is {}", raw.len(), limits::KEYFRAMES);
        return Err(source.error(excess.span(), cause));
    }
    let mut keyframes: Vec<Keyframe> = Vec::new();
    let mut digits = 0.0;
    let mut unskewed_before = None;
    let mut timings = Vec::new();
    for table in raw {
        let span = table.span();
        let previous = keyframes.last();
        let base = match imported(table, fractal, source)? {
            Some(place) => place,
            None => previous.map_or_else(|| first_place(table, fractal), |previous| previous.place.clone()),
        };
        let (place, unskewed) = place(table, base, fractal, source)?;
        let mut keyframe = resolve(table, place, previous, look, fractal, source)?;
        if let (Some(previous), Some(before), Some(own)) = (previous, &unskewed_before, &unskewed) {
            keyframe.stretches = Unskewing::stops([(&previous.view, before), (&keyframe.view, own)]);
        }
        unskewed_before = unskewed;
        digits += 2.0 * f64::from(keyframe.view.re.prec()) / LOG2_10;
        if digits > limits::TOTAL_DIGITS as f64 {
            let cause = format!("the keyframes need more than {} digits together", limits::TOTAL_DIGITS);
            return Err(source.error(span, cause));
        }
        let length = previous.map_or(0.0, |previous| Geodesic::new(&previous.view, &keyframe.view).length());
        timings.push(timing(table, length, source)?);
        keyframes.push(keyframe);
    }
    for (keyframe, scheduled) in keyframes.iter_mut().zip(schedule(&timings, fit, source)?) {
        (keyframe.time, keyframe.hold) = scheduled;
    }
    Ok(keyframes)
}

fn imported(raw: &RawKeyframe, fractal: &FractalSettings, source: &mut Source) -> Result<Option<Place>> {
    let Some(from) = &raw.from else {
        return raw
            .entry
            .as_ref()
            .map_or(Ok(None), |entry| Err(source.error(entry.span(), "`entry` needs `from`")));
    };
    if source.is_nested {
        return Err(
            source.error(from.span(), "a scene that gives its place to another cannot use `from` in turn")
        );
    }
    let entry = raw.entry.as_ref().map(|entry| entry.as_str());
    let mention = Mention::new("from", from, entry);
    if let Some(known) = source.known.places.get(&mention) {
        return Ok(Some(known.clone()));
    }
    let location = source
        .reader
        .named_location(&source.path(from)?, entry, source.is_confined)
        .map_err(|cause| source.error(from.span(), cause.to_string().lines().next().unwrap_or_default()))?;
    source.warnings.extend(location.warnings);
    source.files.extend(location.files);
    if let Some(mismatch) = formula_mismatch(&location.formula, &fractal.formula) {
        source.warn(from.span(), mismatch);
    }
    if location.flip && fractal.flip.is_none() {
        source.warn(
            from.span(),
            "this place is seen mirrored; `flip = true` under [fractal] shows it as it was saved",
        );
    }
    source.known.places.insert(mention, location.place.clone());
    Ok(Some(location.place))
}

/// What the first keyframe inherits. A `re` alone means a point of the real axis.
fn first_place(raw: &RawKeyframe, fractal: &FractalSettings) -> Place {
    let framed = Place::first_view(&fractal.formula);
    if raw.re.is_some() { framed.on_real_axis() } else { framed }
}

/// `base` gives what the table leaves out. With the automatic stretch, that of each depth comes along.
fn place(
    raw: &Field<RawKeyframe>,
    base: Place,
    fractal: &FractalSettings,
    source: &Source,
) -> Result<(Place, Option<Unskewing>)> {
    let typed = typed_over(base, raw);
    if !fractal.has_automatic_stretch {
        return Ok((typed, None));
    }
    let view = view(&typed, raw, source)?;
    let unskewed = Unskewing::of(&fractal.formula, &view);
    Ok((typed_over(Place { stretch: unskewed.at(view.zoom.log2()), ..typed }, raw), Some(unskewed)))
}

fn typed_over(base: Place, raw: &RawKeyframe) -> Place {
    Place {
        re: raw.re.as_deref().cloned().unwrap_or(base.re),
        im: raw.im.as_deref().cloned().unwrap_or(base.im),
        zoom: raw.zoom.as_deref().cloned().unwrap_or(base.zoom),
        rotation: raw.rotation.as_ref().map_or(base.rotation, |degrees| degrees.0),
        stretch: Stretch {
            factor: raw.stretch.as_ref().map_or(base.stretch.factor, |factor| factor.0),
            degrees: raw.stretch_angle.as_ref().map_or(base.stretch.degrees, |degrees| degrees.0),
        },
    }
}

fn view(place: &Place, raw: &Field<RawKeyframe>, source: &Source) -> Result<View> {
    place.view().map_err(|(key, cause)| {
        let span = match key {
            "re" => raw.re.as_ref().map(Field::span),
            "im" => raw.im.as_ref().map(Field::span),
            "zoom" => raw.zoom.as_ref().map(Field::span),
            "stretch" => raw.stretch.as_ref().map(Field::span),
            "stretch_angle" => raw.stretch_angle.as_ref().map(Field::span),
            _ => raw.rotation.as_ref().map(Field::span),
        };
        source.error(span.unwrap_or(raw.span()), cause)
    })
}

/// Its time and its hold are left at 0.
fn resolve(
    raw: &Field<RawKeyframe>,
    place: Place,
    previous: Option<&Keyframe>,
    look: &Look<Value>,
    fractal: &FractalSettings,
    source: &Source,
) -> Result<Keyframe> {
    let view = view(&place, raw, source)?;
    Ok(Keyframe {
        stretches: vec![previous.map_or(&view, |previous| &previous.view).stretch, view.stretch],
        view,
        place,
        formula: fractal.formula.clone(),
        time: 0.0,
        hold: 0.0,
        ease: source.length(&raw.ease, DEFAULT_EASE)?,
        look: look.clone().into(),
        changes_look: false,
        line: Some(source.line(&raw.span())),
    })
}

fn timing(raw: &Field<RawKeyframe>, length: f64, source: &Source) -> Result<Timing> {
    let arrival = match (source.moment(&raw.time)?, &raw.speed) {
        (Some(_), Some(speed)) => return Err(source.error(speed.span(), "give `time` or `speed`, not both")),
        (Some(time), None) => Arrival::At(time),
        (None, Some(speed)) if !limits::SPEED.contains(&speed.0) => {
            let (least, most) = limits::SPEED.into_inner();
            let cause =
                format!("speed is {:?}; it must be from {least} to {most} doublings a second", speed.0);
            return Err(source.error(speed.span(), cause));
        }
        (None, Some(speed)) => Arrival::Speed(speed.0),
        (None, None) => Arrival::Unsaid,
    };
    let key = raw.time.as_ref().map(Field::span).or(raw.speed.as_ref().map(Field::span));
    let hold = source.length(&raw.hold, 0.0)?;
    Ok(Timing { arrival, length, hold, key: key.unwrap_or(raw.span()), table: raw.span() })
}
