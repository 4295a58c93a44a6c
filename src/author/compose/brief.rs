//! What the user has asked of a composed scene. The music decides the rest.

use std::path::{Path, absolute};

use base::{
    error::{Error, Result},
    file::with_slashes,
};
use engine::Formula;
use model::{Keyframe, Meter, Place, Size, Zoom};
use picture::Colour;

use super::{kept::KeptLooks, mood::Mood};

/// A file that lies more folders up than this is named by its whole path.
const MOST_FOLDERS_UP: usize = 2;

#[derive(Debug, Clone, Default)]
pub struct Brief {
    /// As the scene names it.
    pub music: String,
    pub meter: Meter,
    /// The times in its file at which the sections start. Without any, they are found.
    pub sections: Vec<f64>,
    /// It is added to the one that the music's sound gives.
    pub seed: u64,
    pub mood: Option<Mood>,
    /// Without any colours, each style has its own.
    pub theme: Option<Vec<Colour>>,
    pub wardrobe: Wardrobe,
    /// The tables of those that the looks may read.
    pub signals: String,
    pub formula: Formula,
    pub goal: Goal,
    pub depth: Option<Depth>,
    pub size: Option<Size>,
    /// Whether the camera leans back over the ground in the loudest sections.
    pub has_flights: bool,
    /// Whether the end leads into the start.
    pub is_loop: bool,
    pub title: Option<String>,
    /// The file of the music's words, as the scene names it.
    pub lyrics: Option<String>,
    /// In CPU seconds.
    pub most_cost: Option<f64>,
}

impl Brief {
    /// Whether a dive can lead into the next by its minibrot.
    pub fn can_match(&self) -> bool {
        self.formula.is_holomorphic() && self.formula.lines().len() == 1 && !matches!(self.goal, Goal::To(_))
    }

    /// Whether it asks for something that holds for the whole music, and so for one dive.
    pub fn needs_one_dive(&self) -> bool {
        let keeps_times = matches!(self.wardrobe, Wardrobe::Kept(_)) || !self.signals.is_empty();
        keeps_times || matches!(self.depth, Some(Depth::Zoom(_))) || !matches!(self.goal, Goal::Anywhere)
    }
}

/// Where the looks come from.
#[derive(Debug, Clone, Default)]
pub enum Wardrobe {
    /// The styles of the mood.
    #[default]
    OfMood,
    /// At least one.
    Styles(Vec<&'static str>),
    /// The look of a file, as the scene names it.
    File(String),
    Kept(KeptLooks),
}

#[derive(Debug, Clone, Default)]
pub enum Goal {
    #[default]
    Anywhere,
    /// Somewhere within this view.
    Through(Place),
    /// The last of these, by way of the others. They get ever deeper.
    To(Vec<Place>),
}

impl Goal {
    /// To `end`, by way of those of the `keyframes` that lie on the way down to it. None if it is no deeper than the whole set.
    pub fn down_to(end: Place, keyframes: &[Keyframe]) -> Option<Self> {
        let depth = |place: &Place| Zoom::from_decimal(&place.zoom).map_or(0.0, Zoom::log2);
        let mut way = vec![Some(end).filter(|end| depth(end) >= 1.0)?];
        for Keyframe { place, .. } in keyframes.iter().rev() {
            if (1.0..depth(&way[way.len() - 1]) - 1.0).contains(&depth(place)) {
                way.push(place.clone());
            }
        }
        way.reverse();
        Some(Self::To(way))
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Depth {
    Zoom(Zoom),
    /// The mean, in doublings a second.
    Pace(f64),
}

/// The name by which a scene in `folder`, which is absolute, finds `file`.
pub fn name_from(folder: &Path, file: &Path) -> Result<String> {
    let unreadable = |cause| Error::input(Error::io("read", file)(cause));
    let whole = file.metadata().and_then(|_| absolute(file)).map_err(unreadable)?;
    let from_above = |(steps, above): (usize, &Path)| {
        let name = Path::new(&"../".repeat(steps)).join(whole.strip_prefix(above).ok()?);
        // Out of a linked folder, the way up leads elsewhere.
        (steps == 0 || same_file::is_same_file(folder.join(&name), file).ok()?).then_some(name)
    };
    let name = folder.ancestors().enumerate().take(MOST_FOLDERS_UP + 1).find_map(from_above).unwrap_or(whole);
    name.to_str()
        .map(|_| with_slashes(&name))
        .ok_or_else(|| Error::input(format!("{}: the name must be UTF-8", file.display())))
}
