//! A whole look, and the table that sets or changes one.

use std::{path::Path, sync::Arc};

use super::{
    base, foreign,
    lamp::{Environment, Lamp, LampNumbers, RawLamp},
    layer::{Blend, Layer, LayerNumbers, RawLayer, or},
    pattern::{Colouring, Pattern, Reading, Transfer},
    styles::STYLES,
    value::{Change, Evaluate, Typed, Value, table_with_numbers},
};
use crate::{
    engine::{Channel, Channels},
    error::{Error, Result},
    key::{KeyHasher, Keyed},
    picture::Colour,
    scene::{
        carried::CarriedScene,
        document,
        field::Field,
        file_keys::{Mention, inline_files},
        import::{is_media, read_file, text_of},
        limits,
        moment::{Moment, Now},
        palette::RawPalette,
        pictures::HeldPictures,
        source::Source,
        text_or_table::TextOrTable,
    },
};

const MOST_LAYERS: usize = 16;
const MOST_LAMPS: usize = 8;
/// So that files which name each other are no endless loop.
const LONGEST_CHAIN: usize = 8;
/// For a look that gets its first lamp and has no relief yet.
const RELIEF_WITH_LAMPS: f64 = 0.8;

/// How samples become colours. `N` is a [`Value`] in a scene, and an `f64` in a frame's description.
#[derive(Debug, Clone, PartialEq)]
pub struct Look<N = f64> {
    /// At least one, from the bottom up.
    pub layers: Vec<Layer<N>>,
    /// Without any, `relief` is a plain light and shade.
    pub lamps: Vec<Lamp<N>>,
    pub environment: Environment,
    /// In linear light.
    pub interior: [f32; 3],
    /// Whether the lamps shine on the set itself too.
    pub lit_interior: bool,
    pub numbers: LookNumbers<N>,
    /// The key of the style or file that it began with. Between two of those, a look fades.
    pub origin: Option<blake3::Hash>,
}

impl Keyed for Look {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { layers, lamps, environment, interior, lit_interior, numbers, origin: _ } = self;
        key.add(layers).add(lamps).add(environment).add(interior).add(lit_interior).add(numbers);
    }
}

