//! A dive's `transition`, the `[loop]` table, and the `[minibrot]` that a match needs.

use std::ops::Range;

use base::error::Result;
use engine::{ComplexExp, Stretch};
use find::Search;
use model::{Decimal, Kind, Number, Place, Scene, Time, Transition, TransitionKind, View};
use motion::{Camera, Content, Match, Timeline};
use picture::Colour;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{field::Field, scene::ReadDive, source::Source, text_or_table::TextOrTable};

/// A frame counts as showing a set whole from so many doublings further out to so many further in.
const FRAMING: Range<f64> = -8.0..4.0;
/// And if the set's origin lies within so many of the set's own units of its centre, besides the frame's height.
const ASIDE: f64 = 2.5;

/// How one dive leads into the next.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { kind = \"fade\", duration = 2 }")]
#[schemars(rename = "Transition")]
pub struct RawTransition {
    /// The default is "dissolve".
    kind: Option<TransitionKind>,
    /// In seconds. The default is 2, and 4 for a match.
    duration: Option<Field<Time>>,
    /// Of a fade. The default is "#000000".
    #[serde(alias = "color")]
    colour: Option<Field<Colour>>,
}

/// The minibrot on which a dive ends, as `compose` notes it. Without this table, a match searches for it.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [minibrot] table")]
#[schemars(rename = "Minibrot")]
pub struct RawMinibrot {
    /// The real part of its nucleus.
    re: Decimal,
    /// The imaginary part of its nucleus.
    im: Decimal,
    /// How many times smaller than the whole set it is.
    zoom: Decimal,
    /// The degrees by which it is turned.
    rotation: Number,
}

impl RawMinibrot {
    pub fn resolve(table: Field<Self>, source: &Source) -> Result<View> {
        let span = table.span();
        let Self { re, im, zoom, rotation: Number(rotation) } = table.into_inner();
        source.at(
            span,
            Place { re, im, zoom, rotation, stretch: Stretch::NONE }.view().map_err(|(_, cause)| cause),
        )
    }
}

/// A transition whose dives may not be known yet.
pub struct Join {
    transition: Transition,
    /// Whether its duration was typed.
    is_timed: bool,
    span: Range<usize>,
}

impl Join {
    /// `table` is the span of the dive that it leads into.
    pub fn of_dive(
        typed: Option<Field<TextOrTable<RawTransition>>>,
        table: Range<usize>,
        source: &Source,
    ) -> Result<Self> {
        let span = typed.as_ref().map_or(table, Field::span);
        let raw = match typed.map(Field::into_inner) {
            None => RawTransition::default(),
            Some(TextOrTable::Table(table)) => *table,
            Some(TextOrTable::Text(kind)) => {
                RawTransition { kind: Some(source.at(span.clone(), kind.parse())?), ..Default::default() }
            }
        };
        Self::closing(Field::new(span, raw), source)
    }

    pub fn closing(table: Field<RawTransition>, source: &Source) -> Result<Self> {
        let kind = table.kind.unwrap_or(TransitionKind::Dissolve);
        if let Some(colour) = table.colour.as_ref().filter(|_| kind != TransitionKind::Fade) {
            return Err(source.error(colour.span(), "only a fade has a `colour`"));
        }
        if let Some(duration) = table.duration.as_ref().filter(|_| kind == TransitionKind::Cut) {
            return Err(source.error(duration.span(), "a cut has no `duration`"));
        }
        let seconds =
            source.length(&table.duration, if kind == TransitionKind::Match { 4.0 } else { 2.0 })?;
        let colour = table.colour.as_deref().copied().unwrap_or(Transition::CUT.colour);
        let is_cut = kind == TransitionKind::Cut || seconds == 0.0;
        let transition = if is_cut { Transition::CUT } else { Transition { kind, seconds, colour } };
        Ok(Self { transition, is_timed: table.duration.is_some(), span: table.span() })
    }

