//! All that one frame shows, as plain data. Drawing reads nothing else of the scene, and keys hash just this.

use base::key::keyed;
use engine::{Channel, Channels, Formula};
use model::{Landscape, Look, Now, OrbitRules, Pattern, Quality};

use super::{
    framing::{Framing, Motion},
    overlay::Overlay,
    tween::Tween,
};

#[derive(Debug, Clone, PartialEq)]
pub struct Shot {
    pub framing: Framing,
    pub content: Content,
    pub overlay: Overlay,
}
keyed!(Shot { framing, content, overlay });

impl Shot {
    /// For a flight that is taking off or landing: the flat frame, and its share in the picture.
    pub fn dissolving(&self) -> Option<(Self, f64)> {
        let Content::Landscape(flat, moments) = &self.content else { return None };
        let share = moments[moments.len() / 2].landscape.flatness();
        (share > 0.0).then(|| (Self { content: Content::Flat(flat.clone()), ..self.clone() }, share))
    }

    /// Whether its colours follow the survey.
    pub fn is_fitted(&self) -> bool {
        self.content
            .flat()
            .is_some_and(|flat| !flat.styling.all(|look| !look.patterns().any(Pattern::is_fitted)))
    }

    /// The same frame in another look.
    pub fn restyled(&self, styling: &Styling) -> Self {
        let channels: Channels =
            styling.looks.iter().flat_map(|(look, _)| look.channels().iter().collect::<Vec<_>>()).collect();
        let detail = if channels.is_empty() { 0.0 } else { 1.0 };
        let flat = |flat: &Flat| Flat {
            styling: styling.clone(),
            channels: channels.clone(),
            detail,
            tween: None,
            ..flat.clone()
        };
        let ground = |ground: &Ground| {
            let styling = Styling { frame: styling.frame.or(ground.styling.frame), ..styling.clone() };
            Ground { styling, ..ground.clone() }
        };
        let content = match &self.content {
            Content::Flat(own) => Content::Flat(flat(own)),
            Content::Landscape(own, moments) => {
                let channels = channels.union(&moments[0].landscape.channels());
                Content::Landscape(Flat { channels, ..flat(own) }, moments.iter().map(ground).collect())
            }
            other => other.clone(),
        };
        Self { content, ..self.clone() }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    Flat(Flat),
    /// What a flat frame would show, and the ground at each moment while the shutter is open.
    Landscape(Flat, Vec<Ground>),
    Buddhabrot(BuddhabrotShot),
}
keyed!(
    enum Content {
        Flat(flat) = 0,
        Landscape(flat, moments) = 1,
        Buddhabrot(buddhabrot) = 2,
    }
);

impl Content {
    /// `None` for a Buddhabrot, which has no counts.
    pub fn flat(&self) -> Option<&Flat> {
        match self {
            Self::Flat(flat) | Self::Landscape(flat, _) => Some(flat),
            Self::Buddhabrot(_) => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Styling {
    /// One look, or two with their shares of a fade.
    pub looks: Vec<(Look, f64)>,
    /// The time, depth and music, and the frame's aspect, if the expression of a source or a mask reads one.
    pub frame: Option<(Now, f64)>,
}
keyed!(Styling { looks, frame });

impl Styling {
    pub fn all(&self, holds: impl Fn(&Look) -> bool) -> bool {
        self.looks.iter().all(|(look, _)| holds(look))
    }

    /// Where on screen the light comes from, in degrees.
    pub fn light(&self) -> f64 {
        Look::mean(&self.looks, |look| look.numbers.light)
    }
}

/// The fractal's plane in a look.
#[derive(Debug, Clone, PartialEq)]
pub struct Flat {
    pub formula: Formula,
    pub styling: Styling,
    /// What stands in for that in the colours of the pyramid's samples, if anything.
    pub tween: Option<Tween>,
    pub channels: Channels,
    /// From 0 to 1: how far the frame takes the further samples that lines and relief need.
    pub detail: f64,
    pub quality: Quality,
    /// What the camera does from one frame to the next. `None` where the shutter blurs that.
    pub sharp_motion: Option<Motion>,
}
keyed!(Flat { formula, styling, tween, channels, detail, quality, sharp_motion });

impl Flat {
    /// Whether its pixels also tell how dense the filaments are.
    pub fn has_heights(&self) -> bool {
        self.has_dust() || !self.styling.all(|look| !look.has_form())
    }

    /// Whether the formula has dust, and the samples have the distances that tell it.
    pub fn has_dust(&self) -> bool {
        !self.formula.is_holomorphic() && self.channels.contains(Channel::Distance)
    }
}

/// A landscape at one moment.
#[derive(Debug, Clone, PartialEq)]
pub struct Ground {
    pub framing: Framing,
    pub styling: Styling,
    pub landscape: Landscape,
}
keyed!(Ground { framing, styling, landscape });

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BuddhabrotShot {
    pub rules: OrbitRules,
    /// Of the disc of starting points.
    pub radius: f64,
    /// Starting points in a unit square.
    pub density: f64,
    /// The `j` and `k` of the starting points.
    pub slice: [f64; 2],
    /// In stops.
    pub exposure: f64,
    /// A factor on the tone curve's slope.
    pub contrast: f64,
}
keyed!(BuddhabrotShot { rules, radius, density, slice, exposure, contrast });
