//! Writes what the network reads of a sound file to the standard output, for `training/prepare.py`: a row of
//! little-endian `f32` for each fiftieth of a second.

use std::{error::Error, io::Write, path::PathBuf};

use mandelreel_media::music::Recording;

fn main() -> Result<(), Box<dyn Error>> {
    let file = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: network_input FILE")?);
    let bytes: Vec<u8> =
        Recording::of(&file)?.network_input().into_iter().flat_map(f32::to_le_bytes).collect();
    Ok(std::io::stdout().write_all(&bytes)?)
}