    /// From the first of the `pair` to the second, which are indices of the `dives` and of their `lengths`. A match gives
    /// their cameras its bridges.
    pub fn between(
        self,
        dives: &mut [ReadDive],
        pair: [usize; 2],
        lengths: &[f64],
        source: &Source,
    ) -> Result<Transition> {
        let Self { mut transition, is_timed, span } = self;
        let is_match = transition.kind == TransitionKind::Match;
        // So the two at the ends of a dive never meet.
        let (shares, share) = if is_match { (3.0, "a third") } else { (2.0, "half") };
        let longest = lengths[pair[0]].min(lengths[pair[1]]) / shares;
        if longest == 0.0 || (is_timed && transition.seconds > longest + 1e-9) {
            let cause = format!(
                "this transition may last {share} of the shorter of its dives, which is {longest:.2} s"
            );
            return Err(source.error(span, cause));
        }
        transition.seconds = transition.seconds.min(longest);
        if is_match {
            let [earlier, later] = pair.map(|index| &dives[index]);
            let refusal =
                |cause| source.error(span.clone(), format!("a match needs {cause}; a dissolve does not"));
            check_kinship(&earlier.scene, &later.scene, transition.seconds).map_err(refusal)?;
            let minibrot = &last_minibrot(earlier).ok_or_else(|| {
                refusal("the dive before it to end on a minibrot that fills the frame, as `mandelreel find --append` adds one")
            })?;
            let join = lengths[pair[0]];
            let both = Match {
                earlier: &earlier.scene,
                later: &later.scene,
                minibrot,
                join,
                reach: transition.seconds,
            };
            for (index, bridge) in pair.into_iter().zip(both.bridges()) {
                dives[index].scene.camera_settings.bridges.push(bridge);
            }
        }
        Ok(transition)
    }
}

/// Fails with what a match needs, and these two lack.
fn check_kinship(earlier: &Scene, later: &Scene, seconds: f64) -> Result<(), &'static str> {
    let formula = &later.fractal.formula;
    let is_stretched = |scene: &Scene, time: f64| !Camera::of(scene).view(time).stretch.is_none();
    let has_stretch = |scene: &Scene| scene.keyframes.iter().any(|it| !it.view.stretch.is_none());
    if !earlier.kind.has_counts() || !later.kind.has_counts() {
        Err("two dives that are no Buddhabrots")
    } else if earlier.fractal.formula != *formula {
        Err("two dives of one formula")
    } else if !formula.is_holomorphic() || formula.julia().is_some() || formula.lines().len() > 1 {
        Err("a set whose minibrots are true copies of it: the Mandelbrot set, at any power")
    } else if !frames(&later.keyframes[0].view, &origin()) {
        Err("the dive after it to start at the whole set")
    } else if [
        (earlier, earlier.duration() - seconds),
        (earlier, earlier.duration()),
        (later, 0.0),
        (later, seconds),
    ]
    .into_iter()
    .any(|(scene, time)| has_stretch(scene) && is_stretched(scene, time))
    {
        Err("two dives that have no `stretch` where they meet")
    } else if is_tilted(earlier, earlier.duration())
        || [0.0, seconds].into_iter().any(|time| is_tilted(later, time))
    {
        Err("the flat view where the two dives meet, so a landscape must have `tilt = 0` there")
    } else {
        Ok(())
    }
}

fn is_tilted(scene: &Scene, time: f64) -> bool {
    scene.kind != Kind::Flat && matches!(Timeline::new(scene).at(time).content, Content::Landscape(..))
}

/// The whole set, as a minibrot.
fn origin() -> View {
    let whole = Place::whole_set();
    Place { re: whole.im.clone(), ..whole }.view().expect("within the limits")
}

/// Whether `view` shows about the whole of a `minibrot`.
fn frames(view: &View, minibrot: &View) -> bool {
    let closer = view.zoom.log2() - minibrot.zoom.log2();
    let away = ComplexExp::between(&view.re, &view.im, &minibrot.re, &minibrot.im);
    let away = away.ratio_to(ComplexExp::from_polar(-minibrot.zoom.log2(), 0.0)).norm();
    FRAMING.contains(&closer) && away < ASIDE + 4.0 * libm::exp2(-closer)
}

/// The noted one, unless the dive has been given another end since.
fn last_minibrot(ReadDive { scene, minibrot, .. }: &ReadDive) -> Option<View> {
    let last = &scene.keyframes.last()?.view;
    let search = || {
        let found = Search::in_view(scene.fractal.formula.clone(), last.clone()).way(&|_| Ok(())).ok()?;
        found.end.place().view().ok()
    };
    minibrot.clone().filter(|noted| frames(last, noted)).or_else(search).filter(|found| frames(last, found))
}
