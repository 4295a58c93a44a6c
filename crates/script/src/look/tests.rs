use model::{Blend, Look, Value};
use picture::Oklch;

use crate::{STYLES, read};

#[test]
fn mistakes_are_named() {
    for (look, words) in [
        ("[look]\nrelief = 2", ":3: relief is 2; it must be from 0 to 1"),
        ("[look]\ndensity = nan", ":3: density is nan"),
        ("[look]\ncolouring = 'bands'", ":3: colouring is `bands`; it must be one of smooth, level-set"),
        ("[look]\narity = 3", "arity needs colouring"),
        ("[look]\ncolouring = 'decomposition'\narity = 1", ":4: arity is 1; it must be from 2 to 256"),
        ("[look]\npalette = 'embre'", "did you mean `ember`?"),
        ("[look]\npalette = 'gone.map'", "gone.map"),
        ("[look]\npalette = []", "from 1 to 65536 colours, not 0"),
        ("[look]\npalette = [\n'#000',\n'red']", ":5: `red` is not a colour"),
        ("[look]\npalette = 7", "expected a palette's name"),
        ("[look]\nentry = 'a'", "entry picks from a .par or .ugr file"),
        ("[look]\npalette = [\n'0.5 #000',\n'0.2 #fff']", ":5: the position 0.2 comes after 0.5"),
        (
            "[look]\noffset = '1 + tmie'",
            ":3: offset is \"1 + tmie\"; at column 5: `tmie` is unknown; did you mean `time`?",
        ),
        ("[look]\nrelief = '3 / 2'", ":3: relief is '3 / 2'; it must be from 0 to 1"),
        ("[look]\noffset = 'count'", "the variables here: time, depth"),
        ("[look]\nstyle = 'chrom'", "did you mean `chrome`?"),
        ("[look]\nstyle = 'chrome'\nfrom = 'a.kfp'", ":4: give `style` or `from`"),
        ("[[look.layer]]\nsource = 'strips'", "did you mean `stripes`?"),
        ("[[look.layer]]\nsource = 'angle'\ncolour = '#fff'", ":4: a layer takes one of"),
        ("[[look.layer]]\nwindow = 1", ":3: window is 1; it must be from 4"),
        ("[[look.layer]]\nwaves = [0]", ":3: a wave's period is 0"),
        ("[[look.layer]]\npicture = 'data:;base64,AAAA'", "must be a PNG, JPEG or PPM"),
        (&"[[look.layer]]\n".repeat(17), ":18: a look has at most 16"),
        ("[look]\ntheme = ['#123', 'navy']", ":3: `navy` is not a colour"),
        ("[look]\ntheme = 'gone.jpg'", "gone.jpg"),
        ("[look]\nenvironment = 'moon'", "studio, sky, sunset, or a picture's file"),
    ] {
        let message = read(&format!("[[keyframe]]\n{look}")).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

/// The colours of its palettes and lamps.
fn colours(look: &Look<Value>) -> Vec<Oklch> {
    let stops = look
        .layers
        .iter()
        .filter(|it| it.compositing.blend != Blend::Emboss)
        .flat_map(|it| it.palette.stops());
    let lamps = look.lamps.iter().map(|lamp| lamp.colour);
    stops.map(|stop| stop.colour.linear()).chain(lamps).map(Oklch::from_linear).collect()
}

#[test]
fn every_style_takes_the_hues_of_a_theme_and_no_others() {
    let mut random = fastrand::Rng::with_seed(1);
    for (style, _) in STYLES {
        let hues = [(); 2].map(|()| 360.0 * random.f64());
        let [dark, light] = [(0.4, hues[0]), (0.8, hues[1])]
            .map(|(lightness, hue)| Oklch { lightness, chroma: 0.12, hue }.colour());
        let text = format!(
            "[look]\ntheme = ['{dark}', '{light}']\n[[keyframe]]\nhold = 2\n[[cue]]\ntime = 1\nlook.style = '{style}'"
        );
        let scene = read(&text).unwrap();
        let vivid = Vec::from_iter(
            colours(&scene.looks.last().unwrap().look).into_iter().filter(|it| it.chroma > 0.04),
        );
        let is_near = |own: &Oklch| {
            hues.iter().any(|hue| ((own.hue - hue + 180.0).rem_euclid(360.0) - 180.0).abs() < 33.0)
        };
        assert!(!vivid.is_empty() && vivid.iter().all(is_near), "{style}: {vivid:?} for {hues:?}");
    }
}

#[test]
fn typed_colours_win_over_a_theme_and_an_empty_one_ends_it() {
    let last = |text: &str| colours(&read(text).unwrap().looks.last().unwrap().look);
    let cued = |theme: &str, look: &str| {
        last(&format!(
            "[look]\ntheme = {theme}\n[[keyframe]]\nhold = 2\n[[cue]]\ntime = 1\nlook = {{ {look} }}"
        ))
    };
    assert_eq!(cued("'#f00'", "palette = ['#00f', '#0ff']"), cued("[]", "palette = ['#00f', '#0ff']"));
    assert_eq!(cued("'ember'", "style = 'enamel', theme = []"), cued("[]", "style = 'enamel'"));
    let direct = cued("['#124', '#fd0']", "style = 'stage'");
    let first = "[look]\nstyle = 'stage'\ntheme = ['#000', '#fff']\n[[keyframe]]\n";
    assert_eq!(last(&format!("{first}[[keyframe]]\ntime = 1\nlook.theme = ['#124', '#fd0']")), direct);
    assert_ne!(cued("'ember'", "style = 'enamel'"), cued("[]", "style = 'enamel'"));
}
