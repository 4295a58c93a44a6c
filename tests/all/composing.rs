//! `compose` follows the song and the brief.

use serde_json::json;
use toml::{Table, Value};

use crate::{
    band::{
        Band,
        Part::{Loud, Quiet, Rising},
    },
    common::Desk,
};

fn desk_with(band: &Band) -> Desk {
    let desk = Desk::new("");
    band.play(&desk, "-sample_fmt s16 song.flac");
    desk
}

fn short_song() -> Desk {
    desk_with(&Band::of(140.0, &[(Quiet, 4), (Loud, 4)]))
}

/// Composes `NAME.toml`, against which `check` must have nothing.
fn compose(desk: &Desk, name: &str, options: &str) -> Table {
    desk.run(&format!("compose song.flac -o {name}.toml {options}"));
    assert_eq!(desk.json(&format!("check {name}.toml --json --quick"))["warnings"], json!([]), "{options}");
    desk.text(&format!("{name}.toml")).parse().unwrap()
}

fn cues_with<'a>(scene: &'a Table, key: &str) -> Vec<&'a Value> {
    scene["cue"].as_array().unwrap().iter().filter(|cue| cue.get(key).is_some()).collect()
}

fn end(scene: &Table) -> [&Value; 3] {
    ["re", "im", "zoom"].map(|key| &scene["keyframe"].as_array().unwrap().last().unwrap()[key])
}

#[test]
fn drops_fly_and_share_a_look_that_is_cut_on_the_downbeat() {
    let band = Band::of(150.0, &[(Quiet, 8), (Rising, 4), (Loud, 8), (Quiet, 8), (Loud, 8)]);
    let desk = desk_with(&band);
    let scene = compose(&desk, "song", "--mood driving");
    let depths = desk.depths("song.toml --fps 10");
    assert_eq!(depths.len(), (10.0 * band.time(36.0)).round() as usize);
    let gone = |bar: f64| [bar + 3.0, bar].map(|bar| depths[(10.0 * band.time(bar)) as usize]);
    let [intro, first, breakdown, second] = [3.0, 12.0, 22.0, 28.0].map(gone).map(|[to, from]| to - from);
    assert!(first.min(second) > 0.75 * (intro + breakdown), "{intro} {first} {breakdown} {second}");

    let cuts = cues_with(&scene, "look");
    let look_at =
        |time: &str| &cuts.iter().find(|cue| cue["time"].as_str() == Some(time)).expect(time)["look"];
    assert_eq!(look_at("bar 13"), look_at("bar 29"));
    assert_eq!(look_at("bar 21")["style"], scene["look"]["style"]);
    assert_ne!(look_at("bar 13")["style"], scene["look"]["style"]);
    assert!(cuts.iter().all(|cue| cue["fade"].as_integer() == Some(0)));
}

#[test]
fn the_sound_is_the_seed_and_the_dive_or_the_looks_can_be_kept() {
    let desk = short_song();
    let first = compose(&desk, "first", "");
    desk.ffmpeg("-i song.flac -metadata title=Other tagged.wav");
    desk.run("compose tagged.wav");
    let (title, tagged) = ("title = \"Other\"\n", desk.text("tagged.toml"));
    assert!(tagged.contains(title));
    assert_eq!(tagged.replace(title, "").replace("tagged.wav", "song.flac"), desk.text("first.toml"));

    let same_dive = compose(&desk, "dive", "--seed 1 --keep-dive first.toml");
    assert!(end(&same_dive) == end(&first) && same_dive["look"] != first["look"]);
    let same_looks = compose(&desk, "looks", "--seed 1 --keep-looks first.toml");
    assert!(end(&same_looks) != end(&first) && same_looks["look"] == first["look"]);
    assert_eq!(cues_with(&same_looks, "look"), cues_with(&first, "look"));

    Band::of(141.0, &[(Quiet, 4), (Loud, 4)]).play(&desk, "-sample_fmt s16 song.flac");
    assert_ne!(end(&compose(&desk, "other", "")), end(&first));
}

