//! Antialiased text on a picture.

use ab_glyph::{Font, point};

use crate::{
    Colour, Picture,
    font::{Fonts, Setter},
};

/// The distance between lines, and from a line's top to its baseline, in sizes. Capitals are centred in the line.
const LEADING: f32 = 1.3;
const BASELINE: f32 = 1.0;
/// In sizes. A damaged font must not ask for a picture of any size.
const LARGEST_GLYPH: f32 = 10.0;

/// Lines of text, ready to draw.
pub struct Text {
    lines: Vec<String>,
    size: f32,
    alignment: f32,
    fonts: Fonts,
    has_even_digits: bool,
}

impl Text {
    /// `size` is the font's em in pixels. A line ends at `\n`.
    pub fn new(text: &str, size: f32) -> Self {
        Self {
            lines: text.lines().map(String::from).collect(),
            size,
            alignment: 0.0,
            fonts: Fonts::default(),
            has_even_digits: false,
        }
    }

    pub fn in_fonts(self, fonts: &Fonts) -> Self {
        Self { fonts: fonts.clone(), ..self }
    }

    /// For a number that changes.
    pub fn with_even_digits(self) -> Self {
        Self { has_even_digits: true, ..self }
    }

    fn setter(&self) -> Setter<'_> {
        let mut setter = self.fonts.open();
        setter.has_even_digits = self.has_even_digits;
        setter
    }

    /// Sets shorter lines to the left at 0, in the middle at 0.5 and to the right at 1.
    pub fn aligned(self, alignment: f32) -> Self {
        Self { alignment, ..self }
    }

    /// Breaks lines, and shrinks the text only if it still does not fit.
    pub fn fitted(self, width: f32, height: f32) -> Self {
        let mut size = self.size;
        let setter = self.setter();
        loop {
            let lines = self.lines.iter().flat_map(|line| setter.wrap(line, size, width)).collect();
            let fitted = Self { lines, size, fonts: self.fonts.clone(), ..self };
            if (fitted.width() <= width && fitted.height() <= height) || size < 1.0 {
                return fitted;
            }
            size *= 0.95;
        }
    }

    pub fn width(&self) -> f32 {
        let setter = self.setter();
        self.lines.iter().map(|line| setter.set(line, self.size).width).fold(0.0, f32::max)
    }

    pub fn height(&self) -> f32 {
        self.lines.len() as f32 * LEADING * self.size
    }

    /// `corner` is the top left of the text's box. What falls outside the picture is cut off.
    pub fn draw(&self, picture: &mut Picture, corner: [f32; 2], colour: Colour) {
        self.cover(corner).paint(picture, colour, 1.0);
    }

    /// The same on a soft halo of the opposite lightness, which keeps it legible on any picture.
    pub fn draw_with_halo(&self, picture: &mut Picture, corner: [f32; 2], colour: Colour, opacity: f32) {
        let letters = self.cover(corner);
        let (mut halo, rim) = (letters.blurred(self.size * 0.25), letters.blurred(self.size * 0.04));
        for (wide, tight) in halo.shares.iter_mut().zip(rim.shares) {
            let through = |cover: f32| (1.0 - cover).powi(4);
            *wide = 1.0 - (0.2 + 0.8 * through(*wide)) * (0.4 + 0.6 * through(tight));
        }
        halo.paint(picture, colour.opposite(), opacity);
        letters.paint(picture, colour, opacity);
    }

    fn cover(&self, corner: [f32; 2]) -> Cover {
        let margin = (self.size * 0.6).ceil() + 2.0;
        let width = self.width();
        let [columns, rows] = [width, self.height()].map(|side| (side + 2.0 * margin).ceil() as usize);
        let origin = corner.map(|side| (side.round() - margin) as isize);
        let mut cover = Cover { origin, columns, shares: vec![0.0; columns * rows] };
        let setter = self.setter();
        for (index, line) in self.lines.iter().map(|line| setter.set(line, self.size)).enumerate() {
            // A baseline on a pixel's edge keeps small text crisp.
            let baseline = (margin + (index as f32 * LEADING + BASELINE) * self.size).round();
            for (font, mut glyph) in line.glyphs {
                glyph.position += point(margin + (width - line.width) * self.alignment, baseline);
                let Some(outline) = font.outline_glyph(glyph) else { continue };
                let bounds = outline.px_bounds();
                if bounds.width().max(bounds.height()) > LARGEST_GLYPH * self.size.max(1.0) {
                    continue;
                }
                outline.draw(|x, y, share| {
                    let (column, row) = (bounds.min.x + x as f32, bounds.min.y + y as f32);
                    if (0.0..columns as f32).contains(&column) && (0.0..rows as f32).contains(&row) {
                        let covered = &mut cover.shares[row as usize * columns + column as usize];
                        *covered = (*covered + share).min(1.0);
                    }
                });
            }
        }
        cover
    }
}

