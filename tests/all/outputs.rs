//! Every kind of output, decoded and compared with the previews.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::common::{Desk, can_encode, small_dive};

const WIDTH: usize = 96;
const FRAME_BYTES: usize = WIDTH * 64 * 3;

fn decode(desk: &Desk, file: &str) -> Vec<Vec<u8>> {
    // Y4M has no place for the matrix.
    let matrix = if file.ends_with("y4m") { "bt709" } else { "auto" };
    let convert = format!("scale=in_color_matrix={matrix}:flags=accurate_rnd+full_chroma_int,format=rgb24");
    let pixels = desk.ffmpeg(&format!("-i {file} -vf {convert} -f rawvideo -"));
    pixels.chunks(FRAME_BYTES).map(<[u8]>::to_vec).collect()
}

fn picture(desk: &Desk, file: &str) -> Vec<u8> {
    image::load_from_memory(&desk.read(file)).unwrap().into_rgb8().into_raw()
}

fn preview(desk: &Desk, frame: usize) -> Vec<u8> {
    desk.run(&format!("preview scene.toml --frame {frame}"));
    picture(desk, "scene.png")
}

/// The mean difference of 8×8 blocks, which the lower resolution of a video's colours leaves alone.
fn distance(one: &[u8], other: &[u8]) -> f64 {
    let mut blocks = [0.0; FRAME_BYTES / 64];
    for (at, (&one, &other)) in one.iter().zip(other).enumerate() {
        let (x, y) = (at / 3 % WIDTH, at / 3 / WIDTH);
        blocks[(y / 8 * (WIDTH / 8) + x / 8) * 3 + at % 3] += (f64::from(one) - f64::from(other)) / 64.0;
    }
    blocks.iter().map(|block| block.abs()).sum::<f64>() / blocks.len() as f64
}

#[test]
fn every_codec_gives_the_previewed_frames_and_resumes() {
    let desk = Desk::new(&small_dive(4.0));
    let previews = [0, 9, 10, 19].map(|frame| (frame, preview(&desk, frame)));
    for (file, options, codec, pixels) in [
        ("a.mp4", "--crf 10", "h264", "yuv420p"),
        ("b.mkv", "--crf 10 --bits 10", "h264", "yuv420p10le"),
        ("c.mov", "--crf 10 --codec h265", "hevc", "yuv420p"),
        ("d.mp4", "--crf 10 --codec hevc --bits 10", "hevc", "yuv420p10le"),
        ("e.mp4", "--crf 10 --codec av1 --bits 10", "av1", "yuv420p10le"),
        ("f.webm", "--crf 10 --codec av1", "av1", "yuv420p"),
        ("g.WEBM", "--crf 10", "vp9", "yuv420p"),
        ("h.mov", "--codec prores --preset hq", "prores", "yuv422p10le"),
        ("i.y4m", "", "rawvideo", "yuv420p"),
        ("j.y4m", "--bits 10", "rawvideo", "yuv420p10le"),
    ] {
        if !can_encode(options) {
            continue;
        }
        desk.render(&format!("-o {file} {options} --shard 2/2"));
        assert_eq!(desk.render(&format!("-o {file} {options}"))["frames_reused"], 10, "{file}");

        let stream = &desk.ffprobe(&format!("-show_streams {file}"))["streams"][0];
        let mut wanted = vec![("codec_name", codec), ("pix_fmt", pixels), ("color_range", "tv")];
        wanted.extend([("avg_frame_rate", "5/1"), ("start_time", "0.000000")]);
        if codec != "rawvideo" {
            wanted.extend(["color_space", "color_primaries", "color_transfer"].map(|key| (key, "bt709")));
        }
        if codec == "h264" {
            wanted.push(("chroma_location", "center"));
        }
        if codec == "hevc" {
            wanted.push(("codec_tag_string", "hvc1"));
        }
        for (key, value) in wanted {
            assert_eq!(stream[key], value, "{key} of {file}");
        }

        let frames = decode(&desk, file);
        assert_eq!(frames.len(), 20, "{file}");
        for (frame, preview) in &previews {
            let distances: Vec<f64> = frames.iter().map(|decoded| distance(decoded, preview)).collect();
            let nearest = distances.iter().copied().fold(f64::INFINITY, f64::min);
            assert!(
                distances[*frame] == nearest && nearest < 2.0,
                "frame {frame} of {file}: {distances:.1?}"
            );
        }
    }
}

