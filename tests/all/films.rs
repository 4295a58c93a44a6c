//! Several dives and tracks in one video.

use std::f32::consts::TAU;

use image::RgbImage;
use serde_json::json;

use crate::{
    band::{
        Band,
        Part::{Loud, Quiet},
    },
    common::{Desk, mean_difference},
};

const VIDEO: &str = "[video]\nsize = '96x54'\nfps = 5\nquality = 'draft'\n";
/// It ends on a minibrot of period 96.
const TO_MINIBROT: &str = "[look]\npalette = 'aurum'\n[[keyframe]]\n[[keyframe]]\nre = '-0.7563790416854099363'\n\
                           im = '-0.0670340449397994197'\nzoom = 1.757e7\nrotation = 70\ntime = 18\n";

/// As a scene of its own, and with `within` as a dive.
fn shallow(im: f64, seconds: f64, within: &str) -> String {
    format!(
        "[{within}look]\npalette = 'ember'\n[[{within}keyframe]]\n[[{within}keyframe]]\nim = {im}\nzoom = 8\ntime = {seconds}\n"
    )
}

fn dive(transition: &str, im: f64, seconds: f64) -> String {
    format!("[[dive]]\n{transition}\n{}", shallow(im, seconds, "dive."))
}

fn frames(desk: &Desk, video: &str) -> Vec<RgbImage> {
    let bytes = desk.ffmpeg(&format!("-i {video} -f rawvideo -pix_fmt rgb24 -"));
    bytes.chunks(96 * 54 * 3).map(|frame| RgbImage::from_raw(96, 54, frame.into()).unwrap()).collect()
}

#[test]
fn a_dive_shows_what_its_own_scene_does_and_each_transition_what_it_says() {
    let fade = "transition = { kind = 'fade', colour = '#204080' }";
    let dives = [
        "[[dive]]\nfile = 'dives/a.toml'\n".into(),
        dive("", 0.3, 6.0),
        dive(fade, 0.4, 6.0),
        dive("transition = 'cut'", 0.3, 6.0),
    ];
    let desk = Desk::new(&format!("{VIDEO}{}", dives.concat()));
    desk.write("dives/a.toml", format!("[video]\nsize = '4k'\nfade_out = 3\n{}", shallow(0.2, 6.0, "")));
    let alone = |im: f64, time: f64| {
        desk.write("alone.toml", format!("{VIDEO}{}", shallow(im, 6.0, "")));
        desk.run(&format!("preview alone.toml --time {time}"));
        desk.picture("alone.png")
    };
    let at = |time: f64| desk.preview(&format!("--time {time}"));
    assert!(at(5.0) == alone(0.2, 5.0) && at(9.0) == alone(0.3, 3.0) && at(18.0) == alone(0.3, 0.0));
    let (before, after, between) = (alone(0.2, 6.0), alone(0.3, 1.0), at(7.0));
    assert!(
        between
            .iter()
            .zip(before.iter().zip(after.iter()))
            .all(|(&own, (&a, &b))| own.abs_diff(a.midpoint(b)) <= 1)
    );
    assert!(at(12.0).pixels().all(|pixel| pixel.0 == [0x20, 0x40, 0x80]));
    assert!(mean_difference(&at(11.6), &alone(0.3, 5.6)) > 5.0 && at(13.0) == alone(0.4, 1.0));

    desk.write("frames/other", "");
    desk.render("-o frames/%d.png --start 5 --end 13");
    assert!([35, 58].into_iter().all(
        |frame| desk.picture(&format!("frames/{frame}.png")) == desk.preview(&format!("--frame {frame}"))
    ));
    assert!(
        desk.run("render scene.toml -o -").stdout == {
            desk.render("-o whole.y4m");
            desk.read("whole.y4m")
        }
    );
    let report = desk.json("check scene.toml --json --measure");
    assert_eq!(
        (&report["duration"], &report["keyframes"][3]["time"], &report["legs"][3]["kind"]),
        (&json!(24.0), &json!(12.0), &json!("fade"))
    );
    assert!(report["warnings"] == json!([]) && report["estimate"]["bytes"].as_u64() > Some(0), "{report}");
    let depths = desk.depths("scene.toml");
    assert!(depths.len() == 120 && depths[29] > 2.9 && depths[30] == 0.0);
    desk.run("verify scene.toml --frames 4 --pixels 4");
    desk.run("storyboard scene.toml --every 3");
    desk.refuses("pace scene.toml", &["film of several dives"]);
}

