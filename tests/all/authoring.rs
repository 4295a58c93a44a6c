//! The commands that help to write a scene.

use std::{
    fs,
    io::{BufRead, BufReader},
    path::Path,
    process::Stdio,
};

use serde_json::json;

use crate::common::{Desk, PROGRAM, small_dive, succeed};

/// Runs the `sh` blocks and appends the `toml` blocks. Renders are made small, to save time.
#[test]
fn the_tutorial_leads_to_a_video() {
    let desk = Desk::with_song("", 12);
    ["album/1.flac", "album/2.flac"].into_iter().for_each(|track| desk.write(track, desk.read("song.flac")));
    for block in include_str!("../../docs/tutorial.md").split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("toml", lines) => desk.write("song.toml", [desk.read("song.toml"), lines.into()].concat()),
            (_, commands) => {
                for line in commands.lines().map(|line| line.strip_prefix("mandelreel ").unwrap()) {
                    let is_large = ["render", "check", "extras"].iter().any(|word| line.starts_with(word));
                    let line = line.replace("--size 320x180 --fps 10", "");
                    desk.run(&format!("{line}{}", if is_large { " --size 64x36 --fps 2" } else { "" }));
                }
            }
        }
    }
    let report = desk.json("check dive.toml --json --fps 2");
    assert_eq!(report["warnings"], json!([]));
    assert!(report["keyframes"][2]["zoom"].as_str().unwrap().parse::<f64>().unwrap() > 0.99e12);
    assert_eq!(desk.json("check song.toml --json")["warnings"], json!([]));
    assert_eq!(desk.ffmpeg("-i song.mp4 -f rawvideo -pix_fmt gray -").len(), 24 * 64 * 36);
    assert_eq!(desk.ffprobe("-show_streams song.mp4")["streams"][1]["codec_name"], "aac");
    assert_eq!(desk.picture("song.png").dimensions(), (640, 360));
    assert!(desk.text("dive.toml").contains("# or \"draft\", \"best\""));
}

#[test]
fn the_shipped_scenes_have_no_warning() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("keyframes");
    let desk = Desk::new("");
    let scenes = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    for scene in scenes.filter(|path| path.extension().is_some_and(|ending| ending == "toml")) {
        let done = succeed(desk.command(PROGRAM, "check --quick").arg(&scene));
        assert_eq!(String::from_utf8_lossy(&done.stderr), "");
    }
}

#[test]
fn path_gives_each_frame_its_view() {
    let desk = Desk::new(
        "[video]\nfps = 2\n[[keyframe]]\nease = 0\n[[keyframe]]\nzoom = 1e1000\nrotation = 8\ntime = 2\nease = 0",
    );
    let rows = "frame,time,re,im,zoom,rotation\n0,0,-0.75,0,1,0\n1,0.5,-0.75,0,1e250,2\n2,1,-0.75,0,1e500,4\n3,1.5,-0.75,0,1e750,6\n";
    assert_eq!(desk.printed("path scene.toml"), rows);
}

#[test]
fn check_warns_of_pace_digits_and_empty_frames() {
    let desk = Desk::new(
        "[video]\nsize = '64x36'\n[fractal]\niterations = 200\n[[keyframe]]\n\
         [[keyframe]]\nre = -0.123\nzoom = 1e9\ntime = 2\n[[keyframe]]\nre = 1.25\nzoom = 1e5\nrotation = 9000\ntime = 30",
    );
    let report = desk.json("check scene.toml --json --measure");
    let warnings = report["warnings"].to_string();
    for words in [
        "toml:6: the way here reaches",
        "toml:6: the centre has 3 digits",
        "toml:10: the way here turns",
        "all interior",
        "featureless",
    ] {
        assert!(warnings.contains(words), "{words} is not in {warnings}");
    }
    assert!(!warnings.contains("toml:10: the centre"), "{warnings}");
    assert_eq!([&report["legs"][0]["kind"], &report["legs"][1]["kind"]], ["dive", "fly-over"]);
}

#[test]
fn check_foresees_the_size_of_a_video() {
    let desk = Desk::new(&small_dive(8.0));
    let options = "scene.toml --size 320x180 --fps 30";
    let foreseen =
        desk.json(&format!("check {options} --json --measure"))["estimate"]["bytes"].as_f64().unwrap();
    desk.run(&format!("render {options}"));
    let ratio = foreseen / desk.read("scene.mp4").len() as f64;
    assert!((0.5..2.0).contains(&ratio), "{ratio}");
}

#[test]
fn our_pictures_and_videos_open_as_their_scene() {
    let desk = Desk::new(&small_dive(1.0));
    let original = desk.json("check scene.toml --json --iterations 77");
    for (command, file) in [
        ("preview", "a.png"),
        ("render", "a.mp4"),
        ("render", "a.mov"),
        ("render", "a.mkv"),
        ("render", "a.webm"),
    ] {
        desk.run(&format!("{command} scene.toml --iterations 77 --with-scene -o {file}"));
        assert_eq!(desk.json(&format!("check {file} --json")), original, "{file}");
    }
}

#[test]
fn init_takes_a_location_and_replaces_nothing_unasked() {
    let desk = Desk::new("mine");
    desk.write("place.kfr", "Re: -1.25\r\nIm: 0.02\r\nZoom: 5E1\r\nIterations: 300\r\n");
    desk.refuses("init scene.toml --from place.kfr", &["--force"]);
    assert_eq!(desk.read("scene.toml"), b"mine");
    desk.run("init scene.toml --from place.kfr --force");
    let report = desk.json("check scene.toml --json");
    assert_eq!([&report["flip"], &report["keyframes"][1]["re"]], [&json!(true), &json!("-1.25")]);
}