#[test]
fn a_flat_colour_comes_back_within_two_levels() {
    let outputs =
        ["a.mp4", "b.mp4 --codec h265", "c.mp4 --codec av1 --bits 10", "d.webm", "e.mov --codec prores"];
    for colour in ["#e01020", "#1860c8"] {
        let desk = Desk::new(&format!(
            "[video]\nsize = '96x64'\nfps = 12\n[look]\npalette = ['{colour}', '{colour}']\n\
             [[keyframe]]\nre = 1\nzoom = 1e6\nhold = 1\n"
        ));
        let wanted = preview(&desk, 0);
        for output in outputs.into_iter().filter(|it| can_encode(it)) {
            desk.render(&format!("-o {output}"));
            for frame in decode(&desk, output.split(' ').next().unwrap()) {
                let worst = frame.iter().zip(&wanted).map(|(got, wanted)| got.abs_diff(*wanted)).max();
                assert!(worst <= Some(2), "{colour} in {output} is {worst:?} levels off");
            }
        }
    }
}

#[test]
fn quality_does_not_jump_at_a_join_or_in_a_last_lone_frame() {
    let desk = Desk::new(&small_dive(121.0 / 30.0));
    let luma = |file: &str| {
        desk.render(&format!("--fps 30 --quality standard -o {file}"));
        desk.ffmpeg(&format!("-i {file} -vf extractplanes=y -f rawvideo -"))
    };
    let (encoded, exact) = (luma("a.mp4"), luma("a.y4m"));
    let squares: Vec<f64> =
        encoded.iter().zip(exact).map(|(&a, b)| f64::from(a.abs_diff(b)).powi(2)).collect();
    let decibels: Vec<f64> =
        squares.chunks(FRAME_BYTES / 3).map(|frame| 10.0 * frame.iter().sum::<f64>().log10()).collect();
    let mean = |frames: std::ops::Range<usize>| decibels[frames].iter().sum::<f64>() / 8.0;
    assert_eq!(decibels.len(), 121);
    assert!((mean(52..60) - mean(60..68)).abs() < 2.0, "{decibels:.1?}");
    assert!(decibels[120] < mean(112..120) + 2.5, "{decibels:.1?}");
}

#[test]
fn the_joined_mp4_has_even_times_no_edit_list_and_its_index_first() {
    // Two parts and one frame.
    let desk = Desk::new(&small_dive(121.0 / 29.97));
    desk.render("--fps 29.97 --size 36x64 --preset medium");
    let probe = desk.ffprobe("-show_packets -show_streams scene.mp4");
    let stream = &probe["streams"][0];
    assert_eq!([&stream["time_base"], &stream["profile"]], ["1/30000", "High"]);
    assert_eq!([&stream["width"], &stream["height"], &stream["duration_ts"]], [36, 64, 121 * 1001]);
    let times = |key: &str| -> Vec<i64> {
        probe["packets"].as_array().unwrap().iter().map(|packet| packet[key].as_i64().unwrap()).collect()
    };
    let mut shown = times("pts");
    assert!(!shown.is_sorted(), "the test needs B-frames");
    shown.sort();
    assert!(shown.into_iter().eq((0..121).map(|frame| frame * 1001)));
    assert!(times("dts").windows(2).all(|pair| pair[1] - pair[0] == 1001));

    let file = desk.read("scene.mp4");
    let find = |name: &[u8]| file.windows(4).position(|bytes| bytes == name);
    assert!(find(b"moov").unwrap() < find(b"mdat").unwrap());
    assert_eq!(find(b"elst"), None);
}

#[test]
fn numbered_frames_equal_the_previews_and_keep_their_numbers_in_a_stretch() {
    let desk = Desk::new(&small_dive(4.0));
    desk.render("-o new/f%03d.png --start 1 --end 0:01.6");
    desk.render("-o new/f%03d.png --start 3.8 --bits 16");
    desk.render("-o new/%d.ppm --start 2 --end 2.2");
    assert_eq!(desk.list("new", ""), ["10.ppm", "f005.png", "f006.png", "f007.png", "f019.png"]);
    assert_eq!(picture(&desk, "new/f006.png"), preview(&desk, 6));
    assert_eq!(picture(&desk, "new/10.ppm"), preview(&desk, 10));
    assert_eq!(image::open(desk.path("new/f019.png")).unwrap().color(), image::ColorType::Rgb16);
    assert!(distance(&picture(&desk, "new/f019.png"), &preview(&desk, 19)) < 0.5);
    desk.refuses("render scene.toml -o new/f%03d.png", &["f005.png", "--force"]);
}

