//! Where one level's samples lie under a frame.

use std::ops::Range;

use engine::{Matrix, Stretch, TILE};
use model::Size;
use motion::{Framing, Pose};
use num_complex::{Complex64, c32};
use paint::Lens;

use crate::tiles::{Extent, Lattice};

/// The filter's four taps span a pixel of this many texels.
pub const DENSEST: f64 = 3.0;
/// The width, in levels, of the blend from one level to the next. Both are sampled, painted and filtered there, so it is an
/// even slope: one that eased in and out would be half as wide again.
pub const BLEND: f64 = 1.0 / 3.0;

/// Its coordinates are in texels, from the corner of the lattice's first tile, with the imaginary part pointing up.
pub struct Placement {
    pub lattice: Lattice,
    centre: Complex64,
    /// One pixel to the right, before any skew.
    pixel: Complex64,
    /// What the frame's stretch does past the lattice's, if the two differ.
    skew: Option<Matrix>,
    /// 1 if the texels are the halved copy, else 0.
    pub halvings: u32,
}

/// The level that would have one sample a pixel.
pub fn pixel_level(framing: &Framing) -> f64 {
    level_of(framing.depth(), framing.size)
}

fn level_of(depth: f64, size: Size) -> f64 {
    depth + (size.height as f64).log2() - 2.0
}

/// The levels that show where the wanted one is from `coarsest` to `finest`.
pub fn levels_between(coarsest: f64, finest: f64) -> Range<i32> {
    (coarsest + 0.5 - BLEND / 2.0).floor() as i32..(finest + 0.5 + BLEND / 2.0).ceil() as i32
}

/// How far a level has replaced those below, where the wanted level is `above` it.
#[inline(always)]
pub fn risen(above: f64) -> f32 {
    ((above + 0.5) / BLEND + 0.5).clamp(0.0, 1.0) as f32
}

impl Placement {
    pub fn new(framing: &Framing, stretch: Stretch, level: i32) -> Self {
        let view = &framing.view;
        let per_pixel = (f64::from(level) - pixel_level(framing)).exp2();
        let lattice = Lattice::around(view, stretch, level);
        Self {
            centre: lattice.centre.conj(),
            lattice,
            pixel: Complex64::from_polar(per_pixel, (view.rotation % 360.0).to_radians()),
            skew: (view.stretch != stretch).then(|| view.stretch.relative_to(stretch)),
            halvings: 0,
        }
    }

    /// With the tiles' halved copies, if a pixel spans more samples than the filter does.
    pub fn within_filter(self) -> Self {
        if self.footprint().iter().all(|&texels| texels <= DENSEST) {
            return self;
        }
        Self { centre: self.centre / 2.0, pixel: self.pixel / 2.0, halvings: 1, ..self }
    }

    /// The texels that a pixel spans, across and down.
    pub fn footprint(&self) -> [f64; 2] {
        let rows = self.skew.map(Matrix::transposed);
        rows.map_or([1.0; 2], |rows| [rows.x.norm(), rows.y.norm()]).map(|factor| factor * self.pixel.norm())
    }

    /// Samples along a pixel's side.
    pub fn density(&self) -> f64 {
        self.pixel.norm() * f64::from(1 << self.halvings)
    }

    pub fn lens(&self, framing: &Framing, density: f64) -> Lens {
        self.lens_of(framing, density, framing.view.rotation, framing.view.stretch)
    }

    /// That of a frame of the same size in another pose.
    pub fn lens_in(&self, framing: &Framing, pose: &Pose) -> Lens {
        let density = (f64::from(self.lattice.level) - level_of(pose.depth, framing.size)).exp2();
        self.lens_of(framing, density, pose.rotation, pose.stretch)
    }

    fn lens_of(&self, framing: &Framing, density: f64, rotation: f64, stretch: Stretch) -> Lens {
        let middle = self.lattice.centre - Complex64::new(0.5, 0.5);
        let lens =
            Lens { middle: c32(middle.re as f32, middle.im as f32), ..Lens::new(framing, density, rotation) };
        if stretch == self.lattice.stretch {
            lens
        } else {
            lens.skewed(stretch.relative_to(self.lattice.stretch))
        }
    }

    /// Texels along a tile's side.
    fn tile_side(&self) -> i32 {
        TILE as i32 >> self.halvings
    }

    /// Where a [point](Framing::point) is at a moment of the blur, as column and row.
    #[inline(always)]
    pub fn locate(&self, framing: &Framing, point: Complex64, moment: f64) -> Complex64 {
        let offset = self.pixel * (point + framing.blur.at(point) * moment);
        (self.centre + self.skew.map_or(offset, |skew| skew * offset)).conj()
    }

    /// Where a column and row are on the frame's grid of pixels, before any flip.
    pub fn position(&self, framing: &Framing, texel: Complex64) -> (f64, f64) {
        let offset = texel.conj() - self.centre;
        let point = self.skew.map_or(offset, |skew| skew.inverse() * offset) / self.pixel;
        let size = framing.size;
        (point.re + (size.width as f64 - 1.0) / 2.0, (size.height as f64 - 1.0) / 2.0 - point.im)
    }

    /// Whether the frame's rows run along rows of texels, and its columns along columns.
    pub fn is_upright(&self, framing: &Framing) -> bool {
        let side = framing.size.width.max(framing.size.height) as f64;
        let [right, up] = [Complex64::ONE, Complex64::I]
            .map(|way| self.locate(framing, way * side, 0.0) - self.centre.conj());
        right.im.abs().max(up.re.abs()) < 1e-3
    }

    /// The texels that the filter reads for the rectangle between two points, at some moments and between them.
    pub fn under(&self, framing: &Framing, [from, to]: [Complex64; 2], moments: &[f64]) -> Extent {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for corner in [from, Complex64::new(to.re, from.im), Complex64::new(from.re, to.im), to] {
            for &moment in moments {
                let at = self.locate(framing, corner, moment);
                (low, high) =
                    ([low[0].min(at.re), low[1].min(at.im)], [high[0].max(at.re), high[1].max(at.im)]);
            }
        }
        let [columns, rows] =
            [0, 1].map(|axis| (low[axis] - 1.6).floor() as i32..(high[axis] + 2.6).floor() as i32);
        // Texels are copied four at a time.
        Extent { columns: columns.start & !3..(columns.end + 3) & !3, rows }
    }

    /// The tiles that hold `extents`, as column and row, sorted.
    pub fn tiles(&self, extents: impl Iterator<Item = Extent>) -> Vec<(i32, i32)> {
        let mut tiles = Vec::new();
        for extent in extents {
            for (tile, _) in extent.parts(self.tile_side()) {
                if !tiles[tiles.len().saturating_sub(8)..].contains(&tile) {
                    tiles.push(tile);
                }
            }
        }
        tiles.sort_unstable();
        tiles.dedup();
        tiles
    }
}
