//! No command writes over a file that it reads.

use crate::common::{Desk, noise_png, small_dive};

#[test]
fn an_output_that_is_named_like_an_input_is_refused() {
    let tables = "[logo]\nfile = 'logo.png'\n[audio]\nfile = 'gig.mp4'\n[look]\nfrom = 'look.toml'\n\
                  [[cue]]\ntime = 999\nlook.environment = 'late.png'";
    let desk = Desk::new(&format!("{}[[keyframe]]\nfrom = 'place.toml'\n{tables}", small_dive(0.4)));
    desk.write("look.toml", "[look]\npalette = 'frames/1.png'");
    desk.write("place.toml", "[look]\nenvironment = 'sky.png'\n[[keyframe]]\nzoom = 2");
    desk.ffmpeg("-f lavfi -i sine=d=1 gig.mp4");
    let pictures = ["logo.png", "frames/1.png", "sky.png", "late.png"];
    pictures.iter().for_each(|name| desk.write(name, noise_png(4, "Title", "mine")));
    let contents = || ["gig.mp4", "place.toml"].iter().chain(&pictures).map(|name| desk.read(name));
    let before: Vec<_> = contents().collect();
    for line in [
        "preview scene.toml -o logo.png",
        "preview scene.toml -o frames/../sky.png",
        "storyboard scene.toml -o logo.png",
        "palettes scene.toml -o late.png",
        "styles scene.toml -o frames/1.png",
        "render scene.toml -o gig.mp4 --force",
        "render scene.toml -o frames/%d.png --force",
        "submit scene.toml -o gig.mp4 --force --jobs 2 --dry-run",
        "init place.toml --from place.toml --force",
        "init sky.png --from place.toml --force",
        "compose gig.mp4 -o gig.mp4 --force",
        "find place.toml --depth 1e9 --candidates 1 -o sky.png",
    ] {
        desk.refuses(line, &["cannot be the output too"]);
    }
    assert!(contents().eq(before));
}

#[test]
fn a_default_name_that_an_input_has_is_passed_over() {
    let desk = Desk::new(&small_dive(0.4));
    desk.run("preview scene.toml --with-scene -o art.png");
    let art = desk.read("art.png");
    desk.run("init art.toml --from art.png");
    let previews = [0, 1].map(|_| {
        desk.run("preview art.toml --size 32x18");
        desk.read("art.out.png")
    });
    assert!(previews[0] == previews[1] && desk.read("art.png") == art);

    desk.ffmpeg("-f lavfi -i sine=d=1 gig.mp4");
    let song = desk.read("gig.mp4");
    desk.write("gig.toml", format!("{}[audio]\nfile = 'gig.mp4'", small_dive(0.4)));
    assert_eq!(desk.json("render gig.toml --force --json")["output"], "gig.out.mp4");
    assert!(desk.read("gig.mp4") == song);
    assert_eq!(
        desk.list(".", ""),
        ["art.out.png", "art.png", "art.toml", "gig.mp4", "gig.out.mp4", "gig.toml", "scene.toml"]
    );
}