#[test]
fn previews_come_as_jpeg_and_as_counts() {
    let desk = Desk::new(&small_dive(4.0));
    desk.run("preview scene.toml --time 2 -o a.jpg");
    assert!(distance(&picture(&desk, "a.jpg"), &preview(&desk, 10)) < 1.0);

    desk.run("preview scene.toml --time 0 --size 3x1 -o a.npy");
    let file = desk.read("a.npy");
    assert!(String::from_utf8_lossy(&file[..128]).contains("'shape': (1, 3)"));
    let counts: Vec<f64> = file[128..].as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    // The middle is -0.75, and the right pixel 3.25, whose orbit passes 256 at the fourth step.
    let escaped = (0..4).fold(0.0_f64, |z, _| z * z + 3.25);
    assert_eq!((counts.len(), counts[1]), (3, f64::INFINITY));
    assert!((counts[2] - (4.0 - escaped.log2().log2())).abs() < 1e-3, "{counts:?}");
}

#[test]
fn pictures_and_videos_carry_their_scene() {
    let desk = Desk::new(&small_dive(0.4));
    desk.run("preview scene.toml --with-scene");
    desk.render("--with-scene");
    let png = png::Decoder::new(std::io::Cursor::new(desk.read("scene.png"))).read_info().unwrap();
    let chunk = &png.info().utf8_text[0];
    assert_eq!(chunk.keyword, "mandelreel");
    let text = chunk.get_text().unwrap();
    let tags = desk.ffprobe("-show_format scene.mp4")["format"]["tags"].take();
    // The second line is the mark, which tells a video from a picture.
    assert!(tags["comment"].as_str().unwrap().lines().skip(2).eq(text.lines().skip(2)));

    desk.write("again.toml", text);
    desk.run("preview again.toml");
    assert_eq!(picture(&desk, "again.png"), picture(&desk, "scene.png"));
}

#[test]
fn a_long_scene_is_carried_whole() {
    let scene = small_dive(0.4).replace("[video]", "[video]\nprivate = false");
    let desk = Desk::new(&format!("{scene}[logo]\nfile = 'noise.png'\n"));
    let mut random = fastrand::Rng::with_seed(1);
    let noise = image::RgbImage::from_fn(160, 160, |_, _| [0; 3].map(|_| random.u8(..)).into());
    noise.save(desk.path("noise.png")).unwrap();
    for file in ["a.mp4", "a.mov", "a.mkv", "a.webm"] {
        desk.render(&format!("-o {file}"));
        let tags = &desk.ffprobe(&format!("-show_format {file}"))["format"]["tags"];
        let comment = tags["comment"].as_str().or(tags["COMMENT"].as_str()).unwrap();
        assert!(comment.len() > 1 << 16, "{file} has {} bytes", comment.len());
        assert!(String::from_utf8_lossy(&desk.read(file)).contains(comment), "{file}");
    }
}

#[test]
fn a_gif_of_another_release_resumes_if_it_shows_the_same() {
    for (edit, reused) in [("", 10), ("[look]\noffset = 0.05\n", 0), ("[look]\nexposure = 0.2\n", 0)] {
        let desk = Desk::new(&small_dive(4.0));
        desk.render("-o a.gif --shard 1/2");
        let part = desk.list("a.gif.parts", ".frames").remove(0);
        std::fs::remove_file(desk.path(&format!("a.gif.parts/{part}"))).unwrap();

        // The same frames, with FFmpeg's palettes.
        desk.render("-o f/%d.png --end 2");
        let mut encoder = gif::Encoder::new(Vec::new(), 96, 64, &[]).unwrap();
        encoder.get_mut().clear();
        let filter = "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1";
        let pixels = desk
            .ffmpeg(&format!("-v error -i f/%d.png -filter_complex {filter} -pix_fmt rgb24 -f rawvideo -"));
        for frame in pixels.chunks(FRAME_BYTES) {
            let mut palette = frame.as_chunks::<3>().0.to_vec();
            palette.sort_unstable();
            palette.dedup();
            let place = |pixel| palette.binary_search(pixel).unwrap() as u8;
            let indices = Vec::from_iter(frame.as_chunks().0.iter().map(place));
            let frame = gif::Frame::from_palette_pixels(96, 64, indices, palette.as_flattened(), None);
            encoder.write_frame(&gif::Frame { delay: 20, ..frame }).unwrap();
        }
        let blocks = encoder.get_ref();
        let mut fields = Vec::from_iter(part.split('-').map(String::from));
        fields[3] = "00000000".into();
        fields[6] = format!("{}.frames", &blake3::hash(blocks).to_hex()[..fields[6].find('.').unwrap()]);
        desk.write(&format!("a.gif.parts/{}", fields.join("-")), blocks);

        desk.write("scene.toml", small_dive(4.0) + edit);
        assert_eq!(desk.render("-o a.gif")["frames_reused"], reused, "{edit}");
        assert_eq!(
            desk.ffmpeg("-i a.gif -fps_mode passthrough -pix_fmt rgb24 -f rawvideo -").len(),
            20 * FRAME_BYTES
        );
    }
}