#[test]
fn a_match_and_a_loop_have_no_jump() {
    let desk = Desk::new(&format!(
        "{VIDEO}[loop]\nkind = 'match'\n[[dive]]\nfile = 'a.toml'\n[[dive]]\ntransition = 'match'\nfile = 'b.toml'"
    ));
    desk.write("a.toml", TO_MINIBROT);
    desk.write("b.toml", format!("[fractal]\nflip = true\n{}", TO_MINIBROT.replace("aurum", "ember")));
    desk.write("alone.toml", format!("{VIDEO}[loop]\nkind = 'match'\n{TO_MINIBROT}"));
    for (scene, joins) in [("scene", &[0, 180][..]), ("alone", &[0])] {
        desk.run(&format!("render {scene}.toml -o {scene}.y4m --fps 10"));
        let all = frames(&desk, &format!("{scene}.y4m"));
        let step = |frame: usize| {
            mean_difference(&all[(frame + all.len() - 1) % all.len()], &all[frame % all.len()])
        };
        // The join, the end of the melt, and the end of the earlier look.
        for frame in joins.iter().flat_map(|join| [0, 40, 80].map(|later| join + later + all.len())) {
            assert!(step(frame) < 1.3 * step(frame - 2).max(step(frame + 2)), "{scene} at {frame}");
        }
    }
    // The set lies in one place in both dives, so no share of one shows through the other.
    let is_black = |pixel: &&image::Rgb<u8>| pixel.0 < [3, 3, 3] && pixel.0[2] < 3;
    let halfway = desk.preview("--time 20 --size 320x180").pixels().filter(is_black).count();
    let interior = desk.counts("--time 20 --size 320x180").iter().filter(|count| count.is_infinite()).count();
    assert!(interior > 5000 && halfway > interior * 9 / 10, "{halfway} of {interior}");
}

#[test]
fn an_edit_renders_only_its_dive_and_its_transitions() {
    let film = |im: f64, seconds: f64| {
        let rest =
            [dive("", im, seconds), dive("", 0.4, 8.0), dive("transition = 'fade'", 0.5, 8.0)].concat();
        format!("{VIDEO}{}{rest}", dive("", 0.2, 8.0))
    };
    let desk = Desk::new(&film(0.3, 8.0));
    desk.render("--keep-parts");
    // Its own frames, and the part with the next dissolve.
    for (im, seconds, frames) in [(0.35, 8.0, 50), (0.3, 9.33, 57), (0.3, 8.0, 0)] {
        desk.write("scene.toml", film(im, seconds));
        assert_eq!(desk.render("--keep-parts --force")["frames_rendered"], frames, "{im} {seconds}");
        desk.render("-o shards.mp4 --shard 1/2 --force");
        desk.render("-o shards.mp4 --shard 2/2 --force");
        assert_eq!(desk.render("-o shards.mp4 --force")["frames_rendered"], 0);
        assert!(desk.packets("scene.mp4") == desk.packets("shards.mp4"));
    }
    assert_eq!(desk.render("--force")["frames_rendered"], 0);
    assert!(!desk.path("scene.mp4.parts").exists());
    assert_ne!(desk.render("-o first.mp4 --cache tiles")["samples"], 0);
    assert_eq!(desk.render("-o second.mp4 --cache tiles")["samples"], 0);
}

fn left_side(desk: &Desk, video: &str) -> Vec<f32> {
    let bytes = desk.ffmpeg(&format!("-i {video} -f f32le -"));
    bytes.as_chunks().0.iter().step_by(2).map(|&sample| f32::from_le_bytes(sample)).collect()
}

