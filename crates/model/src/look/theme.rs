//! A few colours that any look can take on. `docs/look.md` says what it keeps of its own.

use std::sync::Arc;

use picture::{Colour, Oklch, luminance};

use crate::{Blend, Environment, Layer, Look, Palette, PaletteShape, Space, Stop, Value};

/// How far a colour's lightness goes towards that of the theme's, where that adds contrast, and where it takes some.
const FULL_PULL: f64 = 0.6;
const LEAST_PULL: f64 = 0.25;
/// The lightness of the middle, from which contrast is measured; and beyond which blacks and whites stay as they are.
const MIDDLE: f64 = 0.58;
const EXTREMES: [f64; 2] = [0.18, 0.97];
/// A colour with this chroma takes all of the theme's saturation, and a grey takes this share.
const VIVID: f64 = 0.1;
const TINT: f64 = 0.55;
/// No shade has more than so many times the chroma of the theme's colour.
const MOST_GAIN: f64 = 1.7;
/// A look with bloom whose colours are all lighter than this is made of light. Its colours stay as light as the second number.
const LEAST_GLOW: f64 = 0.45;
const GLOW: f64 = 0.66;
/// Dark yellow is olive. So it turns towards orange as it darkens, by up to these degrees, as painters have it.
const YELLOW: f64 = 105.0;
const WARMING: f64 = 30.0;

/// At least one, from dark to light.
#[derive(Debug, Clone, PartialEq)]
pub struct Theme(Arc<[Oklch]>);

/// The theme that a look has taken on, and the look as it was before.
#[derive(Debug, Clone, PartialEq)]
pub struct Themed {
    pub theme: Theme,
    original: Arc<Look<Value>>,
}

impl Look<Value> {
    pub fn theme(&self) -> Option<&Theme> {
        self.themed.as_ref().map(|themed| &themed.theme)
    }

    /// In place of any that it has.
    pub fn with_theme(mut self, theme: Option<&Theme>) -> Self {
        if self.theme() == theme {
            return self;
        }
        self.remove_theme();
        if let Some(theme) = theme {
            let original = Arc::new(self.clone());
            theme.apply(&mut self);
            self.themed = Some(Themed { theme: theme.clone(), original });
        }
        self
    }

    /// A colour that was typed since then stays.
    fn remove_theme(&mut self) {
        fn restore<T: Clone + PartialEq>(now: &mut T, themed: &T, original: &T) {
            if now == themed {
                *now = original.clone();
            }
        }
        let Some(Themed { theme, original }) = self.themed.take() else { return };
        let mut themed = Look::clone(&original);
        theme.apply(&mut themed);
        for ((now, themed), original) in self.layers.iter_mut().zip(&themed.layers).zip(&original.layers) {
            restore(&mut now.palette, &themed.palette, &original.palette);
        }
        for ((now, themed), original) in self.lamps.iter_mut().zip(&themed.lamps).zip(&original.lamps) {
            restore(&mut now.colour, &themed.colour, &original.colour);
        }
        restore(&mut self.interior, &themed.interior, &original.interior);
        restore(&mut self.environment, &themed.environment, &original.environment);
    }
}

impl Theme {
    /// None without colours.
    pub fn new(colours: &[Colour]) -> Option<Self> {
        let mut colours = Vec::from_iter(colours.iter().map(|colour| Oklch::from_linear(colour.linear())));
        colours.sort_by(|a, b| a.lightness.total_cmp(&b.lightness));
        (!colours.is_empty()).then(|| Self(colours.into()))
    }

