//! One rising map from count to palette position, for the whole video.

use base::key::KeyHasher;
use model::{Colouring, Iterations, Spread, Transfer};

/// Below any count: even a point far outside takes one step.
const LOWEST: f64 = -12.0;
const HIGHEST: f64 = 5e9;
/// Palette cycles over which the distance from a frame's lowest count grows by the factor `e`.
const CYCLES_PER_E: f64 = 0.5;
/// Faster than this, the bands of the outermost counts would turn into stripes.
const MOST_CYCLES_PER_COUNT: f64 = 1.0 / 14.0;
/// How much sooner a frame's claim fades below its counts than above. Thanks to this, deeper frames leave
/// the colours of shallower ones alone.
const FADE_BELOW: f64 = 8.0;

/// Two places of one video can have the same counts. Over this many widths of its counts, a keyframe bears a
/// palette that is at most that much faster than it asks for.
const KEYFRAME_WIDTHS: f64 = 16.0;
const MOST_HASTE: f64 = 6.0;

/// Straight pieces between knots, which are close enough to show no kink.
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    pieces: Vec<CurvePiece>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct CurvePiece {
    end: f64,
    /// The position at `end`, in cycles.
    position: f64,
    slope: f64,
}

/// A scene's curve for each transfer.
pub struct Curves {
    fitted: Curve,
    /// For the grey colouring with a number for its iteration limit.
    proportional: Option<Curve>,
    linear: Curve,
    root: Curve,
    logarithm: Curve,
}

impl Curves {
    pub fn new(iterations: Iterations, spreads: &[Spread]) -> Self {
        Self {
            fitted: Curve::fitted(spreads),
            proportional: match iterations {
                Iterations::Fixed(limit) => Some(Curve::of(|count| count.max(0.0) / limit as f64)),
                Iterations::Auto => None,
            },
            linear: Curve::of(|count| count / 64.0),
            root: Curve::of(|count| (count - LOWEST).sqrt() / 8.0),
            logarithm: Curve::of(|count| (count - LOWEST + 1.0).log2() / 2.0),
        }
    }

    pub fn of(&self, colouring: Colouring, transfer: Transfer) -> &Curve {
        match (transfer, colouring, &self.proportional) {
            (Transfer::Auto, Colouring::Grey, Some(proportional)) => proportional,
            // The count is `−log₂` of the potential, but for a constant.
            (Transfer::Auto, Colouring::Potential, _) | (Transfer::Linear, ..) => &self.linear,
            (Transfer::Sqrt, ..) => &self.root,
            (Transfer::Log, ..) => &self.logarithm,
            (Transfer::Auto, ..) => &self.fitted,
        }
    }

    /// What the survey adds to the key of a frame. The other curves follow from the look and the limit.
    pub fn key(&self) -> blake3::Hash {
        let knots: Vec<f64> = self.fitted.pieces.iter().map(|piece| piece.end).collect();
        KeyHasher::new("curve", 1).add(&knots).finish()
    }
}

impl Curve {
    fn of(position: impl Fn(f64) -> f64) -> Self {
        let next = |&count: &f64| Some(count + 0.25 + (count - LOWEST) / 32.0);
        Self::through(std::iter::successors(Some(LOWEST), next).map(|count| (count, position(count))))
    }

