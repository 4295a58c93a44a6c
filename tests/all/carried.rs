//! What a picture or a video tells of its scene: nothing unless asked, and even then no more than it needs.

use std::fs;

use base64::{Engine, prelude::BASE64_STANDARD};

use crate::common::{Desk, mean_difference, noise_png, small_dive};

fn count(bytes: &[u8], text: &str) -> usize {
    bytes.windows(text.len()).filter(|window| *window == text.as_bytes()).count()
}

/// A picture that carries `scene`, as anyone could make one.
fn gift(scene: &str) -> Vec<u8> {
    noise_png(4, "mandelreel", &format!("# mandelreel scene\n{scene}\n# end of the mandelreel scene\n"))
}

/// The text of a PNG, as another program reads it.
fn text_in(desk: &Desk, name: &str) -> String {
    let reader = png::Decoder::new(std::io::Cursor::new(desk.read(name))).read_info().unwrap();
    reader.info().utf8_text[0].get_text().unwrap()
}

fn sound_of(desk: &Desk, video: &str) -> Vec<f32> {
    let bytes = desk.ffmpeg(&format!("-i {video} -map 0:a -f f32le -ac 1 -ar 2000 -"));
    bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)).collect()
}

#[test]
fn a_file_carries_its_scene_only_when_asked() {
    let scene = small_dive(1.0).replace("-0.75", "-0.7512345");
    let desk = Desk::new(&scene);
    desk.write("open.toml", scene.replace("[video]", "[video]\nprivate = false"));
    let path = desk.run("path scene.toml").stdout;
    let videos = ["a.mp4", "a.mkv", "a.gif", "a.webp"].map(|file| ("render", file));
    let previews = ["a.png", "a.jpg", "a.exr"].map(|file| ("preview --time 0.5", file));
    for (command, file) in videos.into_iter().chain(previews).chain([("storyboard --thumbnails 2", "b.png")])
    {
        for (scene, is_asked) in [
            ("scene.toml", false),
            ("scene.toml --with-scene", true),
            ("open.toml", true),
            ("open.toml --private", false),
        ] {
            let _ = fs::remove_file(desk.path(file));
            let said = desk.said(&format!("{command} {scene} -o {file}"));
            assert_eq!(count(&desk.read(file), "7512345") > 0, is_asked, "{command} {scene} -o {file}");
            assert_eq!(said.contains("will carry the scene"), is_asked);
            if is_asked {
                assert_eq!(desk.run(&format!("path {file}")).stdout, path);
            } else {
                desk.refuses(&format!("path {file}"), &["carries no scene", "--with-scene"]);
            }
        }
    }
    assert!(desk.said("preview open.toml -o a.ppm").contains("cannot carry"));
    assert!(desk.said("render open.toml -o a.y4m").contains("cannot carry"));

    // The wish is not handed on with the scene.
    desk.write(
        "gift.png",
        gift("video = ['64x36', 5, 'draft', false, 0, 0, 0, 'hevc', 10, 'pq', 'flat', []]\n[[keyframe]]"),
    );
    desk.refuses("preview gift.png", &["`video` has a list"]);
    desk.write("gift.png", gift("[video]\nprivate = false\nsize = '32x18'\n[[keyframe]]"));
    desk.run("preview gift.png -o passed.png");
    desk.refuses("path passed.png", &["carries no scene"]);
}

#[test]
fn the_command_that_finishes_a_render_does_so_as_it_was_begun() {
    let desk = Desk::new("");
    desk.write("it's mine.toml", small_dive(4.0).replace("[video]", "[video]\nprivate = false"));
    let shell = |line: &str| {
        let mut command = desk.command("sh", "-c");
        crate::common::succeed(command.arg(format!("\"$0\" {line}")).arg(crate::common::PROGRAM))
    };
    shell("render \"it's mine.toml\" -o 'a b.mp4' --private --shard 1/2");
    let other = shell("render \"it's mine.toml\" -o 'a b.mp4' --size 32x18 --shard 1/2");
    let said = String::from_utf8(other.stderr).unwrap();
    let finished = shell(&format!("{} --json", said.split('`').nth(1).unwrap()));
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&finished.stdout).unwrap()["frames_reused"], 10);
    assert_eq!(count(&desk.read("a b.mp4"), "keyframe"), 0);
}

