//! The programs' iteration counts, and how well they agree.

use std::{fs, path::Path};

use exr::prelude::{FlatSamples, read_first_flat_layer_from_file};

use crate::{Outcome, place::Size};

/// A peer's whole count is the step that passed its escape radius: 3 to 4 above our smooth count at 256,
/// and 5 to 6 above at rust-fractal's 1e8. Imagina's smooth count is 2.585 above.
const SLACK: std::ops::RangeInclusive<f64> = 2.0..=6.0;

/// Row by row from the top, with the imaginary axis pointing up; infinite where a point did not escape.
#[derive(Clone)]
pub struct Counts {
    values: Vec<f64>,
    size: Size,
}

impl Counts {
    /// From the `f64` that a file ends with, as a `.npy` does.
    pub fn from_floats(path: &Path, size: Size) -> Outcome<Self> {
        let bytes = fs::read(path)?;
        let header = bytes.len().checked_sub(8 * size.width * size.height).ok_or("the counts are too few")?;
        let values = bytes[header..].as_chunks().0.iter().map(|&count| f64::from_le_bytes(count)).collect();
        Ok(Self { values, size })
    }

    /// From the channel `N`, which holds each count plus `bias`.
    pub fn from_exr(path: &Path, size: Size, limit: u32, bias: u32) -> Outcome<Self> {
        let layer = read_first_flat_layer_from_file(path)?.layer_data;
        let channel = layer.channel_data.list.iter().find(|channel| channel.name.eq("N"));
        let Some(FlatSamples::U32(stored)) = channel.map(|channel| &channel.sample_data) else {
            return Err(format!("{} has no counts", path.display()).into());
        };
        if (layer.size.width(), layer.size.height()) != (size.width, size.height) {
            return Err(format!("{} is not {size}", path.display()).into());
        }
        let count = |n: &u32| n.checked_sub(bias).filter(|&n| n < limit).map_or(f64::INFINITY, f64::from);
        Ok(Self { values: stored.iter().map(count).collect(), size })
    }

    pub fn flipped(&self) -> Self {
        Self { values: self.values.chunks(self.size.width).rev().flatten().copied().collect(), ..*self }
    }

    /// The share of a peer's counts that lie in the range of ours at that pixel and the eight around it.
    /// Equal counts cannot be asked for: Fraktaler 3 moves each sample by up to a pixel, and rust-fractal's
    /// grid lies a part of a pixel aside.
    pub fn share_matched_by(&self, peer: &Self) -> f64 {
        let Size { width, height } = self.size;
        let matches = |&(x, y): &(usize, usize)| {
            let around = || (y - 1..=y + 1).flat_map(|y| &self.values[y * width + x - 1..][..3]);
            let count = peer.values[y * width + x];
            around().any(|ours| ours + SLACK.start() <= count)
                && around().any(|ours| count <= ours + SLACK.end())
        };
        let inner = (1..height - 1).flat_map(|y| (1..width - 1).map(move |x| (x, y)));
        inner.filter(matches).count() as f64 / ((width - 2) * (height - 2)) as f64
    }
}
