//! No command destroys finished frames, an edit costs only what it changes, and a release's parts serve the next.

use std::{fs, path::Path};

use crate::common::{Desk, PROGRAM, small_dive, succeed};

const PARTS: &str = "scene.mp4.parts";

#[test]
fn a_trial_leaves_an_unfinished_render_whole_and_says_so() {
    let trials =
        ["--end 2", "--start 3", "--size 64x64", "--iterations 50", "--crf 30", "--engine scan", "--fps 4"];
    for trial in
        trials.map(|options| format!("scene.toml {options}")).into_iter().chain(["other.toml".into()])
    {
        let desk = Desk::new(&small_dive(8.0));
        desk.write("other.toml", small_dive(7.0));
        let begun = desk.render("--shard 1/2")["frames"].as_u64();
        let said = desk.said(&format!("render {trial} -o scene.mp4"));
        let notes = [
            "also holds an unfinished render",
            "of 40 frames of `render scene.toml -o scene.mp4 --size 96x64",
            "Remove the folder",
        ];
        assert!(notes.iter().all(|note| said.contains(note)), "{trial}: {said}");
        assert!(desk.render("--force")["frames_reused"].as_u64() >= begun, "{trial}");
        assert!(!desk.path(PARTS).exists(), "{trial}: {:?}", desk.list(PARTS, ""));
    }
}

#[test]
fn another_folder_s_scene_or_another_entry_is_another_render() {
    let entry = |name: &str, place: &str| format!("{name} {{ type=mandel center-mag={place}/50 }}\n");
    for [first, second] in [["x/scene.toml", "scene.toml"], ["two.par --entry a", "two.par --entry b"]] {
        let desk = Desk::new(&small_dive(8.0));
        fs::create_dir(desk.path("x")).unwrap();
        desk.write("x/scene.toml", small_dive(7.0));
        desk.write("two.par", entry("a", "-0.75/0.1") + &entry("b", "-1.25/0.1"));
        let render = |line: &str| desk.said(&format!("render {line} -o a.mp4 --size 32x32 --fps 2"));
        render(&format!("{first} --shard 1/1"));
        assert!(render(second).contains("also holds an unfinished render"), "{first}");
        assert!(render(&format!("{first} --force")).contains("frames are there already"), "{first}");
    }
}

#[test]
fn a_render_is_the_same_from_another_folder() {
    let desk = Desk::new(&small_dive(4.0));
    desk.render("-o f/%d.png --shard 1/2");
    succeed(desk.command(PROGRAM, "render ../scene.toml -o %d.png").current_dir(desk.path("f")));
    assert!(!desk.path("f/%d.png.parts").exists());
}

#[test]
fn numbered_frames_of_another_render_are_no_surplus() {
    let desk = Desk::new(&small_dive(4.0));
    desk.render("-o f/%d.png --fps 10 --start 2 --shard 1/1");
    desk.render("-o f/%d.png");
    assert_eq!(desk.render("-o f/%d.png --fps 10 --start 2")["frames_reused"], 20);
}

#[test]
fn a_render_whose_frames_were_all_replaced_has_no_claim_to_them() {
    let desk = Desk::new(&small_dive(4.0));
    desk.render("-o f/%d.png --shard 1/2");
    desk.render("-o f/%d.png --quality best --force");
    desk.refuses("render scene.toml -o f/%d.png", &["0.png exists already"]);
}

#[test]
fn the_parts_of_an_earlier_and_longer_edit_go_with_the_folder() {
    let desk = Desk::new(&small_dive(8.0));
    desk.render("--keep-parts");
    desk.write("scene.toml", small_dive(3.0));
    desk.render("--force");
    assert!(!desk.path(PARTS).exists());
}

