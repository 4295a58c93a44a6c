//! A start without a command: by a double-click, or by a file that is dropped on the program.

use std::{
    env,
    ffi::OsString,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::folder_of,
};

use super::console::say;
use crate::author::compose::is_playlist;

pub struct Launch(Vec<PathBuf>);

impl Launch {
    /// `None` if the `arguments` are a command line. A command's name is the command, even if a file has that name too.
    pub fn of(arguments: &[OsString], commands: &clap::Command) -> Option<Self> {
        let is_file = |word: &OsString| {
            word != "help" && commands.find_subcommand(word).is_none() && Path::new(word).exists()
        };
        let is_launch = arguments.iter().all(is_file) && (cfg!(windows) || !arguments.is_empty());
        is_launch.then(|| Self(arguments.iter().map(PathBuf::from).collect()))
    }

    /// Goes to the folder where the work belongs, since such a start leaves the program in any. Returns the name of the
    /// file that the studio is to open there.
    pub fn enter(&self) -> Result<PathBuf> {
        let file = match &self.0[..] {
            [] => own_folder()?.join("scene.toml"),
            [file] if !file.is_dir() && !is_playlist(file) => file.clone(),
            _ => {
                return Err(Error::input(
                    "the studio opens one song or one scene; for an album, run `mandelreel compose` with its folder",
                ));
            }
        };
        let folder = folder_of(&file);
        let whole = env::set_current_dir(folder).and_then(|()| env::current_dir());
        say(format_args!("Scenes and videos go to {}.", whole.map_err(Error::io("open", folder))?.display()));
        Ok(Path::new(".").join(file.file_name().unwrap_or_default()))
    }

    /// Windows closes the window with the program, and with it the message.
    pub fn let_error_be_read(&self) {
        if cfg!(windows) && io::stdin().is_terminal() {
            say("Press Enter to close.");
            let _ = io::stdin().read_line(&mut String::new());
        }
    }
}

fn own_folder() -> Result<PathBuf> {
    #[cfg(windows)]
    let videos = dirs::video_dir().or_else(env::home_dir);
    #[cfg(not(windows))]
    let videos = env::home_dir();
    let folder = videos.unwrap_or_default().join("mandelreel");
    say("`mandelreel help` lists the other commands.");
    std::fs::create_dir_all(&folder).map_err(Error::io("make", &folder))?;
    Ok(folder)
}
