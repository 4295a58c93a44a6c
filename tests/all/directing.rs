//! Cues, music, shapes and loops.

use serde_json::{Value, json};

use crate::common::{Desk, mean_difference};

const DIVE: &str = "[video]\nsize = '64x36'\nfps = 20\n[[keyframe]]\n[[keyframe]]\n\
                    re = '-0.743643887037158704752191506114774'\nim = '0.131825904205311970493132056385139'\nzoom = 1e12\n";

/// The log₂ of the zoom and the rotation of each frame.
fn path(desk: &Desk) -> Vec<[f64; 2]> {
    let rows = desk.printed("path scene.toml");
    let row = |line: &str| {
        let numbers: Vec<f64> = line.split(',').map(|number| number.parse().unwrap()).collect();
        [numbers[4].log2(), numbers[5]]
    };
    rows.lines().skip(1).map(row).collect()
}

fn near(value: &Value, wanted: f64, within: f64) -> bool {
    (value.as_f64().unwrap() - wanted).abs() <= within
}

#[test]
fn the_video_fits_the_music_and_its_times_are_bars() {
    let scene = "[audio]\nfile = 'song.flac'\nfit = true\n[[keyframe]]\nhold = '2 beats'\n\
                 [[keyframe]]\nzoom = 4\n[[keyframe]]\nzoom = 64\ntime = 'bar 4 beat 3'\n[[keyframe]]\nzoom = 128\nhold = 1";
    let desk = Desk::with_song(scene, 20);
    let report = desk.json("check scene.toml --json");
    assert!(
        near(&report["audio"]["bpm"], 120.0, 0.01) && near(&report["audio"]["first_beat"], 0.25, 0.02),
        "{report}"
    );
    for (keyframe, time) in [(1, 1.0 + 6.25 / 3.0), (2, 7.25), (3, 19.0)] {
        assert!(near(&report["keyframes"][keyframe]["time"], time, 0.02), "{report}");
    }
    assert_eq!((&report["duration"], &report["warnings"]), (&json!(20.0), &json!([])));

    desk.write("late.toml", scene.replace("bar 4", "bar 40"));
    desk.refuses("check late.toml", &["late.toml:3", "nothing is"]);
    desk.ffmpeg("-f lavfi -i sine=d=8 -y song.flac");
    desk.refuses("check scene.toml", &["scene.toml:5", "no clear beat", "`bpm`"]);
}

#[test]
fn a_video_carries_what_it_heard_and_other_music_makes_other_parts() {
    let look = "[look]\nexposure = 'bass - pulse'\noffset = 'beat / 8'\n[camera]\npace = '1 + bass'\n";
    let desk = Desk::with_song(&format!("[audio]\nfile = 'song.flac'\nfit = true\n{look}{DIVE}"), 12);
    let options = "--fps 2 --iterations 300";
    desk.render(&format!("{options} --keep-parts --with-scene"));
    let frame = desk.preview(&format!("{options} --time 4.3"));
    std::fs::rename(desk.path("song.flac"), desk.path("gone.flac")).unwrap();
    desk.run("preview scene.mp4 --time 4.3 -o again.png");
    assert_eq!(desk.picture("again.png"), frame);

    desk.ffmpeg("-i gone.flac -af volume=0:enable=gt(t\\,9) -sample_fmt s16 song.flac");
    assert!(desk.render(&format!("{options} --force"))["frames_rendered"].as_u64().unwrap() > 0);
}

#[test]
fn cues_change_look_pace_and_spin_and_leave_the_arrival_alone() {
    let dive = format!("{DIVE}time = 20\n");
    let desk = Desk::new(&dive);
    let plain = path(&desk);
    let [before, after] = [5, 9].map(|time| desk.preview(&format!("--time {time}")));
    desk.write(
        "scene.toml",
        format!("{dive}[[cue]]\ntime = 5.01\nfade = 0\nlook.palette = 'ember'\ncaption = 'Here'"),
    );
    assert!(path(&desk) == plain && desk.preview("--time 5") == before);
    let cued = desk.preview("--time 9.5");
    assert!(mean_difference(&desk.preview("--time 9"), &after) > 10.0);
    desk.write("scene.toml", format!("{dive}[look]\npalette = 'ember'"));
    assert_eq!(desk.preview("--time 9.5"), cued);

    let cues = "[camera]\nspin = 2\n[[cue]]\nzoom = 1e4\npace = 0.2\nspin = -4\nfade = 2\n[[cue]]\ntime = 15\npace = 3\nspread = 2";
    desk.write("scene.toml", format!("{dive}{cues}"));
    let rows = path(&desk);
    let report = desk.json("check scene.toml --json");
    let slow = report["cues"][0]["time"].as_f64().unwrap();
    let pace = |frame: usize| rows[frame + 1][0] - rows[frame][0];
    let there = (slow * 20.0) as usize;
    assert!((rows[there][0] - 1e4f64.log2()).abs() < 0.05 && (rows[399][0] - plain[399][0]).abs() < 1e-3);
    assert!((pace(there) / pace(50) - 0.2).abs() < 0.02 && (pace(300) / pace(350) - 3.0).abs() < 0.1);
    assert!((rows[380][1] - (2.0 * (slow + 1.0) - 4.0 * (18.0 - slow))).abs() < 1e-6);
}

