//! HDR, alpha, projections and posters, against what their standards say.

use std::f64::consts::{PI, TAU};

use crate::common::{Desk, can_encode, small_dive};

fn with_video(line: &str, scene: &str) -> String {
    scene.replace("[video]", &format!("[video]\n{line}"))
}

/// The planes of a file's first frame, as they are stored.
fn deep_planes(desk: &Desk, file: &str, pixels: &str) -> Vec<f64> {
    let bytes = desk.ffmpeg(&format!("-i {file} -frames:v 1 -pix_fmt {pixels} -f rawvideo -"));
    bytes.as_chunks().0.iter().map(|&level| u16::from_le_bytes(level).into()).collect()
}

fn side_data(desk: &Desk, file: &str, kind: &str) -> serde_json::Value {
    let stream = &desk.ffprobe(&format!("-show_streams {file}"))["streams"][0];
    let mut all = stream["side_data_list"].as_array().into_iter().flatten();
    all.find(|it| it["side_data_type"] == kind)
        .unwrap_or_else(|| panic!("no {kind} in {file}: {stream}"))
        .clone()
}

#[test]
fn hdr_has_the_light_of_the_look_and_says_so() {
    let flat = |hdr: &str, colour: &str, stops: i32| {
        Desk::new(&format!(
            "[video]\nsize = '64x64'\nfps = 2\nhdr = '{hdr}'\n[look]\npalette = ['{colour}', '{colour}']\n\
             exposure = {stops}\n[[keyframe]]\nre = 1\nzoom = 1e6\nhold = 4\n"
        ))
    };
    // Y′, Cb and Cr by BT.2100 for 203 and 406 cd/m², and by BT.2111 for the red of BT.709.
    for (hdr, colour, stops, wanted) in [
        ("pq", "#ffffff", 0, [573.0, 512.0, 512.0]),
        ("pq", "#ffffff", 1, [637.0, 512.0, 512.0]),
        ("pq", "#ff0000", 0, [392.0, 438.0, 608.0]),
        ("hlg", "#ffffff", 0, [721.0, 512.0, 512.0]),
    ] {
        let desk = flat(hdr, colour, stops);
        desk.render("-o a.y4m --end 0.5");
        let planes = deep_planes(&desk, "a.y4m", "yuv420p10le");
        let got = [0, 4096, 5120].map(|start| planes[start..][..1024].iter().sum::<f64>() / 1024.0);
        assert!(
            got.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() < 1.5),
            "{hdr} {colour} {stops}: {got:?}"
        );
    }
    let shown = [0, 1, 2].map(|stops| flat("pq", "#fffffe", stops).preview("")[(9, 9)][0]);
    assert!(
        200 < shown[0] && shown[0] < shown[1] && shown[1] < shown[2],
        "a preview does not clip: {shown:?}"
    );

    let default = if can_encode("hevc") { "hevc" } else { "av1" };
    for (hdr, file, codec, curve) in [
        ("pq", "a.mp4", default, "smpte2084"),
        ("pq", "a.webm", "vp9", "smpte2084"),
        ("hlg", if can_encode("hevc") { "a.mov" } else { "a.mkv" }, default, "arib-std-b67"),
    ] {
        let desk = flat(hdr, "#ffffff", 1);
        desk.render(&format!("-o {file} --shard 1/2"));
        assert_eq!(desk.render(&format!("-o {file}"))["frames_reused"], 4);
        let stream = &desk.ffprobe(&format!("-show_streams {file}"))["streams"][0];
        let keys = ["codec_name", "pix_fmt", "color_transfer", "color_primaries", "color_space"];
        assert_eq!(keys.map(|key| &stream[key]), [codec, "yuv420p10le", curve, "bt2020", "bt2020nc"]);
        assert_eq!(desk.ffmpeg(&format!("-i {file} -f rawvideo -")).len(), 8 * 64 * 64 * 3);
        if hdr == "pq" {
            let display = side_data(&desk, file, "Mastering display metadata");
            for (key, wanted) in
                [("red_x", 0.64), ("green_y", 0.6), ("white_point_y", 0.329), ("max_luminance", 1000.0)]
            {
                let parts: Vec<f64> =
                    display[key].as_str().unwrap().split('/').map(|it| it.parse().unwrap()).collect();
                assert!((parts[0] / parts[1] - wanted).abs() < 1e-4, "{key} in {file}: {display}");
            }
        }
    }
}

