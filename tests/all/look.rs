//! Palettes, text, fades and the Buddhabrot, from the scene file to the decoded picture.

use crate::common::{Desk, small_dive};

#[test]
fn the_sheet_shows_the_frame_as_each_palette_would_paint_it() {
    let desk = Desk::new(&(small_dive(2.0) + "[[caption]]\ntext = 'Left out'\nsize = 300"));
    desk.run("palettes scene.toml --time 1");
    let sheet = desk.picture("scene.palettes.png");
    for (name, [x, y]) in [("aurum", [24, 24]), ("ember", [166, 24]), ("silver", [450, 240])] {
        desk.write("scene.toml", small_dive(2.0) + &format!("[look]\npalette = '{name}'"));
        let cell = image::imageops::crop_imm(&sheet, x, y, 96, 64).to_image();
        let own = desk.preview("--time 1");
        // The dither depends on a pixel's place.
        assert!(cell.iter().zip(own.iter()).all(|(cell, own)| cell.abs_diff(*own) <= 1), "{name}");
    }
    desk.refuses("palettes scene.toml --time 9", &["time 9 is outside"]);
    desk.refuses("palettes scene.toml -o sheet.mp4", &["sheet.mp4", ".png"]);
}

#[test]
fn a_palette_file_a_keyframes_look_and_a_fade_reach_the_pixels() {
    let desk = Desk::new(
        "[video]\nsize = '32x18'\nfps = 5\nfade_in = 2\n[look]\npalette = 'flat.kfp'\n\
         [[keyframe]]\nre = 5\nhold = 2\n[[keyframe]]\ntime = 3\nlook.palette = ['#10c080']",
    );
    desk.write("flat.kfp", "Colors: 40,100,200,\r\n");
    for (time, colour) in [(0, [0, 0, 0]), (1, [100, 50, 20]), (2, [200, 100, 40]), (3, [16, 192, 128])] {
        let found = desk.preview(&format!("--time {time}"))[(16, 9)].0;
        assert!((0..3).all(|channel| found[channel].abs_diff(colour[channel]) <= 1), "{time} s: {found:?}");
    }
}

#[test]
fn a_buddhabrot_previews_shards_and_renders_the_same_frames() {
    let desk = Desk::new(
        "[video]\nsize = '64x48'\nfps = 2\n[buddhabrot]\nsamples = 4\n\
         [[keyframe]]\n[[keyframe]]\ntime = 4\nrotation = 30\nslice = { j = 0.1, k = 0.1 }",
    );
    desk.render("-o frames/%05d.png --shard 1/2 --threads 1");
    let rest = desk.render("-o frames/%05d.png --threads 3");
    assert_eq!([&rest["frames_reused"], &rest["frames_rendered"]], [4, 4]);
    let names = desk.list("frames", ".png");
    let [early, late] = [1, 7].map(|frame| desk.picture(&format!("frames/{}", names[frame])));
    assert!(early != late && early == desk.preview("--frame 1") && late == desk.preview("--frame 7"));
    desk.refuses("palettes scene.toml", &["has no palette"]);
}

#[test]
fn an_expression_that_is_no_number_is_refused_in_the_file_that_has_it() {
    let desk = Desk::new(&(small_dive(4.0) + "[look]\nfrom = 'other.toml'"));
    desk.write("other.toml", "[look]\n\nexposure = 'sqrt(2 - time)'");
    for command in ["check scene.toml --quick", "preview scene.toml --time 0", "render scene.toml"] {
        desk.refuses(command, &["other.toml:3: exposure is \"sqrt(2 - time)\"", "not a number at 2.2 s"]);
    }
}

#[test]
fn the_bloom_of_a_360_degree_video_has_no_seam() {
    let desk = Desk::new(
        "[video]\nprojection = 'equirectangular'\nsize = '400x200'\nfps = 1\n[look]\nbloom = 1\nbloom_size = 200\n\
         [[keyframe]]\nre = -0.743643887\nim = 0.131825904\nzoom = 1e5\nhold = 1",
    );
    desk.render("-o frames/%05d.png");
    let frame = desk.picture(&format!("frames/{}", desk.list("frames", ".png")[0]));
    let step = |y| {
        (0..3).map(|part| frame[(0, y)][part].abs_diff(frame[(399, y)][part])).map(u32::from).sum::<u32>() / 3
    };
    let mut steps: Vec<u32> = (0..200).map(step).collect();
    steps.sort();
    assert!(steps[100] <= 3, "{steps:?}");
    assert!(frame == desk.preview("--frame 0"));
}