table_with_numbers! {
    /// How samples become colours. Any number of it may be an expression of `time`, `depth` and the music.
    #[serde(deny_unknown_fields, expecting = "a [look] table")]
    #[schemars(rename = "Look")]
    struct RawLook {
        /// A built-in look to start from; `mandelreel styles` shows them. The other keys change it.
        #[schemars(schema_with = "base::style_schema", default)]
        style: String,
        /// A look to start from: a scene, a picture or video that carries one, or a .kfp, .kfr or .par file.
        from: TextOrTable<RawLook>,
        /// The first layer's palette: a built-in name, a list of "#rrggbb" colours, or a file: a palette, a gradient or a picture.
        palette: RawPalette,
        /// Which entry to take, where `palette` or `from` is a file that holds several.
        entry: String,
        /// What the first layer's colour is taken from. The default is "smooth".
        #[serde(alias = "coloring")]
        colouring: Colouring,
        /// The sectors of the decomposition colouring. The default is 2.
        arity: i64,
        /// The first layer's curve from count to palette position. The default is "auto".
        transfer: Transfer,
        /// A factor on how fast the first layer's palette runs. The default is 1.
        density: Typed,
        /// Shifts that palette, in cycles.
        offset: Typed,
        /// Keeps shifting that palette, in cycles a second.
        cycling: Typed,
        /// Layers to put on top, or changes to those of the same name.
        layer: Vec<Field<RawLayer>>,
        /// Lamps to add, or changes to those of the same name.
        lamp: Vec<Field<RawLamp>>,
        /// The colour of the set itself. The default is "#000000".
        interior: Colour,
        /// Whether the lamps shine on the set itself, as on a cushion. The default is false.
        lit_interior: bool,
        /// What `reflection` mirrors: "studio" (the default), "sky", "sunset", or a picture's file.
        environment: String,
    }
    struct LookNumbers {
        /// The width of dark lines along the filaments, in pixels of a frame that is 1080 high. The default, 0, is off.
        lines: 0.0..=100.0, 0.0, Even;
        /// How steep the ground is, up to 1. The default, 0, is off.
        relief: 0.0..=1.0, 0.0, Even;
        /// Where on screen the light comes from, in degrees anticlockwise from the right. The default is 135.
        light: -limits::DEGREES..=limits::DEGREES, 135.0, Even;
        /// The radius over which ridges are rounded, in those pixels. The default is 2.
        ridge: 0.0..=100.0, 2.0, Even;
        /// The distance from the set at which the ground is half as steep, in those pixels. The default is 60.
        reach: 1.0..=1e5, 60.0, Factor;
        /// The light that comes from all sides. The default is 0.35.
        ambient: 0.0..=4.0, 0.35, Even;
        /// The strength of the lamps' highlights. The default is 0.
        gloss: 0.0..=16.0, 0.0, Even;
        /// How small those highlights are, from 1 to 200. The default is 40.
        shine: 1.0..=200.0, 40.0, Factor;
        /// From 0 to 1: how far highlights and reflections take the ground's colour, and replace its matt light.
        metal: 0.0..=1.0, 0.0, Even;
        /// The light that grazes steep ground from behind. The default is 0.
        rim: 0.0..=16.0, 0.0, Even;
        /// From 0 to 1: the shade near the set.
        cavity: 0.0..=1.0, 0.0, Even;
        /// How strongly the ground mirrors the environment. The default is 0.
        reflection: 0.0..=16.0, 0.0, Even;
        /// Brightens or darkens the frame, in stops.
        exposure: -10.0..=10.0, 0.0, Even;
        /// A factor on the frame's contrast. The default is 1.
        contrast: 0.1..=4.0, 1.0, Factor;
        /// A factor on the frame's saturation. The default is 1; 0 is grey.
        saturation: 0.0..=4.0, 1.0, Even;
        /// From 0 to 1: how much darker the corners are.
        vignette: 0.0..=1.0, 0.0, Even;
        /// The strength of the glow around bright parts. The default is 0.
        bloom: 0.0..=4.0, 0.0, Even;
        /// How far that glow reaches, in pixels of a frame that is 1080 high. The default is 80.
        bloom_size: 10.0..=400.0, 80.0, Factor;
    }
}

impl Default for Look<Value> {
    fn default() -> Self {
        Self {
            layers: vec![Layer::default()],
            lamps: Vec::new(),
            environment: Environment::Studio,
            interior: [0.0; 3],
            lit_interior: false,
            numbers: LookNumbers::default(),
            origin: None,
        }
    }
}

impl RawLook {
    /// A whole look. If it lists layers and has no key for the first, they are all that it has.
    pub fn resolve(self, source: &mut Source) -> Result<Look<Value>> {
        let keys_of_first = [self.palette.is_some(), self.colouring.is_some(), self.transfer.is_some()];
        let has_own_layers =
            self.layer.as_ref().is_some_and(|it| !it.is_empty()) && !keys_of_first.contains(&true);
        self.change(
            &Look {
                layers: if has_own_layers { Vec::new() } else { vec![Layer::default()] },
                ..Look::default()
            },
            source,
        )
    }

