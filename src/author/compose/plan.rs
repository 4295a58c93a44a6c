//! When the camera is where: which stops the sections start on, where the dive ends, and where it hurries.
//!
//! The camera's speed is the product of a factor by time, its `cruise`, a factor by depth, its `paces`, and what each
//! leg needs in order to arrive. Divide the first two out, and time and depth become two *scales* on which each leg
//! is a straight line. A plan is good if those lines all have about the mood's slope.

use std::ops::Range;

use media::music::Role;
use motion::Warp;

use super::{
    arc::{self, DROP_BARS, Shift},
    course::Course,
    score::Score,
    spread,
};
use crate::author::interest::Sight;

/// `paces` has an entry for so many doublings.
pub const DOUBLINGS_A_PACE: f64 = 3.0;
/// The factors there: the least and the most for how new the picture is, at first for rings, and the most of all.
const PACES: [f64; 2] = [0.85, 1.6];
const RINGS: f64 = 2.2;
const FASTEST: f64 = 7.0;
/// And for a stop in a quiet section.
const LINGERING: f64 = 0.6;
/// The most that a leg's slope may be above or below the wanted one.
const MOST_DEVIATION: f64 = 1.5;
/// A factor on the square of the logarithm of that.
const DEVIATION_COST: f64 = 8.0;
/// What it counts for that a drop starts on a stop, and that another section does. All legs at the most deviation
/// would cost about 1.3.
const DROP_REWARD: f64 = 1.1;
const SECTION_REWARD: f64 = 0.15;
/// At most so many sections are tried for that.
const MOST_ANCHORS: usize = 24;
/// What it costs to end on a minibrot where the music trails off, and on a shape where it ends with a bang.
const UNFITTING_END: f64 = 0.5;
/// So many doublings of the closing rings cost 1.
const STALE_DOUBLINGS: f64 = 15.0;
/// In doublings a second: hurrying makes nothing faster than this.
const TOP_SPEED: f64 = 6.0;
/// In seconds: the longest that rings or one unchanging picture may last.
const LONGEST_DULL: f64 = 4.0;
/// A drop flies at least this many times as fast as the quiet sections go.
const LEAST_FLIGHT: f64 = 2.0;
/// A dive that is asked to go so many doublings is a record dive. Its legs keep closer to the wanted slope.
pub const RECORD: f64 = 900.0;
const RECORD_DEVIATION: f64 = 1.12;
const MENDINGS: usize = 6;

/// The camera is at a stop when a section starts, or at the finale.
#[derive(Debug, Clone, Copy)]
pub struct Anchor {
    /// None for the start and for the finale.
    pub section: Option<usize>,
    /// None for the start.
    pub stop: Option<usize>,
    time: f64,
    depth: f64,
}

/// What a plan is free to choose.
#[derive(Debug, Clone, Copy)]
pub struct Freedom {
    /// It may end on any stop from this depth on.
    pub earliest_end: f64,
    /// One that was asked for. It then sets the pace, and the mood does not.
    pub set_depth: Option<f64>,
}

impl Freedom {
    fn record_depth(self) -> Option<f64> {
        self.set_depth.filter(|&depth| depth >= RECORD)
    }
}

pub struct Plan {
    pub shifts: Vec<Shift>,
    /// One for each [`DOUBLINGS_A_PACE`].
    paces: Vec<f64>,
    /// Further factors on those, which spread the shapes of a record dive over its time.
    spread: Vec<f64>,
    /// From the start to the finale.
    pub anchors: Vec<Anchor>,
    /// The higher, the better the course suits the music.
    pub merit: f64,
    time_scale: Warp,
    depth_scale: Warp,
}

/// The doublings that the mood would go in this music.
pub fn usual_depth(score: &Score) -> f64 {
    /// The mean of `paces` on most ways.
    const HURRY: f64 = 1.25;
    HURRY
        * score.mood.manner().pace
        * time_scale(score, &arc::shifts(score, &vec![1.0; score.sections.len()])).total()
}

fn time_scale(score: &Score, shifts: &[Shift]) -> Warp {
    let pacing = arc::pacing(score, shifts);
    Warp::of(score.finale, 10.0, |time| pacing.cruise(time).unwrap_or(1.0))
}

