//! Frames from the pyramid against frames that are computed on their own.

mod morph;
mod stretch;

use model::Scene;
use motion::Content;
use picture::Picture;

use super::*;

/// A place in the Seahorse Valley with detail at every depth down to 1e25.
const PLACE: &str = "re = -0.743643887037158704752191506114774\nim = 0.131825904205311970493132056385139";

fn scene(tables: &str, keyframes: &[&str]) -> Scene {
    let keyframes: String =
        keyframes.iter().map(|keys| format!("[[keyframe]]\nease = 0\n{keys}\n")).collect();
    let text = format!("[video]\nsize = '200x120'\nfps = 20\n{tables}\n{keyframes}");
    script::read(&text).unwrap().scene
}

fn renderer(scene: &Scene, direct: Option<u32>) -> Renderer {
    Renderer::new(scene, &Options { direct, ..Options::default() }).unwrap()
}

fn decibels(a: &Picture, b: &Picture) -> f64 {
    let pairs = a.planes.iter().flatten().zip(b.planes.iter().flatten());
    let squares: f64 = pairs.map(|(&a, &b)| (f64::from(a.abs_diff(b)) / 65535.0).powi(2)).sum();
    -10.0 * (squares / (3 * a.width * a.height) as f64).log10()
}

#[test]
fn a_still_is_the_frame_of_the_video_bit_for_bit() {
    let start = format!("{PLACE}\nzoom = 2e8");
    let path =
        [&start, "zoom = 1e9\ntime = 1\nhold = 0.2", "rotation = 70\ntime = 2", "zoom = 1e3\ntime = 2.2"];
    // A still keeps the colours of the second look, and the video paints them for each frame.
    let looks =
        ["", "quality = 'best'\n[[cue]]\ntime = 2.1\nlook.offset = 0.3", "[look]\ncycling = 0.2\nrelief = 1"];
    for look in looks {
        let scene = scene(look, &path);
        let renderer = renderer(&scene, None);
        let frames: Vec<_> = renderer.frames(0..44).map(Result::unwrap).collect();
        assert_eq!(frames.len(), 44);
        for index in [0, 13, 20, 23, 24, 31, 42] {
            assert!(
                frames[index] == renderer.still(scene.time_of(index)).unwrap(),
                "frame {index} of {look:?}"
            );
        }
        for (again, frame) in renderer.frames(11..34).map(Result::unwrap).zip(&frames[11..]) {
            assert!(again == *frame, "in recycled memory, for {look:?}");
            again.recycle();
        }
    }
}

#[test]
fn colours_that_are_blended_between_steps_are_those_of_the_frame_and_a_still_has_the_same() {
    let start = format!("{PLACE}\nzoom = 3e4");
    for (style, quality, end) in
        [("enamel", "standard", ""), ("lacquer", "best", "stretch = 1.2"), ("nebula", "draft", "")]
    {
        let tables =
            format!("quality = '{quality}'\n[camera]\nspin = 4\n[look]\nstyle = '{style}'\ncycling = 0.04");
        let scene = scene(&tables, &[&start, &format!("zoom = 6e4\ntime = 2\n{end}")]);
        let renderer = renderer(&scene, None);
        for (index, frame) in (3..10).zip(renderer.frames(3..10).map(Result::unwrap)) {
            let mut shot = renderer.timeline.frame(index);
            assert!(renderer.draw(shot.clone()).unwrap() == frame, "frame {index} of {style}");
            let Content::Flat(flat) = &mut shot.content else { unreachable!() };
            assert!(flat.tween.take().is_some(), "frame {index} of {style}");
            let likeness = decibels(&renderer.draw(shot).unwrap(), &frame);
            assert!(
                likeness > if index % 4 == 0 { 70.0 } else { 46.0 },
                "{likeness:.1} dB in frame {index} of {style}"
            );
        }
    }
}

#[test]
fn the_pyramid_is_as_near_to_the_truth_as_four_samples() {
    let looks =
        ["", "[fractal]\nflip = true\n[look]\nrelief = 1\nlines = 4", "[look]\ncolouring = 'distance'"];
    let mut random = fastrand::Rng::with_seed(11);
    for (look, rotation) in looks.into_iter().flat_map(|look| [0.0, 180.0, 123.0].map(|turn| (look, turn))) {
        let zoom = 10f64.powf(1.0 + 4.0 * random.f64());
        let scene = scene(look, &[&format!("{PLACE}\nzoom = {zoom}\nrotation = {rotation}")]);
        let [reused, four, truth] =
            [None, Some(4), Some(25)].map(|direct| renderer(&scene, direct).still(0.0).unwrap());
        let (reused, four) = (decibels(&reused, &truth), decibels(&four, &truth));
        assert!(reused > four - 2.0, "{reused:.1} and {four:.1} dB at {zoom}, {rotation}, {look:?}");
    }
}

#[test]
fn the_filters_of_straight_frames_agree_with_those_of_turned_ones() {
    let mut random = fastrand::Rng::with_seed(12);
    for look in ["", "[look]\nvignette = 0.2", "[look]\nrelief = 1\nlines = 2", "[look]\nstyle = 'nebula'"] {
        for quality in ["draft", "standard", "best"] {
            let flip = random.bool();
            let zoom = 100.0 + 1e4 * random.f64();
            let upside = 180.0 * f64::from(random.u8(..2));
            let tables = format!("quality = '{quality}'\n[fractal]\nflip = {flip}\n{look}");
            let [straight, turned] = [upside, upside + 0.001].map(|rotation| {
                let scene = scene(&tables, &[&format!("{PLACE}\nzoom = {zoom}\nrotation = {rotation}")]);
                renderer(&scene, None).still(0.0).unwrap()
            });
            let likeness = decibels(&straight, &turned);
            assert!(likeness > 60.0, "{likeness:.1} dB at {zoom} and {upside} for {tables}");
        }
    }
}

