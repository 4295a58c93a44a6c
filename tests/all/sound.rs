//! The soundtrack, decoded again.

use std::sync::Mutex;

use mandelreel::{Event, RenderOptions, Scene, render};

use crate::common::{Desk, PROGRAM, small_dive, succeed};

const RATE: f64 = 48_000.0;

/// A dive of 4 s with `music`, which FFmpeg makes from a formula in `t`.
fn desk_with(music: &str, formula: &str, source_options: &str, keys: &str) -> Desk {
    let desk = Desk::new(&format!("{}[audio]\nfile = '{music}'\n{keys}", small_dive(4.0)));
    desk.ffmpeg(&format!("-f lavfi -i aevalsrc='{formula}':{source_options} {music}"));
    desk
}

/// The left channel, with each sample at the place that its time gives it.
fn samples(desk: &Desk, file: &str) -> Vec<f32> {
    let filter = "aresample=async=1:min_hard_comp=0.002:first_pts=0";
    let bytes = desk.ffmpeg(&format!("-copyts -guess_layout_max 0 -i {file} -af {filter} -f f32le -"));
    bytes.as_chunks().0.iter().step_by(2).map(|&bytes| f32::from_le_bytes(bytes).abs()).collect()
}

#[test]
fn a_click_is_heard_at_its_time() {
    let click = "between(t,2.5,2.502)*sin(6000*(t-2.5))";
    for (music, source, options, codec, time, seconds) in [
        ("mono.wav", "s=22050:d=9", "-o a.mp4", "aac", 2.0, 4.0),
        ("short.mp3", "s=44100:d=3:c=stereo", "-o a.mkv", "aac", 2.0, 4.0),
        ("wide.flac", "s=96000:d=5:c=5.1 -sample_fmt s16", "-o a.webm", "opus", 2.0, 4.0),
        ("edit.wav", "s=44100:d=5:c=stereo", "-o a.mov --codec prores", "pcm_s24le", 2.0, 4.0),
        ("edit.wav", "s=44100:d=5:c=stereo", "-o a.mkv --codec prores", "pcm_s24le", 2.0, 4.0),
        ("music.m4a", "s=48000:d=5:c=stereo", "-o a.mov --start 1.2", "aac", 0.8, 2.8),
    ] {
        let desk = desk_with(music, click, source, "start = 0.5\n");
        let file = desk.render(options)["output"].as_str().unwrap().to_owned();
        let streams = &desk.ffprobe(&format!("-show_streams {file}"))["streams"];
        assert_eq!(streams[0]["start_time"], "0.000000");
        assert_eq!([&streams[1]["codec_name"], &streams[1]["sample_rate"]], [codec, "48000"]);
        let samples = samples(&desk, &file);
        let heard = samples.iter().position(|&sample| sample > 0.15).unwrap() as f64 / RATE;
        assert!((heard - time).abs() < 0.008, "{music} in {file}: at {heard}");
        let length = samples.len() as f64 / RATE;
        assert!((length - seconds).abs() < 0.03, "{music} in {file}: {length} s");
    }
}

#[test]
fn the_music_fades_and_changing_it_renders_no_frame() {
    let desk = desk_with("tone.wav", "0.8*sin(3000*t)", "d=9:c=stereo", "");
    desk.render("--keep-parts");
    desk.write("scene.toml", [&desk.read("scene.toml")[..], b"fade_in = 1\nfade_out = 2\n"].concat());
    assert_eq!(desk.render("--force")["frames_rendered"], 0);
    let samples = samples(&desk, "scene.mp4");
    for (time, wanted) in [(0.25, 0.2), (1.5, 0.8), (3.0, 0.4), (3.9, 0.04)] {
        let loudest = samples[(time * RATE) as usize..][..200].iter().copied().fold(0.0, f32::max);
        assert!((loudest - wanted).abs() < 0.03, "{loudest} at {time} s");
    }
}

#[test]
fn a_file_without_sound_is_refused_before_any_work() {
    let desk = Desk::new(&format!("{}[audio]\nfile = 'notes.mp3'\n", small_dive(4.0)));
    desk.refuses("render scene.toml", &["scene.toml:", "notes.mp3"]);
    desk.write("notes.mp3", "not music");
    desk.refuses("render scene.toml", &["no sound in", "notes.mp3", "Failed to"]);
    assert_eq!(desk.list(".", ""), ["notes.mp3", "scene.toml"]);
}

