use picture::Colour;
use script::read;

use super::*;
use crate::Timeline;

fn looks_at(text: &str) -> impl Fn(f64) -> Vec<(Look, f64)> + use<> {
    let timeline = Timeline::new(&read(text).unwrap());
    move |time| timeline.styling(time).looks
}

fn look_at(text: &str) -> impl Fn(f64) -> Look + use<> {
    let looks = looks_at(text);
    move |time| looks(time).remove(0).0
}

const CHANGING: &str = "[look]\npalette = 'ember'\nColoring = 'Level Set'\nrelief = 0.5\n\
        [[keyframe]]\nhold = 1\n\
        [[keyframe]]\ntime = 3\nlook = { cycling = 0.5, light = 0, density = 4, interior = '#fff' }\n\
        [[keyframe]]\ntime = 4\nhold = 2\nlook = { light = -200, palette = ['#f00', '#00f'] }\n\
        [[keyframe]]\ntime = 8\nlook = { cycling = 0 }\n[[keyframe]]\ntime = 10\nhold = 1";

#[test]
fn keyframes_are_reached_and_kept() {
    let at = look_at(CHANGING);
    assert_eq!([at(0.0), at(0.9)], [0; 2].map(|_| read(CHANGING).unwrap().look.at_rest(&Default::default())));
    let LayerNumbers { offset, cycling, density, .. } = at(3.0).layers[0].numbers;
    assert_eq!([offset, cycling, density], [0.5, 0.5, 4.0]);
    assert!((at(2.0).layers[0].numbers.density - 2.0).abs() < 1e-12);
    let last = at(8.0);
    let reached = (last.layers[0].numbers.offset, last.numbers.light, last.numbers.relief, last.interior);
    assert_eq!(reached, (2.5, -200.0, 0.5, [1.0; 3]));
    assert_eq!(last.layers[0].palette.stops(), [Colour([255, 0, 0]).into(), Colour([0, 0, 255]).into()]);
    for time in [8.1, 9.99, 10.0, 10.5, 99.0] {
        assert_eq!(at(time), last);
    }
}

#[test]
fn nothing_jumps_and_the_offset_is_the_integral_of_the_cycling() {
    for (text, tolerance) in
        [(CHANGING.into(), 1e-4), (CHANGING.replace("cycling = 0.5", "cycling = 'sin(time) / 2'"), 0.01)]
    {
        let looks: Vec<Look> = (0..1100).map(|step| f64::from(step) / 100.0).map(look_at(&text)).collect();
        for three in looks.windows(3) {
            let [before, now, after] = [0, 1, 2].map(|index| &three[index].layers[0]);
            assert!(
                ((after.numbers.offset - before.numbers.offset) / 0.02 - now.numbers.cycling).abs()
                    < tolerance
            );
            assert!(
                (three[0].numbers.light - 2.0 * three[1].numbers.light + three[2].numbers.light).abs() < 0.15
            );
            assert!((before.palette.at(0.0)[0] - now.palette.at(0.0)[0]).abs() < 0.03);
        }
        assert!(
            looks[301].numbers.light - looks[299].numbers.light < -1.0,
            "the light keeps turning through a keyframe"
        );
    }
}

#[test]
fn an_expression_follows_time_and_depth_within_its_range_and_turns_into_the_next() {
    let at = look_at(
        "[look]\nlines = 'depth + time'\nrelief = 'time - 1'\n[[keyframe]]\nzoom = 1e7\nhold = 4\n\
         [[keyframe]]\ntime = 6\nlook.lines = 1",
    );
    assert!(
        [(0.0, 7.0), (3.0, 10.0), (5.0, 6.5), (6.0, 1.0)].iter().all(|&(time, lines)| (at(time)
            .numbers
            .lines
            - lines)
            .abs()
            < 1e-9)
    );
    assert_eq!([0.0, 1.5, 3.0].map(|time| at(time).numbers.relief), [0.0, 0.5, 1.0]);
}

#[test]
fn a_look_that_is_built_otherwise_fades_in() {
    for change in ["transfer = 'log'", "style = 'chrome'", "layer = [{ source = 'angle' }]", "gloss = 1"] {
        let at = looks_at(&format!("[[keyframe]]\nhold = 1\n[[keyframe]]\ntime = 3\nlook = {{ {change} }}"));
        assert_eq!(at(2.0), [(at(1.0).remove(0).0, 0.5), (at(3.0).remove(0).0, 0.5)], "{change}");
        assert_eq!([1.0, 3.0].map(|time| at(time).len()), [1, 1]);
    }
}

#[test]
fn channels_are_those_of_the_looks_nearby() {
    let text = "[[keyframe]]\nhold = 5\n[[keyframe]]\ntime = 6\nlook.relief = 1\n\
            [[keyframe]]\ntime = 7\nlook.relief = 0\nhold = 9";
    let stops = read(text).unwrap().scene.looks;
    let near = |time| channels_near(&stops, time);
    assert_eq!(
        [0.0, 4.0, 4.5, 5.0, 7.0, 7.25, 8.0].map(|time| near(time).1),
        [0.0, 0.0, 0.5, 1.0, 1.0, 0.75, 0.0]
    );
    assert_eq!([4.0, 4.5, 7.9, 8.0].map(|time| near(time).0.is_empty()), [true, false, false, true]);

    // A look with other patterns has tiles of its own anyway.
    let cut = "[[keyframe]]\nhold = 9\n[[cue]]\ntime = 5\nfade = 0\nlook.style = 'silk'";
    let stops = read(cut).unwrap().scene.looks;
    let is_bare = |time| channels_near(&stops, time).0.is_empty();
    assert_eq!([4.9, 5.0].map(is_bare), [true, false]);
}

#[test]
fn cues_and_keyframes_change_the_look_in_the_order_of_time() {
    let at = look_at(
        "[[keyframe]]\nhold = 2\n[[keyframe]]\ntime = 4\n[[keyframe]]\ntime = 10\nlook.exposure = 5\n\
         [[cue]]\ntime = 3\nfade = 2\nlook.exposure = 3\n[[cue]]\ntime = 0\nfade = 0\nlook.exposure = 1\n\
         [[cue]]\ntime = 6\nfade = 9\nlook.bloom = 1\n[[cue]]\ntime = 8\nfade = 0\nlook.vignette = 1",
    );
    for (time, exposure, bloom) in [
        (0.0, 1.0, 0.0),
        (3.0, 1.0, 0.0),
        (4.0, 2.0, 0.0),
        (7.0, 3.0, 0.5),
        (9.0, 4.0, 1.0),
        (10.0, 5.0, 1.0),
    ] {
        let numbers = at(time).numbers;
        assert!(
            (numbers.exposure - exposure).abs() + (numbers.bloom - bloom).abs() < 1e-4,
            "{time}: {numbers:?}"
        );
        assert_eq!(numbers.vignette, f64::from(time >= 8.0));
    }
}

#[test]
fn of_many_cues_at_one_time_the_last_holds_and_none_shows_early() {
    let cues: String =
        (1..=300).map(|light| format!("[[cue]]\ntime = 2\nfade = 0\nlook.light = {light}\n")).collect();
    let text = format!("[look]\nlight = 0\n[[keyframe]]\nhold = 4\n{cues}");
    let stops = read(&text).unwrap().scene.looks;
    assert!(stops.windows(2).all(|pair| pair[0].departure() < pair[1].time));
    assert_eq!([1.999, 2.0, 3.0].map(look_at(&text)).map(|look| look.numbers.light), [0.0, 300.0, 300.0]);
}
