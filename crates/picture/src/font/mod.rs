//! Typefaces. They are built in or named by the scene, and never the system's, so text is the same on every machine.

mod shaping;
mod wrapping;

use std::{
    borrow::Cow,
    fmt,
    panic::catch_unwind,
    sync::{Arc, LazyLock},
};

use ab_glyph::{Font, FontRef, Glyph, PxScale, ScaleFont};
use base::key::{KeyHasher, Keyed};

/// Open Sans Semibold, whose `LICENSE.txt` is beside it; and DejaVu Sans Bold for symbols and other scripts. All
/// digits of the first have one width.
static BUILT_IN: LazyLock<[Typeface; 2]> = LazyLock::new(|| {
    [include_bytes!("OpenSans-Semibold.ttf"), dejavu::sans::bold()]
        .map(|bytes| Typeface::new(bytes.into()).expect("the built-in fonts are whole"))
});

pub struct Typeface {
    bytes: Cow<'static, [u8]>,
    key: blake3::Hash,
}

impl Typeface {
    /// Of a collection, this is its first font.
    pub fn new(bytes: Cow<'static, [u8]>) -> Result<Self, String> {
        // rustybuzz trusts some of a font's tables.
        let face =
            catch_unwind(|| rustybuzz::Face::from_slice(&bytes, 0)).map_err(|_| "this font is damaged")?;
        let face = face.filter(|_| FontRef::try_from_slice(&bytes).is_ok());
        let face = face.ok_or("it must be a TrueType or OpenType font (.ttf, .otf or .ttc)")?;
        let tables = face.tables();
        if (tables.glyf.is_none() && tables.cff.is_none() && tables.cff2.is_none()) || face.height() <= 0 {
            return Err(
                "this font has no outlines; fonts of pictures, such as coloured emoji, cannot be drawn"
                    .into(),
            );
        }
        Ok(Self { key: blake3::hash(&bytes), bytes })
    }
}

/// A user's typefaces, in order. A character that none has comes from the built-in ones.
#[derive(Clone, Default)]
pub struct Fonts(pub Arc<[Arc<Typeface>]>);

impl Fonts {
    /// Ready to set text.
    pub fn open(&self) -> Setter<'_> {
        let all = self.0.iter().map(|own| &**own).chain(&*BUILT_IN);
        let (outlines, faces) = all
            .filter_map(|it| {
                FontRef::try_from_slice(&it.bytes).ok().zip(rustybuzz::Face::from_slice(&it.bytes, 0))
            })
            .unzip();
        Setter { outlines, faces, is_built_in: self.0.is_empty(), has_even_digits: false }
    }
}

impl PartialEq for Fonts {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().map(|own| own.key).eq(other.0.iter().map(|own| own.key))
    }
}

/// The built-in ones add nothing.
impl Keyed for Fonts {
    fn add_to(&self, key: &mut KeyHasher) {
        self.0.iter().for_each(|own| _ = key.add(&own.key));
    }
}

impl fmt::Debug for Fonts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Fonts({})", self.0.len())
    }
}

pub struct Setter<'a> {
    outlines: Vec<FontRef<'a>>,
    faces: Vec<rustybuzz::Face<'a>>,
    is_built_in: bool,
    /// Whether to ask the fonts for digits of one width.
    pub has_even_digits: bool,
}

/// The glyphs from the origin, each with its font.
pub struct Line<'s, 'a> {
    pub glyphs: Vec<(&'s FontRef<'a>, Glyph)>,
    pub width: f32,
}

impl<'a> Setter<'a> {
    /// `size` is the em in pixels.
    pub fn set(&self, text: &str, size: f32) -> Line<'_, 'a> {
        let first = &self.outlines[0];
        let mut line = Line { glyphs: Vec::new(), width: 0.0 };
        // What the first built-in font covers is set letter by letter. Shaping would bring in its ligatures, and so
        // change the captions of existing scenes.
        if self.is_built_in && text.chars().all(|character| first.glyph_id(character).0 != 0) {
            let scaled = first.as_scaled(scale(first, size));
            for mut glyph in text.chars().map(|character| scaled.scaled_glyph(character)) {
                line.width +=
                    line.glyphs.last().map_or(0.0, |(_, previous)| scaled.kern(previous.id, glyph.id));
                glyph.position.x = line.width;
                line.width += scaled.h_advance(glyph.id);
                line.glyphs.push((first, glyph));
            }
            return line;
        }
        for shaped in shaping::shape(&self.faces, text, self.has_even_digits) {
            let font = &self.outlines[shaped.face];
            let [right, up] = shaped.offset.map(|ems| ems * size);
            let glyph = ab_glyph::GlyphId(shaped.glyph)
                .with_scale_and_position(scale(font, size), (line.width + right, -up));
            line.glyphs.push((font, glyph));
            line.width += shaped.advance * size;
        }
        line
    }

    /// As lines of at most `width` pixels, where it can be broken so.
    pub fn wrap(&self, text: &str, size: f32, width: f32) -> Vec<String> {
        wrapping::wrap(text, |line| self.set(line, size).width <= width)
    }

    /// The start of the first cluster of characters that no font has.
    pub fn first_missing(&self, text: &str) -> Option<char> {
        text.lines().find_map(|line| {
            let missing =
                shaping::shape(&self.faces, line, false).into_iter().filter(|shaped| shaped.glyph == 0);
            line[missing.map(|shaped| shaped.cluster).min()?..].chars().next()
        })
    }
}

fn scale(font: &FontRef, size: f32) -> PxScale {
    PxScale::from(size * font.height_unscaled() / font.units_per_em().unwrap_or(1.0))
}