#[test]
fn a_loud_surround_track_does_not_clip() {
    for layout in ["5.1", "7.1", "quad"] {
        let desk = desk_with("loud.wav", "0.9*sin(3000*t)", &format!("d=5:c={layout}"), "");
        desk.render("");
        let loudest = samples(&desk, "scene.mp4").into_iter().fold(0.0, f32::max);
        assert!((0.8..1.0).contains(&loudest), "{layout}: {loudest}");
    }
}

#[test]
fn mono_is_as_loud_as_stereo() {
    for (layout, options) in [("mono", ""), ("stereo", ""), ("mono", "--codec prores")] {
        let desk = desk_with("tone.wav", "0.5*sin(3000*t)", &format!("d=5:c={layout}"), "");
        desk.render(&format!("-o a.mov {options}"));
        let loudest = samples(&desk, "a.mov")[48_000..][..200].iter().copied().fold(0.0, f32::max);
        assert!((loudest - 0.5).abs() < 0.01, "{layout} {options}: {loudest}");
    }
}

/// The warnings of a render, which must come before any frame, and be those of `check`.
fn warnings(desk: &Desk) -> String {
    let scene = Scene::load(desk.path("scene.toml")).unwrap();
    let said = Mutex::new(Vec::new());
    render(&scene, &RenderOptions::new(desk.path("scene.mp4")), |event| said.lock().unwrap().push(event))
        .unwrap();
    let note = |event| if let Event::Note(note) = event { Some(note) } else { None };
    let before_frames =
        said.into_inner().unwrap().into_iter().take_while(|event| !matches!(event, Event::Started { .. }));
    let notes: Vec<String> =
        before_frames.filter_map(note).filter(|note| note.starts_with("warning: ")).collect();
    let checked = succeed(desk.command(PROGRAM, "check --quick").arg(desk.path("scene.toml"))).stderr;
    let checked = String::from_utf8(checked).unwrap().replace('\\', "/");
    assert!(notes.iter().all(|note| checked.contains(&note["warning: ".len()..])), "{notes:?} and {checked}");
    notes.join("\n")
}

#[test]
fn music_that_ends_early_is_known_before_the_first_frame() {
    let tone = |music, keys| desk_with(music, "0.5*sin(3000*t)", "d=9:c=stereo,aformat=s16", keys);
    for (music, words) in [("a.flac", "is it cut short?"), ("a.mp3", "is it cut short?"), ("a.wav", "")] {
        assert_eq!(warnings(&tone(music, "")), "");
        let desk = tone(music, "");
        let whole = desk.read(music);
        desk.write(music, &whole[..whole.len() / 4]);
        let said = warnings(&desk);
        assert!(said.contains("the rest is silent") && said.contains(words), "{music}: {said}");
    }
    assert!(warnings(&tone("a.flac", "start = 10")).contains("the whole video is silent"));
}

#[test]
fn damage_inside_the_music_is_known_before_the_first_frame() {
    let desk = desk_with("a.mp3", "0.5*sin(3000*t)", "d=9:c=stereo", "");
    let mut bytes = desk.read("a.mp3");
    let at = bytes.len() / 5;
    bytes[at..at + 5000].fill(0);
    desk.write("a.mp3", bytes);
    assert!(warnings(&desk).contains("a.mp3 is damaged at"));

    let desk = desk_with("hot.wav", "4*sin(3000*t)", "d=5:c=stereo -c:a pcm_f32le", "");
    assert!(warnings(&desk).contains("12 dB above full scale"));
}

/// Quiet noise with a click at 3 s.
const CLICK: &str = "0.01*random(0)+0.8*between(t,3,3.002)";

fn time_of_click(desk: &Desk) -> f64 {
    samples(desk, "scene.mp4").iter().position(|&sample| sample > 0.3).unwrap() as f64 / RATE
}

/// The length of the music as the analysis has it.
fn fitted_seconds(desk: &Desk, music: &str) -> f64 {
    desk.write(
        "fit.toml",
        format!("[video]\nfps = 100\n[audio]\nfile = '{music}'\nfit = true\n[[keyframe]]\n"),
    );
    desk.json("check fit.toml --quick --json")["duration"].as_f64().unwrap()
}

