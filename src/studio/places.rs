//! Places as the page holds them, which is as text, and the ways to get from one to another.

use base::error::{Error, Result};
use draw::frame::explorer::Framed;
use engine::{Formula, Stretch};
use model::{DEEPEST_BUDDHABROT, Decimal, Place, Scene, View, Zoom, limits};
use motion::{Camera, Timeline};
use num_complex::Complex64;
use rug::Float;
use schemars::JsonSchema;
use script::{constant_of, formula_name, with_constant};
use serde::{Deserialize, Serialize};

/// A gesture cannot lose the set: it keeps the centre within this square, and the zoom above `2^WIDEST`.
const FARTHEST: f64 = 4.0;
const WIDEST: f64 = -3.0;

/// The digits that a Julia constant on its way between two keyframes has beyond those of the zoom.
const SPARE_DIGITS: f64 = 10.0;

/// A view: its place, and the fractal that it is one of. Only the server calculates with its numbers.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct PlaceText {
    re: String,
    im: String,
    zoom: String,
    rotation: f64,
    /// Its factor and its degrees, where there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stretch: Option<[f64; 2]>,
    /// These three are as `[fractal]` has them. Without a formula, the view is one of any fractal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    formula: Option<FormulaText>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    power: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    julia: Option<[String; 2]>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum FormulaText {
    Name(String),
    Steps(Vec<String>),
}

/// What the user did to the picture: scaled it and turned it clockwise about its centre, and then shifted it
/// right and down, in heights of the video's frame.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
pub struct Gesture {
    pub scale: f64,
    pub degrees: f64,
    pub x: f64,
    pub y: f64,
}

impl PlaceText {
    pub fn of(place: &Place) -> Self {
        let [re, im, zoom] = [&place.re, &place.im, &place.zoom].map(ToString::to_string);
        let stretch =
            (place.stretch != Stretch::NONE).then_some([place.stretch.factor, place.stretch.degrees]);
        Self {
            re,
            im,
            zoom,
            rotation: place.rotation + 0.0,
            stretch,
            formula: None,
            power: None,
            julia: None,
        }
    }

    pub fn in_fractal(self, formula: &Formula) -> Self {
        let steps = || FormulaText::Steps(formula.lines().iter().map(ToString::to_string).collect());
        let named = formula_name(formula);
        Self {
            formula: Some(named.map_or_else(steps, |named| FormulaText::Name(named.0.into()))),
            power: named.map(|named| named.1).filter(|&power| power != 2),
            ..self.with_constant(constant_of(formula))
        }
    }

    pub fn with_constant(self, constant: Option<[Decimal; 2]>) -> Self {
        Self { julia: constant.map(|parts| parts.map(|part| part.to_string())), ..self }
    }

    /// The formula of `scene` with this view's constant. None unless both are of a Julia set.
    pub fn formula_in(&self, scene: &Scene) -> Result<Option<Formula>> {
        let own = &scene.fractal.formula;
        let Some(typed) = self.julia.as_ref().filter(|_| own.julia().is_some()) else { return Ok(None) };
        let constant: Vec<Decimal> =
            typed.iter().map(|part| part.parse().map_err(Error::input)).collect::<Result<_>>()?;
        let views = scene.keyframes.iter().map(|keyframe| keyframe.view.zoom.log2());
        let depth = views.fold(self.view()?.zoom.log2().max(0.0), f64::max);
        with_constant(own, &constant, depth).map(Some).map_err(Error::input)
    }

    pub fn place(&self) -> Result<Place> {
        let [re, im, zoom] = [&self.re, &self.im, &self.zoom].map(|text| text.parse().map_err(Error::input));
        let stretch = self.stretch.map_or(Stretch::NONE, |[factor, degrees]| Stretch { factor, degrees });
        Ok(Place { re: re?, im: im?, zoom: zoom?, rotation: self.rotation, stretch })
    }

    pub fn view(&self) -> Result<View> {
        view_of(&self.place()?)
    }
}

pub fn view_of(place: &Place) -> Result<View> {
    place.view().map_err(|(_, cause)| Error::input(cause))
}

impl Gesture {
    /// The same gesture on the picture without its spin and its widening.
    fn unframed(self, Framed { spun, widening }: Framed, flip: bool) -> Self {
        let turn = Complex64::from_polar(widening.exp2(), if flip { spun } else { -spun }.to_radians());
        let shift = Complex64::new(self.x, self.y) * turn;
        Self { x: shift.re, y: shift.im, ..self }
    }