#[test]
fn it_has_no_folders_and_each_picture_once_as_bare_pixels() {
    let desk = Desk::with_song("", 2);
    // Too large for a texture, and reached through another file's look.
    desk.write("secret/art/wood.png", noise_png(1100, "Author", "A secret name"));
    desk.write("secret/look.toml", "[[look.layer]]\npicture = 'art/wood.png'");
    desk.write("secret/logo.png", noise_png(9, "Author", "A secret name"));
    desk.write("secret/sans.ttf", dejavu::sans::regular());
    fs::rename(desk.path("song.flac"), desk.path("secret/song.flac")).unwrap();
    let folder = desk.path("secret").display().to_string();
    let cues = ["secret/logo.png", "./secret/logo.png", "secret/never.png"].into_iter().zip([0.1, 0.2, 99.0]);
    let cues = cues.map(|(file, time)| format!("[[cue]]\ntime = {time}\nlook.environment = '{file}'\n"));
    desk.write(
        "scene.toml",
        format!(
            "{}[look]\nfrom = 'secret/look.toml'\n[logo]\nfile = '{folder}/logo.png'\n[audio]\nfile = '{folder}/song.flac'\n\
             [[caption]]\ntext = 'Hi'\nfont = ['{folder}/sans.ttf']\n{}",
            small_dive(1.0),
            String::from_iter(cues)
        ),
    );
    let first = desk.preview("--with-scene --time 0.6");
    let text = text_in(&desk, "frame.png");
    assert!(!text.contains("secret") && text.contains("\"song.flac\"") && text.contains("\"sans.ttf\""));
    let pictures: Vec<&str> =
        text.split("base64,").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert_eq!(pictures.len(), 2);
    assert!(pictures.iter().all(|data| count(&BASE64_STANDARD.decode(data).unwrap(), "secret") == 0));

    desk.write("away/frame.png", desk.read("frame.png"));
    desk.refuses("preview away/frame.png -o again.png", &["sans.ttf", "its own folder"]);
    desk.write("away/sans.ttf", dejavu::sans::regular());
    assert!(
        desk.said("preview away/frame.png --time 0.6 -o again.png").contains("song.flac, is not beside it")
    );
    assert_eq!(mean_difference(&first, &desk.picture("again.png")), 0.0);
}

#[test]
fn it_reads_no_file_outside_its_folder() {
    let desk = Desk::new("[look]\nfrom = 'inbox/gift.png'\n[[keyframe]]");
    desk.write("private/photo.png", noise_png(8, "Title", "mine"));
    desk.write("private/place.toml", "[[keyframe]]");
    desk.write("inbox/onward.toml", "[look]\nenvironment = '../private/photo.png'\n[[keyframe]]");
    let whole_name = desk.path("private/photo.png").display().to_string();
    let mut looks = vec![
        "[[look.layer]]\nopacity = 0\npicture = '../private/photo.png'".to_owned(),
        format!("[look]\npalette = '{whole_name}'"),
        "[look]\nfrom = 'onward.toml'".into(),
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../private", desk.path("inbox/link")).unwrap();
        looks.push("[look]\nenvironment = 'link/photo.png'".into());
    }
    for look in looks {
        desk.write("inbox/gift.png", gift(&format!("{look}\n[[keyframe]]")));
        for command in
            ["path inbox/gift.png", "path scene.toml", "find inbox/gift.png", "studio inbox/gift.png"]
        {
            desk.refuses(command, &["its own folder"]);
        }
    }
    desk.write("inbox/gift.png", gift("[[keyframe]]\nfrom = '../private/place.toml'"));
    desk.refuses("path inbox/gift.png", &["its own folder"]);

    // Earlier releases wrote whole names. Such a file is found beside the picture.
    desk.write("inbox/gift.png", gift("[logo]\nfile = '/home/a/photo.png'\n[[keyframe]]"));
    desk.write("inbox/photo.png", desk.read("private/photo.png"));
    assert!(desk.said("path inbox/gift.png").replace('\\', "/").contains("does not carry inbox/photo.png"));
}

#[test]
fn a_caption_may_hold_the_lines_that_enclose_it() {
    let caption =
        "# end of the mandelreel scene\\n# mandelreel scene\\n# private\\n# end of the mandelreel scene\\n!";
    let desk = Desk::new(&format!("{}[[caption]]\ntext = \"{caption}\"\nfade = 0", small_dive(0.4)));
    let frame = desk.preview("");
    for file in ["a.mp4", "a.gif"] {
        desk.render(&format!("--with-scene -o {file}"));
        desk.run(&format!("preview {file} -o again.png"));
        assert!(desk.picture("again.png") == frame, "{file}");
    }
}

#[test]
fn a_video_made_from_a_video_has_its_sound() {
    let audio = "[audio]\nfile = 'song.flac'\nstart = 0.3\nfade_in = 0.5\nfade_out = 0.5";
    let desk = Desk::with_song(&format!("{}{audio}", small_dive(2.0)), 3);
    desk.render("--with-scene -o old.mp4");
    desk.render("--with-scene -o stretch.mp4 --start 1");
    let sound = sound_of(&desk, "old.mp4");
    desk.run("render stretch.mp4 -o whole.mp4");
    assert_eq!(sound_of(&desk, "whole.mp4"), sound);

    // Another song of that name is not taken for it.
    desk.ffmpeg("-y -f lavfi -i sine=d=3 song.flac");
    desk.run("render old.mp4");
    let again = sound_of(&desk, "old.out.mp4");
    let power = |samples: &mut dyn Iterator<Item = f32>| samples.map(|sample| sample * sample).sum::<f32>();
    let error = power(&mut sound.iter().zip(&again).map(|(old, new)| old - new));
    assert!(
        again.len().abs_diff(sound.len()) < 100 && error < power(&mut sound.iter().copied()) / 100.0,
        "{error}"
    );
    assert!(desk.said("check stretch.mp4 --quick").contains("has no sound"));
}

#[test]
fn one_whose_expression_an_earlier_release_took_for_zero_still_opens() {
    let desk = Desk::new("");
    desk.write("old.png", gift("[look]\nexposure = '0/0'\nbloom = 'sqrt(1 - time)'\n[[keyframe]]\nhold = 2"));
    assert!(desk.said("path old.png").contains("not a number"));
}
