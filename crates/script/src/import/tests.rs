use std::fs;

use base::error::Error;
use num_complex::Complex64;

use super::{
    program_tests::{ANIMATION, fractint_gif, packed},
    *,
};
use crate::Overrides;

const KFR: &str = "Re: -1.25\nIm: 0.0201\nZoom: 2.50e010\nIterations: 900\nPower: 2\nFractalType: 0\n\
                   real: 1\nimag: 1\nRotateAngle: 390\n";
const F3: &str = "program = \"fraktaler-3\"\nversion = \"3.0\"\nlocation.real = \"\"\"\n-1.2\\\n5\\\n\"\"\"\n\
                  location.zoom = \"1E400\"\nreference.real = \"7\"\ntransform.rotate = 12.5\ntransform.reflect = true\n\
                  [[formula]]\npower = 2\nabs_x = false\n";
const RUST_FRACTAL: &str =
    "real = \"-1.25\"\nimag = \"0.5\"\nzoom = \"3e+50\"\niterations = 70\nrotate = 45.0\n";
const DEEP_DRILL: &str = "# a spiral\n[location]\nreal = -1.25 # west\nimag = .5\nzoom = 1e500\ndepth = 5000\n[video]\nkeyframes = 16\n";
const PAR: &str = "; two of them\nNear { ; a comment with a }\n reset type=mandel center-mag=-1.2\\\n   5/0.5/100/1/30\n}\n\
                   Turned{type=mandel corners=-1/2/2/-2/2/-2 maxiter=40 params=0/0}\n\
                   Mirror { type=mandel corners=-2/2/1.5/-1.5 }\n\
                   Other { type=newton }\nfrm:Mine { z = 0: z = z*z }\n";

const XPF: &str = "; a (place\n(initstate)\n(defaultpalette 0)\n(formula 'mandel)\n(angle 390) (maxiter 3000)\n\
                   (filter 'edge #f)\n(view -1.25 .5 1.1E-02 0.01)\n";
pub const UPR: &str = "Coil {\n; mine\nfractal:\n  title=\"a;b\" width=640 height=360\nlayer:\nmapping:\n  center=-1.2\\\n  5/0.5 \
                   magn=3E2 angle=30\nformula:\n  maxiter=70 filename=\"Standard.ufm\" entry=\"Mandelbrot\" p_power=2/0\n}\n";

fn read(bytes: impl AsRef<[u8]>, entry: Option<&str>) -> Result<Location> {
    crate::Reader::DEAF.location_in(bytes.as_ref(), Path::new("file"), entry)
}

fn summary(bytes: impl AsRef<[u8]>, entry: Option<&str>) -> String {
    let Location { place, iterations, flip, warnings, .. } = read(bytes, entry).unwrap();
    format!("{} {} {} {} {iterations} {flip} {warnings:?}", place.re, place.im, place.zoom, place.rotation)
}