fn depth_scale(paces: &[f64]) -> Warp {
    let length = (paces.len() - 1) as f64 * DOUBLINGS_A_PACE;
    Warp::of(length, 4.0 / DOUBLINGS_A_PACE, |depth| {
        let position = depth / DOUBLINGS_A_PACE;
        let [before, after] = [0, 1].map(|next| paces[(position as usize + next).min(paces.len() - 1)]);
        1.0 / (before + (after - before) * position.fract())
    })
}

/// The indices of the `paces` that bear on these depths.
fn paces_at(depths: Range<f64>) -> std::ops::RangeInclusive<usize> {
    (depths.start / DOUBLINGS_A_PACE).round() as usize..=(depths.end / DOUBLINGS_A_PACE).round() as usize
}

impl Plan {
    pub fn of(score: &Score, course: &Course, freedom: Freedom) -> Self {
        let mut boosts = vec![1.0; score.sections.len()];
        let shifts = arc::shifts(score, &boosts);
        let paces = first_paces(course);
        let mut plan = Self {
            time_scale: time_scale(score, &shifts),
            depth_scale: depth_scale(&paces),
            shifts,
            spread: vec![1.0; paces.len()],
            paces,
            anchors: Vec::new(),
            merit: 0.0,
        };
        plan.rescale(score, course, freedom);
        (plan.anchors, plan.merit) = plan.best_anchors(score, course, freedom);
        plan.linger(score, course);
        plan.rescale(score, course, freedom);
        for _ in 0..MENDINGS {
            for (depths, seconds) in plan.dull_stretches(course) {
                for index in paces_at(depths).filter(|_| seconds > LONGEST_DULL) {
                    plan.paces[index] *= (1.1 * seconds / LONGEST_DULL).min(1.5);
                }
            }
            for (index, flight) in plan.flights(score) {
                boosts[index] *= (LEAST_FLIGHT / flight).clamp(1.0, 1.1);
            }
            plan.shifts = arc::shifts(score, &boosts);
            plan.time_scale = time_scale(score, &plan.shifts);
            plan.rescale(score, course, freedom);
            plan.keep_to_top_speed(1.0);
        }
        // A record dive ends so fast that even its plain pace is too much for a drop.
        (0..MENDINGS).filter(|_| freedom.record_depth().is_some()).for_each(|_| plan.keep_to_top_speed(0.1));
        plan.merit += plan.merit_of_pictures(score, course);
        plan
    }

    /// The factor on the speed at each [`DOUBLINGS_A_PACE`].
    pub fn paces(&self) -> Vec<f64> {
        self.paces.iter().zip(&self.spread).map(|(pace, spread)| (pace * spread).clamp(0.05, 50.0)).collect()
    }

    /// After a change to the paces.
    fn rescale(&mut self, score: &Score, course: &Course, freedom: Freedom) {
        if let Some(depth) = freedom.record_depth() {
            let end = self.anchors.last().map_or(depth.min(course.depth()), |last| last.depth);
            self.spread =
                spread::factors(course, end, &depth_scale(&self.paces), score.finale, self.paces.len());
        }
        self.depth_scale = depth_scale(&self.paces());
    }

    /// In doublings.
    pub fn end(&self) -> f64 {
        self.anchors[self.anchors.len() - 1].depth
    }

    pub fn depth_at(&self, time: f64) -> f64 {
        let [from, to] = self.leg(|anchor| anchor.time <= time);
        let [start, own, end] = [from.time, time, to.time].map(|it| self.time_scale.at(it));
        let [top, bottom] = [from.depth, to.depth].map(|it| self.depth_scale.at(it));
        self.depth_scale.undo(top + (bottom - top) * (own - start) / (end - start))
    }

    pub fn time_at(&self, depth: f64) -> f64 {
        let [from, to] = self.leg(|anchor| anchor.depth <= depth);
        let [top, own, bottom] = [from.depth, depth, to.depth].map(|it| self.depth_scale.at(it));
        let [start, end] = [from.time, to.time].map(|it| self.time_scale.at(it));
        self.time_scale.undo(start + (end - start) * (own - top) / (bottom - top))
    }

    /// The ends of the leg after the anchors that have been passed.
    fn leg(&self, is_passed: impl Fn(&Anchor) -> bool) -> [Anchor; 2] {
        let next = self.anchors.partition_point(is_passed).clamp(1, self.anchors.len() - 1);
        [self.anchors[next - 1], self.anchors[next]]
    }

