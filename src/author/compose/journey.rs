//! The search for the dive that suits the music best.

use std::ops::RangeInclusive;

use base::error::{Error, Result};
use find::Search;
use model::{Place, Zoom};
use rayon::prelude::*;

use super::{
    Commission, Tools,
    brief::{Depth, Goal},
    course::{Course, opening},
    plan::{Freedom, Plan, RECORD, usual_depth},
    score::Score,
};
use crate::author::dive::{search_work, successes};

/// In doublings: the least, and the most unless a depth or a pace is asked for.
const DEPTHS: [f64; 2] = [8.0, 900.0];
/// A way's last shape lies at three quarters of its depth, and little but rings follows. So it is sought this much deeper
/// than the music needs.
const SPARE: f64 = 1.33;
/// A record dive must not fall short.
const RECORD_SPARE: f64 = 1.37;
/// Down to so many doublings the rings are short, so every other way is sought without that, to end on its minibrot.
const SHORT_WAY: f64 = 170.0;
/// See [`Search::leeway`]. Shapes follow each other at about the square of this.
const LEEWAY: f64 = 1.23;
/// A dive ends no earlier than at this share of the depth that the music needs, or at this of one that was asked for.
const EARLIEST_END: f64 = 0.6;
const EARLIEST_ASKED_END: f64 = 0.93;
/// In doublings a second: what may be asked for as the mean.
pub const PACES: RangeInclusive<f64> = 0.05..=10.0;
/// So many ways are compared at most, and fewer where their [work](search_work) would come to more than this.
const WAYS: u64 = 10;
const WAYS_IN_A_FILM: u64 = 6;
const MOST_WORK: f64 = 1.2e8;
/// Work in another formula counts so many times, for each of its degrees.
const OTHER_FORMULA: u32 = 4;
/// What it costs a way that its last period is e times as high, which makes it slower to render.
const PERIOD_COST: f64 = 0.35;

/// A course, and how the camera takes it.
pub struct Journey {
    pub course: Course,
    pub(super) plan: Plan,
}

impl Journey {
    /// It goes only a `share` of the depth, and enters no period above the `longest_entered`.
    pub(super) fn within(
        Commission { brief, score, earlier, is_in_film, .. }: &Commission,
        economy: (f64, u64),
        Tools { options, report, .. }: Tools,
    ) -> Result<Self> {
        let (share, longest_entered) = economy;
        let place = match &brief.goal {
            Goal::To(places) => {
                let course = Course::of_places(places, &brief.formula, options)?;
                let plan = Plan::of(
                    score,
                    &course,
                    Freedom { earliest_end: f64::MAX, set_depth: Some(course.depth()) },
                );
                return Ok(Self { course, plan });
            }
            Goal::Through(place) => place.clone(),
            Goal::Anywhere => Place::first_view(&brief.formula),
        };
        let through = matches!(brief.goal, Goal::Through(_)).then_some(&place);
        let view = place.view().map_err(|(_, cause)| Error::input(cause))?;
        let degree = f64::from(brief.formula.lines()[0].degree());
        let depth = match brief.depth {
            Some(Depth::Zoom(zoom)) => zoom.log2(),
            Some(Depth::Pace(pace)) => pace * score.finale,
            // At a higher power, shapes follow each other in fewer doublings, and each doubling costs more.
            None => usual_depth(score).min(DEPTHS[1] / SPARE / LEEWAY) * (2.0 / degree).powf(0.4),
        };
        if let Some(Depth::Zoom(zoom)) = brief.depth {
            check_depth(zoom, view.zoom, score)?;
        }
        let depth = (share * depth).max(view.zoom.log2().max(0.0) + DEPTHS[0]);
        let has_set_depth = brief.depth.is_some();
        let is_record = has_set_depth && depth >= RECORD;
        let earliest_end = match score.leads_into_match {
            true => f64::MAX,
            false if is_record => depth,
            false => {
                (if has_set_depth { EARLIEST_ASKED_END } else { EARLIEST_END } * depth).max(view.zoom.log2())
            }
        };
        let attempt = |number: u64| {
            let has_spare =
                !score.leads_into_match && (depth > SHORT_WAY || (number % 2 == 1 && !has_set_depth));
            let search = Search {
                depth: Some(Zoom::from_log2(if is_record {
                    RECORD_SPARE * depth
                } else if has_spare {
                    SPARE * depth
                } else {
                    depth
                })),
                leeway: if has_set_depth { 1.0 } else { LEEWAY },
                seed: score.seed.wrapping_mul(WAYS).wrapping_add(number),
                longest_entered,
                ..Search::in_view(brief.formula.clone(), view.clone())
            };
            let way = search.way(report)?;
            let period = way.end.period as f64;
            let course = Course::of_way(way, through, &brief.formula, options)?;
            let mut plan =
                Plan::of(score, &course, Freedom { earliest_end, set_depth: has_set_depth.then_some(depth) });
            plan.merit -= PERIOD_COST * period.ln() + earlier.likeness(opening(&course.scene));
            Ok(Self { course, plan })
        };
        let ways = if *is_in_film { WAYS_IN_A_FILM } else { WAYS };
        let mut all = Vec::new();
        // Two at a time, however many cores there are, so that every machine compares the same ones.
        while (all.iter().flatten().count() as u64) < ways
            && (all.len() as u64) < WAYS
            && all.iter().flatten().map(Self::work).sum::<f64>() < MOST_WORK / 2.0
        {
            let first = all.len() as u64;
            all.par_extend([first, first + 1].into_par_iter().map(attempt));
        }
        let all = successes(all)?;
        Ok(all.into_iter().max_by(|a, b| a.plan.merit.total_cmp(&b.plan.merit)).expect("one way was found"))
    }

    fn work(&self) -> f64 {
        let formula = &self.course.scene.fractal.formula;
        let slowness = if formula.is_quadratic() { 1 } else { OTHER_FORMULA * formula.lines()[0].degree() };
        self.course.minibrot.as_ref().map_or(0.0, search_work) * f64::from(slowness)
    }

    pub fn end(&self) -> Zoom {
        Zoom::from_log2(self.plan.end())
    }
}

fn check_depth(asked: Zoom, start: Zoom, score: &Score) -> Result<()> {
    let deepest = Zoom::from_log2(PACES.end() * score.finale);
    if asked < start {
        Err(Error::input(format!("--depth is {asked}, but the dive is to pass a place at zoom {start}")))
    } else if asked > deepest {
        Err(Error::input(format!(
            "--depth is {asked}, but this music is too short for more than {deepest:.2}"
        )))
    } else {
        Ok(())
    }
}
