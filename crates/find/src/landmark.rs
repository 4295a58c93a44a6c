//! The forms that a dive passes on its way.

use std::{fmt, str::FromStr};

use engine::Stretch;
use model::{Place, View, Zoom};

use crate::complex::BigComplex;

/// `docs/shapes.md` shows each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Minibrot,
    Julia,
    Doubling,
    X,
    Chain,
    Tree,
    Star,
}

impl Form {
    /// Those that can be asked for.
    pub const BUILT: [Self; 6] = [Self::Julia, Self::Doubling, Self::X, Self::Chain, Self::Tree, Self::Star];

    /// Its name on the command line and in JSON, and in a sentence.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Minibrot => ("minibrot", "a minibrot"),
            Self::Julia => ("julia", "an embedded Julia set"),
            Self::Doubling => ("doubling", "a doubling"),
            Self::X => ("x", "an X"),
            Self::Chain => ("chain", "a chain"),
            Self::Tree => ("tree", "a tree"),
            Self::Star => ("star", "a star"),
        }
    }

    pub fn name(self) -> &'static str {
        self.names().0
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.names().1)
    }
}

impl FromStr for Form {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let known = Self::BUILT.into_iter().find(|form| form.name().eq_ignore_ascii_case(typed.trim()));
        known.ok_or_else(|| format!("it must be one of {}", Self::BUILT.map(Self::name).join(", ")))
    }
}

/// A form, and the view that it fills.
#[derive(Debug, Clone)]
pub struct Landmark {
    pub form: Form,
    pub view: View,
}

impl Landmark {
    /// `depth` is the log₂ of the zoom.
    pub(super) fn new(form: Form, centre: &BigComplex, depth: f64, stretch: Stretch) -> Self {
        let zoom = format!("{:.3}", Zoom::from_log2(depth)).parse().unwrap_or(Zoom::from_log2(depth));
        Self {
            form,
            view: View { re: centre.re.clone(), im: centre.im.clone(), zoom, rotation: 0.0, stretch },
        }
    }

    pub fn place(&self) -> Place {
        Place::of(&self.view)
    }
}
