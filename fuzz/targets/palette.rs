//! Palette files and gradients, and pictures as palettes.
#![no_main]

use mandelreel_fuzz::{INPUT, read, write};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    write(bytes);
    for keys in ["", "entry = 'a'\nrepeat = false"] {
        read(&format!("[[look.layer]]\npalette = '{INPUT}'\n{keys}\n[[keyframe]]"));
    }
});
