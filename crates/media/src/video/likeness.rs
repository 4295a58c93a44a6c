//! Whether a decoded picture is a given one, but for the noise of compression.
//!
//! That noise averages out over a block of pixels. Another colour, a caption or a shifted shape does not.

/// All in 8-bit levels. On dense frames, x264 reaches a noise of 16 at a rate factor of 30, and 4 at 18.
const MOST_NOISE: f32 = 18.0;
/// The mean size of the errors without compression. Another dither or a few corrected pixels stay below it;
/// `standard` and `best` quality of a dive are 2.5 and more apart.
const MOST_ROUNDING: f32 = 0.5;
/// The side of a block, and how far its mean may be off, in units of the noise plus 1. Up to that rate factor,
/// compression stays within 0.6 of these.
const WORST_BLOCKS: [(usize, f32); 2] = [(4, 4.0), (16, 1.0)];
/// The same for the root mean square over the larger blocks, and its bound at any noise.
const ALL_BLOCKS: (f32, f32) = (0.22, 2.0);

/// One channel of a picture in 8-bit levels, in rows of `width`.
pub struct ChannelLevels {
    pub width: usize,
    pub values: Vec<f32>,
}

impl ChannelLevels {
    pub fn is_like(&self, other: &Self, is_compressed: bool) -> bool {
        if (self.width, self.values.len()) != (other.width, other.values.len()) {
            return false;
        }
        let errors: Vec<f32> =
            self.values.iter().zip(&other.values).map(|(own, other)| own - other).collect();
        let noise = root_mean_square(&errors);
        let means = WORST_BLOCKS.map(|(side, _)| block_means(&errors, self.width, side));
        let is_within = |(means, (_, most)): (&Vec<f32>, (usize, f32))| {
            means.iter().all(|mean| mean.abs() < most * (noise + 1.0))
        };
        let mean_size = || errors.iter().map(|error| error.abs()).sum::<f32>() / errors.len() as f32;
        noise < MOST_NOISE
            && (is_compressed || mean_size() < MOST_ROUNDING)
            && means.iter().zip(WORST_BLOCKS).all(is_within)
            && root_mean_square(&means[1]) < ALL_BLOCKS.1.min(ALL_BLOCKS.0 * (noise + 1.0))
    }
}

fn root_mean_square(values: &[f32]) -> f32 {
    (values.iter().map(|value| f64::from(value * value)).sum::<f64>() / values.len() as f64).sqrt() as f32
}

fn block_means(values: &[f32], width: usize, side: usize) -> Vec<f32> {
    let columns = width.div_ceil(side);
    let mut means = vec![0.0; columns * (values.len() / width).div_ceil(side)];
    for (y, row) in values.chunks(width).enumerate() {
        for (mean, run) in means[y / side * columns..].iter_mut().zip(row.chunks(side)) {
            *mean += run.iter().sum::<f32>() / (side * side) as f32;
        }
    }
    means
}
