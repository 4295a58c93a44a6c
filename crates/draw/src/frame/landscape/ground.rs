//! The colour and altitude of each cell of the ground, from the levels whose samples are about its size.

use std::ops::Range;

use base::error::Result;
use engine::TILE;
use fearless_simd::{Level, dispatch, f32x4, prelude::*};
use model::smoothstep;
use motion::Framing;
use num_complex::{Complex64, c32};
use paint::{Brush, Colours, Lens, Paint};
use picture::Rgb;
use rayon::prelude::*;

use super::{
    altitude::Scale,
    heights::{GroundLevel, HeightTiles, extent_around},
    slant::{GroundRow, Slant},
};
use crate::tiles::{Extent, Stage, TileSource};

/// Cells are gathered in blocks of this many columns and rows, whose samples fit the CPU's cache.
const BLOCK: (usize, usize) = (128, 32);
/// In a plain landscape and in a flight.
const BLENDS: [f64; 2] = [0.6, 0.35];

/// The cells of one block that one level has a part in.
struct Visit {
    /// An index into the plan's.
    lattice: usize,
    columns: Range<usize>,
    rows: Range<usize>,
    /// In order around them, as column and row of the level.
    corners: [Complex64; 4],
    extent: Extent,
}

/// Which samples the cells are made of.
pub struct Plan {
    slant: Slant,
    /// For each row, the level that it wants.
    wanted: Vec<f64>,
    /// The width, in levels, of the blend from one to the next.
    blend: f64,
    /// Where a cell is read, in columns and rows from its middle.
    taps: Vec<(f64, f64)>,
    pub lattices: Vec<GroundLevel>,
    /// For each row of blocks.
    visits: Vec<Vec<Visit>>,
}

impl Plan {
    /// The levels that a frame shows, with `density` samples along a cell's side.
    pub fn levels(framing: &Framing, slant: &Slant, density: f64) -> Range<i32> {
        let level = |row: usize| wanted_level(middle_level(framing, density), slant, row);
        level(slant.rows).floor() as i32..level(0).ceil() as i32 + 1
    }

    pub fn new(framing: &Framing, slant: Slant, density: f64, is_flight: bool) -> Self {
        let side = density.ceil() as usize;
        let offset = |step: usize| (step as f64 + 0.5) / side as f64 - 0.5;
        let plan = Self {
            slant,
            wanted: (0..slant.rows)
                .map(|row| wanted_level(middle_level(framing, density), &slant, row))
                .collect(),
            blend: BLENDS[usize::from(is_flight)],
            taps: (0..side * side).map(|tap| (offset(tap % side), offset(tap / side))).collect(),
            lattices: Self::levels(framing, &slant, density)
                .map(|level| GroundLevel::new(framing, level))
                .collect(),
            visits: Vec::new(),
        };
        Self {
            visits: (0..slant.rows).step_by(BLOCK.1).map(|first| plan.visits_from(first)).collect(),
            ..plan
        }
    }

    fn visits_from(&self, first: usize) -> Vec<Visit> {
        let mut visits = Vec::new();
        for (index, lattice) in self.lattices.iter().enumerate() {
            let mut rows =
                (first..self.slant.rows.min(first + BLOCK.1)).filter(|&row| self.weight(lattice, row) > 0.0);
            let Some(nearest) = rows.next() else { continue };
            let rows = nearest..rows.next_back().unwrap_or(nearest) + 1;
            for left in (0..self.slant.columns).step_by(BLOCK.0) {
                let columns = left..self.slant.columns.min(left + BLOCK.0);
                let corners = [rows.start, rows.end].map(|row| {
                    [columns.start, columns.end]
                        .map(|column| self.locate(lattice, column as f64 - 0.5, row as f64 - 0.5))
                });
                let corners = [corners[0][0], corners[0][1], corners[1][1], corners[1][0]];
                let extent = extent_around(corners);
                visits.push(Visit { lattice: index, columns, rows: rows.clone(), corners, extent });
            }
        }
        visits
    }

    /// A level's share in a row. The shares of all levels add up to 1.
    fn weight(&self, lattice: &GroundLevel, row: usize) -> f32 {
        let off = self.wanted[row] - f64::from(lattice.lattice.level);
        smoothstep(0.5 + (0.5 - off.abs()) / self.blend) as f32
    }

    fn locate(&self, lattice: &GroundLevel, column: f64, row: f64) -> Complex64 {
        let row = self.slant.row(row);
        lattice.locate(self.slant.across(column) * row.depth, row.v)
    }

    pub fn extents(&self) -> impl Iterator<Item = (&GroundLevel, &Extent)> {
        self.visits.iter().flatten().map(|visit| (&self.lattices[visit.lattice], &visit.extent))
    }

    /// Fills `cells`, row by row: the palette's colour, and as the fourth value the altitude on a `scale`, from -1 to 0.
    /// Without one, that is the height which the brush gives.
    pub fn gather(
        &self,
        tiles: &HeightTiles,
        framing: &Framing,
        paint: &Paint,
        scale: Option<Scale>,
        source: &TileSource,
        cells: &mut Vec<Rgb>,
    ) -> Result<()> {
        cells.resize(self.slant.columns * self.slant.rows, [0.0; 4]);
        let bands = cells.par_chunks_mut(self.slant.columns * BLOCK.1).zip(&self.visits);
        bands.try_for_each_init(Vec::new, |texels, (band, visits)| {
            source.timed(Stage::Resample, || {
                band.fill([0.0; 4]);
                for visit in visits {
                    dispatch!(Level::new(), _ => self.paint(visit, tiles, framing, paint, scale, texels))?;
                    dispatch!(Level::new(), simd => self.add(simd, visit, texels, band));
                }
                Ok(())
            })
        })
    }

