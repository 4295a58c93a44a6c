//! From characters to placed glyphs: ligatures, accents, joined scripts and both directions of writing.

use std::{
    ops::Range,
    panic::{AssertUnwindSafe, catch_unwind},
};

use rustybuzz::{Direction, Face, Feature, UnicodeBuffer, ttf_parser::Tag};
use unicode_bidi::ParagraphBidiInfo;
use unicode_script::{Script, UnicodeScript};

/// In ems. No letter is that wide, and a damaged font must not ask for a picture of any size.
const FARTHEST: f32 = 8.0;

/// Lengths are in ems.
pub struct Shaped {
    /// Which of the faces it is from.
    pub face: usize,
    /// 0 is the box for a missing one.
    pub glyph: u16,
    /// The byte of the text at which its characters start.
    pub cluster: usize,
    pub offset: [f32; 2],
    pub advance: f32,
}

/// From left to right. Each cluster of characters comes from the first of `faces` that has all of it.
pub fn shape(faces: &[Face], text: &str, has_even_digits: bool) -> Vec<Shaped> {
    if text.is_empty() {
        return Vec::new();
    }
    let features = Vec::from_iter(has_even_digits.then(|| Feature::new(Tag::from_bytes(b"tnum"), 1, ..)));
    let (levels, runs) = ParagraphBidiInfo::new(text, None).visual_runs(0..text.len());
    let shape_run = |run: Range<usize>| {
        let shaper = Shaper { faces, text, features: &features, is_leftward: levels[run.start].is_rtl() };
        let mut pieces = by_script(text, run);
        if shaper.is_leftward {
            pieces.reverse();
        }
        pieces.into_iter().flat_map(move |piece| shaper.with_fallback(piece, 0))
    };
    runs.into_iter().flat_map(shape_run).collect()
}

/// Spaces, digits and accents stay with the letters before them.
fn by_script(text: &str, run: Range<usize>) -> Vec<Range<usize>> {
    let mut starts = vec![run.start];
    let mut current = None;
    for (at, character) in text[run.clone()].char_indices() {
        let script = character.script();
        let is_letter = !matches!(script, Script::Common | Script::Inherited | Script::Unknown);
        if is_letter && current.replace(script).is_some_and(|before| before != script) {
            starts.push(run.start + at);
        }
    }
    starts.push(run.end);
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

struct Shaper<'s, 'a> {
    faces: &'s [Face<'a>],
    text: &'s str,
    features: &'s [Feature],
    is_leftward: bool,
}

impl Shaper<'_, '_> {
    /// With one face, and then what that lacks with the next.
    fn with_fallback(&self, piece: Range<usize>, face: usize) -> Vec<Shaped> {
        let mut glyphs = self.with_face(piece.clone(), face);
        if face + 1 == self.faces.len() {
            return glyphs;
        }
        let mut starts: Vec<usize> = glyphs.iter().map(|it| it.cluster).collect();
        starts.sort_unstable();
        let lacking: Vec<usize> = glyphs.iter().filter(|it| it.glyph == 0).map(|it| it.cluster).collect();
        let mut shaped = Vec::new();
        while let Some(first) = glyphs.first() {
            let is_lacking = lacking.contains(&first.cluster);
            let length = glyphs.iter().take_while(|it| lacking.contains(&it.cluster) == is_lacking).count();
            let (start, last) = glyphs[..length]
                .iter()
                .fold((usize::MAX, 0), |(least, most), it| (least.min(it.cluster), most.max(it.cluster)));
            let end = starts.iter().copied().find(|&start| start > last).unwrap_or(piece.end);
            let own = glyphs.drain(..length);
            if is_lacking {
                shaped.extend(self.with_fallback(start..end, face + 1))
            } else {
                shaped.extend(own)
            }
        }
        shaped
    }

    fn with_face(&self, piece: Range<usize>, face: usize) -> Vec<Shaped> {
        let mut buffer = UnicodeBuffer::new();
        self.text[piece.clone()]
            .char_indices()
            .for_each(|(at, it)| buffer.add(it, (piece.start + at) as u32));
        buffer.set_pre_context(&self.text[..piece.start]);
        buffer.set_post_context(&self.text[piece.end..]);
        buffer.set_direction(if self.is_leftward { Direction::RightToLeft } else { Direction::LeftToRight });
        let shape = AssertUnwindSafe(|| rustybuzz::shape(&self.faces[face], self.features, buffer));
        // What a damaged font cannot shape is left to the next.
        let Ok(glyphs) = catch_unwind(shape) else {
            return vec![Shaped { face, glyph: 0, cluster: piece.start, offset: [0.0; 2], advance: 0.0 }];
        };
        let ems =
            |units: i32| (units as f32 / self.faces[face].units_per_em() as f32).clamp(-FARTHEST, FARTHEST);
        let placed = glyphs.glyph_infos().iter().zip(glyphs.glyph_positions());
        placed
            .map(|(info, place)| Shaped {
                face,
                glyph: info.glyph_id as u16,
                cluster: info.cluster as usize,
                offset: [place.x_offset, place.y_offset].map(ems),
                advance: ems(place.x_advance),
            })
            .collect()
    }
}