#[test]
fn tracks_of_any_format_join_without_a_gap_or_a_click() {
    let tracks = [
        ("a.flac", 44_100, 0.0),
        ("b.mp3", 44_100, 0.0),
        ("c.ogg", 32_000, 0.0),
        ("d.m4a", 44_100, 0.0),
        ("e.wav", 48_000, 0.5),
    ];
    let tables: String = tracks.iter().map(|track| format!("[[track]]\nfile = '{}'\n", track.0)).collect();
    let desk =
        Desk::new(&format!("{VIDEO}codec = 'prores'\ntitle = 'A <title>'\n{tables}{}", dive("", 0.2, 1.0)));
    for (index, (name, rate, turn)) in (0..).zip(tracks) {
        // One tone goes through all, but is turned over in the last.
        let tone = format!("0.5*sin(2*PI*(220*(t+{index}*1.13)+{turn}))");
        let title = if index == 1 { "-metadata title=Two" } else { "" };
        desk.ffmpeg(&format!(
            "-v error -f lavfi -i aevalsrc={tone}|{tone}:s={rate}:d=1.13 {title} -b:a 128k {name}"
        ));
    }
    desk.render("");
    let sound = left_side(&desk, "scene.mov");
    let true_tone = |at: usize| 0.5 * (TAU * (220.0 * at as f64 / 48_000.0).fract() as f32).sin();
    let worst = (100..4 * 54_240).map(|at| (sound[at] - true_tone(at)).abs()).fold(0.0, f32::max);
    let sharpest =
        sound[100..5 * 54_000 - 1300].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    assert!(worst < 0.1 && sharpest < 0.04, "{worst} {sharpest}");

    for (options, chapters) in
        [("--codec h264 -o a.mp4", 5), ("-o a.mkv", 5), ("--codec vp9 -o a.webm --start 1 --end 3", 3)]
    {
        let output = desk.render(options)["output"].as_str().unwrap().to_owned();
        let said = desk.ffprobe(&format!("-show_chapters -show_format {output}"));
        assert_eq!(
            (said["chapters"].as_array().unwrap().len(), &said["format"]["tags"]["title"]),
            (chapters, &json!("A <title>"))
        );
        let second = &said["chapters"][1];
        assert_eq!(
            (&second["tags"]["title"], &second["start_time"]),
            (&json!("Two"), &json!(if chapters == 5 { "1.130000" } else { "0.130000" }))
        );
        assert_eq!(said["chapters"][0]["tags"]["title"], "Track 1");
    }
}

#[test]
fn each_dive_follows_the_track_that_plays_and_shows_its_words() {
    let tracks = "[[track]]\nfile = 'a.flac'\nbpm = 60\nfirst_beat = 0\n[[track]]\nfile = 'b.flac'\nlyrics = 'b.lrc'\n";
    let flashing = "[[dive]]\nlook.exposure = '-9 * kick'\nkeyframe = [{}]\n";
    let timed = "[[dive]]\ntrack = 2\ntime = 'bar 3'\ntransition = 'cut'\nkeyframe = [{}, { zoom = 2, time = 'bar 4' }]";
    let desk = Desk::new(&format!("{VIDEO}{tracks}{flashing}{timed}"));
    desk.ffmpeg("-v error -f lavfi -i anullsrc=d=3 a.flac");
    Band::of(120.0, &[(Loud, 8)]).play(&desk, "b.flac");
    desk.write("b.lrc", "[00:00.40]\n[00:01.20]Words\n[00:01.45]");
    let report = desk.json("check scene.toml --json");
    let times = [&report["dives"][1]["start"], &report["keyframes"][2]["time"], &report["duration"]]
        .map(|it| it.as_f64().unwrap());
    assert!(times.iter().zip([7.0, 9.0, 19.0]).all(|(own, right)| (own - right).abs() < 0.03), "{times:?}");
    let [silent, between, kicked, sung] =
        [1.0, 3.8, 4.02, 4.32].map(|time| desk.preview(&format!("--time {time} --size 320x180")));
    assert!(silent == between && mean_difference(&silent, &kicked) > 30.0);
    let differs = |rows: std::ops::Range<u32>| {
        rows.flat_map(|y| (0..320).map(move |x| (x, y))).any(|at| sung[at] != silent[at])
    };
    assert!(differs(150..180) && !differs(0..150));

    desk.render("--with-scene");
    desk.run("render scene.mp4 -o again.mp4");
    assert!(desk.packets("scene.mp4") == desk.packets("again.mp4"));
    desk.ffmpeg("-v error -y -f lavfi -i sine=d=3 a.flac");
    desk.refuses("preview scene.mp4", &["a.flac is not the music"]);
}

#[test]
fn a_carried_film_holds_the_files_of_its_dives() {
    let desk = Desk::new(&format!("{VIDEO}[[dive]]\nfile = 'secret/a.toml'\n{}", dive("", 0.3, 4.0)));
    desk.write("secret/a.toml", format!("[logo]\nfile = 'logo.ppm'\nsize = 400\n{}", shallow(0.2, 4.0, "")));
    desk.write("secret/logo.ppm", "P3 1 1 255 0 255 0");
    desk.render("--with-scene");
    std::fs::remove_dir_all(desk.path("secret")).unwrap();
    desk.run("render scene.mp4 -o again.mp4");
    assert!(desk.packets("scene.mp4") == desk.packets("again.mp4"));
    assert!(!String::from_utf8_lossy(&desk.read("scene.mp4")).contains("secret"));
}