#[test]
fn hdr_in_y4m_comes_with_the_options_that_tag_it() {
    for (hdr, output, curve) in [("pq", "a.y4m", "smpte2084"), ("hlg", "-", "arib-std-b67")] {
        let desk = Desk::new(&with_video(&format!("hdr = '{hdr}'"), &small_dive(0.4)));
        let done = desk.run(&format!("render scene.toml -o {output}"));
        if output == "-" {
            desk.write("a.y4m", done.stdout);
        }
        let said = String::from_utf8(done.stderr).unwrap();
        desk.ffmpeg(&format!("-i a.y4m {} -c:v ffv1 a.mkv", said.split('`').nth(1).expect(&said)));
        let stream = &desk.ffprobe("-show_streams a.mkv")["streams"][0];
        let keys = ["color_transfer", "color_primaries", "color_space", "color_range"];
        assert_eq!(keys.map(|key| &stream[key]), [curve, "bt2020", "bt2020nc", "tv"]);
    }
}

#[test]
fn hdr10_states_the_light_levels_of_the_whole_video_in_every_part() {
    // Grey throughout, and brightest in the second part.
    let look =
        "[look]\npalette = ['#ffffff', '#ffffff']\n[[cue]]\ntime = 2\nlook = { exposure = 1 }\n[fractal]";
    let desk = Desk::new(&with_video("hdr = 'pq'", &small_dive(4.0)).replace("[fractal]", look));
    desk.render("-o a.y4m");
    let nits = |level: &[u8; 2]| {
        let power = ((f64::from(u16::from_le_bytes(*level)) - 64.0) / 876.0).max(0.0).powf(1.0 / 78.84375);
        1e4 * ((power - 0.8359375).max(0.0) / (18.8515625 - 18.6875 * power)).powf(1.0 / 0.1593017578125)
    };
    let frames = desk.ffmpeg("-i a.y4m -f rawvideo -");
    let means =
        frames.as_chunks().0.chunks(96 * 96).map(|all| all[..96 * 64].iter().map(nits).sum::<f64>() / 6144.0);
    let mean = means.fold(0.0, f64::max);
    assert!((150.0..390.0).contains(&mean), "{mean}");

    let outputs = [("a.mp4", "h265"), ("b.mkv", "h265"), ("c.mov", "h264"), ("d.webm", "av1")];
    for (file, codec) in outputs.into_iter().filter(|it| can_encode(it.1)) {
        desk.render(&format!("-o {file} --codec {codec} --shard 2/2"));
        assert_eq!(desk.render(&format!("-o {file} --codec {codec}"))["frames_reused"], 10);
        let kind = "Content light level metadata";
        let probe = desk.ffprobe(&format!("-show_frames {file}"));
        let of_frames =
            probe["frames"].as_array().unwrap().iter().flat_map(|it| it["side_data_list"].as_array());
        let in_stream = of_frames.flatten().filter(|it| it["side_data_type"] == kind);
        for levels in in_stream.chain([&side_data(&desk, file, kind)]) {
            let [peak, average] = ["max_content", "max_average"].map(|key| levels[key].as_f64().unwrap());
            assert!(
                (peak - 406.0).abs() <= 2.0 && (average - mean).abs() <= 3.0,
                "{file}: {levels}, not {mean}"
            );
        }
        assert!(
            !desk.read(file).windows(4).any(|it| it == [3, 232, 1, 144]),
            "{file} still says 1000 and 400"
        );
    }
}

#[test]
fn prores_4444_has_a_clear_interior_and_colours_that_the_edge_does_not_darken() {
    let look = "[look]\npalette = ['#ffffff', '#ffffff']\n[fractal]";
    for options in ["--quality best", "--direct"] {
        let desk = Desk::new(&small_dive(4.0).replace("[fractal]", look));
        desk.render(&format!("-o a.mov --codec prores --preset 4444 --end 0.4 {options}"));
        let planes = deep_planes(&desk, "a.mov", "yuva444p12le");
        let on_black = desk.preview(&format!("--time 0 {options}"));
        let luma = &planes[..96 * 64];
        let alpha = &planes[3 * 96 * 64..];
        assert!(alpha.contains(&0.0) && alpha.iter().any(|alpha| (1000.0..3000.0).contains(alpha)));
        for ((pixel, luma), alpha) in on_black.pixels().zip(luma).zip(alpha) {
            let outside = (f64::from(pixel[0]) / 255.0).powf(2.2);
            assert!(
                (alpha / 4095.0 - outside).abs() < 0.02 && (*alpha < 100.0 || *luma > 3600.0),
                "{pixel:?} {luma} {alpha}"
            );
        }
    }
}

/// Asserts that `picture` is black just where plain iteration finds the set, but for pixels at its edge.
fn assert_shows_the_set(picture: &image::RgbImage, point: impl Fn(f64, f64) -> Option<(f64, f64)>) {
    let is_black = |x, y| {
        point(x, y).is_none_or(|(re, im)| {
            let step = |(x, y): (f64, f64), _| {
                (x * x + y * y < 4.0).then_some((x * x - y * y + re, 2.0 * x * y + im))
            };
            (0..100).try_fold((0.0, 0.0), step).is_some()
        })
    };
    let mut black = 0;
    let mut wrong = 0;
    for (x, y, pixel) in picture.enumerate_pixels() {
        let truth = is_black(f64::from(x), f64::from(y));
        black += usize::from(truth);
        wrong += usize::from(truth != (pixel[0] < 188));
    }
    assert!(black > picture.len() / 150 && wrong < black / 25, "{wrong} are wrong, and {black} black");
}

