//! Which levels a frame shows, where, and how strongly.
//!
//! The wanted level rises towards the centre just as a zoom enlarges, so a point keeps its level while it
//! drifts outward, and a finer level grows out of the centre along with the picture.

use std::{
    iter::repeat,
    ops::{Range, RangeInclusive},
};

use engine::{Stretch, TILE};
use fearless_simd::{f32x16, prelude::*};
use model::{Quality, Size, smoothstep};
use motion::{Flat, Framing, Motion};
use num_complex::Complex64;
use paint::octaves;

use super::{
    outline::PatchOutline,
    placement::{BLEND, Placement, levels_between, pixel_level, risen},
};
use crate::{frame::window::Window, tiles::Extent};

/// A frame is resampled in squares of this many pixels a side.
pub const BLOCK: usize = 32;
/// The pixels of a row that are drawn together.
pub const SPAN: usize = 4 * BLOCK;
/// The width of the blend from one lattice to the next, as a share of the way from the centre to the edge.
const LATTICE_BLEND: f64 = 0.1;

/// Samples along a pixel's side that a frame wants at its edge and around its centre.
#[derive(Debug, Clone, Copy)]
pub struct Density {
    edge: f64,
    centre: f64,
}

impl Density {
    /// Lines and relief add fine detail of their own, and take more samples for the same quality.
    pub fn of(flat: &Flat) -> Self {
        Self::at(flat.quality, flat.detail)
    }

    fn at(quality: Quality, detail: f64) -> Self {
        match quality {
            Quality::Draft => Self { edge: 0.7, centre: 1.4 },
            Quality::Standard => Self { edge: 1.15 * (1.0 - detail) + 1.3 * detail, centre: 2.0 },
            Quality::Best => Self { edge: 2.2, centre: 3.5 },
        }
    }

    /// The octaves of the samples along a pixel's side that any level has while it shows.
    pub fn octaves(quality: Quality) -> RangeInclusive<i32> {
        let Self { edge, centre } = Self::at(quality, 0.0);
        let beyond = (0.5 + BLEND / 2.0).exp2();
        octaves(edge / beyond, centre * beyond)
    }

    /// What a curved frame wants everywhere. It needs no halved copies.
    pub fn when_curved(self) -> f64 {
        (1.2 * self.edge).min(1.7)
    }

    /// The samples of one level, with the tiles that overhang the frame: the cost of a doubling.
    pub fn samples_per_level(self, size: Size) -> f64 {
        let densest = self.edge * (0.5 + BLEND / 2.0).exp2();
        [size.width, size.height].map(|side| side as f64 * densest + TILE as f64).iter().product()
    }
}

/// Blocks side by side that are drawn together.
pub struct BlockSpan {
    /// In the frame, as `y` is.
    pub columns: Range<usize>,
    pub y: usize,
    /// Its first column in the window that is drawn.
    pub left: usize,
}

/// One level as a flat frame sees it.
pub struct LevelLayout {
    pub placement: Placement,
    /// How far this level, and the next, have replaced those below; for each column, and for each row.
    /// At a pixel the lesser of the two holds.
    pub rise: [[Vec<f32>; 2]; 2],
    /// For each column and each row of blocks: the next level's least rise where this one's is higher, and this
    /// one's highest.
    bounds: [Vec<(f32, f32)>; 2],
}

/// For each column and each row of the frame's blocks, a value of its distance from the centre, which is 1 at the edge.
fn by_distance<T>(size: Size, value: impl Fn(f64) -> T) -> [Vec<T>; 2] {
    [size.width, size.height].map(|side| {
        let from_centre = |at: usize| ((2 * at + 1) as f64 / side as f64 - 1.0).abs();
        (0..side.next_multiple_of(BLOCK)).map(from_centre).map(&value).collect()
    })
}

impl LevelLayout {
    /// The levels that a frame shows, coarsest first.
    pub fn levels(framing: &Framing, density: Density) -> Range<i32> {
        let wanted = |density: f64| pixel_level(framing) + density.log2();
        levels_between(wanted(density.edge), wanted(density.centre))
    }

    /// Each level of each of the frame's lattices.
    pub fn all(framing: &Framing, density: Density) -> Vec<Self> {
        let lattices = framing.lattices;
        let pixel_level = pixel_level(framing);
        let wanted = by_distance(framing.size, |distance| {
            let level = pixel_level + (density.edge / distance).clamp(density.edge, density.centre).log2();
            let behind = lattices.grown * (1.0 + LATTICE_BLEND) - distance;
            (level, smoothstep(behind / LATTICE_BLEND) as f32)
        });
        // The levels' shares in a pixel lie stacked from 0 to 1, and the inner lattice takes the lower part of that.
        let rise = |level: i32, stretch: Stretch| {
            let share = |&(wanted, inner): &(f64, f32)| {
                let risen = risen(wanted - f64::from(level));
                if stretch == lattices.outer { risen.max(inner) } else { risen.min(inner) }
            };
            wanted.each_ref().map(|side| side.iter().map(share).collect())
        };
        let layer = |(stretch, level): (Stretch, i32)| {
            let rise: [[Vec<f32>; 2]; 2] = [rise(level, stretch), rise(level + 1, stretch)];
            let bounds = [(0, framing.size.width), (1, framing.size.height)].map(|(axis, side)| {
                let [own, next] = rise.each_ref().map(|rise| rise[axis][..side].chunks(BLOCK));
                own.zip(next).map(|(own, next)| bounds_of(own, next)).collect()
            });
            Self { placement: Placement::new(framing, stretch, level).within_filter(), rise, bounds }
        };
        let levels = |stretch| Self::levels(framing, density).map(move |level| (stretch, level));
        lattices.stretches().flat_map(levels).map(layer).collect()
    }

