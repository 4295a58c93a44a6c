//! What a location file of any program comes to.

use std::{fmt::Write, path::PathBuf};

use engine::Formula;
use model::{Geodesic, Iterations, Place, limits};

use crate::formula_text::dive_keys;

/// One place, and the settings that make it look as it did where it came from.
#[derive(Debug, Clone, PartialEq)]
pub struct Location {
    pub formula: Formula,
    pub place: Place,
    pub iterations: Iterations,
    pub flip: bool,
    /// What the file asks for and cannot have, each with its place.
    pub warnings: Vec<String>,
    /// One more warning, for where the file stands for a whole picture and not only for its place.
    pub dropped_colouring: Option<String>,
    /// The `[[keyframe]]` tables of an animation, which ends at this place.
    pub keyframes: Option<String>,
    /// The files that were read for it.
    pub files: Vec<PathBuf>,
}

impl Location {
    pub(crate) fn new(formula: Formula, place: Place, iterations: Option<Iterations>, flip: bool) -> Self {
        Self {
            formula,
            place,
            iterations: iterations.unwrap_or(Iterations::Auto),
            flip,
            warnings: Vec::new(),
            dropped_colouring: None,
            keyframes: None,
            files: Vec::new(),
        }
    }

    /// The `[[keyframe]]` tables of the file's own way here, or else of a dive from the whole set.
    pub fn dive(&self) -> String {
        if let Some(keyframes) = &self.keyframes {
            return keyframes.clone();
        }
        let ends = Place::first_view(&self.formula).view().and_then(|start| Ok((start, self.place.view()?)));
        let length = ends.map_or(0.0, |(start, end)| Geodesic::new(&start, &end).length());
        let mut text = format!("[[keyframe]]\n\n[[keyframe]]\n{}", self.place);
        let longest = limits::SECONDS / 2.0;
        if !(1.0..=longest).contains(&length) {
            _ = writeln!(text, "time = {}", length.clamp(1.0, longest));
        }
        text
    }

    /// The lines of `[fractal]` that give its formula, and keep the way to a skewed place readable.
    pub fn formula_keys(&self) -> String {
        dive_keys(&self.formula, !self.place.stretch.is_none())
    }

    /// The scene that the file stands for.
    pub fn scene_text(&self) -> String {
        let formula = self.formula_keys();
        format!(
            "[fractal]\n{formula}iterations = \"{}\"\nflip = {}\n\n{}",
            self.iterations,
            self.flip,
            self.dive()
        )
    }
}
