//! The little drawing that a storyboard needs.

use picture::{Colour, Picture, Text};

pub const PAPER: Colour = Colour::from_hex(0x14161a);
pub const PANEL: Colour = Colour::from_hex(0x1e2127);
pub const INK: Colour = Colour::from_hex(0xe6e8ec);
pub const FAINT: Colour = Colour::from_hex(0x9298a3);
pub const ACCENT: Colour = Colour::from_hex(0xffb347);

/// In pixels, from the top left.
#[derive(Debug, Clone, Copy)]
pub struct Area {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

pub struct SheetCanvas(pub Picture);

impl SheetCanvas {
    pub fn new(width: usize, height: usize) -> Self {
        let mut canvas = Self(Picture::black(width, height));
        canvas.fill(Area { x: 0, y: 0, width, height }, PAPER, 1.0);
        canvas
    }

    pub fn fill(&mut self, area: Area, colour: Colour, opacity: f64) {
        let width = self.0.width;
        for (plane, level) in self.0.planes.iter_mut().zip(colour.0) {
            for row in plane.chunks_mut(width).skip(area.y).take(area.height) {
                for pixel in row.iter_mut().skip(area.x).take(area.width) {
                    *pixel = (f64::from(*pixel) * (1.0 - opacity) + f64::from(level) * 257.0 * opacity)
                        .round() as u16;
                }
            }
        }
    }

    /// Fills column `x` between two heights, with soft ends.
    pub fn column(&mut self, x: usize, top: f64, bottom: f64, colour: Colour, opacity: f64) {
        for y in top as usize..bottom.ceil() as usize {
            let covered = bottom.min(y as f64 + 1.0) - top.max(y as f64);
            self.fill(Area { x, y, width: 1, height: 1 }, colour, covered * opacity);
        }
    }

    pub fn paste(&mut self, picture: &Picture, x: usize, y: usize) {
        let width = self.0.width;
        for (plane, source) in self.0.planes.iter_mut().zip(&picture.planes) {
            for (row, line) in plane.chunks_mut(width).skip(y).zip(source.chunks(picture.width)) {
                row[x..][..line.len()].copy_from_slice(line);
            }
        }
    }

    /// `x` is the text's left at an `alignment` of 0, its middle at 0.5 and its right at 1.
    pub fn write(&mut self, words: &str, size: f32, [x, y]: [usize; 2], alignment: f32, colour: Colour) {
        let text = Text::new(words, size);
        text.draw(&mut self.0, [x as f32 - alignment * text.width(), y as f32], colour);
    }
}