    /// Turns the samples of a visit into texels, in rows of its width.
    #[inline(always)]
    fn paint(
        &self,
        Visit { lattice, corners, extent, .. }: &Visit,
        tiles: &HeightTiles,
        framing: &Framing,
        paint: &Paint,
        scale: Option<Scale>,
        texels: &mut Vec<Rgb>,
    ) -> Result<()> {
        let lattice = &self.lattices[*lattice];
        let stride = extent.columns.len();
        texels.resize(texels.len().max(stride * extent.rows.len()), [0.0; 4]);
        let middle = lattice.locate(0.0, 0.0);
        let per_pixel = lattice.unit.norm() / framing.size.height as f64;
        let lens = Lens {
            middle: c32(middle.re as f32, middle.im as f32),
            ..Lens::new(framing, per_pixel, framing.view.rotation)
        };
        let mut colours = Colours::BLACK;
        for part in tiles.under(lattice, extent) {
            let (tile, Extent { columns, rows }) = part?;
            let mut brush = Brush::new(
                paint,
                &tile.shades,
                lens.starting_at(columns.start & -(TILE as i32), rows.start & -(TILE as i32)),
            );
            let altitude = scale.map(|scale| scale.above(tile.base));
            for row in rows {
                let own = columns_within(corners, row);
                let columns = own.start.max(columns.start)..own.end.min(columns.end);
                if columns.is_empty() {
                    continue;
                }
                let from = row as usize % TILE * TILE + columns.start as usize % TILE;
                let at = (row - extent.rows.start) as usize * stride
                    + (columns.start - extent.columns.start) as usize;
                brush.paint(from, columns.len(), &mut colours);
                if let Some(altitude) = altitude {
                    let counts = &tile.counts[from..from + columns.len()];
                    colours.0[3].iter_mut().zip(counts).for_each(|(slot, &count)| *slot = altitude(count));
                }
                dispatch!(Level::new(), simd => colours.interleave(simd, &mut texels[at..at + columns.len()]));
            }
        }
        Ok(())
    }

    /// Adds a visit's share to its cells, which are in `band`.
    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, visit: &Visit, texels: &[Rgb], band: &mut [Rgb]) {
        // Positions are in fixed point, which splits into index and fraction with no conversion.
        const ONE: f64 = (1u64 << 32) as f64;
        let Visit { lattice, columns, rows, extent, .. } = visit;
        let lattice = &self.lattices[*lattice];
        let stride = extent.columns.len();
        let corner = Complex64::new(extent.columns.start.into(), extent.rows.start.into());
        for row in rows.clone() {
            let share = self.weight(lattice, row) / self.taps.len() as f32;
            let cells = &mut band[row % BLOCK.1 * self.slant.columns..][columns.clone()];
            for (right, away) in &self.taps {
                let [first, second] = [0.0, 1.0]
                    .map(|more| self.locate(lattice, columns.start as f64 + right + more, row as f64 + away));
                let [(mut x, mut y), (dx, dy)] =
                    [first - corner, second - first].map(|it| ((it.re * ONE) as i64, (it.im * ONE) as i64));
                for cell in cells.iter_mut() {
                    let square = &texels[(y >> 32) as usize * stride + (x >> 32) as usize..][..stride + 2];
                    let [a, b] =
                        [f32x4::load_array_ref(simd, &square[0]), f32x4::load_array_ref(simd, &square[1])];
                    let c = f32x4::load_array_ref(simd, &square[stride]);
                    let d = f32x4::load_array_ref(simd, &square[stride + 1]);
                    let (across, down) = (x as u32 as f32 / ONE as f32, y as u32 as f32 / ONE as f32);
                    let (upper, lower) = ((b - a).mul_add(across, a), (d - c).mul_add(across, c));
                    *cell = (lower - upper).mul_add(down, upper).mul_add(share, *cell).to_array();
                    (x, y) = (x + dx, y + dy);
                }
            }
        }
    }
}

fn middle_level(framing: &Framing, density: f64) -> f64 {
    GroundLevel::level_with(framing, density * framing.size.height as f64)
}

/// Its samples are to the area of a row's cells as those of the `middle` one are to a pixel.
fn wanted_level(middle: f64, slant: &Slant, row: usize) -> f64 {
    let GroundRow { depth, pitch, .. } = slant.row(row as f64);
    middle - (depth * pitch.sqrt()).log2()
}

/// The columns that interpolation reads in a row of samples, for any point in the polygon with these `corners`.
fn columns_within(corners: &[Complex64; 4], row: i32) -> Range<i32> {
    let [low, high] = [-1.01, 1.01].map(|reach| f64::from(row) + reach);
    let (mut least, mut most) = (f64::MAX, f64::MIN);
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        if from.im.max(to.im) >= low && from.im.min(to.im) <= high {
            let at = |im: f64| {
                from.re + (to.re - from.re) * ((im - from.im) / (to.im - from.im + 1e-12)).clamp(0.0, 1.0)
            };
            (least, most) = (least.min(at(low)).min(at(high)), most.max(at(low)).max(at(high)));
        }
    }
    if least > most { 0..0 } else { (least - 0.01).floor() as i32..(most + 0.01).floor() as i32 + 2 }
}