    /// The hues of two factors would multiply to a third. So just one thing carries the theme: the lamps if they have
    /// colours, and otherwise the layers that paint. All else turns grey.
    fn apply(&self, look: &mut Look<Value>) {
        let lamps = Vec::from_iter(look.lamps.iter().map(|lamp| Oklch::from_linear(lamp.colour)));
        let is_in_lamps = lamps.iter().any(|lamp| lamp.chroma > VIVID);
        for (lamp, own) in look.lamps.iter_mut().zip(&lamps) {
            let themed = self.by_rank(own, &lamps).colour().linear();
            let most = themed.into_iter().fold(1e-3, f32::max);
            lamp.colour =
                if is_in_lamps { themed.map(|light| (light + 1e-3) / most) } else { grey(lamp.colour) };
        }

        let paints = |index: usize, layer: &Layer<Value>| {
            let blend = layer.compositing.blend;
            !is_in_lamps
                && (index == 0
                    || matches!(blend, Blend::Normal | Blend::Add | Blend::Screen | Blend::Lighten))
        };
        let polar = |stop: &Stop| Oklch::from_linear(stop.colour.linear());
        let painting = look.layers.iter().enumerate().filter(|&(index, layer)| paints(index, layer));
        // A palette from a file may have thousands of colours, and some of them tell as much.
        let some = |(_, layer): (usize, &'_ Layer<Value>)| {
            let stops = layer.palette.stops();
            Vec::from_iter(
                stops.iter().step_by(stops.len().div_ceil(64)).filter(|stop| stop.opacity > 127).map(polar),
            )
        };
        let all = Vec::from_iter(painting.flat_map(some));
        let glows = look.numbers.bloom != Value::Fixed(0.0) && all.iter().all(|it| it.lightness > LEAST_GLOW);
        let darkest = if glows { GLOW } else { 0.0 };
        for (index, layer) in
            look.layers.iter_mut().enumerate().filter(|(_, it)| it.compositing.blend != Blend::Emboss)
        {
            let recoloured = |stop: &Stop| match paints(index, layer) {
                true => {
                    Stop { colour: shade(self.by_rank(&polar(stop), &all), polar(stop), darkest), ..*stop }
                }
                false => Stop { colour: Colour::from_linear(grey(stop.colour.linear())), ..*stop },
            };
            let stops = Vec::from_iter(layer.palette.stops().iter().map(recoloured));
            // A way round the hues would pass strange ones.
            layer.palette =
                Palette::new(&stops, PaletteShape { space: Space::Oklab, ..layer.palette.shape() });
        }

        let interior = Oklch::from_linear(look.interior);
        look.interior = shade(self.by_rank(&interior, &all), interior, 0.0).linear();
        if !matches!(look.environment, Environment::Studio | Environment::Grey(_)) {
            look.environment = Environment::Grey(look.environment.clone().into());
        }
    }

    /// The colour that has the place among the theme's which `own` has among `all`, by lightness.
    fn by_rank(&self, own: &Oklch, all: &[Oklch]) -> Oklch {
        let darker = all.iter().filter(|other| other.lightness < own.lightness).count();
        self.0[((2 * darker + 1) * self.0.len() / (2 * all.len()).max(1)).min(self.0.len() - 1)]
    }
}

fn grey(colour: [f32; 3]) -> [f32; 3] {
    [luminance(colour); 3]
}

/// The shade of `themed` that stands in for `own`, and is at least as light as `darkest`.
fn shade(themed: Oklch, own: Oklch, darkest: f64) -> Colour {
    let adds_contrast = (themed.lightness - own.lightness) * (own.lightness - MIDDLE) > 0.0;
    let freedom = ((own.lightness - EXTREMES[0]).min(EXTREMES[1] - own.lightness) / 0.1).clamp(0.0, 1.0);
    let pull = if adds_contrast {
        FULL_PULL
    } else {
        LEAST_PULL.max(FULL_PULL - (own.lightness - MIDDLE).abs() * 2.0)
    };
    let lightness = (own.lightness + freedom * pull * (themed.lightness - own.lightness)).max(darkest);

    let yellowness = (1.0 - (themed.hue - YELLOW).abs() / 30.0).max(0.0);
    let hue = themed.hue - WARMING * yellowness * ((themed.lightness - lightness) / 0.3).clamp(0.0, 1.0);
    let shade = Oklch { lightness, hue, ..themed };
    let saturation = themed.chroma / themed.most_chroma().max(1e-3);
    let share = TINT + (1.0 - TINT) * (own.chroma / VIVID).min(1.0);
    Oklch { chroma: share * (saturation * shade.most_chroma()).min(MOST_GAIN * themed.chroma), ..shade }
        .colour()
}