    /// Where a point of the screen is at a moment of the blur, as column and row.
    pub fn locate(&self, framing: &Framing, x: f64, y: f64, moment: f64) -> Complex64 {
        self.placement.locate(framing, framing.point(x, y), moment)
    }

    /// Its share in 16 pixels from `(x, y)` on: along the row for axis 0, and down the column for axis 1.
    #[inline(always)]
    pub fn shares<S: Simd>(&self, simd: S, axis: usize, (x, y): (usize, usize)) -> f32x16<S> {
        let [own, next] = &self.rise;
        let along = [x, y][axis];
        let beside = [y, x][axis];
        f32x16::from_slice(simd, &own[axis][along..along + 16]).min(own[1 - axis][beside])
            - f32x16::from_slice(simd, &next[axis][along..along + 16]).min(next[1 - axis][beside])
    }

    /// Whether this level has a part in a pixel.
    pub fn shows_at(&self, x: usize, y: usize) -> bool {
        let [own, next] = self.rise.each_ref().map(|[columns, rows]| columns[x].min(rows[y]));
        own > next
    }

    /// Whether it has a part in the block at pixel `(x, y)`.
    fn shows_in(&self, x: usize, y: usize) -> bool {
        let (column, row) = (self.bounds[0][x / BLOCK], self.bounds[1][y / BLOCK]);
        column.0.min(row.0) < column.1.min(row.1)
    }

    /// The runs of whole blocks that it has a part in, among some columns of the row of blocks at `y`.
    pub fn runs(&self, columns: Range<usize>, y: usize) -> impl Iterator<Item = Range<usize>> {
        let mut shown = columns.step_by(BLOCK).filter(move |&x| self.shows_in(x, y)).peekable();
        std::iter::from_fn(move || {
            let mut run = shown.next().map(|x| x..x + BLOCK)?;
            while shown.next_if_eq(&run.end).is_some() {
                run.end += BLOCK;
            }
            Some(run)
        })
    }

    /// The texels under some columns of the row of blocks at `y`, at some moments of the blur and between them.
    pub fn under(&self, framing: &Framing, columns: Range<usize>, y: usize, moments: &[f64]) -> Extent {
        let right = framing.size.width.min(columns.end);
        let bottom = framing.size.height.min(y + BLOCK);
        let corners = [(columns.start, y), (right, bottom)].map(|(x, y)| framing.point(x as f64, y as f64));
        self.placement.under(framing, corners, moments)
    }

    /// The same at one moment, without the corners that the pixels do not reach.
    pub fn outline(&self, framing: &Framing, columns: Range<usize>, y: usize, moment: f64) -> PatchOutline {
        let right = framing.size.width.min(columns.end);
        let bottom = framing.size.height.min(y + BLOCK);
        let [corner, beside, below] = [(columns.start, y), (right, y), (columns.start, bottom)]
            .map(|(x, y)| self.locate(framing, x as f64, y as f64, moment));
        let extent = self.under(framing, columns, y, &[moment]);
        PatchOutline::new(extent, (beside + below) / 2.0, [beside - corner, below - corner])
    }

    /// The texels for all the time that the shutter is open.
    pub fn swept(&self, framing: &Framing, columns: Range<usize>, y: usize) -> Extent {
        self.under(framing, columns, y, if framing.blur == Motion::default() { &[0.0] } else { &[-0.5, 0.5] })
    }

    /// Whether the frame is neither turned against it nor blurred. Only then does a run lie on no more tiles than its
    /// blocks.
    pub fn is_straight(&self, framing: &Framing) -> bool {
        self.placement.is_upright(framing) && framing.blur == Motion::default()
    }

    /// The tiles that a window reads, as column and row, sorted.
    pub fn tiles(&self, framing: &Framing, window: Window) -> Vec<(i32, i32)> {
        let runs = |width| {
            window
                .cut(width, BLOCK)
                .flat_map(|piece| self.runs(piece.columns(), piece.y).zip(repeat(piece.y)))
        };
        if framing.blur == Motion::default() && !self.is_straight(framing) {
            return self
                .placement
                .tiles(runs(SPAN).flat_map(|(run, y)| self.outline(framing, run, y, 0.0).groups()));
        }
        let width = if self.is_straight(framing) { window.width } else { BLOCK };
        self.placement.tiles(runs(width).map(|(run, y)| self.swept(framing, run, y)))
    }
}

fn bounds_of(own: &[f32], next: &[f32]) -> (f32, f32) {
    let showing = own.iter().zip(next).filter(|(own, next)| next < own);
    (showing.map(|(_, &next)| next).fold(f32::INFINITY, f32::min), own.iter().copied().fold(0.0, f32::max))
}
