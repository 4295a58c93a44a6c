//! The soundtrack, decoded again.

use crate::common::{Desk, small_dive};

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
    let bytes = desk.ffmpeg(&format!("-copyts -i {file} -af {filter} -f f32le -"));
    bytes.as_chunks().0.iter().step_by(2).map(|&bytes| f32::from_le_bytes(bytes).abs()).collect()
}

#[test]
fn a_click_is_heard_at_its_time() {
    let click = "between(t,2.5,2.502)*sin(6000*(t-2.5))";
    for (music, source, options, codec, time, seconds) in [
        ("mono.wav", "s=22050:d=9", "-o a.mp4", "aac", 2.0, 4.0),
        ("short.mp3", "s=44100:d=3:c=stereo", "-o a.mkv", "aac", 2.0, 4.0),
        ("wide.flac", "s=96000:d=5:c=5.1 -sample_fmt s16", "-o a.webm", "opus", 2.0, 4.0),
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
    desk.refuses("render scene.toml", &["no sound in", "notes.mp3"]);
    assert_eq!(desk.list(".", ""), ["notes.mp3", "scene.toml"]);
}
