use base::error::Error;

use super::*;

const START: &str = "[video]\nsize = '160x90'\n[[keyframe]]\n";
/// The seahorse valley's spiral, as in the README.
const DEEP: &str = "[[keyframe]]\nre = -0.743643887037158704752191506114774\n\
                    im = 0.131825904205311970493132056385139\nzoom = 1e13\nrotation = 30\n";
const ALL: [Pass; 3] = [Pass::Coarse, Pass::Fine, Pass::Smooth];

fn scene(text: &str) -> Scene {
    script::read(text).unwrap().scene
}

fn visit(view: &View) -> ViewRequest {
    let size = Size { width: 160, height: 90 };
    ViewRequest {
        formula: None,
        time: 0.0,
        arrival: 0.0,
        visit: Some(view.clone()),
        size,
        widening: 1.0,
        keep: true,
        details: false,
    }
}

fn draw(explorer: &Explorer, scene: &Scene, request: &ViewRequest) -> Vec<(Pass, Picture)> {
    let mut pictures = Vec::new();
    let show = |pass, picture| {
        pictures.push((pass, picture));
        Ok(())
    };
    explorer.draw(scene, request, &ALL, &Arc::default(), show).unwrap();
    pictures
}

fn frame_of_video(scene: &Scene, time: f64) -> Picture {
    Renderer::new(scene, &Options { direct: Some(4), ..Options::default() }).unwrap().still(time).unwrap()
}

/// In 8-bit levels. A few samples are chaotic, and follow the reference orbit's last bits.
fn median_difference(a: &Picture, b: &Picture) -> u16 {
    let mut gaps: Vec<_> =
        a.planes.concat().iter().zip(b.planes.concat()).map(|(a, b)| a.abs_diff(b)).collect();
    gaps.sort_unstable();
    gaps[gaps.len() / 2] >> 8
}

#[test]
fn a_view_reached_by_wandering_looks_as_it_will_in_the_video() {
    let start = scene(START);
    let video = scene(&format!("{START}{DEEP}"));
    let explorer = Explorer::default();
    let goal = &video.keyframes[1].view;
    for above in [9.0, 3.0, 1.0] {
        let zoom = Zoom::from_log2(goal.zoom.log2() - above);
        draw(
            &explorer,
            &start,
            &visit(&View { re: goal.re.clone() + zoom.height() / 3, zoom, ..goal.clone() }),
        );
    }
    let pictures = draw(&explorer, &start, &visit(goal));
    assert_eq!(pictures.iter().map(|(_, picture)| picture.width).collect::<Vec<_>>(), [41, 160, 160]);
    let frame = frame_of_video(&video, video.duration());
    assert!(median_difference(&pictures[2].1, &frame) <= 2);
    let without_its_way = scene(&format!("[video]\nsize = '160x90'\n{DEEP}"));
    assert!(median_difference(&frame_of_video(&without_its_way, 0.0), &frame) > 10);
}

#[test]
fn the_path_is_shown_with_its_captions_and_changing_look() {
    let video = scene(&format!("[readout]\n[fractal]\nflip = true\n{START}{DEEP}look.palette = 'ember'"));
    let request = ViewRequest { time: 9.0, visit: None, ..visit(&video.keyframes[0].view) };
    assert!(draw(&Explorer::default(), &video, &request)[2].1 == frame_of_video(&video, 9.0));
}

#[test]
fn kept_samples_give_each_look_as_new_ones_would() {
    let explorer = Explorer::default();
    let request = visit(&scene(DEEP).keyframes[0].view);
    draw(&explorer, &scene(START), &ViewRequest { details: true, ..request.clone() });
    for look in ["palette = 'ember'", "transfer = 'log'", "relief = 0.5", "colouring = 'level-set'"] {
        let scene = scene(&format!("[look]\n{look}\n{START}"));
        let again = draw(&explorer, &scene, &request);
        let new = draw(&Explorer::default(), &scene, &request);
        assert_eq!(again.iter().map(|(pass, _)| *pass).collect::<Vec<_>>(), [Pass::Fine, Pass::Smooth]);
        assert_eq!(median_difference(&again[1].1, &new[2].1), 0, "{look}");
    }
}

#[test]
fn a_view_that_is_left_gets_no_further_picture() {
    let start = scene(START);
    let cancel = Arc::<AtomicBool>::default();
    let mut passes = Vec::new();
    let leave = |pass, _| {
        passes.push(pass);
        cancel.store(true, std::sync::atomic::Ordering::Relaxed);
        Ok(())
    };
    let outcome = Explorer::default().draw(&start, &visit(&start.keyframes[0].view), &ALL, &cancel, leave);
    assert!(matches!(outcome, Err(Error::Interrupted)));
    assert_eq!(passes, [Pass::Coarse]);
}
