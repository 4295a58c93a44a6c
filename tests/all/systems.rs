//! What differs between Linux and Windows. `scripts/test-dist` runs these too against the programs of both.

use std::{
    env, fs,
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    process::{Child, Stdio},
};

use serde_json::Value;

use crate::common::{Desk, PROGRAM, small_dive, succeed};

#[test]
fn a_scene_has_slashes_and_may_have_backslashes() {
    let desk = Desk::with_song("", 8);
    desk.write("music/tune.flac", desk.read("song.flac"));
    desk.run("compose music/tune.flac -o new.toml");
    assert!(desk.text("new.toml").contains("file = \"music/tune.flac\""));

    let with_song =
        |name: &str| desk.write("scene.toml", format!("[audio]\nfile = {name}\n{}", small_dive(1.0)));
    with_song(r"'music\tune.flac'");
    desk.render("");
    assert_eq!(desk.ffprobe("-show_streams scene.mp4")["streams"][1]["codec_name"], "aac");
    for name in [r#""music\tune.flac""#, r#""C:\Users\tune.flac""#] {
        with_song(name);
        desk.refuses("check scene.toml", &["scene.toml:2", "single quotes"]);
    }
}

#[test]
fn a_long_path_in_any_script_serves() {
    let desk = Desk::with_song("", 2);
    let folder = "Müller_音楽_🎵_".repeat(3) + "/";
    let folder = folder.repeat(10);
    desk.write(&format!("{folder}ø.flac"), desk.read("song.flac"));
    desk.write(&format!("{folder}ø.toml"), format!("[audio]\nfile = 'ø.flac'\n{}", small_dive(3.0)));
    desk.run(&format!("render {folder}ø.toml -o {folder}ø.mp4 --cache {folder}tiles"));
    assert_eq!(desk.list(&folder, ""), ["tiles", "ø.flac", "ø.mp4", "ø.toml"]);
    assert_eq!(desk.ffprobe(&format!("-show_format {folder}ø.mp4"))["format"]["nb_streams"], 2);
}

/// The state that the studio gives to a new page.
fn first_state(mut studio: Child) -> Value {
    let mut address = String::new();
    BufReader::new(studio.stdout.take().unwrap()).read_line(&mut address).unwrap();
    let (host, token) = address.trim().trim_start_matches("http://").split_once("/?token=").unwrap();
    let (mut server, mut answer) = (TcpStream::connect(host).unwrap(), String::new());
    write!(server, "GET /{token}/state HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n").unwrap();
    server.read_to_string(&mut answer).unwrap();
    studio.kill().unwrap();
    studio.wait().unwrap();
    serde_json::from_str(answer.split_once("\r\n\r\n").unwrap().1).unwrap()
}

#[test]
fn a_file_that_is_dropped_on_the_program_opens_the_studio_in_its_folder() {
    let desk = Desk::with_song("", 2);
    desk.write("music/-My song.flac", desk.read("song.flac"));
    desk.write("music/dive.toml", small_dive(3.0));
    let drop = |file: &str| {
        let mut command = desk.command(PROGRAM, "");
        // Without a path, no browser is found.
        command.arg(desk.path(file)).env("PATH", "").stdout(Stdio::piped()).stderr(Stdio::null());
        let state = first_state(command.spawn().unwrap());
        assert!(state["render"]["folder"].as_str().unwrap().ends_with("music"), "{}", state["render"]);
        state
    };
    let state = drop("music/-My song.flac");
    assert_eq!(state["file"]["name"], "-My song.toml");
    assert_eq!(state["constants"]["songs"][0]["file"], "-My song.flac");
    desk.write("music/Tides/10.flac", desk.read("song.flac"));
    desk.write("music/Tides/2.flac", desk.read("song.flac"));
    let state = drop("music/Tides");
    assert_eq!(state["file"]["name"], "Tides.toml");
    assert_eq!(state["constants"]["songs"][1]["file"], "Tides/10.flac");
    assert_eq!(drop("music/dive.toml")["scene"]["duration"], 3.0);
    desk.refuses("rendr", &["render"]);
    desk.write("schema", "");
    assert!(desk.json("schema").is_object());
}

#[test]
#[ignore = "needs the programs of two systems"]
fn both_systems_give_the_same_counts_scenes_and_parts() {
    let other = env::var("OTHER_PROGRAM").unwrap();
    let desk = Desk::with_song("", 12);
    let made_alike = |line: &str, file: &str| {
        let [one, two] = [PROGRAM, &other].map(|program| {
            succeed(&mut desk.command(program, &format!("{line} -o {file}")));
            (desk.read(file), fs::remove_file(desk.path(file))).0
        });
        assert!(one == two, "{line}");
        one
    };
    for (name, time) in
        [("demo", 15), ("dive-1e100", 60), ("dive-1e1000", 200), ("burning-ship", 8), ("cubic", 8)]
    {
        desk.write(
            "deep.toml",
            fs::read(format!("{}/keyframes/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap(),
        );
        made_alike(&format!("preview deep.toml --size 160x90 --time {time}"), "counts.npy");
    }
    desk.ffmpeg("-i song.flac song.ogg song.mp3 song.m4a");
    for ending in ["flac", "ogg", "mp3", "m4a"] {
        let scene = made_alike(&format!("compose song.{ending} --size 160x90"), "new.toml");
        desk.write("song.toml", scene);
    }

    fs::create_dir(desk.path("out")).unwrap();
    let render = "render song.toml --fps 10 --json --force -o out/song.mp4";
    desk.run(render);
    let whole = desk.ffmpeg("-i out/song.mp4 -an -f framemd5 -");
    for [first, second] in [[PROGRAM, &other], [&other, PROGRAM]] {
        fs::remove_file(desk.path("out/song.mp4")).unwrap();
        succeed(&mut desk.command(first, &format!("{render} --shard 1/2")));
        let begun = desk.list("out/song.mp4.parts", ".mp4").len();
        let summary: Value =
            serde_json::from_slice(&succeed(&mut desk.command(second, render)).stdout).unwrap();
        assert!(begun > 0 && summary["frames_reused"] == 20 * begun, "{summary}");
        assert_eq!(desk.list("out", ""), ["song.mp4"]);
        assert!(desk.ffmpeg("-i out/song.mp4 -an -f framemd5 -") == whole);
    }
}