#[test]
fn sound_after_damage_keeps_its_time() {
    let others = ["a.opus", "a.m4a", "a.mp3", "a.ac3", "a.aac"].map(|music| (music, 3));
    // The first tenth of an Ogg file ends in its first page of sound.
    for (music, tenths) in [("a.ogg", 1), ("a.ogg", 3)].into_iter().chain(others) {
        let desk = desk_with(music, CLICK, "d=5:s=48000 -b:a 96k", "fade_out = 0");
        desk.render("");
        let whole_click = time_of_click(&desk);
        std::fs::remove_file(desk.path("scene.mp4")).unwrap();
        let whole_seconds = fitted_seconds(&desk, music);
        let mut bytes = desk.read(music);
        let at = bytes.len() * tenths / 10;
        bytes[at..at + 1500].fill(0x55);
        desk.write(music, bytes);
        let said = warnings(&desk);
        assert!(said.contains(&format!("{music} is damaged at")) && said.lines().count() == 1, "{said}");
        // The bit rate of AAC varies, so its loss is known only to a packet.
        let tolerance = if music == "a.aac" { 0.025 } else { 0.012 };
        let click = time_of_click(&desk);
        assert!((click - whole_click).abs() < tolerance, "{music}: at {click}, and not {whole_click}");
        // After damage, FFmpeg leaves the padding at the end of an MP3.
        let seconds = fitted_seconds(&desk, music);
        assert!((seconds - whole_seconds).abs() < 0.03, "{music}: {seconds} s, and not {whole_seconds}");
    }
}

#[test]
fn a_tag_between_joined_files_is_not_lost_sound() {
    let desk = desk_with("a.mp3", CLICK, "d=2 -write_xing 0", "");
    desk.ffmpeg(&format!(
        "-v error -i a.mp3 -c copy -write_xing 0 -metadata title={} tagged.mp3",
        "x".repeat(9000)
    ));
    desk.write("both.mp3", [desk.read("a.mp3"), desk.read("tagged.mp3")].concat());
    let seconds = fitted_seconds(&desk, "both.mp3");
    assert!((seconds - 2.0 * fitted_seconds(&desk, "a.mp3")).abs() < 0.1, "{seconds}");
}

#[test]
fn each_link_of_a_chained_ogg_has_its_own_rate() {
    for second in ["s=48000 b.ogg", "s=48000:c=stereo -b:a 96k b.opus"] {
        let desk = desk_with("a.ogg", "0.01*random(0)", "d=2:s=22050", "fade_out = 0");
        desk.ffmpeg(&format!("-f lavfi -i aevalsrc='0.8*between(t,1,1.002)':d=2:{second}"));
        desk.write("a.ogg", [desk.read("a.ogg"), desk.read(second.rsplit(' ').next().unwrap())].concat());
        assert_eq!(warnings(&desk), "");
        assert!((time_of_click(&desk) - 3.0).abs() < 0.015, "{second}: at {}", time_of_click(&desk));
        assert!((fitted_seconds(&desk, "a.ogg") - 4.0).abs() < 0.025, "{second}");
        assert_eq!(desk.json("check scene.toml --quick --json")["warnings"], serde_json::json!([]));
    }
}

#[test]
fn an_mp3_that_does_not_state_its_length_gets_no_warning() {
    // By the bit rate of its quiet start, FFmpeg takes it for far longer.
    let desk = desk_with("a.mp3", "gt(t,1.5)*(random(0)-0.5)", "d=3.8 -q:a 0 -write_xing 0", "");
    let guessed = &desk.ffprobe("-show_format a.mp3")["format"]["duration"];
    assert!(guessed.as_str().unwrap().parse::<f64>().unwrap() > 6.0, "{guessed}");
    assert_eq!(warnings(&desk), "");
    assert_eq!(desk.json("check scene.toml --quick --json")["warnings"], serde_json::json!([]));
}

#[test]
fn invalid_samples_are_named_and_become_silence() {
    for value in ["0/0", "1/0", "1e30"] {
        let formula = format!("if(between(t,1,1.5),{value},0.5*sin(3000*t))");
        let desk = desk_with("bad.wav", &formula, "d=5:c=stereo -c:a pcm_f32le", "fade_out = 0");
        assert!(warnings(&desk).contains("bad.wav has invalid samples"), "{value}");
        let samples = samples(&desk, "scene.mp4");
        for (time, wanted) in [(0.5, 0.5), (1.25, 0.0), (2.0, 0.5)] {
            let loudest = samples[(time * RATE) as usize..][..200].iter().copied().fold(0.0, f32::max);
            assert!((loudest - wanted).abs() < 0.03, "{value}: {loudest} at {time} s");
        }
    }
}