#[test]
fn numbered_frames_of_two_sizes_are_not_mixed_unasked() {
    let desk = Desk::new(&small_dive(8.0));
    desk.render("-o f/%d.png --shard 1/2");
    desk.refuses("render scene.toml -o f/%d.png --size 64x64", &["unfinished", "--size 96x64"]);
    let later = "render scene.toml -o f/%d.png --size 64x64 --start 7";
    desk.refuses(later, &["0.png is 96x64", "--force"]);
    assert!(desk.said(&format!("{later} --force")).contains("sizes will be mixed"));
}

fn three_legs(last: &str) -> String {
    format!(
        "# Mine.\n[video]\nsize = '96x64'\nfps = 5\n[[keyframe]]\n[[keyframe]]\nre = -0.7436438870371587\n\
         im = 0.1318259042053119\nzoom = 1e2\ntime = 4\n[[keyframe]]\nzoom = 1e4\ntime = 8\n[[keyframe]]\ntime = 12\n{last}\n"
    )
}

/// Renders the edit onto the parts of the first version, and returns how many frames that took.
fn frames_for_edit(edit: &str, options: &str) -> (Desk, u64) {
    let desk = Desk::new(&three_legs("zoom = 1e6"));
    desk.render("--keep-parts");
    desk.write("scene.toml", three_legs(edit));
    let rendered = desk.render(&format!("--force {options}"))["frames_rendered"].as_u64().unwrap();
    desk.render("-o fresh.mp4");
    assert!(desk.read("scene.mp4") == desk.read("fresh.mp4"), "{edit}");
    (desk, rendered)
}

#[test]
fn a_look_on_the_last_keyframe_costs_its_leg() {
    for (look, frames) in [("palette = 'ember'", 20), ("cycling = 0.1", 20), ("relief = 0.5", 30)] {
        assert_eq!(frames_for_edit(&format!("zoom = 1e6\nlook.{look}"), "").1, frames, "{look}");
    }
}

#[test]
fn kept_colours_save_the_parts_before_a_moved_keyframe() {
    assert_eq!(frames_for_edit("zoom = 1e9", "").1, 60);
    let (desk, rendered) = frames_for_edit("zoom = 1e9", "--keep-colours");
    assert!(rendered <= 40, "{rendered}");
    assert!(desk.text("scene.toml").starts_with(&three_legs("zoom = 1e9")));
}

#[test]
fn the_colours_can_still_be_kept_after_a_start_with_the_new_ones() {
    let desk = Desk::new(&three_legs("zoom = 1e6"));
    desk.render("--keep-parts");
    desk.write("scene.toml", three_legs("zoom = 1e9"));
    assert!(desk.said("render scene.toml --force --shard 1/6").contains("--keep-colours"));
    assert!(desk.render("--force --keep-colours")["frames_reused"].as_u64() >= Some(20));
}

#[test]
fn another_maths_library_gives_the_parts_the_same_names() {
    let desk = Desk::new(
        &three_legs("re = -0.743\nzoom = 3e5\nrotation = 33\nlook.density = 3")
            .replace("fps = 5", "fps = 50\nshutter = 90"),
    );
    desk.render("--size 16x16 --shard 1/1");
    let mut without_fma = desk.command(PROGRAM, "render scene.toml --size 16x16 --json");
    let summary = succeed(without_fma.env("GLIBC_TUNABLES", "glibc.cpu.hwcaps=-FMA,-AVX2")).stdout;
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&summary).unwrap()["frames_rendered"], 0);
}

/// Gives each part the name that `rename` makes of the fields of its own.
fn rename_parts(desk: &Desk, folder: &str, ending: &str, rename: fn(&[&str]) -> String) {
    for part in desk.list(folder, ending) {
        let renamed = rename(&part.split('-').collect::<Vec<_>>());
        fs::rename(desk.path(folder).join(&part), desk.path(folder).join(renamed)).unwrap();
    }
}

fn as_format_1(fields: &[&str]) -> String {
    format!("{}-0123456789abcdef-{}", fields[0], fields[6])
}

fn as_other_release(fields: &[&str]) -> String {
    [fields[0], fields[1], fields[2], "00000000", "00000000", "0123456789abcdef", fields[6]].join("-")
}

