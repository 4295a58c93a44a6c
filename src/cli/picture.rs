//! Saving the picture that a command has drawn.

use std::{
    fs,
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::{Draft, folder_of},
};
use media::video::StillFormat;
use script::FilmScript;

use super::console::say;
use crate::{foreign::Keep, inputs, render::check_file_name};

/// Refuses a name that no sheet can be saved under. `inputs` are the files that it is made from.
pub fn picture_format(output: &Path, inputs: &[PathBuf]) -> Result<StillFormat> {
    let format = StillFormat::of(output).ok_or_else(|| {
        Error::input(format!("{}: the picture must end in .png, .jpg or .ppm", output.display()))
    })?;
    check_file_name(output)?;
    inputs::protect(inputs, output)?;
    Ok(format)
}

/// Says what a picture called `output` will tell of its scene.
pub fn tell_of_carrying(script: &FilmScript, output: &Path) {
    let has_metadata = StillFormat::of(output).is_some_and(|format| format != StillFormat::Ppm);
    script.note_on_carrying(output, has_metadata).into_iter().for_each(say);
}

/// Replaces `path`. If the user did not choose that name, another program's file there is kept.
pub fn save_picture(path: &Path, bytes: &[u8], has_default_name: bool) -> Result<()> {
    let draft = Draft::inside(folder_of(path));
    fs::write(draft.path(), bytes).map_err(Error::io("write", path))?;
    publish_picture(draft, path, has_default_name)
}

/// The same for one that is in a file already.
pub fn publish_picture(draft: Draft, path: &Path, has_default_name: bool) -> Result<()> {
    Keep::for_name(has_default_name).publish(draft, path, say)?;
    say(format_args!("Wrote {}", path.display()));
    Ok(())
}