    /// `before` gives what is left out, unless a style or a file takes its place.
    pub fn change(mut self, before: &Look<Value>, source: &mut Source) -> Result<Look<Value>> {
        let base = self.base(source)?.unwrap_or_else(|| before.clone());
        let (mut numbers, interior) = (self.numbers(&base.numbers, source)?, self.interior.as_ref());
        let interior = interior.map_or(base.interior, |colour| colour.linear());
        let environment =
            self.environment.as_ref().map(|typed| Environment::resolve(typed, source)).transpose()?;

        let mut lamps = merge(
            base.lamps,
            self.lamp,
            MOST_LAMPS,
            source,
            |raw| &raw.name,
            |lamp| &lamp.name,
            RawLamp::resolve,
        )?;
        let needs_lamp = [&self.gloss, &self.metal, &self.rim, &self.cavity, &self.reflection]
            .iter()
            .any(|it| it.is_some());
        lamps.extend((needs_lamp && lamps.is_empty()).then(Lamp::default));
        if !lamps.is_empty()
            && before.lamps.is_empty()
            && self.relief.is_none()
            && numbers.relief == Value::Fixed(0.0)
        {
            numbers.relief = Value::Fixed(RELIEF_WITH_LAMPS);
        }

        let mut layers = merge(
            base.layers,
            self.layer,
            MOST_LAYERS,
            source,
            |raw| &raw.name,
            |layer| &layer.name,
            RawLayer::resolve,
        )?;
        let Self { palette, entry, colouring, arity, transfer, density, offset, cycling, .. } = self;
        let first = RawLayer {
            palette,
            entry,
            colouring,
            arity,
            transfer,
            density,
            offset,
            cycling,
            ..RawLayer::default()
        };
        layers[0] = first.resolve(&layers[0], source)?;

        let (environment, lit_interior) =
            (environment.unwrap_or(base.environment), or(&self.lit_interior, base.lit_interior));
        Ok(Look { layers, lamps, environment, interior, lit_interior, numbers, origin: base.origin })
    }

    /// The look that `style` or `from` names.
    fn base(&mut self, source: &mut Source) -> Result<Option<Look<Value>>> {
        let look = match (self.style.take(), self.from.take().map(|from| (from.span(), from.into_inner()))) {
            (None, None) => return Ok(None),
            (Some(_), Some((span, _))) => return Err(source.error(span, "give `style` or `from`, not both")),
            (Some(style), None) => {
                return Ok(Some(source.at(style.span(), base::style(&style))?.clone()));
            }
            // The scene that a video carries has the file's look in the place of its name.
            (None, Some((_, TextOrTable::Table(table)))) => table.resolve(source)?,
            (None, Some((span, TextOrTable::Text(name)))) => {
                let has_palette_file = self.palette.as_deref().and_then(RawPalette::file).is_some();
                let (name, entry) = (Field::new(span, name), self.entry.take_if(|_| !has_palette_file));
                return Self::of_file(&name, entry.as_deref().map(String::as_str), source).map(Some);
            }
        };
        Ok(Some(look.into_origin()))
    }

    fn of_file(name: &Field<String>, entry: Option<&str>, source: &mut Source) -> Result<Look<Value>> {
        let mention = Mention::new("from", name, entry);
        if let Some(known) = source.known.looks.get(&mention) {
            return Ok(known.clone());
        }
        let path = source.path(name)?;
        let (look, table) = Self::read_file(name, &path, entry, source).map_err(|cause| {
            source.error(name.span(), cause.to_string().lines().next().unwrap_or_default())
        })?;
        source.inlined.insert(mention.clone(), table.into());
        Ok(source.known.looks.entry(mention).or_insert(look.into_origin()).clone())
    }

