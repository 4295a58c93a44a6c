//! A start without a command: by a double-click, or by a file that is dropped on the program.

use std::{
    env,
    ffi::OsString,
    io::{self, IsTerminal},
    path::{Path, PathBuf, absolute},
};

use base::{
    error::{Error, Result},
    file::folder_of,
};

use super::console::say;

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

    /// Goes to the folder where the work belongs, since such a start leaves the program in any. Returns the names of the
    /// files that the studio is to open there.
    pub fn enter(&self) -> Result<Vec<PathBuf>> {
        let files = if self.0.is_empty() { vec![own_folder()?.join("scene.toml")] } else { self.0.clone() };
        let files = Vec::from_iter(files.iter().map(|file| absolute(file).unwrap_or(file.clone())));
        let folder = folder_of(&files[0]);
        let whole = env::set_current_dir(folder).and_then(|()| env::current_dir());
        say(format_args!("Scenes and videos go to {}.", whole.map_err(Error::io("open", folder))?.display()));
        Ok(files.iter().map(|file| Path::new(".").join(file.strip_prefix(folder).unwrap_or(file))).collect())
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
