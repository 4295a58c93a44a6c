//! How a grid of samples lies on screen.

use engine::{Matrix, Stretch, TILE};
use model::Size;
use motion::Framing;
use num_complex::Complex32;

/// Widths and distances on screen are in pixels of a frame this high.
pub const NOMINAL_HEIGHT: f32 = 1080.0;

#[derive(Debug, Clone, Copy)]
pub struct Lens {
    /// The distance between samples, in pixels of a frame of the nominal height.
    pub spacing: f32,
    /// Samples along the side of one of the picture's own pixels.
    pub per_pixel: f32,
    /// `log₂` of that.
    pub octave: f32,
    /// Turns a direction on screen into one on the grid, after the flip.
    pub turn: Complex32,
    pub flip: bool,
    /// The stretch that follows the turn, where the screen's squares are not squares on the grid: its two columns.
    pub skew: Option<[Complex32; 2]>,
    /// The column and the row of the grid that the screen's middle lies on.
    pub middle: Complex32,
    /// The `spacing` in the flat frame. A projection has another in each of its rings.
    pub flat_spacing: f32,
}

impl Lens {
    /// For a grid with `per_pixel` samples along a pixel's side, against which the screen is turned by `degrees`.
    pub fn new(framing: &Framing, per_pixel: f64, degrees: f64) -> Self {
        let turn = Complex32::from_polar(1.0, (degrees % 360.0).to_radians() as f32);
        let spacing = (1.0 / (per_pixel * framing.size.height as f64)) as f32 * NOMINAL_HEIGHT;
        let per_pixel = per_pixel as f32;
        let middle = Self::middle_of(framing.size, per_pixel);
        Self {
            spacing,
            per_pixel,
            octave: per_pixel.log2(),
            turn,
            flip: framing.flip,
            skew: None,
            middle,
            flat_spacing: spacing,
        }
    }

    /// Of a grid that covers a frame.
    pub fn middle_of(size: Size, per_pixel: f32) -> Complex32 {
        Complex32::new(size.width as f32 * per_pixel - 1.0, size.height as f32 * per_pixel - 1.0) / 2.0
    }

    /// For the part of its grid that starts at a column and a row.
    pub fn starting_at(self, column: i32, row: i32) -> Self {
        Self { middle: self.middle - Complex32::new(column as f32, row as f32), ..self }
    }

    /// Where a sample of a tile is on screen: from the middle, with `y` upward, and in halves of the height.
    pub fn on_screen(&self, index: usize) -> [f32; 2] {
        let on_grid = (Complex32::new((index % TILE) as f32, (index / TILE) as f32) - self.middle).conj();
        // The skew keeps areas, so its inverse needs no division.
        let unskewed = |[x, y]: [Complex32; 2]| {
            Complex32::new(y.im * on_grid.re - y.re * on_grid.im, x.re * on_grid.im - x.im * on_grid.re)
        };
        let place = self.skew.map_or(on_grid, unskewed)
            * self.turn.conj()
            * (2.0 * self.flat_spacing / NOMINAL_HEIGHT);
        [place.re, if self.flip { -place.im } else { place.im }]
    }

    /// With a map that keeps areas between the turned screen and the grid.
    pub fn skewed(self, skew: Matrix) -> Self {
        let turn = Complex32::cis(skew.parts()[0].arg() as f32);
        let Matrix { x, y } = Stretch::of(skew).matrix();
        let columns = [x, y].map(|column| Complex32::new(column.re as f32, column.im as f32));
        Self { turn: self.turn * turn, skew: Some(columns), ..self }
    }
}