fn white_outside(video: &str, last: &str) -> Desk {
    Desk::new(&format!(
        "[video]\n{video}\n[fractal]\niterations = 100\n[look]\npalette = ['#ffffff', '#ffffff']\n\
         [[keyframe]]\nre = -0.3\nim = 0.8\nzoom = 3\n[[keyframe]]\ntime = 4\n{last}"
    ))
}

#[test]
fn a_sphere_shows_the_plane_by_the_stereographic_projection() {
    // For a direction with these parts to the right, upward and ahead.
    let point = |right: f64, up: f64, ahead: f64| {
        (-0.3 + right / (1.0 + ahead) / 1.5, 0.8 + up / (1.0 + ahead) / 1.5)
    };
    let desk = white_outside(
        "size = '256x128'\nfps = 2\nprojection = 'equirectangular'",
        "zoom = 30\nrotation = 50",
    );
    assert_shows_the_set(&desk.preview("--time 0"), |x, y| {
        let longitude = ((x + 0.5) / 256.0 - 0.5) * TAU;
        let latitude = (0.5 - (y + 0.5) / 128.0) * PI;
        Some(point(latitude.cos() * longitude.sin(), latitude.sin(), latitude.cos() * longitude.cos()))
    });
    desk.render("-o f/%d.png");
    assert!(desk.picture("f/5.png") == desk.preview("--frame 5"));
    for file in ["a.mp4", "a.mkv", "a.mov"] {
        desk.render(&format!("-o {file} --size 64x32 --shard 2/2"));
        assert_eq!(desk.render(&format!("-o {file} --size 64x32"))["frames_reused"], 4);
        assert_eq!(side_data(&desk, file, "Spherical Mapping")["projection"], "equirectangular");
        assert_eq!(desk.ffmpeg(&format!("-i {file} -f rawvideo -")).len(), 8 * 64 * 48);
    }
    for file in ["a.mp4", "a.mov"].map(|name| desk.read(name)) {
        let places =
            [b"avcC", b"sv3d", b"pasp"].map(|name| file.windows(4).position(|it| it == name).unwrap());
        assert!(places.is_sorted(), "{places:?}");
    }
    desk.refuses("preview scene.toml --direct", &["--direct", "projection"]);
    desk.refuses("preview scene.toml -o a.npy", &["counts", "projection"]);

    let desk = white_outside("size = '160x128'\nshutter = 1\nprojection = 'dome'", "zoom = 4");
    assert_shows_the_set(&desk.preview("--time 0"), |x, y| {
        let right = (x - 79.5) / 64.0;
        let up = (63.5 - y) / 64.0;
        let distance = right.hypot(up);
        let (aside, ahead) = (right.hypot(up) * PI / 2.0).sin_cos();
        (distance <= 1.0).then(|| point(right / distance * aside, up / distance * aside, ahead))
    });
    desk.write("scene.toml", with_video("projection = 'dome'", &small_dive(1.0)) + "[landscape]");
    desk.refuses("check scene.toml", &["landscape", "projection"]);
}

#[test]
fn zoomasm_gets_a_map_for_each_doubling_down_to_the_last_pixel() {
    let desk = white_outside("size = '128x72'", "zoom = 24");
    // Three doublings, and the 7.2 from the frame's diagonal to one pixel.
    assert_eq!(desk.render("--zoomasm -o f/%d.png")["frames"], 11);
    for doubling in [0, 1] {
        let map = desk.picture(&format!("f/{doubling}.png"));
        assert_eq!(map.dimensions(), (480, 53));
        assert_shows_the_set(&map, |x, y| {
            let radius = 2.0 / 3.0 * 16f64.hypot(9.0) / 9.0 * (-f64::from(doubling) - y / 53.0).exp2();
            Some((-0.3 + radius * (TAU * x / 480.0).cos(), 0.8 - radius * (TAU * x / 480.0).sin()))
        });
    }
}

#[test]
fn a_poster_may_be_wider_than_any_video() {
    let desk = white_outside("size = '17000x40'\nquality = 'draft'", "re = -0.75\nim = 0.3\nzoom = 600");
    let point = |x: f64, y: f64| Some((-0.75 + (x - 8499.5) / 6000.0, 0.3 + (19.5 - y) / 6000.0));
    assert_shows_the_set(&desk.preview(""), point);
    desk.refuses("preview scene.toml -o a.npy", &["16384"]);
    desk.refuses("preview scene.toml --size 65536x8", &["65535"]);
}