    /// With their merit, by dynamic programming.
    fn best_anchors(&self, score: &Score, course: &Course, freedom: Freedom) -> (Vec<Anchor>, f64) {
        let slope_to = |depth: f64| self.depth_scale.at(depth.min(course.depth())) / self.time_scale.total();
        // Music of hours must go slower than its mood would.
        let wanted =
            freedom.set_depth.map_or(score.mood.manner().pace.min(slope_to(course.fresh_depth())), slope_to);
        let most_deviation = freedom.record_depth().map_or(MOST_DEVIATION, |_| RECORD_DEVIATION);
        let start = Anchor { section: None, stop: None, time: 0.0, depth: 0.0 };
        // Each anchor that can be reached, the best merit up to it, and the index of the one before.
        let mut reached = vec![(start, 0.0, 0)];
        let extended = |reached: &[(Anchor, f64, usize)], to: Anchor, reward: f64| {
            let by_way_of = |(index, &(from, merit, _)): (usize, &(Anchor, f64, usize))| {
                let length = self.time_scale.at(to.time) - self.time_scale.at(from.time);
                let slope = (self.depth_scale.at(to.depth) - self.depth_scale.at(from.depth)) / length;
                let deviation = (slope / wanted).ln();
                let is_allowed =
                    deviation.abs() < most_deviation.ln() || (index == 0 && to.section.is_none());
                let cost = DEVIATION_COST * deviation.powi(2) * length / self.time_scale.total();
                (length > 0.0 && is_allowed).then_some((to, merit + reward - cost, index))
            };
            reached.iter().enumerate().filter_map(by_way_of).max_by(|a, b| a.1.total_cmp(&b.1))
        };
        let mut sections = Vec::from_iter(1..score.sections.len());
        sections.sort_by_key(|&index| score.sections[index].role != Role::Drop);
        sections.truncate(MOST_ANCHORS);
        sections.sort();
        let last = course.stops.len() - 1;
        for section in sections {
            let reward =
                if score.sections[section].role == Role::Drop { DROP_REWARD } else { SECTION_REWARD };
            let time = score.times(section).start;
            let on_stop = |index: usize| {
                let stop = &course.stops[index];
                extended(
                    &reached,
                    Anchor { section: Some(section), stop: Some(index), time, depth: stop.depth },
                    reward * stop.worth,
                )
            };
            let more = Vec::from_iter((0..last).filter_map(on_stop));
            reached.extend(more);
        }
        let ending_on = |index: usize| {
            let stop = &course.stops[index];
            let unfitting = if (index == last) == score.ends_with_a_bang { 0.0 } else { UNFITTING_END };
            let end = Anchor { section: None, stop: Some(index), time: score.finale, depth: stop.depth };
            let stale = (stop.depth - course.fresh_depth()).max(0.0) / STALE_DOUBLINGS;
            extended(&reached, end, 2.0 * stop.worth - unfitting - stale)
        };
        let ends =
            (0..=last).filter(|&index| index == last || course.stops[index].depth >= freedom.earliest_end);
        let end = ends
            .filter_map(ending_on)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .expect("the start leads to any end");
        let mut anchors = vec![end.0];
        anchors.extend(
            std::iter::successors(Some(end.2), |&index| (index > 0).then(|| reached[index].2))
                .map(|index| reached[index].0),
        );
        anchors.reverse();
        let shortfall =
            if freedom.set_depth.is_some() { 0.0 } else { (wanted / score.mood.manner().pace).ln() };
        (anchors, end.1 - DEVIATION_COST * shortfall.powi(2))
    }

    fn linger(&mut self, score: &Score, course: &Course) {
        let quiet = Vec::from_iter(
            quiet_sections(score)
                .map(|times| self.depth_at(times.start)..self.depth_at(times.end) - DOUBLINGS_A_PACE),
        );
        for stop in course.stops.iter().filter(|stop| quiet.iter().any(|depths| depths.contains(&stop.depth)))
        {
            paces_at(stop.depth..stop.depth).for_each(|index| self.paces[index] = LINGERING);
        }
    }

