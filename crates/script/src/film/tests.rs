use std::path::Path;

use base::error::Result;
use model::{Place, TransitionKind, View};
use motion::Camera;
use num_complex::Complex64;
use rug::Float;

use crate::{FilmScript, Overrides, Reader};

/// Of period 96, and turned by 55°.
const MINIBROT: &str = "re = '-0.7563790416854099363'\nim = '-0.0670340449397994197'\nzoom = 1.757e7";
const HOLD: &str = "[[dive]]\n[[dive.keyframe]]\nhold = 4\n";

fn film(text: &str) -> Result<FilmScript> {
    Reader::DEAF.read_film(text, "film.toml", Path::new("."), &Overrides::default())
}

#[test]
fn dives_follow_each_other_or_fill_the_time_until_the_next() {
    let text = format!(
        "[video]\nfps = 10\n[loop]\nkind = 'fade'\n{HOLD}[[dive]]\n[[dive.keyframe]]\n[[dive.keyframe]]\nzoom = 8\n\
         [[dive]]\ntime = 30\ntransition = 'cut'\n[[dive.keyframe]]\nhold = 2.26"
    );
    let film = film(&text).unwrap();
    assert_eq!(Vec::from_iter(film.dives.iter().map(|it| it.frames.clone())), [0..40, 40..300, 300..323]);
    assert_eq!(film.dives[1].scene.keyframes[1].time, 26.0);
    let transitions = film.dives.iter().map(|it| (it.transition.kind.name(), it.transition.seconds));
    assert_eq!(Vec::from_iter(transitions), [("fade", 1.15), ("dissolve", 2.0), ("cut", 0.0)]);
    assert_eq!((film.at(4.3).dive, film.at(4.3).in_dive, film.at(3.99).dive), (1, 0.3, 0));
}

#[test]
fn a_mistake_names_its_dive_and_its_line() {
    let deep = format!("[[dive]]\n[[dive.keyframe]]\n{MINIBROT}\nhold = 4\n");
    for (second, start, word) in [
        ("[[dive]]\n[[dive.keyframe]]\nzom = 2", "6: dive 2", "`zoom`"),
        ("[[dive]]\n[[dive.keyframe]]\ntime = 1:30", "6: dive 2", "quotes"),
        ("[[dive]]\nlook.style = 'no'\n[[dive.keyframe]]", "5: dive 2", "style"),
        ("[[dive]]\ntransition = 'wipe'\n[[dive.keyframe]]", "5: dive 2", "dissolve"),
        ("[[dive]]", "4: dive 2", "no keyframe"),
        ("[[dive]]\n[[dive.keyframe]]", "4: dive 2", "no frame"),
        ("[[dive]]\ntrack = 2", "5: dive 2", "no [[track]]"),
        ("[[dive]]\ntime = 0", "1: dive 1", "the next one starts"),
        ("[[dive]]\nfile = 'gone.toml'", "5: dive 2", "cannot read"),
        ("[[dive]]\nfile = 'a'\nlook = {}", "5: dive 2", "`look`"),
        ("[[dive]]\ntransition.duration = 3\nkeyframe = [{ hold = 9 }]", "5: dive 2", "2.00 s"),
        (
            "[[dive]]\ntransition = 'match'\nfractal.power = 3\nkeyframe = [{ hold = 9 }]",
            "5: dive 2",
            "one formula",
        ),
        (&deep.replacen('\n', "\ntransition = 'match'\n", 1), "5: dive 2", "whole set"),
        (
            "[[dive.keyframe]]\nzoom = 1e3\nim = 2\n[[dive]]\ntransition = 'match'\nkeyframe = [{ hold = 9 }]",
            "8: dive 2",
            "minibrot",
        ),
        ("[[dive]]\ntransition = 'match'\nlandscape = {}\nkeyframe = [{ hold = 9 }]", "5: dive 2", "tilt"),
        ("[[keyframe]]", "4", "dive.keyframe"),
    ] {
        let message = film(&format!("{HOLD}{second}")).unwrap_err().to_string();
        assert!(message.starts_with(&format!("film.toml:{start}: ")) && message.contains(word), "{message}");
    }
}

#[test]
fn the_films_theme_colours_every_dive_and_its_look_is_the_default() {
    let text = format!(
        "[look]\nstyle = 'gilt'\ntheme = ['#102050']\n{HOLD}{HOLD}[dive.look]\nstyle = 'ink'\ntheme = 'ember'"
    );
    let film = film(&text).unwrap();
    for (dive, style) in film.dives.iter().zip(["gilt", "ink"]) {
        let alone =
            crate::read(&format!("[look]\nstyle = '{style}'\ntheme = ['#102050']\n[[keyframe]]")).unwrap();
        assert_eq!(dive.scene.look, alone.look);
    }
}