#[test]
fn find_prints_a_keyframe_and_appends_it_only_once() {
    let desk = Desk::new("[[keyframe]]\n");
    assert_eq!(desk.json("find -1.77,0.01 --json")["period"], 3);
    desk.write("found.toml", desk.run("find -1.77,0.01").stdout);
    assert_eq!(desk.json("check found.toml --json")["keyframes"][0]["zoom"], "52.53");
    desk.run("find found.toml --append scene.toml");
    desk.refuses("find --append scene.toml", &["already"]);
    desk.refuses("find -1,77,0,01", &["RE,IM"]);
}

#[test]
fn a_storyboard_shows_the_frames_of_the_keyframes() {
    let desk = Desk::new(&small_dive(4.0));
    desk.run("storyboard scene.toml --size 320x180 --thumbnails 5");
    let sheet = desk.picture("scene.storyboard.png");
    for (time, left) in [(0, 24), (2, 24 + 2 * 330), (4, 24 + 4 * 330)] {
        desk.run(&format!("preview scene.toml --size 320x180 --time {time}"));
        let close = |(x, y, pixel): (u32, u32, &image::Rgb<u8>)| {
            pixel.0.iter().zip(sheet[(left + x, 68 + y)].0).all(|(a, b)| a.abs_diff(b) <= 1)
        };
        assert!(desk.picture("scene.png").enumerate_pixels().all(close), "at {time} s");
    }
}

#[test]
fn a_watched_preview_follows_saves_and_outlives_a_mistake() {
    let desk = Desk::new(&small_dive(1.0));
    let mut watcher =
        desk.command(PROGRAM, "preview scene.toml --watch").stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(watcher.stderr.take().unwrap()).lines().map(Result::unwrap);
    let mut width_after = |text: Option<String>, words: &str| {
        text.into_iter().for_each(|text| desk.write("scene.toml", text));
        lines.find(|line| line.contains(words)).map(|_| desk.picture("scene.png").width())
    };
    let widths = [
        width_after(None, "Wrote"),
        width_after(Some("[[keyframe]]\nzom = 1".into()), "did you mean"),
        width_after(Some(small_dive(1.0).replace("96x64", "48x32")), "Wrote"),
    ];
    watcher.kill().unwrap();
    watcher.wait().unwrap();
    assert_eq!(widths, [96, 96, 48].map(Some));
}

#[test]
fn the_schema_describes_every_key_and_the_manual_names_it() {
    let desk = Desk::new("");
    let schema = desk.json("schema");
    let pages = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap();
    let manual: String = pages.filter_map(|page| fs::read_to_string(page.unwrap().path()).ok()).collect();
    for table in ["Video", "Fractal", "Keyframe", "Look", "Layer", "Lamp", "Audio", "Camera", "Cue"]
        .map(|name| &schema["definitions"][name])
    {
        assert_eq!(table["additionalProperties"], false);
        for (key, entry) in table["properties"].as_object().unwrap() {
            assert!(entry["description"].is_string() && manual.contains(&format!("`{key}`")), "{key}");
        }
    }
    assert!(desk.printed("completions bash").contains("--thumbnails"));
}

#[test]
fn find_keeps_to_one_formula_and_writes_its_stretch() {
    let desk = Desk::new("");
    desk.write("ship.toml", desk.run("find --formula burning-ship --depth 1e6 --seed 1").stdout);
    assert!(desk.json("find ship.toml --json")["keyframe"]["stretch"].as_f64().unwrap() > 1.0);
    desk.refuses("find ship.toml --formula tricorn", &["formulas differ", "tricorn", "burning-ship"]);
    // The whole set has no stretch, and must not inherit one.
    desk.run("find 0,0,1 --append ship.toml");
    let scene = desk.text("ship.toml");
    assert!(scene.trim_end().ends_with("stretch = 1"), "{scene}");

    desk.write("julia.par", "A { type=julia }");
    desk.refuses("find julia.par", &["a Julia set has no minibrots"]);
    desk.refuses("find 0,0 --formula ship", &["no formula `ship`"]);
    desk.refuses("find 0,0 --power 17", &["from 2 to 16"]);
}

#[test]
fn find_never_leaves_its_place_without_a_word() {
    let desk = Desk::new("");
    let said = |line: &str| String::from_utf8(desk.command(PROGRAM, line).output().unwrap().stderr).unwrap();
    assert_eq!(said("find -1.77,0.01,40 --depth 1e9"), "");
    assert!(said("find -1.77,0.01").contains("from the point"));
    assert!(said("find -0.2,0.1,1e6").contains("warning: found no minibrot in this view"));
    let refused = desk.command(PROGRAM, "find -0.2,0.1,1e6 --depth 1e22").output().unwrap();
    assert!(refused.status.code() == Some(1) && refused.stdout.is_empty());
    assert!(String::from_utf8_lossy(&refused.stderr).contains("try a lower zoom"));
}

#[test]
fn the_palette_line_of_a_new_scene_works_when_uncommented() {
    let desk = Desk::new("");
    desk.write("two.par", "A { type=mandel colors=000zzz }\nB { type=mandel colors=000z00 }");
    for from in ["", "--from two.par --entry B"] {
        desk.run(&format!("init scene.toml --force {from}"));
        let before = desk.preview("--size 32x18 --time 0");
        desk.write("scene.toml", desk.text("scene.toml").replace("# palette", "palette"));
        assert_ne!(desk.preview("--size 32x18 --time 0"), before);
    }
}