#[test]
fn an_album_is_composed_in_order_and_gets_its_extras() {
    let desk = Desk::new("");
    desk.write("Vol. 2/._1.flac", "");
    let play = |bpm: f64, options: &str, name: &str| {
        Band::of(bpm, &[(Quiet, 4), (Loud, 8)])
            .play(&desk, &format!("-metadata album=Tides -metadata artist=Sea {options} x.flac"));
        std::fs::rename(desk.path("x.flac"), desk.path(&format!("Vol. 2/{name}.flac"))).unwrap();
    };
    play(132.0, "", "10");
    play(120.0, "-metadata title=Ebb", "2");
    desk.ffmpeg("-f lavfi -i sine=d=2 -metadata album=Tides -metadata artist=Sea x.flac");
    std::fs::rename(desk.path("x.flac"), desk.path("Vol. 2/3.flac")).unwrap();
    desk.write("Vol. 2/2.lrc", "[00:01]Words");
    desk.refuses("compose --lyrics words.lrc", &["words.lrc", "its track's name"]);
    crate::common::succeed(desk.command(crate::common::PROGRAM, "compose --lyrics --loop").arg("Vol. 2"));
    desk.write("scene.toml", desk.read("Vol. 2.toml"));
    let report = desk.json("check scene.toml --json");
    assert_eq!((&report["warnings"], &report["title"]), (&json!([]), &json!("Sea – Tides")));
    let dives = report["dives"]
        .as_array()
        .unwrap()
        .iter()
        .map(|dive| (dive["start"].as_f64().unwrap(), dive["transition"].as_str().unwrap()));
    assert_eq!(Vec::from_iter(dives), [(0.0, "match"), (26.0, "match")]);
    let scene: toml::Table = desk.text("scene.toml").parse().unwrap();
    assert_eq!([0, 2].map(|track| scene["track"][track]["bpm"].as_integer()), [Some(120), Some(132)]);
    assert_ne!(scene["dive"][0]["look"]["theme"], scene["dive"][1]["look"]["theme"]);

    desk.run("extras scene.toml --size 64x36 --fps 2 --short 6 --thumbnails 2");
    assert_eq!(desk.text("scene.upload/chapters.txt"), "0:00 Ebb\n0:26 Track 3\n");
    assert!(desk.picture("scene.upload/thumbnail-1.jpg") != desk.picture("scene.upload/thumbnail-2.jpg"));
    let short = &desk.ffprobe("-show_streams scene.upload/short.mp4")["streams"][0];
    assert_eq!(
        (&short["width"], &short["height"], &short["nb_frames"]),
        (&json!(36), &json!(64), &json!("12"))
    );
    let sound = left_side(&desk, "scene.upload/short.mp4");
    let peak = |samples: &[f32]| samples.iter().fold(0.0, |most: f32, it| most.max(it.abs()));
    assert!(peak(&sound[..2400]) < 0.05 && peak(&sound[285_600..]) < 0.05 && peak(&sound) > 0.4);
    desk.write("scene.upload/chapters.txt", "My own");
    desk.refuses("extras scene.toml --short 0", &["chapters.txt exists already"]);
}

#[test]
fn music_without_a_beat_is_composed_calmly_and_a_long_track_gets_several_dives() {
    let desk = Desk::new("");
    let drone = "0.2*sin(2*PI*110*t)*(1.2+sin(t/7))+0.1*sin(2*PI*(165+55*mod(floor(t/23)\\,3))*t)";
    desk.ffmpeg(&format!("-v error -f lavfi -i aevalsrc={drone}:s=8000:d=490 drone.wav"));
    assert!(desk.said("compose drone.wav --pace 0.1").contains("no clear beat"));
    let text = desk.text("drone.toml");
    assert!(!["bpm", "\"bar ", "punch", "exposure"].iter().any(|word| text.contains(word)), "{text}");
    let report = desk.json("check drone.toml --json");
    assert!(
        report["dives"].as_array().unwrap().len() == 2
            && report["duration"] == 490.0
            && report["warnings"] == json!([]),
        "{report}"
    );
    let changes = report["cues"].as_array().unwrap().iter().filter(|cue| cue["changes"] == json!(["look"]));
    assert!(changes.count() <= 8);
}
