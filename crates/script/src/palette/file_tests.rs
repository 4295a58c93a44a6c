use std::fs;

use model::Stop;
use picture::Colour;

use super::file::{Contents, parse, read};
use crate::{Overrides, import::tests::damaged};

const PAR: &str = "; colors=zzz\nRamp { ; red\n  reset COLORS=000<\\\n  2>z00_`\\\n a type=mandel\n}\n\
                       Plain { reset }\nBorrowed { colors=@sea }";

fn colours(hex: &[u32]) -> Result<Contents, String> {
    Ok(Contents::Stops(hex.iter().map(|&hex| Colour::from_hex(hex).into()).collect()))
}

#[test]
fn each_format_is_told_by_its_content() {
    assert_eq!(parse("; sea\n  1\t2 3 deep {blue}\n\n255 0 16;foam\n", None), colours(&[0x010203, 0xff0010]));
    assert_eq!(parse(&("0 0 0\n".repeat(256) + "notes"), None), colours(&[0; 256]));
    assert_eq!(parse("MultiColors: 9\ncolors: 1,2,3,255,0,16,\n", None), colours(&[0x030201, 0x1000ff]));
    assert_eq!(parse(PAR, Some("ramp")), colours(&[0, 0x550000, 0xaa0000, 0xff0000, 0x92969a]));
}

#[test]
fn mistakes_are_named() {
    for (text, entry, words) in [
        ("0 0 0\n1 257 3", None, "line 2: `257` is not a whole number from 0 to 255"),
        ("0 0 0\n1 2", None, "line 2: `1 2` is not three numbers"),
        ("Re: 0\nColors: 1,2,3,4,", None, "line 2: Colors has 4 numbers"),
        ("Re: 0", None, "holds no palette"),
        (PAR, None, "pick one with `entry`: Ramp, Borrowed"),
        (PAR, Some("Plain"), "no entry `Plain` has colours"),
        ("A { colors=<3>000 }", None, "cannot read `<3>000`"),
        ("A { colors=000<3> }", None, "cannot read `<3>`"),
        ("A { colors=0é0 }", None, "cannot read"),
        ("A { colors=000<255>zzz }", None, "more than 256"),
    ] {
        let message = parse(text, entry).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_par_finds_its_map_and_the_portable_scene_needs_neither() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("old")).unwrap();
    fs::write(folder.path().join("old/some.par"), PAR.replace('\n', "\r\n")).unwrap();
    fs::write(folder.path().join("old/sea.map"), "\u{feff}0 9 99\r\n1 2 3\r\n\u{1a}").unwrap();
    let text = "[[keyframe]]\nlook = { palette = 'old/some.par', entry = 'Borrowed' }";
    let scene = crate::Reader::DEAF.read(text, "a", folder.path(), &Overrides::default()).unwrap();
    assert_eq!(
        scene.keyframes[0].look.layers[0].palette.stops(),
        [Colour([0, 9, 99]).into(), Colour([1, 2, 3]).into()]
    );
    assert_eq!(scene.files.len(), 2);
    let again = crate::read(&scene.to_film().portable_document().unwrap().to_string()).unwrap();
    assert_eq!(again.keyframes[0].look, scene.keyframes[0].look);
}

const GPL: &str = "GIMP Palette\nName: Mine\nColumns: 16\n#\n 10   2  15\t a\n139 104 129 b\n";
const UGR: &str = "Ring {\ngradient:\n  title=\"a } ; b\" smooth=no rotation=9 index=300 color=255 index=-300\n  \
                   color=16711680\nopacity:\n  smooth=no index=0 opacity=255\n}\n\
                   Veil {\ngradient:\n smooth=yes index=0 color=0\nopacity:\n index=0 opacity=0 index=200 opacity=200\n}\n\
                   Soft {\ngradient:\n smooth=yes index=40 color=1 index=80 color=512\n}\n";
const GGR: &str = "GIMP Gradient\nName: Three\n3\n0 0.125 0.5 0 0 0 1 1 1 1 0 0 0 0 0\n\
                   0.5 0.625 0.75 1 0 0 1 0 0 1 1 0 1\n0.75 0.8 1 0 1 0 1 1 1 0 1 5 0\n";
