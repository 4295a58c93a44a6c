//! What the user has asked of a composed scene. The music decides the rest.

use engine::Formula;
use model::{Meter, Place, Size, Zoom};
use picture::Colour;

use super::mood::Mood;

#[derive(Debug, Clone, Default)]
pub struct Brief {
    /// As the scene names it.
    pub music: String,
    pub meter: Meter,
    /// It is added to the one that the music's sound gives.
    pub seed: u64,
    pub mood: Option<Mood>,
    /// Without any colours, each style has its own.
    pub theme: Option<Vec<Colour>>,
    pub wardrobe: Wardrobe,
    pub formula: Formula,
    pub goal: Goal,
    pub depth: Option<Depth>,
    pub size: Option<Size>,
    /// In CPU seconds.
    pub most_cost: Option<f64>,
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
    /// Those of a scene, with their times. This is its text.
    Kept(toml::Table),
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

#[derive(Debug, Clone, Copy)]
pub enum Depth {
    Zoom(Zoom),
    /// The mean, in doublings a second.
    Pace(f64),
}
