//! From counts to a picture.

use picture::Picture;
use rayon::prelude::*;

use super::{counters::Counters, exposure::ToneCurve, trace::Trace, viewport::Viewport};

/// Counts are held in eighths here. Those below this take their level from a table.
const COMMON_EIGHTHS: u64 = 1 << 14;

/// Spreads each count over its neighbours by 1, 6, 1 both ways. That is about what spreading each mark over the
/// four nearest pixels would do to thin lines and to grain, at none of the cost.
pub fn develop(counters: &Counters, trace: &Trace, curve: &ToneCurve) -> Picture {
    let Viewport { width, height, .. } = trace.viewport;
    let starts = trace.starts_a_pixel();
    let level = |channel, eighths: u64| {
        (curve.level(channel, eighths as f64 / 8.0 / starts) * 65535.0).round() as u16
    };
    let tables = [0, 1, 2]
        .map(|channel| (0..COMMON_EIGHTHS).map(|eighths| level(channel, eighths)).collect::<Vec<_>>());
    let mut picture = Picture::black(width, height);
    let [red, green, blue] = picture.planes.each_mut().map(|plane| plane.par_chunks_mut(width));
    (red, green, blue).into_par_iter().enumerate().for_each(|(row, (red, green, blue))| {
        let downward =
            |column| spread(around(row, height).map(|row| counters.at(column, row).map(u64::from)));
        let line: Vec<[u64; 3]> = (0..width).map(downward).collect();
        for (column, ((red, green), blue)) in red.iter_mut().zip(green).zip(blue).enumerate() {
            let counts = spread(around(column, width).map(|column| line[column]));
            [*red, *green, *blue] = [0, 1, 2].map(|channel| {
                let eighths = (counts[channel] + 4) / 8;
                tables[channel].get(eighths as usize).copied().unwrap_or_else(|| level(channel, eighths))
            });
        }
    });
    picture
}

fn around(index: usize, length: usize) -> [usize; 3] {
    [index.saturating_sub(1), index, (index + 1).min(length - 1)]
}

fn spread([before, own, after]: [[u64; 3]; 3]) -> [u64; 3] {
    [0, 1, 2].map(|channel| before[channel] + 6 * own[channel] + after[channel])
}
