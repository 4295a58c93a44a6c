//! The choice of the encoder and its settings, and the memory that a render may use.

use std::{collections::BTreeSet, fs};

use crate::common::{Desk, can_encode, small_dive, succeed};

#[test]
fn a_render_begun_with_earlier_settings_is_finished_with_them() {
    const ZOOMS: &str = "--encoder-option x264-params=me=dia:weightp=0:b-adapt=0:bframes=7";
    for (quality, earlier) in [
        ("draft", format!("veryfast {ZOOMS}:qcomp=0.62")),
        ("standard", "medium".into()),
        ("standard", format!("medium {ZOOMS}:qcomp=0.64:ref=1:subme=3:direct=temporal:aq-strength=0.9")),
        ("best", format!("slow {ZOOMS}:qcomp=0.63:ref=2:subme=6:direct=temporal:trellis=1")),
    ] {
        let desk = Desk::new(&small_dive(4.0));
        let render = |options: &str| desk.render(&format!("--quality {quality} {options}"));
        render("-o new.mp4 --keep-parts");
        render(&format!("-o earlier.mp4 --preset {earlier}"));
        assert!(desk.packets("new.mp4") != desk.packets("earlier.mp4"));

        // As an earlier release left it: a part with those settings, under the name of a render with no --preset.
        render(&format!("--shard 1/2 --preset {earlier}"));
        let [begun, default] =
            ["scene", "new"].map(|name| desk.list(&format!("{name}.mp4.parts"), ".mp4").remove(0));
        let mut fields: Vec<_> = begun.split('-').collect();
        let folder = desk.path("scene.mp4.parts");
        (fields[2], fields[3]) = (default.split('-').nth(2).unwrap(), "00000000");
        fs::rename(folder.join(&begun), folder.join(fields.join("-"))).unwrap();
        assert_eq!(render("")["frames_reused"], 10);
        assert!(desk.packets("scene.mp4") == desk.packets("earlier.mp4"), "{earlier}");
    }
}

#[test]
fn any_encoder_takes_its_options_and_resumes() {
    let desk = Desk::new(&small_dive(4.0));
    desk.render("-o exact.y4m");
    let planes = |file: &str| desk.ffmpeg(&format!("-i {file} -vf extractplanes=y -f rawvideo -"));
    let exact = planes("exact.y4m");
    let mut outputs = vec![
        ("a.mkv", "ffv1 --encoder-option pix_fmt=yuv444p --encoder-option level=3", "ffv1", "yuv444p", 0.0),
        ("b.mp4", "mpeg4 --encoder-option bf=2", "mpeg4", "yuv420p", 4.0),
        ("c.mp4", "libx264 --encoder-option qp=0 --encoder-option pix_fmt=nv12", "h264", "yuv420p", 0.0),
    ];
    if String::from_utf8_lossy(&desk.ffmpeg("-encoders")).contains("libsvtav1") {
        outputs.push(("d.mp4", "libsvtav1 --crf 10", "av1", "yuv420p", 4.0));
    }
    for (file, encoder, codec, pixels, tolerance) in outputs.into_iter().filter(|it| can_encode(it.1)) {
        let said = desk.run(&format!("render scene.toml -o {file} --encoder {encoder} --shard 2/2")).stderr;
        assert!(!String::from_utf8_lossy(&said).contains("Svt"), "{encoder} has printed");
        assert_eq!(desk.render(&format!("-o {file} --encoder {encoder}"))["frames_reused"], 10, "{encoder}");
        let stream = &desk.ffprobe(&format!("-show_streams {file}"))["streams"][0];
        assert_eq!(
            [&stream["codec_name"], &stream["pix_fmt"], &stream["start_time"]],
            [codec, pixels, "0.000000"]
        );
        let decoded = planes(file);
        assert_eq!(decoded.len(), exact.len(), "{encoder}");
        let error = decoded.iter().zip(&exact).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>();
        assert!(error / exact.len() as f64 <= tolerance, "{encoder} is {error} off in all");
    }
}

/// `options` are the encoder's, between spaces.
fn flags(options: &str) -> String {
    options.split(' ').map(|option| format!(" --encoder-option {option}")).collect()
}

