//! A `[[look.layer]]` table.

use std::sync::Arc;

use base::{error::Result, spelling::choose};
use engine::WINDOWS;
use model::{
    Blend, Colouring, Compositing, Interpolation, Layer, LayerNumbers, LayerSource, Mixing, OrbitSettings,
    PaletteShape, Pattern, QUANTITIES, Reading, Space, Stop, Transfer, Value, limits,
};

use super::value::{Typed, table_with_numbers};
use crate::{field::Field, palette::RawPalette, source::Source};

const MOST_WAVES: usize = 16;

model::layer_numbers! {
    table_with_numbers,
    /// One layer of the look. The first lies at the bottom.
    #[serde(deny_unknown_fields, expecting = "a [[look.layer]] table")]
    #[schemars(rename = "Layer")]
    struct RawLayer {
        /// If the look has a layer of this name, this table changes that one.
        name: String,
        /// What picks the colour: "count" (the default), "waves", "distance", "stripes" and others, or an expression of them.
        #[schemars(extend("examples" = ["count"].into_iter().chain(QUANTITIES.map(|it| it.0)).collect::<Vec<_>>()))]
        source: Typed,
        /// In place of `source`: one of the classic colourings.
        #[serde(alias = "coloring")]
        colouring: Colouring,
        /// The sectors of the decomposition colouring. The default is 2.
        arity: i64,
        /// In place of `source` and `palette`: one colour.
        #[serde(alias = "color")]
        colour: Stop,
        /// In place of `source` and `palette`: a PNG or JPEG file, tiled along the final angle and the count.
        picture: String,
        /// In place of `source` and `palette`: expressions for red, green and blue, from 0 to 1.
        rgb: [Field<Typed>; 3],
        /// In place of `source` and `palette`: expressions for hue, saturation and value, from 0 to 1.
        hsv: [Field<Typed>; 3],
        /// The curve from count to palette position. The default is "auto".
        #[serde(alias = "curve")]
        transfer: Transfer,
        /// The periods of the "waves" source, in counts. By default they start at 48, and each is 4.3 times the last.
        waves: Vec<Field<f64>>,
        /// The stripes around the origin, for the "stripes" source. The default is 5.
        frequency: i64,
        /// How many iterations before the escape count for an orbit's average or trap.
        window: i64,
        /// Where a trap lies. The default is [0, 0].
        #[serde(alias = "center")]
        centre: [f64; 2],
        /// The radius of a circle trap. The default is 1.
        radius: f64,
        /// The degrees by which a line or cross trap is turned.
        turn: f64,
        /// A built-in name, a palette file, or a list of colours. A colour may follow its position, as in "0.3 #ff8000".
        #[serde(alias = "gradient")]
        palette: RawPalette,
        /// Which entry's colours to take, where the palette is a file that holds several.
        entry: String,
        /// The colour space in which the palette goes from one colour to the next. The default is "oklab".
        space: Space,
        /// How it goes from one to the next. The default is "smooth".
        interpolation: Interpolation,
        /// Whether the palette is a cycle, as it is by default. Otherwise its ends hold below 0 and above 1.
        repeat: bool,
        /// How the layer is put on those below it. The default is "normal".
        blend: Blend,
        /// Whether it blends light ("linear", the default) or encoded values ("srgb"), as most painting programs do.
        mixing: Mixing,
        /// A source or an expression, from 0 where the layer does not show to 1 where it does.
        mask: Typed,
        /// Whether lights, relief and lines act on it, as they do by default.
        lit: bool,
    }
}

impl RawLayer {
    /// `base` gives what is left out.
    pub fn resolve(self, base: &Layer<Value>, source: &mut Source) -> Result<Layer<Value>> {
        let pattern = Pattern {
            source: self.source(&base.pattern.source, source)?,
            mask: self
                .mask
                .as_ref()
                .map(|mask| reading("mask", mask, source))
                .transpose()?
                .or(base.pattern.mask.clone()),
            transfer: or(&self.transfer, base.pattern.transfer),
            waves: self.waves(source)?.unwrap_or(base.pattern.waves.clone()),
            orbit: self.orbit(base.pattern.orbit, source)?,
        };
        let compositing = Compositing {
            blend: or(&self.blend, base.compositing.blend),
            mixing: or(&self.mixing, base.compositing.mixing),
            is_lit: or(&self.lit, base.compositing.is_lit),
        };
        let numbers = self.numbers(&base.numbers, source)?;
        let old = base.palette.shape();
        let shape = PaletteShape {
            space: or(&self.space, old.space),
            interpolation: or(&self.interpolation, old.interpolation),
            repeats: or(&self.repeat, old.repeats),
        };
        let stops = RawPalette::resolve(self.palette, self.entry, source)?
            .or(self.colour.map(|colour| vec![*colour]));
        let palette = match stops {
            None if shape == old => base.palette.clone(),
            stops => source.palette(stops.as_deref().unwrap_or(base.palette.stops()), shape),
        };
        let name = self.name.map_or(base.name.clone(), |name| name.trim().into());
        Ok(Layer { name, pattern, compositing, palette, numbers })
    }

