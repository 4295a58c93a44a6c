//! `mandelreel init`.

use std::path::PathBuf;

use base::{error::Result, file::write_atomically};

use super::console::{say_scene_written, warn};
use crate::{READER, author::starter, inputs, render::check_new_file};

/// Write a commented scene that renders as it is
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel init dive.toml
  mandelreel init dive.toml --from place.kfr
  mandelreel init dive.toml --from fractint.par --entry Filament")]
pub struct InitArgs {
    /// The file to write
    #[arg(value_name = "SCENE")]
    path: PathBuf,
    /// Dive to the place in this location file, picture or video, and take its look if it has one
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Which place to take from a file that holds several
    #[arg(long, value_name = "NAME", requires = "from")]
    entry: Option<String>,
    /// Replace SCENE if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: InitArgs) -> Result<()> {
    let path = &args.path;
    check_new_file(path, args.force)?;
    let location = args.from.as_ref().map(|from| READER.location(from, args.entry.as_deref())).transpose()?;
    location.iter().try_for_each(|location| inputs::protect(&location.files, path))?;
    let (look, warnings) =
        args.from.and_then(|from| starter::look_from(&from, args.entry.as_deref(), path)).unzip();
    warn(location.iter().flat_map(|location| &location.warnings).chain(warnings.iter().flatten()));
    warn(location.iter().flat_map(|location| &location.dropped_colouring).filter(|_| look.is_none()));
    write_atomically(path, starter::text(location.as_ref(), look.as_deref()).as_bytes())?;
    say_scene_written(path);
    Ok(())
}
