//! A scene's own text.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| mandelreel_fuzz::read(text));
