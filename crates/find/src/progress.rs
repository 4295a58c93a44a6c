//! News from a running search.

use std::{fmt, time::Instant};

use base::error::Result;
use model::Zoom;

/// What a search is doing.
#[derive(Debug, Clone, Copy)]
pub enum SearchProgress {
    Scanning {
        period: u64,
    },
    Refining {
        period: u64,
        step: u32,
        zoom: Zoom,
    },
    /// A way down has come this far, and is `due` to be complete at about that time.
    Descending {
        zoom: Zoom,
        due: Instant,
    },
}

impl fmt::Display for SearchProgress {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Scanning { period } => write!(f, "Looking for a period, now at {period}"),
            Self::Refining { period, step, zoom } => {
                write!(f, "Closing in on period {period}: step {}, zoom {zoom:.2}", step + 1)
            }
            Self::Descending { zoom, .. } => write!(f, "Going on from a minibrot at zoom {zoom:.2}"),
        }
    }
}

/// Called often during a search. An error, such as [`base::error::Error::Interrupted`], ends it.
pub type OnProgress<'a> = &'a (dyn Fn(SearchProgress) -> Result<()> + Sync);
