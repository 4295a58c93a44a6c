//! The levels of a curved frame. Its pixels grow towards the outside, so each level shows in a ring.

use std::ops::Range;

use base::error::Result;
use engine::Stretch;
use fearless_simd::{Level, dispatch, f32x4, f32x16, prelude::*};
use motion::{Framing, moments};
use paint::Lens;

use super::{
    block::{MOST_MOMENTS, Sums, filter_down, fold},
    chart::{Chart, Spot, sides},
    layout::{BLOCK, Density},
    level::LevelTiles,
    patch::Patch,
    placement::{BLEND, DENSEST, Placement, levels_between, pixel_level, risen},
};
use crate::frame::window::Window;

pub struct CurvedBlock<'a> {
    pub framing: &'a Framing,
    pub chart: &'a Chart,
    /// Its first pixel.
    pub corner: (usize, usize),
    pub spots: &'a [Option<Spot>],
}

pub struct Ring {
    pub placement: Placement,
    /// That of the pixels which want just this level.
    octave: f64,
    /// Of its lattice, while the stretch changes.
    share: f32,
}

impl Ring {
    /// The levels that a frame may show, coarsest first.
    pub fn levels(framing: &Framing, density: Density) -> Range<i32> {
        let [finest, coarsest] = sides(framing.projection, framing.size)
            .map(|side| pixel_level(framing) + libm::log2(density.when_curved() / side));
        levels_between(coarsest, finest)
    }

    /// Each level of each of the frame's lattices.
    pub fn all(framing: &Framing, density: Density) -> Vec<Self> {
        let lattices = framing.lattices;
        let ring = |stretch: Stretch, level: i32| Self {
            placement: Placement::new(framing, stretch, level),
            octave: pixel_level(framing) + density.when_curved().log2() - f64::from(level),
            share: if stretch == lattices.outer { 1.0 - lattices.grown } else { lattices.grown } as f32,
        };
        let levels = |stretch| Self::levels(framing, density).map(move |level| ring(stretch, level));
        lattices.stretches().flat_map(levels).collect()
    }

    /// One serves the whole ring, or lines would change their width from block to block.
    pub fn lens(&self, framing: &Framing) -> Lens {
        let [least, most] = sides(framing.projection, framing.size);
        let lens = |factor: f64| self.placement.lens(framing, self.placement.density() * factor);
        Lens { flat_spacing: lens(1.0).spacing, ..lens(self.octave.exp2().min(most).max(least)) }
    }

    fn octaves(&self) -> [f64; 2] {
        [-1.0, 1.0].map(|way| self.octave + way * (0.5 + BLEND / 2.0))
    }

    /// The tiles that a window reads, as column and row, sorted.
    pub fn tiles(&self, framing: &Framing, window: Window, chart: &Chart) -> Vec<(i32, i32)> {
        let corners = window.squares(BLOCK).filter_map(|block| chart.corners(block, self.octaves()));
        self.placement.tiles(corners.map(|corners| self.placement.under(framing, corners, &[-0.5, 0.5])))
    }

    /// Adds its share of a block's pixels.
    pub fn add_to(
        &self,
        block: &CurvedBlock,
        tiles: &LevelTiles,
        patch: &mut Patch,
        sums: &mut Sums,
    ) -> Result<()> {
        let &CurvedBlock { framing, chart, corner, .. } = block;
        let Some(corners) = chart.corners(corner, self.octaves()) else { return Ok(()) };
        let blur = framing.blur.at((corners[0] + corners[1]) / 2.0).norm() / self.octave.exp2();
        let moments = moments(blur, MOST_MOMENTS);
        let level = Level::new();
        let share = self.share / moments.len() as f32;
        for moment in moments {
            let extent = self.placement.under(framing, corners, &[moment]);
            dispatch!(level, simd => patch.gather(simd, &extent.into(), tiles))?;
            dispatch!(level, simd => self.filter(simd, block, moment, share, patch, sums));
        }
        Ok(())
    }

    #[inline(always)]
    fn filter<S: Simd>(
        &self,
        simd: S,
        &CurvedBlock { framing, spots, .. }: &CurvedBlock,
        moment: f64,
        share: f32,
        patch: &mut Patch,
        sums: &mut Sums,
    ) {
        let extent = patch.extent.clone();
        let density = self.placement.density();
        let (rows, _) = patch.spans();
        for (index, spot) in spots.iter().enumerate() {
            let Some(Spot { point, side, octave }) = *spot else { continue };
            let weight = risen(self.octave - octave) - risen(self.octave - octave - 1.0);
            if weight <= 0.0 {
                continue;
            }
            let at = self.placement.locate(framing, point, moment);
            let width = (density * side).clamp(1.0, DENSEST);
            let (column, across) = taps(simd, at.re - f64::from(extent.columns.start), width as f32);
            let (row, down) = taps(simd, at.im - f64::from(extent.rows.start), width as f32);
            let line = filter_down(simd, &rows, (row * extent.columns.len() + column) as u16, &down);
            let (left, right) = fold(line * f32x16::from_fn(simd, |lane| across[lane / 4])).split();
            for (sums, light) in
                sums.0[index / BLOCK].iter_mut().zip(((left + right) * (weight * share)).to_array())
            {
                sums[index % BLOCK] += light;
            }
        }
    }
}

/// The first of the four texels around `centre`, and how much of a pixel of that `width` each covers.
#[inline(always)]
fn taps<S: Simd>(simd: S, centre: f64, width: f32) -> (usize, [f32; 4]) {
    let first = (centre - 1.5) as usize;
    let starts = f32x4::load_array(simd, [0.0, 1.0, 2.0, 3.0]) - (centre - first as f64) as f32;
    (first, (((starts + 1.0).min(width / 2.0) - starts.max(-width / 2.0)).max(0.0) / width).to_array())
}