    /// The place whose picture is that of `from` after the gesture, and whether a limit kept it from getting there.
    pub fn apply(self, from: &View, scene: &Scene) -> Result<(Place, bool)> {
        let Self { scale, degrees, x, y } = self;
        if !(1e-100..=1e100).contains(&scale) || [degrees, x, y].iter().any(|part| part.abs() > 1e100) {
            return Err(Error::input("the gesture is out of range"));
        }
        let deepest = match scene.kind.has_counts() {
            false => DEEPEST_BUDDHABROT.log2(),
            true => f64::from(*limits::ZOOM.end()) * std::f64::consts::LOG2_10,
        };
        let wanted = from.zoom.log2() + scale.log2();
        let depth = wanted.clamp(WIDEST.min(from.zoom.log2()), deepest);
        // Few digits keep the file readable, and move no pixel by a hundredth.
        let typed_zoom = format!("{:.6}", Zoom::from_log2(depth));
        let zoom: Zoom = typed_zoom.parse().map_err(Error::input)?;

        let new_centre = -Complex64::new(x, y) / Complex64::from_polar(scale, degrees.to_radians());
        let (upright, turn) =
            if scene.fractal.flip { (new_centre, -degrees) } else { (new_centre.conj(), degrees) };
        let shift = from.stretch.apply(upright * Complex64::cis(from.rotation.to_radians()));
        let mut is_limited = depth != wanted;
        let [re, im] = [(&from.re, shift.re), (&from.im, shift.im)].map(|(part, by)| {
            let moved = Float::with_val(part.prec().max(zoom.bits()), part + &(from.zoom.height() * by));
            is_limited |= *moved.as_abs() > FARTHEST;
            moved.clamp(&-FARTHEST, &FARTHEST)
        });
        let rotation = ((from.rotation + turn).clamp(-limits::DEGREES, limits::DEGREES) * 1e3).round() / 1e3;
        let place = Place::of(&View { re, im, zoom, rotation, stretch: from.stretch });
        Ok((Place { zoom: typed_zoom.parse().map_err(Error::input)?, ..place }, is_limited))
    }
}

/// Where a picture is.
pub struct Arrival {
    /// Like a keyframe's, it leaves out the spin and the widening.
    pub place: Place,
    pub formula: Formula,
    /// Whether a limit held the gesture back.
    pub is_limited: bool,
}

impl Arrival {
    /// At `view` after `gesture`. What the view does not say is as the camera has it at `time`.
    pub fn at(scene: &Scene, time: f64, view: Option<&PlaceText>, gesture: Option<Gesture>) -> Result<Self> {
        let framed = Framed::at(scene, time);
        let place = view.map(PlaceText::place).transpose()?.unwrap_or_else(|| {
            let view = Camera::of(scene).view(time);
            let rotation = ((view.rotation - framed.spun) * 1e6).round() / 1e6;
            Place::of(&View { rotation, ..view })
        });
        let (place, is_limited) = match gesture {
            Some(gesture) => gesture.unframed(framed, scene.fractal.flip).apply(&view_of(&place)?, scene)?,
            None => (place, false),
        };
        let own = view.map(|view| view.formula_in(scene)).transpose()?.flatten();
        Ok(Self { place, formula: own.map_or_else(|| formula_at(scene, time), Ok)?, is_limited })
    }

    pub fn text(&self) -> PlaceText {
        PlaceText::of(&self.place).in_fractal(&self.formula)
    }
}

/// A constant that is no keyframe's has only the digits that show.
fn formula_at(scene: &Scene, time: f64) -> Result<Formula> {
    let usual = &scene.fractal.formula;
    let Some(shot) = usual.julia().map(|_| Timeline::new(scene).at(time)) else { return Ok(usual.clone()) };
    let formula = shot.content.flat().map_or(usual, |flat| &flat.formula);
    let Some(parts) = formula.julia().filter(|_| scene.keyframes.iter().all(|it| it.formula != *formula))
    else {
        return Ok(formula.clone());
    };
    let zoom = shot.framing.view.zoom;
    let places = zoom.log10().max(0.0) * f64::from(formula.highest_degree()) + SPARE_DIGITS;
    let constant = parts.each_ref().map(|part| Decimal::round(part, places as usize));
    with_constant(formula, &constant, zoom.log2().max(0.0)).map_err(Error::input)
}
