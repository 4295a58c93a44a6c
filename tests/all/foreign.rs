//! Another program's file under the name of a default output.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

use crate::common::{Desk, PROGRAM, small_dive};

/// A PNG with settings in its comment, as Kalles Fraktaler saves it.
fn their_picture() -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 1, 1);
    encoder.add_text_chunk("Comment".into(), "Re: -1\nIm: 0\nZoom: 2\n".into()).unwrap();
    encoder.write_header().unwrap().write_image_data(&[0]).unwrap();
    bytes
}

#[test]
fn it_is_kept_under_a_free_name_and_our_own_file_is_replaced() {
    let desk = Desk::new(&small_dive(1.0));
    let video = desk.ffmpeg("-f lavfi -i color=s=16x16:d=0.1 -movflags empty_moov -f mp4 -");
    for (line, stem, ending, theirs) in [
        ("preview scene.toml", "scene", "png", their_picture()),
        ("preview scene.toml --work", "scene", "png", b"no picture".to_vec()),
        ("storyboard scene.toml --thumbnails 2", "scene.storyboard", "png", their_picture()),
        ("palettes scene.toml", "scene.palettes", "png", their_picture()),
        ("render scene.toml --force", "scene", "mp4", video),
    ] {
        let desk = Desk::new(&small_dive(1.0));
        let [name, taken, free] = ["", ".old", ".old-2"].map(|infix| format!("{stem}{infix}.{ending}"));
        desk.write(&name, &theirs);
        desk.write(&taken, "older still");
        let said = desk.said(line);
        assert!(said.contains(&format!("kept as {free}")), "{line}: {said}");
        desk.run(line);
        desk.refuses(&format!("check --quick {name}"), &["--with-scene"]);
        assert_eq!([desk.read(&free), desk.read(&taken)], [theirs, b"older still".to_vec()], "{line}");
        assert_eq!(desk.list(".", "").len(), 4, "{line}");
    }
}

#[test]
fn it_stays_when_the_command_fails_and_is_replaced_when_it_is_named() {
    let desk = Desk::new(&small_dive(1.0));
    let names = ["scene.mp4", "scene.png", "scene.toml"];
    names[..2].iter().for_each(|name| desk.write(name, "theirs"));
    desk.refuses("preview scene.toml --time 9", &["outside the video"]);
    desk.refuses("render scene.toml --force --size 33x33", &["even sides"]);
    assert!(names[..2].iter().all(|name| desk.read(name) == b"theirs"));
    desk.run("preview scene.toml -o scene.png");
    desk.run("render scene.toml --force -o scene.mp4");
    assert_eq!(desk.list(".", ""), names);
}

#[test]
fn a_watching_preview_keeps_it_too() {
    let desk = Desk::new(&small_dive(1.0));
    desk.write("scene.png", their_picture());
    let mut watch =
        desk.command(PROGRAM, "preview scene.toml --watch").stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(watch.stderr.take().unwrap()).lines().map_while(Result::ok);
    lines.find(|line| line.starts_with("Wrote") || line.starts_with("mandelreel:"));
    watch.kill().and_then(|()| watch.wait()).unwrap();
    assert_eq!(desk.read("scene.old.png"), their_picture());
}

#[test]
fn one_of_ours_is_kept_if_its_scene_would_be_lost() {
    let desk = Desk::new(&small_dive(1.0));
    (0..2).for_each(|_| _ = desk.run("preview scene.toml --with-scene"));
    assert_eq!(desk.list(".", "png"), ["scene.png"]);
    assert!(desk.said("preview scene.toml").contains("kept as scene.old.png"));
    desk.run("path scene.old.png");
}