#[test]
fn the_users_options_win_over_our_settings() {
    let desk = Desk::new(&small_dive(2.0));
    let render = |codec: &str, options: &str| {
        desk.render(&format!("-o a.mkv --force --quality standard --codec {codec} {}", flags(options)));
        desk.ffprobe("-show_streams -show_frames a.mkv")
    };
    assert_eq!(render("h264", "profile=baseline")["streams"][0]["profile"], "Constrained Baseline");
    assert_eq!(render("prores", "profile=4444")["streams"][0]["pix_fmt"], "yuva444p12le");
    let cases = [("h264", "g=5 bf=0"), ("h265", "g=5 bf=0"), ("vp9", "g=5")];
    for (codec, options) in cases.into_iter().filter(|it| can_encode(it.0)) {
        let probe = render(codec, options);
        let frames = probe["frames"].as_array().unwrap().iter();
        let kinds: String = frames.map(|frame| frame["pict_type"].as_str().unwrap()).collect();
        assert_eq!(kinds, "IPPPPIPPPP", "{codec}");
    }

    // x264 writes the settings that it has used into the stream.
    for (options, used) in [
        (
            "refs=4 sc_threshold=30 qcomp=0.8 subq=5 me_method=umh weightp=2 b_strategy=2 direct-pred=spatial",
            "ref=4 scenecut=30 qcomp=0.80 subme=5 me=umh weightp=2 b_adapt=2 direct=1 bframes=4",
        ),
        ("x264opts=keyint=7:frameref=4:no-b-adapt:aq-strength=1.2", "keyint=7 ref=4 aq=1:1.20 me=dia"),
        ("x264-params=frameref=4:keyint=7 x264-params=subq=5", "keyint=7 ref=4 subme=5 stitchable=1"),
        ("preset=slow trellis=0", "ref=5 subme=8 me=hex trellis=0"),
        ("tune=grain", "qcomp=0.80 aq=1:0.50"),
        ("global_quality=5", "crf=18.0"),
    ] {
        render("h264", options);
        let file = String::from_utf8_lossy(&desk.read("a.mkv")).replace('\0', " ");
        for setting in used.split(' ') {
            assert!(file.contains(&format!(" {setting} ")), "{options} has not given {setting}");
        }
    }
}