#[test]
fn a_mistake_is_refused_before_any_file_is_made() {
    let desk = Desk::new(&small_dive(4.0));
    desk.write("still.toml", "[[keyframe]]\n");
    desk.write("mine.mp4", "mine");
    for (line, words) in [
        ("render scene.toml -o mine.mp4", &["mine.mp4", "--force"][..]),
        ("render scene.toml -o a.avi", &["a.avi", ".mp4"]),
        ("render scene.toml -o a.png", &["%05d"]),
        ("render scene.toml -o gone/a.mp4", &["no folder gone"]),
        ("render scene.toml -o mine.mp4/%d.png", &["mine.mp4"]),
        ("render scene.toml --size 97x64", &["97x64", "even"]),
        ("render scene.toml --size 9000x9000", &["9000x9000", "8192x4352"]),
        ("render scene.toml --codec h265 --size 8x8", &["8x8", "16"]),
        ("render scene.toml --codec h264 -o a.webm", &["H.264", ".mp4"]),
        ("render scene.toml --codec mpeg", &["mpeg", "prores"]),
        ("render scene.toml --bits 16", &["PNG"]),
        ("render scene.toml --crf 52", &["52", "51"]),
        ("render scene.toml --crf nan", &["NaN", "51"]),
        ("render scene.toml --preset quick", &["quick", "veryfast"]),
        ("render scene.toml --start 5", &["5", "4.000"]),
        ("render scene.toml --shard 0/3", &["0/3"]),
        ("render scene.toml --threads 0", &["1..=4096"]),
        ("render scene.toml --direct --samples 5", &["square"]),
        ("render still.toml", &["keyframe", "hold"]),
        ("preview scene.toml --frame 20", &["20", "19"]),
        ("preview scene.toml --time 4.1", &["4.1", "4.000"]),
        ("preview scene.toml -o a.gif", &["a.gif", ".png"]),
        ("preview scene.toml -o ./scene.toml", &["cannot be the output too"]),
        ("submit scene.toml --jobs 2 -o mine.mp4", &["--force"]),
        ("submit scene.toml --jobs 2 -- --array=1-3", &["--array"]),
    ] {
        desk.refuses(line, words);
    }
    assert_eq!(desk.list(".", ""), ["mine.mp4", "scene.toml", "still.toml"]);
    assert_eq!(desk.read("mine.mp4"), b"mine");
}

#[test]
fn the_library_reports_each_frame_and_can_be_cancelled() {
    use mandelreel::{Error, Event, RenderOptions, Scene, render};

    let desk = Desk::new(&small_dive(6.0));
    let scene = Scene::load(desk.path("scene.toml")).unwrap();
    let mut options = RenderOptions::new(desk.path("take:1.mp4"));
    options.threads = Some(2);
    let stopped = render(&scene, &options, |event| {
        options.cancel.fetch_or(matches!(event, Event::Frame(14)), Ordering::Relaxed);
    });
    assert!(matches!(stopped, Err(Error::Interrupted)));

    options.cancel.store(false, Ordering::Relaxed);
    let seen = AtomicU64::new(0);
    let summary = render(&scene, &options, |event| {
        if let Event::Frame(frame) = event {
            seen.fetch_or(1 << frame, Ordering::Relaxed);
        }
    });
    assert_eq!(summary.unwrap().frames_reused, 10);
    assert_eq!(seen.into_inner(), (1 << 30) - (1 << 10));
    assert_eq!(decode(&desk, "./take:1.mp4").len(), 30);
}