#[test]
fn the_parts_of_another_release_are_kept_where_they_show_the_same() {
    let caption = "[[caption]]\ntext = 'Hi'\nsize = 200\ntime = 2.5\nduration = 0.2\nfade = 0";
    let edits = [
        ("", "", 20),
        (caption, "", 10),
        ("[look]\noffset = 0.02", "", 0),
        ("", "--crf 18", 0),
        ("", "--bits 10", 0),
    ];
    for rename in [as_format_1, as_other_release] {
        for (edit, options, reused) in edits {
            let desk = Desk::new(&small_dive(4.0));
            desk.render("--shard 1/1");
            rename_parts(&desk, PARTS, ".mp4", rename);
            desk.write("scene.toml", small_dive(4.0) + edit);
            assert_eq!(desk.render(options)["frames_reused"], reused, "{edit} {options}");
        }
    }
}

#[test]
fn numbered_frames_of_another_release_are_kept_too() {
    for (edit, reused) in [("", 20), ("[look]\noffset = 0.02", 0)] {
        let desk = Desk::new(&small_dive(4.0));
        desk.render("-o f/%d.png --shard 1/1");
        rename_parts(&desk, "f/%d.png.parts", ".list", as_format_1);
        desk.write("scene.toml", small_dive(4.0) + edit);
        assert_eq!(desk.render("-o f/%d.png")["frames_reused"], reused);
    }
}

#[test]
fn uncompressed_frames_of_another_quality_are_not_adopted_and_that_is_said() {
    let desk = Desk::new(&three_legs("zoom = 1e6"));
    desk.render("-o a.y4m --size 320x180 --end 2 --shard 1/1");
    rename_parts(&desk, "a.y4m.parts", ".y4m", as_format_1);
    let said = desk.said("render scene.toml -o a.y4m --size 320x180 --end 2 --quality best");
    assert!(said.contains("cannot use: 1") && said.contains("0 of them reused"), "{said}");
}

#[test]
fn the_colours_of_another_release_can_be_kept_after_a_start_with_new_ones() {
    let desk = Desk::new(&three_legs("zoom = 1e6"));
    desk.render("--shard 1/1");
    rename_parts(&desk, PARTS, ".mp4", as_format_1);
    let survey = format!("{PARTS}/{}", desk.list(PARTS, ".toml")[0]);
    fs::rename(desk.path(&survey), desk.path(PARTS).join("survey-0123456789abcdef.toml")).unwrap();
    desk.write("scene.toml", three_legs("zoom = 1e9"));
    desk.render("--shard 6/6");
    assert!(desk.said("render scene.toml --keep-colours").contains("[survey] table"));
}

/// `tests/released/` was made by the release of format 1, with `render scene.toml -o scene.y4m --shard 1/2`.
#[test]
fn a_render_of_the_first_release_resumes() {
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let desk = Desk::new("");
    succeed(desk.command("cp", "-R").arg(released.join(".")).arg("."));
    desk.render("-o scene.y4m --start 2");
    assert_eq!(desk.render("-o scene.y4m --force")["frames_reused"], 8);
    assert!(!desk.path("scene.y4m.parts").exists());
}

#[test]
fn a_part_with_other_headers_is_rendered_again() {
    let desk = Desk::new(&small_dive(4.0));
    desk.render("--keep-parts");
    let whole = desk.read("scene.mp4");
    let part = format!("{PARTS}/{}", desk.list(PARTS, ".mp4")[1]);
    desk.ffmpeg(&format!("-i {part} -c:v libx264 -profile:v baseline other.mp4"));
    let other = desk.read("other.mp4");
    let stem = part.rsplit_once('-').unwrap().0;
    fs::remove_file(desk.path(&part)).unwrap();
    desk.write(&format!("{stem}-{:.16}.mp4", blake3::hash(&other).to_hex().as_str()), other);
    assert_eq!(desk.render("--force")["frames_rendered"], 10);
    assert!(desk.read("scene.mp4") == whole);
}
