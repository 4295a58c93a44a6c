//! The scenes that pictures and videos carry: opened, and as the place of a keyframe.
#![no_main]

use mandelreel_fuzz::{INPUT, open, read};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    open(bytes, None);
    read(&format!("[[keyframe]]\nfrom = '{INPUT}'"));
});