fn png(keyword: &str, text: &str, after_pixels: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = png::Encoder::new(&mut bytes, 1, 1).write_header().unwrap();
    if after_pixels {
        writer.write_image_data(&[0]).unwrap();
        writer.write_text_chunk(&png::text_metadata::ZTXtChunk::new(keyword, text)).unwrap();
    } else {
        writer.write_text_chunk(&png::text_metadata::ITXtChunk::new(keyword, text)).unwrap();
        writer.write_image_data(&[0]).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

fn jpeg(text: &str) -> Vec<u8> {
    let segments =
        text.as_bytes().chunks(20).flat_map(|part| [&[0xff, 0xfe, 0, part.len() as u8 + 2], part].concat());
    [0xff, 0xd8].into_iter().chain(segments).chain([0xff, 0xda, 0, 2]).collect()
}

fn exr(text: &str) -> Vec<u8> {
    [b"v/1\x01\x02\0\0\0KallesFraktaler2+\0string\0", &(text.len() as u32).to_le_bytes()[..], text.as_bytes()]
        .concat()
}

const CASES: [(&str, Option<&str>, &str); 9] = [
    (XPF, None, "-1.25 .5 400 -30 3000 true []"),
    (UPR, Some("coil"), "-1.25 0.5 400 30 70 false []"),
    (KFR, None, "-1.25 0.0201 2.50e010 30 900 true []"),
    (F3, None, "-1.25 0 1e400 -12.5 1024 true []"),
    (RUST_FRACTAL, None, "-1.25 0.5 3e+50 45 70 true []"),
    (DEEP_DRILL, None, "-1.25 .5 1e500 0 5000 false []"),
    (PAR, Some("near"), "-1.25 0.5 200 -30 150 false []"),
    (PAR, Some("Turned"), "0.5 0 1.33333333333 90 40 false []"),
    (PAR, Some("Mirror"), "0 0 1.33333333333 0 150 true []"),
];

#[test]
fn every_format_gives_its_place_however_it_was_saved() {
    for (text, entry, expected) in CASES {
        let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n\r\n"));
        let shouted = text.to_uppercase().replace("TRUE", "true").replace("FALSE", "false");
        let forms = [text.into(), utf16, windows.into(), shouted.into(), jpeg(text), exr(text)];
        for bytes in forms.into_iter().chain([false, true].map(|late| png("Comment", text, late))) {
            assert_eq!(summary(bytes, entry), expected);
        }
    }
}

#[test]
fn bytes_of_windows_are_refused_in_a_scene_and_pass_in_a_location_or_palette() {
    let refusal = read(b"[[keyframe]]\r\n# \x93caf\xe9\x94\r\n", None).unwrap_err().to_string();
    assert!(refusal.starts_with("file:2: ") && refusal.contains("save the file as UTF-8"), "{refusal}");
    assert!(read("[[keyframe]]\n# “café” \u{fffd}", None).is_ok());

    let named = b"Caf\xe9 { ; 5 \x80\n type=mandel center-mag=0.5/0/1 }\nOther { type=mandel }";
    assert_eq!(read(named, Some("Caf\u{fffd}")).unwrap().place.re.to_string(), "0.5");
    assert_eq!(super::text_of(b"1 2 3 gr\xfcn\r\n", "a.map").unwrap(), "1 2 3 gr\u{fffd}n\n");
}

#[test]
fn a_turned_and_mirrored_place_shows_the_points_that_its_program_shows() {
    // A pixel's offset from the centre, with the second coordinate up, and what each program makes of it.
    let pixel = Complex64::new(3.0, 1.0);
    let turn = Complex64::cis(30f64.to_radians());
    let kfr = |up| format!("Re: 0\nIm: 0\nZoom: 1\nRotateAngle: 30\nImagPointsUp: {up}");
    let f3 = |reflect| format!("location.zoom = '1'\ntransform.rotate = 30\ntransform.reflect = {reflect}");
    let par = |xmag| format!("A {{ type=mandel center-mag=0/0/1/{xmag}/30 }}");
    let corners = |to_plane: &dyn Fn(Complex64) -> Complex64| {
        let [a, b, c] = [(-4.0, 3.0), (4.0, -3.0), (-4.0, -3.0)].map(|(u, v)| to_plane(Complex64::new(u, v)));
        format!("A {{ type=mandel corners={}/{}/{}/{}/{}/{} }}", a.re, b.re, b.im, a.im, c.re, c.im)
    };
    let folder = tempfile::tempdir().unwrap();
    for (text, expected) in [
        (kfr(0), turn * pixel.conj()),
        (kfr(1), (turn * pixel.conj()).conj()),
        (f3(false), turn * pixel),
        (f3(true), (turn * pixel).conj()),
        (par(1), pixel / turn),
        (par(-1), -pixel.conj() / turn),
        (corners(&|pixel| turn * pixel), turn * pixel),
        (corners(&|pixel| (turn * pixel).conj()), (turn * pixel).conj()),
    ] {
        fs::write(folder.path().join("place"), &text).unwrap();
        let from =
            format!("[fractal]\nflip = {}\n[[keyframe]]\nfrom = 'place'", read(&text, None).unwrap().flip);
        for scene in [&text, &from] {
            let scene = crate::Reader::DEAF
                .read_bytes(scene.as_bytes(), &folder.path().join("file"), &Overrides::default())
                .unwrap();
            let rotation = scene.keyframes.last().unwrap().view.rotation.to_radians();
            let ours = Complex64::cis(rotation) * if scene.fractal.flip { pixel.conj() } else { pixel };
            assert!((ours - expected).norm() < 1e-6, "{text}: {ours}, not {expected}");
        }
    }
}

#[test]
fn what_cannot_be_honoured_is_named() {
    let refused = [
        (KFR.replace("Zoom", "Zom"), None, "`Zoom` is missing"),
        (KFR.replace("2.50e010", "0"), None, "file:3: zoom is 0"),
        (KFR.into(), Some("Near"), "only .par and .upr files have entries"),
        (PAR.into(), None, "Near, Turned, Mirror"),
        (PAR.into(), Some("Other"), "type is newton"),
        (PAR.into(), Some("Turnd"), "did you mean `Turned`"),
        (PAR.replace("0/0", "0/0.1"), Some("Turned"), "params is 0/0.1"),
        ("Cut { type=mandel corners=1/2/3/4".into(), None, "no closing brace"),
        ("0 0 0 black\n1 2 3\n".into(), None, "a palette"),
    ];
    for (text, entry, words) in refused {
        let Err(Error::Input(message)) = read(&text, entry) else { panic!("not refused: {words}") };
        assert!(message.contains(words), "{message}");
    }
    let unknown = crate::Reader::DEAF.location_in(b"width=640", Path::new("a.MMF"), None);
    assert!(unknown.unwrap_err().to_string().contains("Mandel Machine"));
    assert!(read(png("Title", "x", false), None).unwrap_err().to_string().contains("no scene or location"));
}

#[test]
fn a_keyframe_takes_its_place_from_a_file_and_the_portable_text_needs_none() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.par"), PAR).unwrap();
    let text =
        "video.private = false\n[[keyframe]]\n[[keyframe]]\nfrom = 'a.par'\nentry = 'Near'\nzoom = 50\n";
    let scene = crate::Reader::DEAF.read(text, "scene", folder.path(), &Overrides::default()).unwrap();
    let video = [
        b"\0\0\0\x18ftypisom#",
        scene.to_film().metadata(scene.to_film().mark()).unwrap().as_bytes(),
        b"\0\xff",
    ]
    .concat();
    for bytes in [png("mandelreel", &scene.to_film().metadata(scene.to_film().mark()).unwrap(), false), video]
    {
        assert_eq!(summary(bytes, None), "-1.25 0.5 50 -30 auto false []");
    }

    let looped = folder.path().join("loop.toml");
    fs::write(&looped, "[[keyframe]]\nfrom = 'loop.toml'").unwrap();
    assert!(
        crate::Reader::DEAF
            .load(&looped, &Overrides::default())
            .unwrap_err()
            .to_string()
            .contains("`from` in turn")
    );
}

/// An Ultra Fractal file with `entry`, and some bytes for its pixels.
fn ufr(entry: &str) -> Vec<u8> {
    let numbers = [1, 64, entry.len() as u32].map(u32::to_le_bytes);
    [b"UltraFractal", numbers.as_flattened(), &[0; 40], entry.as_bytes(), b"\0\x01\xff"].concat()
}

#[test]
fn the_pictures_of_xaos_and_ultra_fractal_have_the_place_of_their_text() {
    assert_eq!(summary(png("Metadata", XPF, true), None), summary(XPF, None));
    assert_eq!(summary(ufr(UPR), None), summary(UPR, None));
    let refusal = |bytes: &[u8]| read(bytes, None).unwrap_err().to_string();
    assert!(refusal(&png("Metadata", "a holiday", false)).contains("no scene or location"));
    assert!(refusal(&ufr(UPR)[..100]).contains("cut short"));
}

pub fn damaged(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let scraps = [
        "e99999",
        "e-99999",
        "-",
        "0",
        "/",
        "\\\n",
        "{",
        "}",
        "\"",
        "é",
        "nan",
        "inf",
        "\n",
        "[",
        "(",
        ")",
        ";",
        "99999999999",
        ".",
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=bytes.len());
        let range = at..(at + random.usize(..4)).min(bytes.len());
        match random.u8(..8) {
            0 => bytes.truncate(at),
            1 => drop(bytes.splice(range, [random.u8(..)])),
            2 => bytes.iter_mut().skip(at).take(range.len()).for_each(|byte| *byte = random.u8(..)),
            _ => drop(bytes.splice(range, random.choice(scraps).unwrap().bytes())),
        }
    }
    bytes
}