/// How much of each pixel of a rectangle is covered.
struct Cover {
    origin: [isize; 2],
    columns: usize,
    shares: Vec<f32>,
}

impl Cover {
    /// Two box filters each way. Each pass transposes, so that all run along rows.
    fn blurred(&self, radius: f32) -> Self {
        let reach = (radius.round() as usize).max(1);
        let weight = 1.0 / (2 * reach + 1) as f32;
        let mut shares = self.shares.clone();
        let mut columns = self.columns;
        let mut turned = shares.clone();
        for _ in 0..4 {
            let rows = shares.len() / columns;
            for (row, line) in shares.chunks(columns).enumerate() {
                let at = |column: usize| line.get(column).copied().unwrap_or(0.0);
                let mut sum: f32 = (0..reach).map(at).sum();
                for column in 0..columns {
                    sum += at(column + reach) - at(column.wrapping_sub(reach + 1));
                    turned[column * rows + row] = sum * weight;
                }
            }
            (shares, turned, columns) = (turned, shares, rows);
        }
        Self { shares, ..*self }
    }

    fn paint(&self, picture: &mut Picture, colour: Colour, opacity: f32) {
        let within = |start: isize, length: usize, side: usize| {
            start.clamp(0, side as isize) as usize..(start + length as isize).clamp(0, side as isize) as usize
        };
        let colour = colour.0.map(|level| f32::from(level) / 255.0);
        let columns = within(self.origin[0], self.columns, picture.width);
        let first = (columns.start as isize - self.origin[0]).clamp(0, self.columns as isize) as usize;
        for row in within(self.origin[1], self.shares.len() / self.columns, picture.height) {
            let shares = &self.shares[(row as isize - self.origin[1]) as usize * self.columns..][first..];
            for (column, share) in columns.clone().zip(shares) {
                picture.cover(row * picture.width + column, colour, share * opacity);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_letter_has_the_size_that_the_font_gives_it() {
        let mut picture = Picture::black(100, 150);
        Text::new("H", 100.0).draw(&mut picture, [0.0, 0.0], Colour([255, 0, 0]));
        let inked: Vec<usize> = (0..150).filter(|row| picture.planes[0][row * 100 + 15] > 32768).collect();
        // The font's capitals are 1462/2048 of its em high.
        assert_eq!(inked, (29..100).collect::<Vec<_>>());
        assert!(picture.planes[0].iter().any(|level| (5000..60000).contains(level)), "edges are antialiased");
        assert!(picture.planes[1].iter().all(|&level| level == 0));
    }

    #[test]
    fn text_is_cut_off_at_every_edge() {
        let text = Text::new("Ωж\nÅg", 20.0);
        let mut whole = Picture::black(200, 200);
        text.draw_with_halo(&mut whole, [100.0, 100.0], Colour::WHITE, 1.0);
        for [x, y] in [[-90, 3], [-9, -14], [4, 0], [70, 70], [0, -80], [0, 80]] {
            let mut part = Picture::black(12, 12);
            text.draw_with_halo(&mut part, [x as f32, y as f32], Colour::WHITE, 1.0);
            let expected = (0..144).map(|at: i32| {
                whole.planes[0][((at / 12 + 100 - y) * 200 + (at % 12 + 100 - x).min(199)) as usize]
            });
            assert_eq!(part.planes[0], expected.collect::<Vec<_>>());
        }
    }

    #[test]
    fn long_text_wraps_before_it_shrinks() {
        let wrapped = Text::new("one two three four", 20.0).fitted(110.0, 100.0);
        assert_eq!((wrapped.lines.join("|"), wrapped.size), ("one two|three four".into(), 20.0));
        let shrunk = Text::new("unbreakable", 20.0).fitted(50.0, 100.0);
        assert!((45.0..=50.0).contains(&shrunk.width()));
        // The built-in fonts have boxes for these, which wrap as the letters would.
        for unspaced in ["分形".repeat(10), "ภาษาไทย".repeat(3)] {
            let wrapped = Text::new(&unspaced, 20.0).fitted(110.0, 200.0);
            assert_eq!((wrapped.lines.concat(), wrapped.size), (unspaced, 20.0));
        }
    }
}