/// Where a frame shows the point `re + i·im`: from its centre, in its heights.
fn on_screen(view: &View, flip: bool, [re, im]: &[Float; 2]) -> Complex64 {
    let [re, im] = [(re, &view.re), (im, &view.im)]
        .map(|(own, centre)| (Float::with_val(200, own - centre) / view.zoom.height()).to_f64());
    let point = Complex64::new(re, im) * Complex64::cis(-view.rotation.to_radians());
    if flip { point.conj() } else { point }
}

/// The centres of the main cardioid and of the largest bulb are followed through the join, in the minibrot by Newton's method.
#[test]
fn a_match_keeps_every_point_in_its_place_and_at_its_speed() {
    let nucleus = |period: u32, re: f64, im: f64| {
        let mut c = Complex64::new(re, im);
        for _ in 0..30 {
            let (z, slope) = (0..period)
                .fold((Complex64::ZERO, Complex64::ZERO), |(z, slope), _| (z * z + c, 2.0 * z * slope + 1.0));
            c -= z / slope;
        }
        [c.re, c.im].map(|part| Float::with_val(53, part))
    };
    let small =
        [nucleus(96, -0.756_379_017_4, -0.067_034_009_9), nucleus(192, -0.756_379_049_8, -0.067_034_056_6)];
    let whole = [nucleus(1, 0.0, 0.0), nucleus(2, -1.0, 0.0)];
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..12 {
        let mut any = |least: f64, most: f64| least + (most - least) * random.f64();
        let flips = [any(0.0, 1.0) > 0.5, any(0.0, 1.0) > 0.5];
        let mut keys = |flip: bool| {
            format!(
                "fractal.flip = {flip}\ncamera = {{ spin = {}, keep_width = {} }}",
                any(-9.0, 9.0),
                any(0.0, 1.5)
            )
        };
        let [first, second] = flips.map(&mut keys);
        let text = format!(
            "[video]\nsize = '90x160'\n[[dive]]\n{first}\n[[dive.keyframe]]\n[[dive.keyframe]]\n{MINIBROT}\nrotation = {}\ntime = {}\n\
             [[dive]]\ntransition = 'match'\n{second}\n[[dive.keyframe]]\n[[dive.keyframe]]\nre = -0.1\nim = 0.9\nzoom = 1e4\ntime = {}",
            any(-400.0, 400.0),
            any(6.0, 40.0),
            any(6.0, 30.0)
        );
        let film = film(&text).unwrap();
        let (join, reach) = (film.dives[0].length(), film.dives[1].transition.seconds);
        assert_eq!(film.dives[1].transition.kind, TransitionKind::Match);
        let timelines = [0, 1].map(|dive| motion::Timeline::new(&film.dives[dive].scene));
        let seen = |dive: usize, time: f64, point: usize| {
            on_screen(&timelines[dive].view(time), flips[dive], &[&small, &whole][dive][point])
        };
        for (point, step) in
            [0, 1].into_iter().flat_map(|point| (0..=8).map(move |step| (point, f64::from(step) / 8.0)))
        {
            let (copy, own) = (seen(0, join + step * reach, point), seen(1, step * reach, point));
            let size = (seen(1, step * reach, 0) - seen(1, step * reach, 1)).norm();
            assert!((copy - own).norm() < 0.01 * size, "{text}\n{copy} {own}");
        }
        for (dive, edge) in [(0, join - reach), (1, reach)] {
            let [before, at, after] = [-1e-3, 0.0, 1e-3].map(|by| seen(dive, edge + by, 1));
            assert!(
                (before - 2.0 * at + after).norm() < 1e-4 * (1.0 + at.norm()),
                "{text}\na kink in dive {dive}"
            );
        }
        let camera = Camera::of(&film.dives[0].scene);
        let depths =
            Vec::from_iter((-20..=20).map(|step| camera.zoom(join + reach * f64::from(step) / 20.0).log2()));
        assert!(depths.is_sorted(), "{text}\n{depths:?}");
    }
}

#[test]
fn a_noted_minibrot_is_taken_unless_the_dive_ends_elsewhere() {
    let last_view = |note: &str| {
        let text = format!(
            "[[dive]]\n{note}\n[[dive.keyframe]]\n{MINIBROT}\nhold = 9\n[[dive]]\ntransition = 'match'\nkeyframe = [{{ hold = 9 }}]"
        );
        Place::of(&Camera::of(&film(&text).unwrap().dives[0].scene).view(12.0))
    };
    let found = last_view("");
    assert!((found.rotation - 55.28).abs() < 0.01, "{found}");
    assert_eq!(last_view("minibrot = { re = -1.75, im = 0, zoom = 50, rotation = 0 }"), found);
    assert_eq!(last_view(&format!("[dive.minibrot]\n{MINIBROT}\nrotation = 9")).rotation, 9.0);
}
