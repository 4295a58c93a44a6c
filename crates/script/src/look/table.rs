//! A whole look, and the table that sets or changes one.

use std::{path::Path, sync::Arc};

use base::error::{Error, Result};
use model::{Colouring, Lamp, Layer, Look, LookNumbers, Transfer, Value};
use picture::Colour;

use super::{
    foreign,
    lamp::{self, RawLamp},
    layer::{RawLayer, or},
    style, theme,
    value::{Typed, table_with_numbers},
};
use crate::{
    carried::CarriedScene,
    document,
    field::Field,
    file_keys::{Mention, inline_files},
    import::{is_media, read_file, text_of},
    palette::RawPalette,
    pictures::HeldPictures,
    source::Source,
    text_or_table::TextOrTable,
};

const MOST_LAYERS: usize = 16;
const MOST_LAMPS: usize = 8;
/// So that files which name each other are no endless loop.
const LONGEST_CHAIN: usize = 8;
/// For a look that gets its first lamp and has no relief yet.
const RELIEF_WITH_LAMPS: f64 = 0.8;

model::look_numbers! {
    table_with_numbers,
    /// How samples become colours. Any number of it may be an expression of `time`, `depth` and the music.
    #[serde(deny_unknown_fields, expecting = "a [look] table")]
    #[schemars(rename = "Look")]
    struct RawLook {
        /// A built-in look to start from; `mandelreel styles` shows them. The other keys change it.
        #[schemars(schema_with = "style::style_schema", default)]
        style: String,
        /// A look to start from: a scene, a picture or video that carries one, or a .kfp, .kfr or .par file.
        from: TextOrTable<RawLook>,
        /// Colours that this look and every later style take on: a list of "#rrggbb", a built-in palette, or a picture's file.
        theme: RawPalette,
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
        let own_theme = self.theme.as_ref().map(|typed| theme::resolve(typed, source)).transpose()?;
        let theme = source.theme.clone().or(own_theme.unwrap_or(before.theme().or(base.theme()).cloned()));
        let base = base.with_theme(theme.as_ref());
        let mut numbers = self.numbers(&base.numbers, source)?;
        let interior = self.interior.as_ref();
        let interior = interior.map_or(base.interior, |colour| colour.linear());
        let environment =
            self.environment.as_ref().map(|typed| lamp::environment(typed, source)).transpose()?;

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

        let environment = environment.unwrap_or(base.environment);
        let lit_interior = or(&self.lit_interior, base.lit_interior);
        Ok(Look {
            layers,
            lamps,
            environment,
            interior,
            lit_interior,
            numbers,
            origin: base.origin,
            themed: base.themed,
        })
    }

    /// From an entry of [`STYLES`].
    pub fn of_style(name: &str, text: &str) -> Result<Look<Value>> {
        Ok(Self::read(&mut Source::new(text, name, Path::new("")))?.0.into_origin())
    }

    /// The look that `style` or `from` names.
    fn base(&mut self, source: &mut Source) -> Result<Option<Look<Value>>> {
        let look = match (self.style.take(), self.from.take().map(|from| (from.span(), from.into_inner()))) {
            (None, None) => return Ok(None),
            (Some(_), Some((span, _))) => return Err(source.error(span, "give `style` or `from`, not both")),
            (Some(style), None) => {
                return Ok(Some(source.at(style.span(), style::style(&style))?.clone()));
            }
            // The scene that a video carries has the file's look in the place of its name.
            (None, Some((_, TextOrTable::Table(table)))) => table.resolve(source)?,
            (None, Some((span, TextOrTable::Text(name)))) => {
                let has_palette_file = self.palette.as_deref().and_then(RawPalette::file).is_some();
                let name = Field::new(span, name);
                let entry = self.entry.take_if(|_| !has_palette_file);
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
        source.song = outer.song.clone();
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
        if root.contains_key("dive") {
            return Err(source.file_error("this is a film, which has no one look; name a scene of one dive"));
        }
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