#[test]
fn check_warns_of_the_traps_and_of_a_strobe() {
    let warnings = |scene: &str| Desk::new(scene).json("check scene.toml --json")["warnings"].to_string();
    for (middle, words) in [
        ("time = 5\nlook.palette = 'ember'", "stands still"),
        ("zoom = 1e3", "back out"),
        ("zoom = 2\nrotation = 10\n[[keyframe]]\nzoom = 3", "the turn stops"),
    ] {
        let scene = DIVE.replacen("[[keyframe]]\n", &format!("[[keyframe]]\n[[keyframe]]\n{middle}\n"), 1)
            + "rotation = 90";
        assert!(warnings(&scene).contains(words), "{words}: {}", warnings(&scene));
    }
    let pause = DIVE.replacen("[[keyframe]]\n", "[[keyframe]]\n[[keyframe]]\ntime = 5\n", 1);
    assert_eq!(warnings(&format!("{pause}[[cue]]\ntime = 2\nlook.palette = 'ember'")), "[]");
    let pulsing =
        |bpm: u32| warnings(&format!("[audio]\nbpm = {bpm}\n[look]\nexposure = '-2 * pulse'\n{DIVE}"));
    assert!(pulsing(240).contains("seizures") && pulsing(150) == "[]");
    assert!(warnings(&format!("[look]\ncycling = 5\n{DIVE}")).contains("seizures"));
}

#[test]
fn an_upright_frame_keeps_the_subject_and_a_preview_is_its_place() {
    let desk = Desk::new("[camera]\nkeep_width = 1\n[[keyframe]]\n[[keyframe]]\nzoom = 16\ntime = 2");
    let (square, upright) = (desk.counts("--size 32x32 --time 0"), desk.counts("--size 32x64 --time 0"));
    assert!(square.iter().zip(&upright[16 * 32..]).all(|(a, b)| a == b || (a - b).abs() < 1e-3));

    desk.preview("--size 32x32 --zoom 4 --with-scene");
    desk.run("init there.toml --from frame.png");
    let zoom = &desk.json("check there.toml --json")["keyframes"][1]["zoom"];
    assert!((zoom.as_str().unwrap().parse::<f64>().unwrap() - 4.0).abs() < 1e-6, "{zoom}");
    assert_eq!(desk.json("check frame.png --json")["duration"], 2.0);
}

#[test]
fn a_loop_ends_on_the_counts_and_colours_that_it_starts_with() {
    for point in ["-0.77568377,0.13646737", "0,1", "-1.5437,0,1e4"] {
        let desk = Desk::new("");
        desk.write("scene.toml", desk.run(&format!("find --loop -- {point}")).stdout);
        let [first, last] = ["--time 0", ""].map(|time| desk.counts(&format!("--size 32x18 {time}")));
        let mut rises: Vec<f64> = first.iter().zip(&last).map(|(first, last)| last - first).collect();
        rises.sort_by(f64::total_cmp);
        let rise = rises[rises.len() / 2].round();
        assert!(rise >= 32.0 && rises.iter().filter(|it| (*it - rise).abs() < 0.01).count() > 500, "{point}");
        let [first, last] = ["--time 0", ""].map(|time| desk.preview(&format!("--size 160x90 {time}")));
        assert!(mean_difference(&first, &last) < 8.0, "{point}: {}", mean_difference(&first, &last));
    }
}

#[test]
fn candidates_are_ranked_and_each_is_its_seed() {
    let desk = Desk::new("");
    let ranked = desk.json("find --depth 1e14 --seed 4 --candidates 2 --json");
    assert!(
        ranked[0]["interest"].as_f64() >= ranked[1]["interest"].as_f64()
            && desk.picture("candidates.png").width() > 1000
    );
    let line = format!("find --depth 1e14 --seed {}", ranked[0]["seed"]);
    assert_eq!(desk.json(&format!("{line} --json"))["period"], ranked[0]["period"]);

    desk.write("scene.toml", desk.run(&line).stdout);
    let (old, new) =
        (desk.json("find scene.toml --json"), desk.json("find scene.toml --keep 1e5 --depth 1e16 --json"));
    let apart =
        |part: &str| [&old, &new].map(|it| it["nucleus"][part].as_str().unwrap().parse::<f64>().unwrap());
    assert!(
        ["re", "im"].map(apart).iter().all(|[old, new]| (old - new).abs() < 4e-5)
            && old["nucleus"] != new["nucleus"]
    );
}

#[test]
fn pace_hurries_through_a_spiral_that_only_repeats() {
    // This minibrot lies far down the spiral of a Misiurewicz point.
    let desk = Desk::new("# mine\n[[keyframe]]\n");
    desk.run("find --append scene.toml -- -0.10109636384562,0.95628651080914,1e13");
    let even = desk.json("check scene.toml --json");
    desk.run("pace scene.toml");
    let rows = path(&desk);
    let paced = desk.json("check scene.toml --json");
    assert!(desk.read("scene.toml").starts_with(b"# mine") && paced["duration"] == even["duration"]);
    let seconds = |from: f64| rows.iter().filter(|row| (from..from + 10.0).contains(&row[0])).count();
    let end = rows.last().unwrap()[0];
    assert!(
        seconds(end - 20.0) as f64 > 1.3 * seconds(25.0) as f64,
        "{} and {}",
        seconds(end - 20.0),
        seconds(25.0)
    );
}
