//! The filter for colours that are painted anew for a frame which is neither turned nor blurred. Each row goes from the
//! brush into the pass down while it is in the nearest cache, and only that pass's result is kept for the pass across.

use std::ops::Range;

use base::error::Result;
use engine::TILE;
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use motion::Framing;
use paint::Colours;
use picture::{srgb::RUN, transpose};

use super::{
    block::Sums,
    filter::{Axis, Side},
    layout::{BLOCK, BlockSpan, LevelLayout, SPAN},
    level::LevelTiles,
};
use crate::{frame::window::Window, tiles::Extent};

/// The rows of pixels that are transposed together.
const GROUP: usize = 8;

/// As from [`Side::taps`].
type Taps = (i32, [f32; 4]);

pub struct Repainted {
    columns: Axis<Taps>,
    rows: Axis<Taps>,
}

/// Red, green and blue, down the rows of a block.
#[derive(Clone, Default)]
#[repr(align(64))]
struct Column([[f32; BLOCK]; 3]);

#[repr(C)]
pub struct Passes {
    /// The last rows of texels, each at the remainder of its number.
    painted: [Colours; 4],
    lines: [[[f32; TILE]; 3]; GROUP],
    /// After the pass down, for the texels under a run of pixels.
    texels: Vec<Column>,
    /// After the pass across, for the span.
    pixels: Vec<Column>,
}

impl Default for Passes {
    fn default() -> Self {
        let pixels = vec![Column::default(); SPAN];
        Self { painted: [Colours::BLACK; 4], lines: [[[0.0; TILE]; 3]; GROUP], texels: Vec::new(), pixels }
    }
}

impl Repainted {
    pub fn new(layout: &LevelLayout, framing: &Framing, window: Window) -> Self {
        let [columns, rows] = Axis::both(layout, framing, window, Side::taps);
        Self { columns, rows }
    }

    /// Adds the level's share of a span.
    pub fn add_to(
        &self,
        layout: &LevelLayout,
        tiles: &LevelTiles,
        span: &BlockSpan,
        passes: &mut Passes,
    ) -> Result<()> {
        for run in layout.runs(span.columns.clone(), span.y) {
            let level = Level::new();
            let taps = self.columns.of(run.clone());
            let ends = [taps[0].0, taps[taps.len() - 1].0];
            let columns = ends[0].min(ends[1])..ends[0].max(ends[1]) + 3 + i32::from(self.columns.is_wide);
            passes.texels.resize(passes.texels.len().max(columns.len() + 4), Column::default());
            for (_, strip) in (Extent { columns: columns.clone(), rows: 0..1 }).parts(tiles.side()) {
                let rows = self.rows.of(span.y..span.y + BLOCK);
                let at = (strip.columns.start - columns.start) as usize;
                if self.rows.is_wide {
                    dispatch!(level, simd => passes.down::<_, 4>(simd, tiles, strip.columns, rows, at))?;
                } else {
                    dispatch!(level, simd => passes.down::<_, 3>(simd, tiles, strip.columns, rows, at))?;
                }
            }
            let corner = (run.start, span.y);
            let at = run.start - span.columns.start;
            if self.columns.is_wide {
                dispatch!(level, simd => passes.across::<_, 4>(simd, layout, taps, columns.start, corner, at));
            } else {
                dispatch!(level, simd => passes.across::<_, 3>(simd, layout, taps, columns.start, corner, at));
            }
        }
        Ok(())
    }
}

impl Passes {
    /// Paints some columns of one column of tiles, and filters them into the texels from `at` on.
    #[inline(always)]
    fn down<S: Simd, const TAPS: usize>(
        &mut self,
        simd: S,
        tiles: &LevelTiles,
        columns: Range<i32>,
        rows: &[Taps],
        at: usize,
    ) -> Result<()> {
        let mut painter = tiles.painter();
        let mut unpainted = i32::MIN;
        let is_flipped = rows[0].0 > rows[BLOCK - 1].0;
        for step in 0..BLOCK {
            let row = if is_flipped { BLOCK - 1 - step } else { step };
            let (first, weights) = rows[row];
            for texels in unpainted.max(first)..first + TAPS as i32 {
                painter.paint(columns.clone(), texels, &mut self.painted[texels as usize % 4])?;
            }
            unpainted = first + TAPS as i32;
            for run in 0..columns.len().min(TILE).div_ceil(RUN) {
                for (plane, line) in self.lines[row % GROUP].iter_mut().enumerate() {
                    let mut sum = f32x16::splat(simd, 0.0);
                    for (tap, &weight) in weights[..TAPS].iter().enumerate() {
                        let texels = &self.painted[(first + tap as i32) as usize % 4].0[plane];
                        sum = f32x16::load_array_ref(simd, &texels.as_chunks().0[run]).mul_add(weight, sum);
                    }
                    line.as_chunks_mut().0[run] = sum.to_array();
                }
            }
            if step % GROUP == GROUP - 1 {
                let fours = self.texels[at..][..columns.len().next_multiple_of(4)].as_chunks_mut::<4>().0;
                for (four, out) in (0..TILE / 4).zip(fours) {
                    for plane in 0..3 {
                        let turned =
                            transpose::columns(simd, |line| &self.lines[line][plane].as_chunks().0[four]);
                        for (Column(out), values) in out.iter_mut().zip(turned) {
                            out[plane].as_chunks_mut().0[row / GROUP] = values.to_array();
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The texels start at the column `leftmost`. The pixels start at `(x, y)` in the frame, and at `at` in the span.
    #[inline(always)]
    fn across<S: Simd, const TAPS: usize>(
        &mut self,
        simd: S,
        layout: &LevelLayout,
        taps: &[Taps],
        leftmost: i32,
        (x, y): (usize, usize),
        at: usize,
    ) {
        for (x, ((first, weights), Column(sums))) in (x..).zip(taps.iter().zip(&mut self.pixels[at..])) {
            let texels = &self.texels[(first - leftmost) as usize..][..TAPS];
            for run in 0..BLOCK / RUN {
                let shares = layout.shares(simd, 1, (x, y + run * RUN));
                for (plane, sums) in sums.iter_mut().enumerate() {
                    let mut light = f32x16::splat(simd, 0.0);
                    for (Column(texels), &weight) in texels.iter().zip(weights) {
                        light = f32x16::load_array_ref(simd, &texels[plane].as_chunks().0[run])
                            .mul_add(weight, light);
                    }
                    let sums = &mut sums.as_chunks_mut().0[run];
                    *sums = light.mul_add(shares, f32x16::load_array_ref(simd, sums)).to_array();
                }
            }
        }
    }

    /// Moves the span's pixels to `sums`, and starts again from black.
    #[inline(always)]
    pub fn take<S: Simd>(&mut self, simd: S, Sums(sums): &mut Sums) {
        for (eight, pixels) in (0..SPAN / 8).zip(self.pixels.as_chunks_mut::<8>().0) {
            for (four, rows) in sums.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                for plane in 0..3 {
                    let turned =
                        transpose::columns(simd, |pixel| &pixels[pixel].0[plane].as_chunks().0[four]);
                    for (row, values) in rows.iter_mut().zip(turned) {
                        row[plane].as_chunks_mut().0[eight] = values.to_array();
                    }
                }
            }
            pixels.fill(Column::default());
        }
    }
}
