//! `mandelreel path`.

use std::io::{self, BufWriter, Write};

use base::error::Result;

use super::{console::printed, options::SceneArgs};
use crate::author::path::csv_lines;

/// Print the camera at every frame, as CSV
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mandelreel path dive.toml --fps 1 > camera.csv")]
pub struct PathArgs {
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: PathArgs) -> Result<()> {
    let film = args.scene.load()?.film;
    let mut out = BufWriter::new(io::stdout().lock());
    for line in csv_lines(&film) {
        if let failed @ Err(_) = writeln!(out, "{}", line?) {
            return printed(failed);
        }
    }
    printed(out.flush())
}