#[test]
fn a_brief_is_kept_to() {
    let desk = short_song();
    let options =
        "--style neon,chrome --theme #102040,#ffd400 --size 90x160 --depth 1e9 --through -0.7453,0.1127,300";
    let scene = compose(&desk, "brief", &format!("{options} --beats-per-bar 2 --first-beat 0.43"));
    let looks = cues_with(&scene, "look").into_iter().map(|cue| &cue["look"]).chain([&scene["look"]]);
    assert!(looks.into_iter().all(|look| matches!(look["style"].as_str(), Some("neon" | "chrome"))));
    assert_eq!(scene["look"]["theme"], Value::from(vec!["#102040", "#ffd400"]));
    assert_eq!(scene["video"]["size"].as_str(), Some("90x160"));
    assert!(scene["audio"]["beats_per_bar"] == 2.into() && scene["audio"]["first_beat"] == 0.43.into());
    let [re, im, zoom] = end(&scene).map(|it| it.as_str().unwrap().parse::<f64>().unwrap());
    assert!((re + 0.7453).abs() < 0.012 && (im - 0.1127).abs() < 0.007 && (1e8..1e12).contains(&zoom));

    desk.write("own.toml", "[look]\npalette = ['#f00', '#400']\n[[keyframe]]");
    let scene = compose(&desk, "scene2", "--look own.toml --to -0.1011,0.9563,1e4");
    assert_eq!(end(&scene).map(|it| it.as_str().unwrap().parse::<f64>().unwrap()), [-0.1011, 0.9563, 1e4]);
    desk.run("preview scene2.toml --time 10 --size 32x18");
    assert!(desk.picture("scene2.png").pixels().all(|pixel| pixel[1] < 9 && pixel[2] < 9));

    desk.refuses("compose song.flac -o brief.toml", &["--force"]);
    desk.refuses("compose song.flac --depth 1e100", &["too short"]);
    desk.refuses("compose song.flac --theme red", &["--theme red", "colours such as"]);
    desk.refuses("compose song.flac --theme #12", &["--theme #12", "not a colour"]);
    desk.refuses("compose song.flac --to 0,1", &["has no zoom"]);
    desk.refuses("compose song.flac --size 32x18 --cost 0.001s", &["cheapest"]);
    desk.run("compose song.flac --size 32x18 --cost 100h -o afforded.toml");
    desk.run("compose song.flac --size 32x18 -o free.toml");
    assert_eq!(desk.read("afforded.toml"), desk.read("free.toml"));

    let scene = compose(&desk, "flown", "--flights");
    let tilts =
        cues_with(&scene, "landscape").into_iter().map(|cue| cue["landscape"]["tilt"].as_integer().unwrap());
    assert!(matches!(Vec::from_iter(tilts)[..], [(1..), .., 0]));
    desk.refuses("compose song.flac --flights --formula burning-ship", &["--flights", "folds"]);
}

#[test]
fn kept_looks_bring_their_files_signals_and_changes_from_another_folder() {
    let desk = short_song();
    desk.write("other/red.map", "255 0 0\n90 0 0\n");
    desk.write("other/marks.txt", "3");
    let look = "[look]\npalette = 'red.map'\nexposure = '-9 * mark'\n[[signal]]\nname = 'mark'\nfile = 'marks.txt'\n";
    let changes = "[[keyframe]]\nhold = 6\n[[keyframe]]\nzoom = 2\ntime = 7\nlook.palette = ['#00f']";
    desk.write("other/old.toml", format!("{look}{changes}"));
    compose(&desk, "scene", "--force --keep-looks other/old.toml");
    let brightest = |time: u32| {
        let frame = desk.preview(&format!("--size 32x18 --time {time}"));
        [0, 2].map(|part| frame.pixels().map(|pixel| pixel[part]).max().unwrap() > 60)
    };
    assert_eq!([2, 3, 9].map(brightest), [[true, false], [false, false], [false, true]]);
    desk.refuses("compose song.flac --keep-looks other/old.toml -o other/red.map --force", &["red.map"]);
}

#[test]
fn the_cover_gives_the_colours_and_a_scene_carries_only_those() {
    let desk = Desk::new("");
    desk.ffmpeg("-f lavfi -i color=0x106020:s=64x64,drawbox=w=20:h=64:c=0xa0f060:t=fill -frames:v 1 -update 1 cover.png");
    let band = Band::of(140.0, &[(Loud, 6)]);
    band.play(
        &desk,
        "-i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic -sample_fmt s16 song.flac",
    );
    let theme = compose(&desk, "song", "")["look"]["theme"].clone();
    desk.run("preview song.toml --time 5 --size 64x36");
    let frame = desk.picture("song.png");
    assert!(frame.pixels().all(|pixel| pixel[1].saturating_add(8) >= pixel[0].max(pixel[2])), "{theme}");

    desk.write("scene.toml", "[look]\nstyle = 'candy'\ntheme = 'cover.png'\n[[keyframe]]");
    let themed = desk.preview("--size 64x36 --with-scene");
    std::fs::remove_file(desk.path("cover.png")).unwrap();
    desk.run("preview frame.png -o again.png");
    assert_eq!(desk.picture("again.png"), themed);
}

#[test]
fn folded_formulas_and_high_powers_have_a_way_down() {
    let desk = short_song();
    for (name, formula) in [("ship", "--formula burning-ship"), ("high", "--power 16")] {
        compose(&desk, name, formula);
        assert!(desk.depths(&format!("{name}.toml --fps 10")).pop().unwrap() > 8.0, "{formula}");
    }
}
