use std::path::Path;

use base::error::Error;
use model::{Decimal, Fps, Size, limits};

use super::*;

const DIVE: &str = "[[keyframe]]\n[[keyframe]]\nzoom = 100\ntime = 1\n";

#[test]
fn a_scene_resolves_with_defaults_and_inheritance() {
    let text = "[video]\nfps = 29.97\nSize = '720P'\n[[keyframe]]\nhold = 1\n\
                [[keyframe]]\nzoom = 1024\nspeed = 2\nrotation = 90\n[[keyframe]]\nimag = 0.5\ntime = 01:30\n";
    let scene = read(text).unwrap();
    assert_eq!(scene.video.size, Size { width: 1280, height: 720 });
    assert_eq!(scene.video.fps, Fps { numerator: 30000, denominator: 1001 });
    assert_eq!(
        scene.keyframes.iter().map(|k| (k.time, k.line.unwrap())).collect::<Vec<_>>(),
        [(0.0, 4), (6.0, 6), (90.0, 10)]
    );
    let last = &scene.keyframes[2].view;
    assert_eq!(
        (last.re.to_f64(), last.im.to_f64(), last.zoom.log2(), last.rotation),
        (-0.75, 0.5, 10.0, 90.0)
    );
    assert_eq!(scene.frame_count(), 2697);
}

#[test]
fn bare_numbers_keep_every_digit() {
    let digits = "-0.1234567890123456789012345678901234567890123456789";
    let scene = read(&format!("[[keyframe]]\nre = {digits}\nzoom = 4e533")).unwrap();
    let view = &scene.keyframes[0].view;
    assert_eq!(Decimal::round(&view.re, 500).as_str(), digits);
    assert_eq!(view.zoom.to_string(), "4e533");
}

#[test]
fn mistakes_are_named_with_their_line() {
    let cases = [
        (String::new(), "scene.toml: there is no keyframe"),
        (format!("{DIVE}rotaton = 7"), "scene.toml:5: unknown key `rotaton`; did you mean `rotation`?"),
        (format!("{DIVE}[vidoe]"), "scene.toml:5: unknown key `vidoe`; did you mean `video`?"),
        (format!("{DIVE}[[keyframe]]\ntime = 0.5"), "scene.toml:6: time is 0.5 s; it must be after 1 s"),
        (format!("{DIVE}[[keyframe]]\nrotation = 5"), "scene.toml:5: this keyframe has the centre and zoom"),
        (format!("{DIVE}speed = 2"), "scene.toml:5: give `time` or `speed`"),
        (format!("{DIVE}re = '-0,75'"), "scene.toml:5: `-0,75` is not a decimal number"),
        (format!("{DIVE}im = 1e9"), "scene.toml:5: im is 1e9; it must be from -1000 to 1000"),
        (format!("{DIVE}rotation = '1e7'"), "scene.toml:5: rotation is 10000000.0"),
        (format!("{DIVE}stretch = 0"), "scene.toml:5: stretch is 0.0; it must be from 0.00001 to 100000"),
        (format!("{DIVE}stretch_angle = 2e6"), "scene.toml:5: stretch_angle is 2000000.0"),
        (format!("{DIVE}rotation = nan"), "scene.toml:5: `NaN` is not"),
        (format!("{DIVE}hold =\u{a0}1"), "no-break space"),
        (format!("{DIVE}hold = 1:30 # rest"), "write it in quotes: hold = \"1:30\""),
        (format!("{DIVE}re = -.75"), "write it in quotes: re = \"-.75\""),
        (format!("{DIVE}re = -0,75"), "write a point, not a comma, as in re = -0.75"),
        (format!("{DIVE}look = {{ offset = 1, density = .5 }}"), "in quotes: density = \".5\""),
        (format!("[look]\ninterior = #fff\n{DIVE}"), "in quotes: interior = \"#fff\""),
        (format!("[look]\npalette = [#ff0000, #00ff00]\n{DIVE}"), "scene.toml:2: # starts a comment here"),
        (format!("# palette = [#ff0000, #00ff00]\n{DIVE}re = .5"), "scene.toml:6: invalid"),
        (format!("[logo]\nfile = \"C:\\Users\\a.png\"\n{DIVE}"), "use single quotes"),
        (format!("[fractal]\niterations = 10,000\n{DIVE}"), "write iterations = 10000"),
        (format!("[video]\nhdr = true\n{DIVE}"), "scene.toml:2: hdr is `true`; it must be pq"),
        (format!("[fractal]\npower = '3'\n{DIVE}"), "expected a whole number; write it without the quotes"),
        (format!("[fractal]\nflip = True\n{DIVE}"), "in lower case: flip = true"),
        (format!("[watermark]\n{DIVE}"), "unknown key `watermark` (known here"),
        (format!("{DIVE}re = “1”"), "curly quotes"),
        (format!("```toml\n{DIVE}```"), "Markdown"),
        (format!("{DIVE}hold = -1"), "scene.toml:5: the time -1 is out of range"),
        (format!("{DIVE}hold = 86400"), "scene.toml:2: the video's time reaches 86401 s"),
        (format!("{DIVE}Zoom = 3"), "is given twice"),
        (DIVE.replace("100", "-3"), "scene.toml:3: zoom is -3; it must be from 1e-3 to 1e100000"),
        (DIVE.replace("100", "2e100000"), "scene.toml:3: zoom is 2e100000"),
        (DIVE.replace("100", "1e999999999999"), "scene.toml:3: the exponent"),
        (format!("[video]\nsize = '900000x2'\n{DIVE}"), "scene.toml:2: the size is 900000x2"),
        (format!("[video]\nfps = '0/0'\n{DIVE}"), "scene.toml:2: fps is 0/0"),
        (format!("[fractal]\niterations = 3e11\n{DIVE}"), "scene.toml:2: iterations is 300000000000"),
        (format!("{DIVE}hold = '2 bars'"), "scene.toml:5: this needs a beat"),
        (format!("{DIVE}hold = 'bar 0'"), "scene.toml:5: `bar 0` is not a time in the music"),
        (format!("{DIVE}hold = 'bar 2'\n[audio]\nbpm = 90"), "scene.toml:5: this is a moment"),
        (format!("{DIVE}[audio]\nbpm = 0"), "scene.toml:6: bpm is 0; it must be from 10"),
        (format!("{DIVE}[audio]\nbpm = 90\nfit = true"), "scene.toml:7: this needs music"),
        (format!("{DIVE}[audio.analysis]\nbeats = [2, nan]"), "scene.toml:6: `beats` needs two"),
        (format!("{DIVE}[look]\noffset = 'bass'"), "scene.toml:5: an expression here reads `bass`"),
        (format!("{DIVE}[camera]\npace = 'depth'"), "scene.toml:6: `pace` cannot read `depth`"),
        (format!("{DIVE}[camera]\npaces = [[1e400, 1], [5, 1]]"), "scene.toml:6: each zoom"),
        (format!("{DIVE}[[cue]]\npace = 2"), "scene.toml:5: a cue needs a `time` or a `zoom`"),
        (format!("{DIVE}[[cue]]\nzoom = 5\npace = 0"), "scene.toml:7: pace is 0; it must be from 0.01"),
        (
            format!("{DIVE}[[cue]]\ntime = 0\ncaption = {{ text = 'a', time = 1 }}"),
            "scene.toml:7: a cue's caption",
        ),
        (
            format!("{DIVE}[audio]\nfit = true\nanalysis.seconds = 1e6"),
            "scene.toml:6: the music lasts 1000000 s",
        ),
        (format!("version = 99\nnew = 1\n{DIVE}"), "scene.toml:1: version 99 needs a newer"),
        ("[keyframe]\nzoom = 2".into(), "double brackets"),
        ("[[keyframe]]\n".repeat(limits::KEYFRAMES + 1), "the limit is 10000"),
        (format!("a = {}", "[".repeat(100_000)), "scene.toml:1: "),
        (format!("{}a = 1", "a.".repeat(100_000)), "scene.toml"),
    ];
    for (text, words) in cases {
        let Err(Error::Input(message)) = read(&text) else { panic!("not refused: {words}") };
        assert!(message.contains(words) && message.len() < 500, "{message}");
    }
}