#[test]
fn no_damage_makes_a_reader_panic() {
    const SCENE: &str = "version = 1\n[video]\nsize = '64x36'\nfps = '30/1'\n[fractal]\niterations = 50\n[[keyframe]]\n\
                         hold = 1\n[[keyframe]]\nre = -1.5\nzoom = 1e30\nspeed = 2\nease = 1\n[[keyframe]]\ntime = '1:30'\n";
    let mut samples: Vec<(Vec<u8>, _)> = CASES.iter().map(|&(text, entry, _)| (text.into(), entry)).collect();
    let hybrid = "UseHybridFormula: 1\nHybridFormula: 0/2|1,0,0,0,2,1,0;0,0,0,0,1,1,0;2\nStretchAmount: 2\n";
    let julia = "A { type=julzpower params=0.1/0.2/3 center-mag=0/0/1/2/30/45 }";
    samples.extend(
        [format!("{KFR}{hybrid}"), format!("{F3}opcodes = 'sqr rot{{1}} add'"), julia.into()]
            .map(|text| (text.into(), None)),
    );
    samples.extend(
        [SCENE.into(), SCENE.into(), jpeg(KFR), exr(KFR), png("Comment", KFR, true)]
            .map(|bytes| (bytes, None)),
    );
    samples.extend(
        [ANIMATION.into(), packed(UPR).into(), ufr(UPR), fractint_gif(4, false), fractint_gif(4, true)]
            .map(|bytes| (bytes, None)),
    );
    let mut random = fastrand::Rng::with_seed(5);
    let mut accepted = 0;
    for _ in 0..8000 {
        let (bytes, entry) = random.choice(&samples).unwrap();
        let bytes = damaged(bytes, &mut random);
        let overrides = Overrides { entry: entry.map(String::from), ..Overrides::default() };
        if let Ok(scene) = crate::Reader::DEAF.read_bytes(&bytes, Path::new("file"), &overrides) {
            assert!(scene.duration().is_finite() && scene.keyframes.len() < 10 && scene.warnings.len() < 10);
            accepted += 1;
        }
    }
    assert!(
        (300..7700).contains(&accepted),
        "{accepted} were accepted, so the damage is too heavy or too light"
    );
}
