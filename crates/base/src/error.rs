//! The one error type, sorted by whose fault it is.

use std::{fmt::Display, io, path::Path};

/// Why a command stopped. The message is whole: it names the place and the cause.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A mistake in a scene, in a file that it names, or in an option.
    #[error("{0}")]
    Input(String),
    /// The input was right, but the work failed, as on a full disk.
    #[error("{0}")]
    Failed(String),
    /// The user asked to stop.
    #[error("interrupted")]
    Interrupted,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// For the workspace alone; no promise covers these.
#[doc(hidden)]
impl Error {
    pub fn input(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    pub fn failed(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    /// For `map_err`: "cannot `action` `path`: the cause".
    pub fn io<'a>(action: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Self + 'a {
        move |cause| Self::failed(format!("cannot {action} {}: {cause}", path.display()))
    }
}

/// What a message starts with, as in `album.toml:12: dive 3`.
pub fn origin(file: &str, line: Option<usize>, dive: Option<usize>) -> String {
    let line = line.map(|line| format!(":{line}")).unwrap_or_default();
    let dive = dive.map(|number| format!(": dive {number}")).unwrap_or_default();
    format!("{file}{line}{dive}")
}
