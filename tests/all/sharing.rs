//! Streams and animations.

use std::{fs, process::Stdio};

use image::RgbImage;

use crate::common::{Desk, PROGRAM, small_dive, succeed};

fn decibels(got: &[u8], expected: &RgbImage) -> f64 {
    assert_eq!(got.len(), expected.len());
    let squares = got.iter().zip(expected.iter()).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2));
    10.0 * (255.0 * 255.0 * got.len() as f64 / squares.sum::<f64>()).log10()
}

#[test]
fn a_fifo_gets_the_same_stream() {
    let desk = Desk::new(&small_dive(3.0));
    succeed(&mut desk.command("mkfifo", "fifo"));
    let mut writer =
        desk.command(PROGRAM, "render scene.toml -o fifo").stderr(Stdio::null()).spawn().unwrap();
    assert!(desk.read("fifo") == desk.run("render scene.toml -o -").stdout);
    assert!(writer.wait().unwrap().success());
    desk.refuses("submit scene.toml -o fifo --jobs 2 --dry-run", &["cannot be sharded"]);
    assert_eq!(desk.list(".", ""), ["fifo", "scene.toml"]);
}

#[test]
fn a_stream_has_the_bytes_of_the_file_and_says_that_it_has_no_parts() {
    let desk = Desk::new(&small_dive(3.0));
    desk.render("-o file.y4m --start 0.4");
    let piped = desk.run("render scene.toml -o - --start 0.4");
    assert!(piped.stdout == desk.read("file.y4m"));
    assert!(String::from_utf8_lossy(&piped.stderr).contains("cannot be resumed"));

    desk.refuses("render scene.toml -o - --shard 1/2", &["cannot be sharded"]);
    desk.refuses("render scene.toml -o - --json", &["--json"]);
    assert_eq!(desk.list(".", ""), ["file.y4m", "scene.toml"]);
}

#[test]
fn a_stream_that_no_one_reads_is_told_as_that() {
    let desk = Desk::new(&small_dive(3.0));
    let mut command = desk.command(PROGRAM, "render scene.toml -o -");
    let mut unread = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(unread.stdout.take());
    let done = unread.wait_with_output().unwrap();
    let said = String::from_utf8_lossy(&done.stderr);
    assert!(
        done.status.code() == Some(1) && said.contains("has closed it") && !said.contains(".parts"),
        "{said}"
    );
}

#[test]
fn a_gif_shows_the_frames_at_their_pace_and_loops() {
    let desk = Desk::new(&small_dive(1.0));
    desk.render("-o a.gif --fps 30");
    let frames = desk.ffmpeg("-i a.gif -fps_mode passthrough -f rawvideo -pix_fmt rgb24 -");
    assert_eq!(frames.len(), 30 * 96 * 64 * 3);
    let likeness = decibels(&frames[29 * 96 * 64 * 3..], &desk.preview("--fps 30 --frame 29"));
    assert!(likeness > 35.0, "{likeness}");
    let mut decoder = gif::Decoder::new(fs::File::open(desk.path("a.gif")).unwrap()).unwrap();
    let delays = std::iter::from_fn(|| Some(decoder.read_next_frame().unwrap()?.delay));
    assert_eq!((delays.sum::<u16>(), decoder.repeat()), (100, gif::Repeat::Infinite));
    desk.refuses("render scene.toml -o b.gif --fps 60", &["at most 50 frames a second"]);
    desk.refuses("render scene.toml -o a.gif", &["exists already"]);
}

#[test]
fn a_webp_shows_the_frames_at_their_pace_and_loops() {
    let desk = Desk::new(&small_dive(1.0));
    let expected = desk.preview("--frame 4 --size 95x63");
    for (options, least) in [("", 24.0), ("--crf 0", f64::INFINITY)] {
        desk.render(&format!("-o a.webp --force --size 95x63 {options}"));
        let mut decoder = image_webp::WebPDecoder::new(std::io::Cursor::new(desk.read("a.webp"))).unwrap();
        let mut pixels = vec![0; decoder.output_buffer_size().unwrap()];
        let lengths: Vec<u32> =
            (0..decoder.num_frames()).map(|_| decoder.read_frame(&mut pixels).unwrap()).collect();
        assert_eq!((lengths, decoder.loop_count()), (vec![200; 5], image_webp::LoopCount::Forever));
        let likeness = decibels(&pixels, &expected);
        assert!(likeness >= least, "{options}: {likeness}");
    }
}

#[test]
fn animations_are_joined_from_shards_and_carry_their_scene() {
    let desk = Desk::new(&small_dive(4.0));
    for ending in ["gif", "webp"] {
        desk.render(&format!("-o whole.{ending} --with-scene"));
        desk.render(&format!("-o joined.{ending} --shard 2/2"));
        assert_eq!(desk.render(&format!("-o joined.{ending} --with-scene"))["frames_reused"], 10);
        assert!(desk.read(&format!("joined.{ending}")) == desk.read(&format!("whole.{ending}")));
        assert_eq!(desk.run(&format!("path whole.{ending}")).stdout, desk.run("path scene.toml").stdout);
    }
}
