//! Cutting a video into parts, and parts into shares of equal cost.

use std::ops::Range;

use model::Film;

/// A part begins with an intra frame, so this is also how often a video has one.
pub const PART_SECONDS: f64 = 2.0;

/// The cuts lie on a grid that starts at frame 0, so that they stay put when the video's ends move.
///
/// No cut falls within half a part of an end: the encoder gives a part of a few frames a worse quality.
fn parts(frames: Range<u64>, fps: f64) -> Vec<Range<u64>> {
    let length = ((PART_SECONDS * fps).round() as u64).max(2);
    let first_cut = (frames.start + length / 2).next_multiple_of(length);
    let cuts = (first_cut..=frames.end.saturating_sub(length / 2)).step_by(length as usize);
    let edges: Vec<u64> = [frames.start].into_iter().chain(cuts).chain([frames.end]).collect();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Each dive has a grid of its own, so that an edit to one moves no cut within another.
pub fn of_film(film: &Film, frames: Range<u64>) -> Vec<Range<u64>> {
    let of_dive = |frames: Range<u64>| {
        let first = film.dives[film.at_frame(frames.start).dive].frames.start;
        let own = parts(frames.start - first..frames.end - first, film.video.fps.to_f64());
        own.into_iter().map(move |part| part.start + first..part.end + first)
    };
    film.by_dive(frames).flat_map(of_dive).collect()
}

/// Cuts a row of costs into `shares` runs so that the dearest run is as cheap as it can be.
pub fn balance(costs: &[f64], shares: usize) -> Vec<Range<usize>> {
    let mut too_low = 0.0;
    let mut enough = costs.iter().sum::<f64>();
    for _ in 0..50 {
        let budget = f64::midpoint(too_low, enough);
        let dearest = fill(costs, shares, budget).map(|run| costs[run].iter().sum()).fold(0.0, f64::max);
        *(if dearest <= budget { &mut enough } else { &mut too_low }) = budget;
    }
    fill(costs, shares, enough).collect()
}

/// Each run takes what fits `budget`, but leaves one for every later run. The last takes all that is left.
fn fill(costs: &[f64], shares: usize, budget: f64) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    (0..shares).rev().map(move |later| {
        let start = end;
        let mut spent = 0.0;
        while let Some(cost) = costs.get(end) {
            spent += cost;
            if end > start && later > 0 && (spent > budget || costs.len() - end <= later) {
                break;
            }
            end += 1;
        }
        start..end
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_lie_on_the_grid_and_a_scrap_joins_its_neighbour() {
        assert_eq!(parts(0..180, 30.0), [0..60, 60..120, 120..180]);
        assert_eq!(parts(0..121, 30.0), [0..60, 60..121]);
        assert_eq!(parts(59..150, 29.97), [59..120, 120..150]);
        assert_eq!(parts(7..8, 60.0), vec![7..8; 1]);
        assert_eq!(parts(0..5, 0.01), [0..2, 2..4, 4..5]);
    }

    /// The cost of the dearest run, by trying every way to cut.
    fn best(costs: &[f64], shares: usize) -> f64 {
        if shares == 1 {
            return costs.iter().sum();
        }
        let with_cut = |cut: usize| best(&costs[..cut], 1).max(best(&costs[cut..], shares - 1));
        (0..=costs.len()).map(with_cut).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn shares_cover_all_parts_and_no_other_cut_is_better() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..300 {
            let costs: Vec<f64> = (0..random.usize(1..12)).map(|_| random.f64().powi(3)).collect();
            let shares = random.usize(1..6);
            let runs = balance(&costs, shares);
            assert_eq!(runs.len(), shares);
            assert!(runs.iter().cloned().flatten().eq(0..costs.len()));
            assert_eq!(runs.iter().filter(|run| !run.is_empty()).count(), shares.min(costs.len()));
            let dearest = runs.into_iter().map(|run| costs[run].iter().sum()).fold(0.0, f64::max);
            assert!(dearest <= best(&costs, shares) + 1e-9, "{costs:?} in {shares}");
        }
    }
}
