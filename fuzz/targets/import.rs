//! Other programs' files: as a scene, as one of several entries, and as a look.
#![no_main]

use mandelreel_fuzz::{INPUT, open, read};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    open(bytes, None);
    open(bytes, Some("a"));
    read(&format!("[look]\nfrom = '{INPUT}'\n[[keyframe]]"));
});