#[test]
fn blur_is_the_mean_over_the_time_that_the_shutter_is_open() {
    let start = format!("{PLACE}\nzoom = 3000");
    for end in [
        "zoom = 90000\ntime = 1",
        "re = -0.7416\nrotation = 100\ntime = 1",
        "stretch = 9\nstretch_angle = 30\ntime = 1",
    ] {
        let blurred = scene("shutter = 270", &[&start, end]);
        let sharp = scene("", &[&start, end]);
        let sharp = renderer(&sharp, Some(4));
        let moments: Vec<_> =
            (-7..=7).map(|k| sharp.still(0.5 + f64::from(k) / 15.0 * 0.75 / 20.0).unwrap()).collect();
        let mean = |plane: usize, at: usize| {
            let light: f64 =
                moments.iter().map(|it| (f64::from(it.planes[plane][at]) / 65535.0).powf(2.2)).sum();
            ((light / 15.0).powf(1.0 / 2.2) * 65535.0) as u16
        };
        let planes = [0, 1, 2].map(|plane| (0..200 * 120).map(|at| mean(plane, at)).collect());
        let truth = Picture::new(200, 120, planes);
        for direct in [None, Some(4)] {
            let gain = decibels(&renderer(&blurred, direct).still(0.5).unwrap(), &truth)
                - decibels(&moments[7], &truth);
            assert!(gain > 6.0, "{gain:.1} dB for {end:?}, {direct:?}");
        }
    }
}

#[test]
fn samples_are_computed_once_and_a_fast_camera_costs_no_more_than_direct_frames() {
    let start = format!("{PLACE}\nzoom = 100");
    let samples = |end: &str, frames: u64| {
        let renderer = renderer(&scene("", &[&start, end]), None);
        renderer.frames(0..frames).for_each(|frame| drop(frame.unwrap()));
        renderer.stats().samples
    };
    assert_eq!(samples("zoom = 400\ntime = 4", 81), samples("zoom = 400\ntime = 8", 161));
    assert_eq!(samples("zoom = 1e8\ntime = 0.5", 10), 10 * 4 * 200 * 120);
}

#[test]
fn a_limit_four_times_the_automatic_one_changes_hardly_a_pixel() {
    for place in ["zoom = 1", "re = -0.75\nim = 0.03\nzoom = 200", &format!("{PLACE}\nzoom = 1e20")] {
        let automatic = renderer(&scene("", &[place]), Some(1));
        let higher = renderer(
            &scene(&format!("[fractal]\niterations = {}", 4 * automatic.limit(0.0)), &[place]),
            Some(1),
        );
        let interior = |renderer: Renderer| {
            renderer.counts(0.0).unwrap().iter().filter(|count| count.is_infinite()).count()
        };
        assert!(interior(automatic) - interior(higher) <= 200 * 120 / 500, "{place}");
    }
}

#[test]
fn a_pinned_survey_keeps_the_colours_through_an_edit() {
    let dive =
        |tables: &str, zoom: &str| renderer(&scene(tables, &["", &format!("{PLACE}\nzoom = {zoom}")]), None);
    let original = dive("", "1e6");
    assert_ne!(dive("", "1e12").colours_key(), original.colours_key());
    assert_eq!(dive(&script::survey_table(original.spreads()), "1e12").colours_key(), original.colours_key());
}

#[test]
fn the_automatic_limit_reaches_counts_of_tens_of_millions() {
    let place = "re = '-1.76920265235950728893838574677761115249311741288185778726008996311064'
        im = '-0.05690766985767711445756181911779379719461604997068067119361496239540'\nzoom = 1.339e61";
    let mut scene = scene("", &[place]);
    (scene.video.size.width, scene.video.size.height) = (16, 9);
    let renderer = renderer(&scene, None);
    assert!(renderer.counts(0.0).unwrap().iter().all(|count| (2e7..2e9).contains(count)));
    assert!(!renderer.survey_gave_up(0.0));
}

#[test]
fn the_survey_tells_proved_interior_from_where_it_gave_up() {
    let gave_up = |place| renderer(&scene("", &[place]), None).survey_gave_up(0.0);
    assert!(!gave_up("re = -0.2\nim = 0.3\nzoom = 1e3"));
    assert!(!gave_up("re = -1.755\nim = 0.001\nzoom = 1e40"));
    // In this neck a sample takes π·10⁹ steps.
    assert!(gave_up("re = -0.75\nim = 0.000000001\nzoom = 1e22"));
}

#[test]
fn a_frame_that_is_hardly_turned_has_every_tile_that_it_reads() {
    for (look, degrees) in
        [("", 0.0056), ("[[look.layer]]\nsource = 'waves'", 0.0056), ("[look]\nrelief = 1", 90.004)]
    {
        let at = |im: f64, time: u32| {
            format!("re = -0.5\nim = {im}\nzoom = 100\nrotation = {degrees}\ntime = {time}")
        };
        let mut scene = scene(&format!("[fractal]\niterations = 5\n{look}"), &[&at(0.3, 0), &at(0.46, 96)]);
        scene.video.size = "480x32".parse().unwrap();
        let renderer = renderer(&scene, None);
        assert_eq!(renderer.frames(0..1920).map(Result::unwrap).count(), 1920);
    }
}
