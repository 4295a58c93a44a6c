//! `verify` passes right frames, and catches faults that are put into them.

use engine::TILE;

use super::*;

/// Seahorse Valley. Here most pixels are within a quarter of a pixel of the set.
const DENSE: &str = "re = -0.7436438870371587\nim = 0.1318259042053119\nzoom = 3e4";
const TRIAL: Trial = Trial { frames: 1, pixels: 100, seed: 1, judge: Arithmetic::Auto };

fn renderer(tables: &str, keyframe: &str, direct: Option<u32>) -> FilmRenderer<'static> {
    let text = format!("[video]\nsize = '96x55'\n{tables}\n[[keyframe]]\n{keyframe}");
    let film = Box::leak(Box::new(script::read(&text).unwrap().to_film().film));
    FilmRenderer::new(film, &Options { direct, ..Options::default() })
}

fn failure(renderer: &FilmRenderer, fault: impl Fn(&Sample) -> f64 + Sync) -> Option<String> {
    Finding::failure(&judge_frames(renderer, TRIAL, fault).unwrap())
}

#[test]
fn right_frames_pass_however_they_are_made() {
    let siegel = "re = -0.390540870218400\nim = -0.586787907346969\nzoom = 1e4";
    let mirrored = "re = -1.3\nim = 0\nzoom = 9";
    let turned = "re = -0.2\nim = -0.8\nzoom = 7\nrotation = 33";
    let cases = [
        ("", DENSE),
        ("[fractal]\niterations = 5000", siegel),
        ("", mirrored),
        ("quality = 'best'\n[fractal]\nflip = true", turned),
    ];
    for (tables, keyframe) in cases {
        for direct in [None, Some(4)] {
            assert_eq!(
                failure(&renderer(tables, keyframe, direct), Sample::count),
                None,
                "{keyframe} {direct:?}"
            );
        }
    }
}

#[test]
fn black_samples_next_to_the_set_are_caught() {
    let renderer = renderer("[look]\nlines = 1", DENSE, None);
    // The nearest are chaotic, so only their number gives them away.
    for (distances, words) in [(0.05..0.2, "are wrong"), (0.0..0.005, "black")] {
        let blackened = |sample: &Sample| {
            let parts = sample.planes.of(engine::Channel::Distance);
            let distance = parts[0][sample.index].hypot(parts[1][sample.index]);
            if distances.contains(&distance) { f64::INFINITY } else { sample.count() }
        };
        let failure = failure(&renderer, blackened).unwrap_or_default();
        assert!(failure.contains(words), "{distances:?}: {failure}");
    }
}

#[test]
fn a_shifted_or_unmirrored_tile_is_caught() {
    for keyframe in [DENSE, "re = -0.2\nim = -0.8\nzoom = 7"] {
        let renderer = renderer("", keyframe, None);
        // Two samples are about a pixel.
        assert!(failure(&renderer, |sample| sample.planes.counts[sample.index ^ 2]).is_some());
        assert!(
            failure(&renderer, |sample| sample.planes.counts[sample.index ^ ((TILE - 1) * TILE)]).is_some()
        );
    }
}
