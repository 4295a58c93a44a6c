//! The Julia constant as a function of time.

use std::f64::consts::LN_2;

use engine::Formula;
use model::Keyframe;
use rug::Float;

use super::track::{Track, progress};

/// A leg may zoom by this many doublings before that bears on the constant.
const FREE_ZOOM: f64 = 3.0;
/// Beside a leg that is this many times longer, a leg goes as if the other were longer still.
const LONGEST_NEIGHBOUR: f64 = 1e30;

/// The formula of the frame at `time`, whose zoom is `2^depth`.
pub fn formula_at(keyframes: &[Keyframe], time: f64, depth: f64) -> Formula {
    let (index, share) = progress(keyframes, time);
    let formula = &keyframes[index].formula;
    if share == 0.0 || *formula == keyframes[index + 1].formula {
        return formula.clone();
    }
    let depth_of = |index: usize| keyframes[index].view.zoom.log2();
    let (shallow, deep) =
        if depth_of(index) > depth_of(index + 1) { (index + 1, index) } else { (index, index + 1) };
    // A deep picture changes with the constant's last digits. So what is left of the way to the deeper keyframe's
    // constant shrinks with the frame, as that to its centre does.
    let beyond = (depth - depth_of(shallow) - FREE_ZOOM).max(0.0);
    let inverse_cosh = Float::with_val(53, beyond * LN_2).sech();
    let [re, im] = [0, 1].map(|part| {
        let value =
            |index: usize| keyframes[index].formula.julia().map_or(Float::new(53), |c| c[part].clone());
        let anchor = value(deep);
        let length = Float::with_val(53, value(shallow) - value(deep));
        if length.is_zero() {
            return anchor;
        }
        // In lengths of this leg, which fit `f64` however close the constants are.
        let away = |index: usize| {
            let away = Float::with_val(53, value(index) - &anchor) / &length;
            away.to_f64().clamp(-LONGEST_NEIGHBOUR, LONGEST_NEIGHBOUR)
        };
        let left = inverse_cosh.clone() * Track::new(keyframes, away).at(time) * &length;
        anchor + left
    });
    formula.with_julia(re, im)
}

#[cfg(test)]
mod tests {
    use super::*;
    use script::read;

    fn constant(text: &str, time: f64, depth: f64) -> [Float; 2] {
        formula_at(&read(text).unwrap().keyframes, time, depth).julia().unwrap().clone()
    }

    #[test]
    fn it_moves_between_keyframes_and_rests_where_they_agree() {
        let text =
            "[[keyframe]]\njulia = [0, 1]\n[[keyframe]]\ntime = 2\njulia = [0.5, 0]\n[[keyframe]]\ntime = 4";
        let seen = [0.0, 1.0, 2.0, 3.0].map(|time| constant(text, time, 0.0));
        assert_eq!(seen, [[0.0, 1.0], [0.25, 0.5], [0.5, 0.0], [0.5, 0.0]]);
    }

    #[test]
    fn it_moves_by_less_than_f64_holds() {
        let zeros = "0".repeat(499);
        let text = format!(
            "[fractal]\njulia = [1, 0]\n[[keyframe]]\n[[keyframe]]\ntime = 2\njulia = ['1.{zeros}2', 0]"
        );
        let [re, _] = constant(&text, 1.0, 0.0);
        assert!(((re - 1u32).log10().to_f64() + 500.0).abs() < 1e-9);
    }

    #[test]
    fn in_a_dive_it_settles_as_fast_as_the_frame_shrinks() {
        let text = "[[keyframe]]\njulia = [1, 0]\n[[keyframe]]\nzoom = 1e999\ntime = 2\njulia = [0, 0]";
        let [re, _] = constant(text, 1.0, 1500.0);
        assert!((re.log2().to_f64() + 1500.0).abs() < 4.0);
    }
}