    /// A file's look, resolved and as a table that names no further file.
    fn read_file(
        name: &str,
        path: &Path,
        entry: Option<&str>,
        outer: &mut Source,
    ) -> Result<(Look<Value>, toml::Table)> {
        if outer.looks_above == LONGEST_CHAIN {
            return Err(Error::input(format!(
                "more than {LONGEST_CHAIN} files take their look from each other"
            )));
        }
        let bytes = read_file(path)?;
        let text = text_of(&bytes, name)?;
        let is_confined = outer.is_confined || is_media(&bytes);
        let source_of = |text| {
            let source = Source::new(text, name, path.parent().unwrap_or(Path::new("")));
            if is_confined { source.confined() } else { source }
        };
        let mut file = source_of(&text);
        let own_text = match foreign::look(&mut file, entry)? {
            Some(translated) => translated,
            None if is_media(&bytes) => CarriedScene::read(&text, name)?.text(),
            None => text.clone(),
        };
        let mut source = source_of(&own_text);
        source.looks_above = outer.looks_above + 1;
        source.pictures = std::mem::take(&mut outer.pictures);
        let (look, mut table) = Self::read(&mut source)?;
        inline_files(&mut table, &source.inlined).map_err(|cause| source.file_error(cause))?;
        outer.pictures = source.pictures;
        outer.warnings.extend([file.warnings, source.warnings].concat());
        outer.files.extend([file.files, source.files].concat());
        Ok((look, table))
    }

    /// The `[look]` table of a text, resolved and as it was typed.
    fn read(source: &mut Source) -> Result<(Look<Value>, toml::Table)> {
        #[derive(serde::Deserialize)]
        struct Holder {
            #[serde(default)]
            look: RawLook,
            #[serde(default)]
            pictures: HeldPictures,
        }
        let (Holder { look, pictures }, root) = document::read(source)?;
        source.held_pictures = pictures;
        Ok((
            look.resolve(source)?,
            root.get("look").and_then(toml::Value::as_table).cloned().unwrap_or_default(),
        ))
    }
}

/// Changes the item that a table names, or else adds one.
fn merge<Raw, Item: Default>(
    mut items: Vec<Item>,
    tables: Option<Field<Vec<Field<Raw>>>>,
    most: usize,
    source: &mut Source,
    typed_name: fn(&Raw) -> &Option<Field<String>>,
    name: fn(&Item) -> &Arc<str>,
    resolve: fn(Raw, &Item, &mut Source) -> Result<Item>,
) -> Result<Vec<Item>> {
    for table in tables.into_iter().flat_map(Field::into_inner) {
        let wanted = typed_name(&table).as_ref().map(|name| name.trim()).filter(|name| !name.is_empty());
        match wanted.and_then(|wanted| items.iter().position(|item| name(item).eq_ignore_ascii_case(wanted)))
        {
            Some(index) => items[index] = resolve(table.into_inner(), &items[index], source)?,
            None if items.len() == most => {
                return Err(source.error(table.span(), format!("a look has at most {most} of these tables")));
            }
            None => items.push(resolve(table.into_inner(), &Item::default(), source)?),
        }
    }
    Ok(items)
}

impl<N> Look<N> {
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.layers.iter().map(|layer| &layer.pattern)
    }

    fn channels_with(&self, is_shaded: bool) -> Channels {
        let inside = (self.lit_interior && !self.lamps.is_empty()).then_some(Channel::InteriorDistance);
        let surface = (is_shaded || !self.lamps.is_empty()).then_some(Channel::Distance);
        self.patterns().flat_map(Pattern::channels).chain(inside).chain(surface).collect()
    }
}

impl Look<Value> {
    /// From an entry of [`STYLES`].
    pub fn of_style(name: &str, text: &str) -> Result<Self> {
        Ok(RawLook::read(&mut Source::new(text, name, Path::new("")))?.0.into_origin())
    }