#[test]
fn the_portable_text_reads_back_with_its_overrides() {
    let overrides =
        Overrides { size: "64x36".parse().ok(), iterations: "77".parse().ok(), ..Overrides::default() };
    let text = "[fractal]\nflip = true\n[[keyframe]]\nease = 0.3\n[[keyframe]]\nzoom = 1e400\nspeed = 7\nhold = '0:02'";
    let scene = crate::Reader::DEAF.read(text, "a", Path::new("."), &overrides).unwrap();
    let again = read(&scene.to_film().portable_document().unwrap().to_string()).unwrap();
    assert_eq!((&again.video, &again.fractal), (&scene.video, &scene.fractal));
    for (old, new) in scene.keyframes.iter().zip(again.scene.keyframes) {
        assert_eq!(*old, Keyframe { line: old.line, ..new });
    }
}

#[test]
fn a_stretch_is_inherited_and_taken_from_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let stretched = "[[keyframe]]\nstretch = 2.5\nstretch_angle = 140\n[[keyframe]]\nzoom = 9";
    let place = &read(stretched).unwrap().keyframes[1].place;
    assert!(place.to_string().ends_with("stretch = 2.5\nstretch_angle = 140\n"));
    std::fs::write(folder.path().join("a.toml"), stretched).unwrap();
    std::fs::write(folder.path().join("b.toml"), "[[keyframe]]").unwrap();
    let text = "[[keyframe]]\nfrom = 'a.toml'\n[[keyframe]]\nfrom = 'b.toml'";
    let scene = crate::Reader::DEAF.read(text, "c", folder.path(), &Overrides::default()).unwrap();
    for scene in [read(&scene.to_film().portable_document().unwrap().to_string()).unwrap(), scene] {
        assert_eq!([0, 1].map(|index| scene.keyframes[index].view.stretch.factor), [2.5, 1.0]);
    }
}

#[test]
fn cues_share_the_stops_of_equal_palettes() {
    let cue = |time: u8| format!("[[cue]]\ntime = {time}\nlook.palette = ['#f00', '#00f']\n");
    let scene = read(&format!("[[keyframe]]\nhold = 9\n{}{}", cue(1), cue(3))).unwrap();
    let [first, second] = [2, 4].map(|stop| &scene.looks[stop].look.layers[0].palette);
    assert!(first.stops().len() == 2 && std::ptr::eq(first.stops(), second.stops()));
}
