//! EXR frames: their light, and their further channels.

use std::collections::HashMap;

use num_complex::Complex64;

use crate::common::{Desk, small_dive};

const ALL: &str = "channels = ['motion', 'count', 'distance', 'normal']";

fn desk(video: &str, rest: &str) -> Desk {
    Desk::new(&(small_dive(4.0).replace("[video]", &format!("[video]\n{video}")) + rest))
}

fn channels(desk: &Desk, name: &str) -> HashMap<String, Vec<f64>> {
    let image = exr::prelude::read_first_flat_layer_from_file(desk.path(name)).unwrap();
    let channels = image.layer_data.channel_data.list.into_iter();
    channels
        .map(|it| (it.name.to_string(), it.sample_data.values_as_f32().map(f64::from).collect()))
        .collect()
}

#[test]
fn the_frames_are_the_previews_in_linear_light_and_are_joined_from_shards() {
    let desk = desk("", "");
    desk.render("-o f/%02d.exr --shard 2/2");
    assert_eq!(desk.render("-o f/%02d.exr")["frames_reused"], 10);
    let planes = channels(&desk, "f/13.exr");
    let shown = desk.preview("--frame 13");
    let srgb =
        |light: f64| if light <= 0.0031308 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    for (part, name) in ["R", "G", "B"].into_iter().enumerate() {
        let mut pairs = planes[name].iter().zip(shown.pixels());
        assert!(
            pairs.all(|(&light, pixel)| (255.0 * srgb(light) - f64::from(pixel[part])).abs() <= 2.0),
            "{name}"
        );
    }
    let decoded = desk.ffmpeg("-i f/13.exr -f rawvideo -pix_fmt rgb24 -");
    assert_eq!((decoded.len(), planes["R"].len(), planes.len()), (96 * 64 * 3, 96 * 64, 3));

    desk.run("preview scene.toml --frame 13 -o still.exr --with-scene");
    assert!(channels(&desk, "still.exr") == channels(&desk, "f/13.exr"));
    assert_eq!(desk.run("path still.exr").stdout, desk.run("path scene.toml").stdout);
}

#[test]
fn highlights_go_above_white_and_the_interior_can_be_clear() {
    let look = "[look]\ninterior = '#fff'\n[[look.layer]]\ncolour = '#fff'\nbrightness = 3";
    let desk = desk("hdr = 'pq'\nchannels = ['alpha']", look);
    desk.run("preview scene.toml --time 0 -o a.exr");
    let planes = channels(&desk, "a.exr");
    let [corner, middle] = [0, 32 * 96 + 58];
    assert!(planes["G"][corner] > 2.0, "{}", planes["G"][corner]);
    assert_eq!([planes["A"][corner], planes["A"][middle], planes["G"][middle]], [1.0, 0.0, 0.0]);
}

#[test]
fn counts_distances_and_normals_are_those_of_the_plane() {
    for flip in [false, true] {
        let desk = Desk::new(&format!(
            "[video]\nsize = '96x64'\n{ALL}\n[fractal]\niterations = 100\nflip = {flip}\n[[keyframe]]\nim = 0.3\nrotation = 30"
        ));
        desk.run("preview scene.toml -o a.exr");
        let planes = channels(&desk, "a.exr");
        let counts = desk.counts("");
        let mut far = 0;
        for (at, &count) in counts.iter().enumerate() {
            let value = |name: &str| planes[name][at];
            assert_eq!(value("count.escaped"), f64::from(count.is_finite()));
            assert!(count.is_infinite() || (value("count.value") - count).abs() < 0.01);
            let inner = (1..95).contains(&(at % 96)) && (1..63).contains(&(at / 96));
            if inner && value("distance.Z") > 10.0 {
                // The count rises towards the set, by one over the distance and over ln 2.
                let rise =
                    Complex64::new(counts[at + 1] - counts[at - 1], counts[at - 96] - counts[at + 96]) / 2.0;
                let normal = Complex64::new(value("normal.X"), value("normal.Y")) / value("normal.Z");
                let expected = -normal / value("distance.Z") / std::f64::consts::LN_2;
                assert!((rise / expected - 1.0).norm() < 0.1, "{rise}, not {expected}");
                far += 1;
            }
        }
        assert!(far > 1000, "{far}");
    }
}

#[test]
fn motion_leads_to_the_same_point_of_the_plane_in_the_next_frame() {
    for flip in [false, true] {
        let desk = desk(ALL, "rotation = 90\n");
        let scene = desk.text("scene.toml");
        desk.write("scene.toml", scene.replace("[fractal]", &format!("[fractal]\nflip = {flip}")));
        desk.run("preview scene.toml --frame 7 -o a.exr");
        let planes = channels(&desk, "a.exr");
        let path = desk.printed("path scene.toml");
        let rows: Vec<Vec<&str>> = path.lines().map(|line| line.split(',').collect()).collect();
        let point = |frame: usize, pixel: Complex64| {
            let column = |name| rows[0].iter().position(|it| *it == name).unwrap();
            let [re, im, zoom, degrees] = ["re", "im", "zoom", "rotation"]
                .map(|it| rows[frame + 1][column(it)].parse::<f64>().unwrap());
            let upright = if flip { pixel.conj() } else { pixel };
            (
                Complex64::new(re, im) + upright * Complex64::cis(degrees.to_radians()) / (16.0 * zoom),
                16.0 * zoom,
            )
        };
        for at in (0..96 * 64).step_by(101) {
            let pixel = Complex64::new((at % 96) as f64 - 47.5, 31.5 - (at / 96) as f64);
            let moved = pixel + Complex64::new(planes["forward.u"][at], planes["forward.v"][at]);
            let ((from, pixels), (to, _)) = (point(7, pixel), point(8, moved));
            assert!(
                (from - to).norm() * pixels < 0.05,
                "{} pixels off at {pixel}",
                (from - to).norm() * pixels
            );
        }
    }
}

#[test]
fn other_channels_are_other_parts_and_only_flat_scenes_have_any() {
    let desk = desk("channels = ['count']", "");
    desk.render("-o f/%02d.exr --end 0.4 --keep-parts");
    let scene = desk.text("scene.toml");
    desk.write("scene.toml", scene.replace("'count'", "'motion'"));
    assert_eq!(desk.render("-o f/%02d.exr --end 0.4 --force")["frames_reused"], 0);
    assert!(channels(&desk, "f/01.exr").contains_key("forward.u"));
    desk.write("scene.toml", scene + "[landscape]");
    desk.refuses("check scene.toml", &["cannot have `channels`"]);
}