    /// It lowers no pace below `least`.
    fn keep_to_top_speed(&mut self, least: f64) {
        let excess = |index: usize| {
            let depths = [-0.5, 0.0, 0.5].map(|by| (index as f64 + by) * DOUBLINGS_A_PACE);
            let speed = |depth: f64| 0.2 / (self.time_at(depth + 0.1) - self.time_at(depth - 0.1));
            depths
                .into_iter()
                .filter(|depth| (0.1..self.end() - 0.1).contains(depth))
                .map(speed)
                .fold(TOP_SPEED, f64::max)
                / TOP_SPEED
        };
        let slowed = self
            .paces
            .iter()
            .enumerate()
            .map(|(index, pace)| (pace / excess(index)).max(pace.min(least)).min(FASTEST));
        self.paces = slowed.collect();
        self.depth_scale = depth_scale(&self.paces());
    }

    /// With the seconds that each takes.
    fn dull_stretches(&self, course: &Course) -> Vec<(Range<f64>, f64)> {
        let seen = course.novelty.sights.partition_point(|sight| sight.depth < self.end());
        let runs = course.novelty.sights[..seen].split(|sight| !sight.is_dull());
        let depths = runs.filter_map(|run| Some(run.first()?.depth..run.last()?.depth));
        depths.map(|depths| (depths.clone(), self.time_at(depths.end) - self.time_at(depths.start))).collect()
    }

    /// For each drop, its index, and how many times as fast it starts as the quiet sections go.
    fn flights(&self, score: &Score) -> Vec<(usize, f64)> {
        let pace = |times: Range<f64>| {
            (self.depth_at(times.end) - self.depth_at(times.start)) / (times.end - times.start)
        };
        let quiet = Vec::from_iter(quiet_sections(score).map(pace));
        let quiet = quiet.iter().sum::<f64>() / quiet.len().max(1) as f64;
        let flight = |index: usize| {
            let Range { start, end } = score.times(index);
            let bars = (DROP_BARS * i64::from(score.beats.per_bar)) as f64 * score.beat();
            (index, pace(start..end.min(start + bars)) / quiet.max(1e-9))
        };
        (0..score.sections.len())
            .filter(|&index| score.sections[index].role == Role::Drop)
            .map(flight)
            .collect()
    }

    /// Of what is on screen, second by second.
    fn merit_of_pictures(&self, score: &Score, course: &Course) -> f64 {
        let seen = Vec::from_iter(
            (0..200)
                .filter_map(|step| course.novelty.at(self.depth_at(score.finale * f64::from(step) / 200.0))),
        );
        let mean = |of: fn(&Sight) -> f64| {
            seen.iter().map(|&sight| of(sight)).sum::<f64>() / seen.len().max(1) as f64
        };
        let too_long: f64 =
            self.dull_stretches(course).iter().map(|it| (it.1 / LONGEST_DULL - 1.2).max(0.0)).sum();
        let too_slow: f64 = self.flights(score).iter().map(|it| (LEAST_FLIGHT - it.1).max(0.0)).sum();
        3.0 * mean(|sight| sight.novelty.unwrap_or(0.0).max(0.02).ln())
            - 30.0 * mean(|sight| sight.dust)
            - too_long
            - 2.0 * too_slow
    }
}

fn quiet_sections(score: &Score) -> impl Iterator<Item = Range<f64>> {
    let is_quiet =
        |&index: &usize| matches!(score.sections[index].role, Role::Intro | Role::Breakdown | Role::Outro);
    (0..score.sections.len()).filter(is_quiet).map(|index| score.times(index))
}

/// Slower where the picture is new, and faster where it repeats. They reach a little beyond the end of the way.
fn first_paces(course: &Course) -> Vec<f64> {
    let pace = |index: usize| {
        let depth = index as f64 * DOUBLINGS_A_PACE;
        let is_rings =
            [-1.0, 1.0].iter().all(|by| course.novelty.at(depth + by).is_some_and(Sight::is_rings));
        // A round shape, such as a minibrot, is not to be taken for rings.
        let is_at_shape =
            course.stops.iter().any(|it| it.is_turn && (-3.0..6.0).contains(&(depth - it.depth)));
        if is_at_shape {
            PACES[0]
        } else if is_rings {
            RINGS
        } else {
            course.novelty.staleness(depth).clamp(PACES[0], PACES[1])
        }
    };
    (0..(course.depth() / DOUBLINGS_A_PACE) as usize + 3).map(pace).collect()
}
