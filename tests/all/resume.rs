//! However a render is stopped, split or edited, it ends in the file of one uninterrupted run.

use std::{
    fs,
    process::{Child, Stdio},
    thread::sleep,
    time::Duration,
};

use crate::common::{Desk, PROGRAM, small_dive, succeed};

const PARTS: &str = "scene.mp4.parts";

/// The video of one uninterrupted run.
fn whole(desk: &Desk) -> Vec<u8> {
    desk.render("-o whole.mp4 --force");
    desk.read("whole.mp4")
}

fn start(desk: &Desk, options: &str) -> Child {
    desk.command(PROGRAM, &format!("render scene.toml {options}")).stderr(Stdio::null()).spawn().unwrap()
}

fn wait_for(render: &mut Child, enough: impl Fn() -> bool) {
    while !enough() && render.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(1));
    }
}

#[test]
fn twenty_kills_lose_no_finished_part() {
    let desk = Desk::new(&small_dive(40.0));
    let whole = whole(&desk);
    let mut random = fastrand::Rng::with_seed(20);
    let mut kills = 0;
    while kills < 20 {
        let before = desk.list(PARTS, ".mp4");
        let enough = before.len() + random.usize(0..3);
        let mut render = start(&desk, "");
        wait_for(&mut render, || desk.list(PARTS, ".mp4").len() >= enough);
        sleep(Duration::from_micros(random.u64(..30_000)));
        render.kill().unwrap();
        kills += usize::from(!render.wait().unwrap().success());
        if desk.path("scene.mp4").exists() {
            assert!(desk.read("scene.mp4") == whole);
            fs::remove_file(desk.path("scene.mp4")).unwrap();
        } else {
            let after = desk.list(PARTS, ".mp4");
            assert!(before.iter().all(|part| after.contains(part)));
        }
    }
    let finished = desk.list(PARTS, ".mp4").len();
    assert_eq!(desk.render("")["frames_reused"], 10 * finished);
    assert!(desk.read("scene.mp4") == whole);
    assert!(!desk.path(PARTS).exists());
}

#[test]
fn ctrl_c_exits_130_and_leaves_only_whole_parts() {
    let desk = Desk::new(&small_dive(2000.0));
    let mut render = start(&desk, "");
    wait_for(&mut render, || !desk.list(PARTS, ".mp4").is_empty());
    succeed(desk.command("sh", "-c").arg(format!("kill -INT {}", render.id())));
    assert_eq!(render.wait().unwrap().code(), Some(130));
    assert!(desk.list(PARTS, ".unfinished").is_empty() && !desk.path("scene.mp4").exists());
}

#[test]
fn a_poster_that_is_stopped_leaves_no_file() {
    let desk = Desk::new(&small_dive(1.0));
    let mut poster = desk
        .command(PROGRAM, "preview scene.toml --size 30000x30000 --threads 1")
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    wait_for(&mut poster, || !desk.list(".", ".unfinished").is_empty());
    succeed(desk.command("sh", "-c").arg(format!("kill -INT {}", poster.id())));
    assert_eq!(poster.wait().unwrap().code(), Some(130));
    assert_eq!(desk.list(".", ""), ["scene.toml"]);
}

#[test]
fn a_failing_write_is_explained_and_the_render_resumes() {
    let desk = Desk::new(&small_dive(12.0));
    desk.render("--keep-parts --crf 1");
    let whole = desk.read("scene.mp4");
    fs::remove_file(desk.path("scene.mp4")).unwrap();
    let parts: Vec<_> = desk.list(PARTS, ".mp4").iter().map(|part| format!("{PARTS}/{part}")).collect();
    let sizes: Vec<_> = parts.iter().map(|part| desk.read(part).len()).collect();
    parts[2..].iter().for_each(|part| fs::remove_file(desk.path(part)).unwrap());

    // First in the middle of a part, then in the middle of the join.
    for (most_bytes, kept) in [(sizes.iter().min().unwrap() / 2, 2), (whole.len() * 3 / 4, 6)] {
        let line = format!("ulimit -f {}; exec \"$0\" render scene.toml --crf 1", most_bytes / 512);
        let done = desk.command("sh", "-c").args([&line, PROGRAM]).output().unwrap();
        let message = String::from_utf8_lossy(&done.stderr);
        assert_eq!(done.status.code(), Some(1), "{message}");
        assert!(
            message.contains("cannot write scene.mp4.parts") && message.contains("too large"),
            "{message}"
        );
        assert_eq!(desk.list(PARTS, ".mp4").len(), kept);
        assert!(desk.list(PARTS, ".unfinished").is_empty() && !desk.path("scene.mp4").exists());
    }
    assert_eq!(desk.render("--crf 1")["frames_rendered"], 0);
    assert!(desk.read("scene.mp4") == whole);
}

