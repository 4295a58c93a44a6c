use crate::read;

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
        ("[look]\nenvironment = 'moon'", "studio, sky, sunset, or a picture's file"),
    ] {
        let message = read(&format!("[[keyframe]]\n{look}")).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
