//! Files of lyrics, and playlists.
#![no_main]

use mandelreel_fuzz::{INPUT, read, write};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = script::read_playlist(&write(bytes));
    read(&format!("[lyrics]\nfile = '{INPUT}'\n[[keyframe]]\nhold = 9"));
});