    /// The built-in style that it began with, if any.
    pub fn style(&self) -> Option<&'static str> {
        let is_origin = |name: &&str| base::style(name).is_ok_and(|style| style.origin == self.origin);
        STYLES.into_iter().map(|(name, _)| name).find(is_origin)
    }

    /// The key is that of its contents, so that the scene which a video carries fades at the same keyframes.
    fn into_origin(self) -> Self {
        Self {
            origin: Some(KeyHasher::new("origin", 1).add(&self.at_rest(&Now::default())).finish()),
            ..self
        }
    }

    /// What the engine must find besides counts.
    pub fn channels(&self) -> Channels {
        self.channels_with(
            [&self.numbers.lines, &self.numbers.relief].iter().any(|it| **it != Value::Fixed(0.0)),
        )
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let layers = self.layers.iter().flat_map(|it| it.numbers.all());
        self.numbers.all().chain(layers).chain(self.lamps.iter().flat_map(|it| it.numbers.all()))
    }

    /// Whether an expression gives any of its numbers.
    pub fn varies(&self) -> bool {
        self.values().any(|value| value.varying().is_some())
    }

    /// What its expressions read.
    pub fn moments(&self) -> Vec<Moment> {
        let sources = self.patterns().flat_map(Pattern::readings).flat_map(Reading::moments);
        self.values().flat_map(Value::moments).chain(sources).collect()
    }

    /// Whether the two differ only in numbers and colours, so that one can turn into the other without a fade.
    pub fn is_built_like(&self, other: &Self) -> bool {
        let parts = |look: &Self| (look.origin, look.lit_interior, look.lamps.len(), look.layers.len());
        let alike = |(own, other): (&Layer<Value>, &Layer<Value>)| {
            (&own.pattern, own.compositing, own.palette.shape().repeats)
                == (&other.pattern, other.compositing, other.palette.shape().repeats)
        };
        parts(self) == parts(other)
            && self.environment == other.environment
            && self.layers.iter().zip(&other.layers).all(alike)
    }

    /// With each expression's value at one time, and no cycling done.
    pub fn at_rest(&self, now: &Now) -> Look {
        let value = |value: &Value| value.at(now);
        let layer = |it: &Layer<Value>| {
            it.with(it.palette.clone(), LayerNumbers::evaluate(&|_, find| value(find(&it.numbers))))
        };
        let lamp =
            |it: &Lamp<Value>| it.with(it.colour, LampNumbers::evaluate(&|_, find| value(find(&it.numbers))));
        Look {
            layers: self.layers.iter().map(layer).collect(),
            lamps: self.lamps.iter().map(lamp).collect(),
            environment: self.environment.clone(),
            interior: self.interior,
            lit_interior: self.lit_interior,
            numbers: LookNumbers::evaluate(&|_, number| value(number(&self.numbers))),
            origin: self.origin,
        }
    }
}

impl Look {
    pub fn channels(&self) -> Channels {
        self.channels_with(self.is_shaded())
    }

    /// The width of its lines, which two of the colourings always have.
    pub fn lines(&self) -> f64 {
        let is_drawn =
            matches!(self.layers[0].pattern.colouring(), Some(Colouring::Distance | Colouring::Edges));
        if is_drawn && self.numbers.lines == 0.0 { 1.0 } else { self.numbers.lines }
    }

    /// Whether lines, relief or lamps act on the layers.
    pub fn is_shaded(&self) -> bool {
        self.lines() > 0.0 || self.numbers.relief > 0.0 || !self.lamps.is_empty()
    }

    /// Whether no sample can be brighter than white.
    pub fn stays_within_white(&self) -> bool {
        self.lamps.is_empty()
            && self.layers.iter().all(|it| it.compositing.blend != Blend::Add && it.numbers.brightness <= 1.0)
    }

    /// Whether a sample keeps its colour, within white, for as long as the look stays as it is.
    pub fn is_steady(&self) -> bool {
        let is_steady = |layer: &Layer| {
            layer.numbers.cycling == 0.0
                && layer.pattern.colouring() != Some(Colouring::Distance)
                && layer.pattern.readings().all(Reading::is_steady)
        };
        !self.is_shaded() && self.stays_within_white() && self.layers.iter().all(is_steady)
    }

    /// Whether it shows only the whole part of a count.
    pub fn is_banded(&self) -> bool {
        self.patterns().all(|it| {
            it.mask.is_none() && matches!(it.colouring(), Some(Colouring::LevelSet | Colouring::Monochrome))
        })
    }
}
