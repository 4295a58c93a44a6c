//! Saving the picture that a command has drawn.

use std::{fs, path::Path};

use super::console::say;
use crate::{
    error::{Error, Result},
    file::{Draft, folder_of},
    foreign,
    render::check_file_name,
    video::StillFormat,
};

/// Refuses a name that no sheet can be saved under.
pub fn picture_format(output: &Path) -> Result<StillFormat> {
    let format = StillFormat::of(output).ok_or_else(|| {
        Error::input(format!("{}: the picture must end in .png, .jpg or .ppm", output.display()))
    })?;
    check_file_name(output)?;
    Ok(format)
}

/// Replaces `path`. If the user did not choose that name, another program's file there is kept.
pub fn save_picture(path: &Path, bytes: &[u8], has_default_name: bool) -> Result<()> {
    let draft = Draft::inside(folder_of(path));
    fs::write(draft.path(), bytes).map_err(Error::io("write", path))?;
    publish_picture(draft, path, has_default_name)
}

/// The same for one that is in a file already.
pub fn publish_picture(draft: Draft, path: &Path, has_default_name: bool) -> Result<()> {
    if has_default_name {
        foreign::set_aside(path, say)?;
    }
    draft.publish(path)?;
    say(format_args!("Wrote {}", path.display()));
    Ok(())
}