    fn source(&self, base: &LayerSource, source: &mut Source) -> Result<LayerSource> {
        let parts = |key, is_hsv, typed: &Field<[Field<Typed>; 3]>, source: &Source| {
            let [first, second, third] = typed.each_ref().map(|part| reading(key, part, source));
            Ok(LayerSource::Components { is_hsv, parts: [first?, second?, third?] })
        };
        let named = |typed: &Field<Typed>, source: &Source| match choose("", &typed.0, &[("count", ())]) {
            Ok(()) => Ok(LayerSource::Colouring(Colouring::Smooth)),
            Err(_) => reading("source", typed, source).map(LayerSource::Reading),
        };
        let given = [
            self.source.as_ref().map(|it| (it.span(), named(it, source))),
            self.colouring.as_ref().map(|it| (it.span(), Ok(LayerSource::Colouring(**it)))),
            self.colour
                .as_ref()
                .map(|it| (it.span(), named(&Field::new(it.span(), Typed("0".into())), source))),
            self.rgb.as_ref().map(|it| (it.span(), parts("rgb", false, it, source))),
            self.hsv.as_ref().map(|it| (it.span(), parts("hsv", true, it, source))),
            self.picture
                .as_ref()
                .map(|it| (it.span(), source.texture("picture", it).map(LayerSource::Picture))),
        ];
        let mut given = given.into_iter().flatten();
        let chosen = given.next().map_or(Ok(base.clone()), |first| first.1)?;
        if let Some((span, _)) = given.next() {
            return Err(
                source.error(span, "a layer takes one of source, colouring, colour, rgb, hsv and picture")
            );
        }
        match (chosen, &self.arity) {
            (LayerSource::Colouring(Colouring::Decomposition { arity }), typed) => {
                let arity = source.within("arity", typed, 2..=256, arity.into())? as u32;
                Ok(LayerSource::Colouring(Colouring::Decomposition { arity }))
            }
            (_, Some(arity)) => Err(source.error(arity.span(), "arity needs colouring = \"decomposition\"")),
            (chosen, None) => Ok(chosen),
        }
    }

    fn waves(&self, source: &Source) -> Result<Option<Arc<[f64]>>> {
        let Some(waves) = &self.waves else { return Ok(None) };
        if !(1..=MOST_WAVES).contains(&waves.len()) {
            return Err(source
                .error(waves.span(), format!("waves takes 1 to {MOST_WAVES} periods, not {}", waves.len())));
        }
        let period =
            |typed: &Field<f64>| source.within("a wave's period", &Some(typed.clone()), 0.01..=1e12, 0.0);
        waves.iter().map(period).collect::<Result<_>>().map(Some)
    }

    fn orbit(&self, base: OrbitSettings, source: &Source) -> Result<OrbitSettings> {
        let windows = i64::from(*WINDOWS.start())..=i64::from(*WINDOWS.end());
        let window =
            self.window.as_ref().map(|_| source.within("window", &self.window, windows, 0)).transpose()?;
        let [re, im] = [0, 1].map(|part| {
            let typed = self.centre.as_ref().map(|centre| Field::new(centre.span(), centre[part]));
            source.within("centre", &typed, -100.0..=100.0, base.centre[part])
        });
        Ok(OrbitSettings {
            frequency: source.within("frequency", &self.frequency, 1..=64, base.frequency.into())? as u8,
            window: window.map(|window| window as u8).or(base.window),
            centre: [re?, im?],
            radius: source.within("radius", &self.radius, 0.0..=100.0, base.radius)?,
            degrees: source.within("turn", &self.turn, -limits::DEGREES..=limits::DEGREES, base.degrees)?,
        })
    }
}

pub fn or<T: Copy>(typed: &Option<Field<T>>, inherited: T) -> T {
    typed.as_deref().copied().unwrap_or(inherited)
}

pub fn reading(key: &str, typed: &Field<Typed>, source: &Source) -> Result<Reading> {
    match choose(key, &typed.0, &QUANTITIES) {
        Ok(quantity) if !typed.0.trim_start().starts_with('-') => Ok(Reading::Quantity(quantity)),
        _ => {
            source.expression(key, typed, &model::variables(&source.song.moments())).map(Reading::Expression)
        }
    }
}
