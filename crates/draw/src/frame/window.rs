//! Parts of a frame.

use std::ops::Range;

use model::Size;

/// A rectangle of pixels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Window {
    pub fn whole(Size { width, height }: Size) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    pub fn columns(self) -> Range<usize> {
        self.x..self.x + self.width
    }

    pub fn rows(self) -> Range<usize> {
        self.y..self.y + self.height
    }

    pub fn contains(self, x: usize, y: usize) -> bool {
        self.columns().contains(&x) && self.rows().contains(&y)
    }

    /// Windows of at most that size which cover it, in row order.
    pub fn cut(self, width: usize, height: usize) -> impl Iterator<Item = Self> {
        let (right, bottom) = (self.columns().end, self.rows().end);
        let piece = move |x, y| Self { x, y, width: width.min(right - x), height: height.min(bottom - y) };
        self.rows().step_by(height).flat_map(move |y| self.columns().step_by(width).map(move |x| piece(x, y)))
    }

    /// The top left corners of the squares that cover it, in row order.
    pub fn squares(self, side: usize) -> impl Iterator<Item = (usize, usize)> {
        self.cut(side, side).map(|square| (square.x, square.y))
    }
}