/// The values of a field in all parameter sets of a file, those among its frames too.
fn header_fields(desk: &Desk, file: &str, field: &str) -> BTreeSet<u32> {
    let line = format!("-nostdin -i {file} -c copy -bsf:v trace_headers -f null -");
    let trace = String::from_utf8(succeed(&mut desk.command("ffmpeg", &line)).stderr).unwrap();
    let lines = trace.lines().filter(|line| line.contains(&format!(" {field} ")));
    lines.map(|line| line.rsplit(' ').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn the_level_allows_the_bit_rate() {
    // By their size and frame rate, both would have level 1.
    let desk = Desk::new(&small_dive(4.0).replace("zoom = 8", "zoom = 3000").replace("= 100", "= 500"));
    let kilobits = |file: &str| {
        let probe = desk.ffprobe(&format!("-show_packets {file}"));
        let sizes = probe["packets"].as_array().unwrap().iter().map(|it| it["size"].as_str().unwrap());
        sizes.map(|size| size.parse::<f64>().unwrap()).sum::<f64>() * 8.0 / 4000.0
    };
    let planes = |file: &str| desk.ffmpeg(&format!("-i {file} -f rawvideo -"));

    desk.render("-o a.mp4 --size 160x96 --fps 10 --crf 1 --keep-parts");
    // In the High profile, level 1.2 allows 480 kbit/s and 1.3 allows 960.
    assert!((480.0..960.0).contains(&kilobits("a.mp4")), "{}", kilobits("a.mp4"));
    assert_eq!(header_fields(&desk, "a.mp4", "level_idc"), [13].into());
    let file = desk.read("a.mp4");
    assert_eq!(file[file.windows(4).position(|name| name == b"avcC").unwrap() + 7], 13);
    let parts = desk.list("a.mp4.parts", ".mp4").into_iter().map(|part| format!("a.mp4.parts/{part}"));
    assert!(planes("a.mp4") == Vec::from_iter(parts.flat_map(|part| planes(&part))));

    let chosen =
        desk.said("render scene.toml -o b.mp4 --size 160x96 --fps 10 --crf 1 --encoder-option level=1.1");
    assert!(chosen.contains("states level 1.1, but its bit rate needs level 1.3"), "{chosen}");
    assert_eq!(header_fields(&desk, "b.mp4", "level_idc"), [11].into());

    if !can_encode("h265") {
        return desk.refuses("render scene.toml --codec h265", &["H.265", "lacks", "AV1"]);
    }
    // Level 1 allows 128 kbit/s and level 2 allows 1500.
    desk.render("-o c.mkv --codec h265 --fps 10 --crf 1 --encoder-option x265-params=repeat-headers=1");
    assert!((128.0..1500.0).contains(&kilobits("c.mkv")), "{}", kilobits("c.mkv"));
    assert_eq!(header_fields(&desk, "c.mkv", "general_level_idc"), [60].into());
    assert_eq!(planes("c.mkv").len(), 40 * 96 * 96);
}

#[test]
fn h264_with_10_bits_is_warned_of() {
    let desk = Desk::new(&small_dive(0.4));
    let other = if can_encode("h265") { "h265" } else { "vp9" };
    for (line, is_high_10) in [
        ("render scene.toml -o a.mp4 --bits 10", true),
        ("check scene.toml --quick --bits 10", true),
        (&format!("render scene.toml -o b.mp4 --bits 10 --codec {other}"), false),
        ("render scene.toml -o c.mp4", false),
    ] {
        assert_eq!(desk.said(line).contains("High 10"), is_high_10, "{line}");
    }
    assert_eq!(desk.ffprobe("-show_streams a.mp4")["streams"][0]["profile"], "High 10");
}

#[test]
fn what_cannot_be_encoded_or_held_is_refused_before_any_work() {
    let desk = Desk::new(&small_dive(4.0));
    for (options, words) in [
        (
            "--encoder nothing",
            &["nothing", if can_encode("h265") { "ffmpeg -encoders" } else { "from source" }][..],
        ),
        ("--encoder aac", &["aac", "video encoder"]),
        ("--encoder ffv1 -o a.webm", &["ffv1", ".webm", "supported for WebM", ".mkv"]),
        ("--encoder h261 -o a.mkv", &["h261", "352x288"]),
        ("--encoder libx264 -o a.webm", &["H.264", ".mp4"]),
        ("--encoder ffv1 -o a.y4m", &[".mkv"]),
        ("--encoder ffv1 -o f/%d.png", &["video file"]),
        ("--encoder qtrle -o a.mov", &["qtrle", "pixel formats"]),
        ("--encoder mpeg4 --bits 10", &["mpeg4", "yuv420p10le"]),
        ("--encoder-option tune=nonsense", &["libx264", "nonsense"]),
        ("--encoder-option pix_fmt=rgb24", &["rgb24", "yuv444p"]),
        ("--encoder-option tnue=film", &["libx264", "no option `tnue`"]),
        ("--encoder-option x264-params=ref=2:bfarmes=2", &["libx264", "bfarmes"]),
        ("--encoder-option x264-params=bframes=many", &["libx264", "many"]),
        ("--encoder-option x264opts=bfarmes=2", &["libx264", "bfarmes"]),
        ("--codec h265 --encoder-option x265-params=bfarmes=2", &["libx265", "bfarmes"]),
        ("--codec h265 --encoder-option x265-params=ctu=7", &["libx265", "max cu size"]),
        ("--codec h265 --encoder-option level=4.1", &["libx265", "level-idc"]),
        ("--encoder mpeg4 --crf 5", &["mpeg4", "--crf"]),
        ("--encoder mpeg4 --preset slow", &["mpeg4", "--preset"]),
        ("--encoder mpeg4 --encoder-option crf=5", &["mpeg4", "no option `crf`"]),
        ("--crf 5 --encoder-option b=2M", &["--crf", "both"]),
        ("--crf 5 -o a.y4m", &["--crf", ".mkv"]),
        ("--crf 5 -o f/%d.jpg", &["--crf", "video file"]),
        ("--preset slow -o a.webp", &["--preset", "video file"]),
        ("--encoder-option tune", &["KEY=VALUE"]),
        ("--size 1080p --preset placebo --memory 1500MB", &["1920x1080", "--memory allows 1500 MB"]),
        ("--size 4k --memory 500MB", &["3840x2160", "--memory allows 500 MB"]),
        ("--size 20000x100 -o f/%d.png", &["16384", "preview"]),
    ] {
        desk.refuses(&format!("render scene.toml {options}"), if can_encode(options) { words } else { &[] });
    }
    let encoders = String::from_utf8(desk.ffmpeg("-encoders")).unwrap();
    if encoders.contains("libsvtav1") {
        desk.refuses("render scene.toml --encoder libsvtav1 --size 8x8", &["8x8", "1024 pixels"]);
        let line = "render scene.toml --encoder libsvtav1 --encoder-option svtav1-params=tnue=0";
        desk.refuses(line, &["libsvtav1", "tnue"]);
    }
    if can_encode("vaapi") && encoders.contains("h264_vaapi") {
        let line = "render scene.toml --encoder h264_vaapi --encoder-option hw_device=./no-card";
        desk.refuses(line, &["h264_vaapi", "nv12", "graphics card"]);
    }
    desk.refuses("preview scene.toml --size 16k --memory 1GB -o a.npy", &["15360x8640", "1000 MB"]);
    assert_eq!(desk.list(".", ""), ["scene.toml"]);
}

#[test]
fn a_rate_is_set_once_and_no_bit_rate_is_none() {
    let desk = Desk::new(&small_dive(0.4));
    for (options, ending) in [("", "webm"), ("--crf 20", "mp4")] {
        desk.render(&format!("-o plain.{ending} {options}"));
        desk.render(&format!("-o free.{ending} {options} --encoder-option b=0"));
        assert_eq!(desk.packets(&format!("free.{ending}")), desk.packets(&format!("plain.{ending}")));
    }
    for options in [
        "--crf 9 --encoder-option crf=40",
        "--crf 9 --encoder-option x264-params=bitrate=5",
        "--preset slow --encoder-option preset=fast",
    ] {
        desk.refuses(&format!("render scene.toml {options}"), &["give one of them"]);
    }
}