#[test]
fn damaged_parts_are_rendered_again_and_a_strangers_file_stays() {
    let desk = Desk::new(&small_dive(10.0));
    desk.render("--keep-parts");
    let whole = desk.read("scene.mp4");
    let parts = desk.list(PARTS, ".mp4");
    let damages: [fn(&mut Vec<u8>); 3] = [|bytes| bytes.truncate(900), |bytes| bytes[900] ^= 1, Vec::clear];
    for (part, damage) in parts.iter().step_by(2).zip(damages) {
        let file = format!("{PARTS}/{part}");
        let mut bytes = desk.read(&file);
        damage(&mut bytes);
        desk.write(&file, bytes);
    }
    desk.write(&format!("{PARTS}/holiday.mp4"), "mine");
    assert_eq!(desk.render("--force")["frames_rendered"], 30);
    assert!(desk.read("scene.mp4") == whole);
    assert_eq!(desk.list(PARTS, ""), ["holiday.mp4"]);
}

#[test]
fn shards_side_by_side_and_lanes_give_the_same_file() {
    let desk = Desk::new(&small_dive(14.0));
    let shards = [1, 2, 3].map(|share| start(&desk, &format!("--shard {share}/3 --threads {share}")));
    assert!(shards.into_iter().all(|mut shard| shard.wait().unwrap().success()));
    assert!(!desk.path("scene.mp4").exists());
    assert_eq!(desk.render("--shard 9/9")["frames"], 0);
    assert_eq!(desk.render("")["frames_rendered"], 0);
    desk.render("-o lanes.mp4 --threads 6");
    assert!(desk.read("scene.mp4") == whole(&desk) && desk.read("lanes.mp4") == desk.read("scene.mp4"));
}

#[test]
fn two_renders_of_one_video_both_succeed() {
    let desk = Desk::new(&small_dive(20.0));
    let twins = [start(&desk, "--force"), start(&desk, "--force")];
    assert!(twins.into_iter().all(|mut twin| twin.wait().unwrap().success()));
    assert!(desk.read("scene.mp4") == whole(&desk));
    assert!(!desk.path(PARTS).exists());
}

#[test]
fn an_edit_renders_only_what_it_changed() {
    let turn =
        |degrees| format!("{}[[keyframe]]\nrotation = {degrees}\ntime = 8\nease = 0\n", small_dive(6.0));
    let desk = Desk::new(&turn(30));
    let rendered =
        |options| desk.render(&format!("--keep-parts --force {options}"))["frames_rendered"].clone();
    assert_eq!(rendered(""), 40);
    desk.write("scene.toml", format!("# A remark.\n{}", turn(30)));
    assert_eq!(rendered(""), 0);
    desk.write("scene.toml", turn(60));
    assert_eq!(rendered(""), 10);
    assert!(desk.read("scene.mp4") == whole(&desk));
    for options in ["--size 64x64", "--crf 30", "--preset fast", "--bits 10"] {
        assert_eq!(rendered(options), 40, "{options}");
    }
}

#[test]
fn parts_of_another_format_are_left_alone() {
    let desk = Desk::new(&small_dive(2.0));
    desk.render("--shard 1/1");
    desk.write(&format!("{PARTS}/mandelreel-parts"), "3\n");
    desk.refuses("render scene.toml", &["format 3", "format 2"]);
    assert_eq!(desk.list(PARTS, ".mp4").len(), 1);
}

#[test]
fn numbered_frames_resume_and_a_shorter_video_leaves_none_behind() {
    let desk = Desk::new(&small_dive(6.0));
    let contents = |folder| -> Vec<_> {
        desk.list(folder, ".png").iter().map(|name| desk.read(&format!("{folder}/{name}"))).collect()
    };
    desk.render("-o whole/%02d.png");
    desk.render("-o split/%02d.png --shard 1/3");
    desk.render("-o split/%02d.png --shard 3/3");
    desk.write("split/25.png", "torn");
    assert_eq!(desk.render("-o split/%02d.png --keep-parts")["frames_reused"], 10);
    assert!(contents("split") == contents("whole") && contents("whole").len() == 30);
    desk.refuses("render scene.toml -o split/%02d.png", &["--force"]);

    desk.write("scene.toml", small_dive(0.4));
    desk.write("split/29.png", "mine");
    desk.render("-o split/%02d.png --force");
    assert_eq!(desk.list("split", ""), ["00.png", "01.png", "29.png"]);
}
