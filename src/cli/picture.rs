//! Saving the picture that a command has drawn.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::console::{say, warn};
use crate::{
    error::{Error, Result},
    file::{Draft, folder_of},
    foreign::Keep,
    inputs,
    render::check_file_name,
    scene::Scene,
    video::StillFormat,
};

/// Refuses a name that no sheet can be saved under. `inputs` are the files that it is made from.
pub fn picture_format(output: &Path, inputs: &[PathBuf]) -> Result<StillFormat> {
    let format = StillFormat::of(output).ok_or_else(|| {
        Error::input(format!("{}: the picture must end in .png, .jpg or .ppm", output.display()))
    })?;
    check_file_name(output)?;
    inputs::protect(inputs, output)?;
    Ok(format)
}

/// Warns if `scene` was to be carried by a file that has no metadata.
pub fn warn_if_not_carried(scene: &Scene, output: &Path) {
    if scene.video.carries_scene && StillFormat::of(output).is_none_or(|format| format == StillFormat::Ppm) {
        warn([format!("{} cannot carry its scene; a .png, .jpg or .exr file can", output.display())]);
    }
}

/// Replaces `path`. If the user did not choose that name, another program's file there is kept.
pub fn save_picture(path: &Path, bytes: &[u8], has_default_name: bool) -> Result<()> {
    let draft = Draft::inside(folder_of(path));
    fs::write(draft.path(), bytes).map_err(Error::io("write", path))?;
    publish_picture(draft, path, has_default_name)
}

/// The same for one that is in a file already.
pub fn publish_picture(draft: Draft, path: &Path, has_default_name: bool) -> Result<()> {
    Keep::for_name(has_default_name).make_room(path, say)?;
    draft.publish(path)?;
    say(format_args!("Wrote {}", path.display()));
    Ok(())
}