const RUST_FRACTAL: &str = "palette = [1, 2, 3, 255, 0, 16, 1, 2, 3]\npalette_iteration_span = 3000\n";

#[test]
fn lists_of_colours_are_read_whole() {
    assert_eq!(parse(GPL, None), colours(&[0x0a020f, 0x8b6881]));
    assert_eq!(parse(RUST_FRACTAL, None), colours(&[0x010203, 0xff0010]));
    assert_eq!(parse("128 256 0", None), colours(&[0x80ff00]));
    assert_eq!(parse(&"0 0 7\n".repeat(1024), None), colours(&[7; 1024]));
    assert_eq!(parse("A { colors=000#FF8001<1>#0102FF }", None), colours(&[0, 0xff8001, 0x804180, 0x0102ff]));
}

#[test]
fn gradients_keep_their_positions_and_curves() {
    for (text, entry, expected) in [
        (UGR, Some("Ring"), &["0.25 #0000ff", "0.3 #1a00e6", "0.75 #ff0000", "0 #800080"][..]),
        (UGR, Some("Veil"), &["0 #00000000", "0.25 #00000064", "0.5 #000000c8"]),
        (UGR, Some("Soft"), &["0.1 #010000", "0.2 #000200"]),
        (
            GGR,
            None,
            &[
                "0.125 #80808080",
                "0.5 #ffffff00",
                "0.5 #ff0000",
                "0.625 #00ff00",
                "0.8 #00ff00",
                "0.8 #ffff00",
            ],
        ),
    ] {
        let Ok(Contents::Stops(stops)) = parse(text, entry) else { panic!("{entry:?} is not read") };
        let typed: Vec<String> = stops.iter().map(Stop::to_string).collect();
        assert!(expected.iter().all(|stop| typed.contains(&stop.to_string())), "{typed:?}");
    }
    assert!(parse(&GGR.replace("\n3\n", "\n4\n"), None).unwrap_err().contains("only 3 of its 4 segments"));
    assert!(
        parse(&GGR.replace("0.625", "0.9"), None).unwrap_err().contains("line 5: the segment's positions")
    );
}

fn picture(width: u32, height: u32, comment: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.add_text_chunk("Comment".into(), comment.into()).unwrap();
    encoder.write_header().unwrap().write_image_data(&[1, 2, 3, 4, 5, 6]).unwrap();
    bytes
}

#[test]
fn a_picture_gives_its_saved_palette_or_the_colours_along_its_longer_side() {
    assert_eq!(read(&picture(3, 2, "a sunset"), None), colours(&[0x040404, 0x050505, 0x060606]));
    assert_eq!(read(&picture(2, 3, ""), None), colours(&[0x020202, 0x040404, 0x060606]));
    assert!(read(b"BM\0\0\0\0\0\x01", None).unwrap_err().contains("PNG, JPEG and PPM pictures"));
    assert_eq!(read(&picture(2, 3, "Colors: 1,2,3,"), None), colours(&[0x030201]));
}

#[test]
fn damaged_files_give_few_stops_in_order_or_an_error() {
    let texts = [(GPL, None), (UGR, Some("Ring")), (UGR, Some("Veil")), (GGR, None), (RUST_FRACTAL, None)];
    let mut samples = Vec::from(texts.map(|(text, entry)| (text.as_bytes().to_vec(), entry)));
    samples.extend([(picture(3, 2, ""), None), (b"A { colors=000#FF8001<9>zzz }".into(), None)]);
    let mut random = fastrand::Rng::with_seed(3);
    let mut accepted = 0;
    for _ in 0..5000 {
        let (bytes, entry) = random.choice(&samples).unwrap();
        if let Ok(Contents::Stops(stops)) = read(&damaged(bytes, &mut random), *entry) {
            let positions: Vec<f64> = stops.iter().filter_map(|stop| stop.position).collect();
            assert!(stops.len() <= 400 && [&[0.0], &positions[..], &[1.0]].concat().is_sorted(), "{stops:?}");
            accepted += 1;
        }
    }
    assert!((200..4800).contains(&accepted), "{accepted} were accepted");
}