    /// Each frame of the survey asks for a logarithm that is scaled to its own counts. At every count, the
    /// frame that asks for the fastest palette wins, as far as the keyframes that have this count allow.
    fn fitted(spreads: &[Spread]) -> Self {
        let mut spreads = spreads.to_vec();
        spreads.sort_by(|a, b| a.low.total_cmp(&b.low));
        let keyframes: Vec<_> = spreads.iter().filter(|spread| spread.is_keyframe).collect();
        let mut above = vec![f64::INFINITY; spreads.len() + 1];
        for (index, spread) in spreads.iter().enumerate().rev() {
            above[index] = above[index + 1].min(spread.width + FADE_BELOW * spread.low);
        }
        let mut passed = 0;
        let mut below = 1.0 - LOWEST;
        let next = |&(count, position): &(f64, f64)| {
            while let Some(spread) = spreads.get(passed).filter(|spread| spread.low <= count) {
                (passed, below) = (passed + 1, below.min(spread.width - spread.low));
            }
            let scale = (below + count).min(above[passed] - FADE_BELOW * count);
            let bounds =
                keyframes.iter().filter(|it| (0.0..KEYFRAME_WIDTHS * it.width).contains(&(count - it.low)));
            let scale = bounds.map(|it| (it.width + count - it.low) / MOST_HASTE).fold(scale, f64::max);
            let scale = scale.max(CYCLES_PER_E / MOST_CYCLES_PER_COUNT);
            Some((count + scale / 16.0, position + CYCLES_PER_E / 16.0))
        };
        Self::through(std::iter::successors(Some((LOWEST, LOWEST * MOST_CYCLES_PER_COUNT)), next))
    }

    fn through(knots: impl Iterator<Item = (f64, f64)>) -> Self {
        let knots: Vec<_> = knots.take_while(|knot| knot.0 < HIGHEST).collect();
        let piece = |pair: &[(f64, f64)]| CurvePiece {
            end: pair[1].0,
            position: pair[1].1,
            slope: (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0),
        };
        Self { pieces: knots.windows(2).map(piece).collect() }
    }

    /// The curve for counts from `low` to `high`, made quick to look up.
    pub fn between(&self, low: f64, high: f64) -> impl Fn(f64) -> f64 + '_ {
        // Buckets of equal ratio above `low`, read from the bits of a float, name the first piece to try.
        const SHIFT: u32 = 45;
        let bucket = move |count: f64| (((count - low + 1.0).to_bits() - 1f64.to_bits()) >> SHIFT) as usize;
        let mut reached = self.pieces.partition_point(|piece| piece.end < low);
        let first_piece = |bucket: usize| {
            let start = f64::from_bits(((bucket as u64) << SHIFT) + 1f64.to_bits()) - 1.0 + low;
            reached += self.pieces[reached..].iter().take_while(|piece| piece.end < start).count();
            reached
        };
        let firsts: Vec<_> = (0..=bucket(high)).map(first_piece).collect();
        move |count| {
            let mut index = firsts[bucket(count)];
            index += usize::from(self.pieces[index].end < count);
            while self.pieces[index].end < count {
                index += 1;
            }
            let piece = self.pieces[index];
            piece.position + (count - piece.end) * piece.slope
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dive(stations: u32) -> Curve {
        let spread = |k| Spread::rounded(500.0 * f64::from(k), 60.0 + f64::from(k));
        Curve::fitted(&(0..stations).map(spread).collect::<Vec<_>>())
    }

    #[test]
    fn it_rises_and_does_not_depend_on_the_range_asked_for() {
        let curve = dive(40);
        let whole = curve.between(-5.0, 2e9);
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let count = (21.0 * random.f64()).exp();
            assert_eq!(whole(count), curve.between(count * random.f64(), count + 1.0)(count));
            assert!(whole(count + 0.5) > whole(count));
        }
    }

    #[test]
    fn a_sparse_dive_does_not_turn_a_dense_keyframe_into_noise() {
        let mut spreads: Vec<_> = (0..2000).map(|k| Spread::rounded(3.0 * f64::from(k), 3.0)).collect();
        spreads.push(Spread { low: 1000.0, width: 800.0, is_keyframe: true });
        let curve = Curve::fitted(&spreads);
        let position = curve.between(0.0, 6000.0);
        assert!(position(1800.0) - position(1000.0) < 3.0);
        assert!(position(900.0) - position(100.0) > 30.0);
    }

    #[test]
    fn a_longer_dive_keeps_the_earlier_colours() {
        let (short, long) = (dive(10), dive(40));
        let position = |curve: &Curve, count| curve.between(0.0, 1e5)(count);
        assert_eq!(position(&short, 4900.0), position(&long, 4900.0));
        assert!(position(&long, 15_200.0) - position(&long, 15_000.0) > 0.4);
    }
}
