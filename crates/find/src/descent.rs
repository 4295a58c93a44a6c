//! A way down to a chosen depth, from one minibrot to a smaller one. `docs/shapes.md` explains it.
//!
//! On the way to a minibrot at depth `D`, whatever was passed at depth `d` comes by again at `(d + D) / 2`, doubled.
//! So a dive gets new matter only by *entering* a minibrot's hair, and new forms only by where it *turns off*.

use std::time::Instant;

use base::error::{Error, Result};
use engine::Formula;
use model::{View, Zoom};

use crate::{
    figure::Figure,
    forecast::Stage,
    landmark::{Form, Landmark},
    minibrot::Minibrot,
    nucleus::refine,
    plane::Plane,
    progress::{OnProgress, SearchProgress},
    ring::{Host, SearchRing},
    shape::Edge,
    taste::{SHALLOWEST_HOST, Taste},
};

const ATTEMPTS: usize = 24;
/// Doublings by which the last minibrot may be deeper than was asked, if a nearer one can be found; or this share of its depth.
const MOST_OVERSHOOT: f64 = 5.0;
const OVERSHOOT_SHARE: f64 = 0.01;
/// About how many doublings below a minibrot's own depth its hair is left.
const HAIR_DEPTH: f64 = 12.0;
/// A minibrot with more doublings than this to go is not yet in sight.
const OUT_OF_SIGHT: f64 = 6.0;
/// Within a minibrot, all periods are multiples of its own. So only with one this low may the way go into its valleys,
/// or into it at all to get out of a dead end.
const LOW_PERIOD: u64 = 200;
/// Entering a minibrot makes the period about so many times as high at least. A way does that no more, and keeps to places
/// with low counts, if its last period would come to more than this. Searching and drawing both cost in step with that.
const ENTERING_GROWTH: f64 = 12.0;
const CHEAP_PERIOD: f64 = 150_000.0;
/// Where a morph turns off, as a share of the way from a figure's centre to its tip.
const ARM: f64 = 0.4;
const TIP: f64 = 1.0;

/// A dive's last minibrot, and what it passes.
#[derive(Debug, Clone)]
pub struct Way {
    pub end: Minibrot,
    /// By depth.
    pub landmarks: Vec<Landmark>,
}

pub struct Descent<'a> {
    formula: &'a Formula,
    /// The view that every minibrot must lie in.
    bounds: Option<&'a View>,
    random: fastrand::Rng,
    report: OnProgress<'a>,
    current: Minibrot,
    /// The depth at which the last minibrot was left.
    left_at: f64,
    /// The minibrot whose own copy of the set the way keeps to.
    host: Host,
    /// What lies on the way to the current minibrot, and the morphs that have made it.
    figure: Option<(Figure, Vec<f64>)>,
    landmarks: Vec<Landmark>,
    /// The form that the last landmark was to be followed by, had the way not turned off before it.
    put_off: Option<Form>,
    /// Where it leaves the whole set.
    opening: Edge,
}

impl<'a> Descent<'a> {
    /// It stays in sight of a view of `from` at the zoom `start`.
    pub fn new(
        formula: &'a Formula,
        from: Minibrot,
        start: Zoom,
        bounds: Option<&'a View>,
        seed: u64,
        report: OnProgress<'a>,
    ) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        let left_at = start.log2();
        Self {
            formula,
            bounds,
            random,
            report,
            current: from,
            left_at,
            host: Host::WHOLE_SET,
            figure: None,
            landmarks: Vec::new(),
            put_off: None,
            opening: Edge::Anywhere,
        }
    }

    /// Goes on until the way has passed `form`.
    pub fn build(&mut self, form: Form) -> Result<()> {
        if form == Form::Star {
            return self.build_star();
        }
        let morphs: &[f64] = match form {
            Form::Minibrot | Form::Julia | Form::Star => &[],
            Form::Doubling => &[TIP],
            Form::X => &[ARM],
            Form::Chain => &[ARM, TIP],
            Form::Tree => &[ARM, ARM, ARM],
        };
        if self.figure.as_ref().is_none_or(|(_, made)| form == Form::Julia || !morphs.starts_with(made)) {
            while self.depth() < SHALLOWEST_HOST {
                let goal = SHALLOWEST_HOST * (1.0 + self.random.f64());
                self.turn(goal, f64::MIN)?;
            }
            self.enter(if form == Form::Julia { Edge::Valley } else { Edge::Slender })?
                .ok_or_else(|| self.stuck())?;
        }
        for &share in &morphs[self.figure.as_ref().map_or(0, |(_, made)| made.len())..] {
            self.morph(share)?.ok_or_else(|| self.stuck())?;
        }
        Ok(())
    }

    /// Straight through the middle of the last figure, or else of a new one.
    fn build_star(&mut self) -> Result<()> {
        if self.figure.is_none() {
            self.build(Form::Julia)?;
        }
        let above = self.figure.take().map_or(self.left_at, |(figure, _)| figure.depth());
        self.landmarks.push(self.doubling_of(above, Form::Star));
        Ok(())
    }

    /// What is passed at `depth` comes once more, doubled, halfway from there to the current minibrot. At a higher power
    /// it has as many copies, and comes later.
    fn doubling_of(&self, depth: f64, form: Form) -> Landmark {
        let again = depth + (self.depth() - depth) / self.plane().depth_ratio();
        Landmark::new(form, &self.current.nucleus, again + 0.2, self.current.stretch)
    }

    /// The depth of the shape that lies ahead, on the way to the current minibrot.
    fn shape_ahead(&self) -> Option<f64> {
        match self.formula.is_quadratic() {
            true => self.figure.as_ref().map(|(figure, _)| figure.depth()),
            false => self
                .landmarks
                .last()
                .map(|last| last.view.zoom.log2())
                .filter(|&depth| depth > self.left_at + 1.0),
        }
    }

    /// Goes on to a minibrot as deep as `goal`, but for the `leeway`, and enters none of a higher period than `longest_entered`.
    /// The last figure that was built stays whole.
    pub fn descend(mut self, goal: Zoom, leeway: f64, longest_entered: u64) -> Result<Way> {
        let goal = goal.log2();
        let built = self.landmarks.last().map_or(f64::MIN, |last| last.view.zoom.log2());
        let taste = Taste::draw(goal, &mut self.random);
        self.opening = taste.opening;
        let started = Instant::now();
        let mut work = 0.0;
        while self.depth() < goal / leeway {
            work += self.stage().work();
            let left = started.elapsed().mul_f64((self.stage().work_left(goal) / work).min(1e6));
            (self.report)(SearchProgress::Descending {
                zoom: self.current.zoom,
                due: Instant::now() + left,
            })?;

            let entered = Stage {
                period: ENTERING_GROWTH * self.stage().period,
                depth: 2.0 * (self.depth() + HAIR_DEPTH),
            };
            let thrift = CHEAP_PERIOD / entered.at(goal).period;
            // Each turn must leave room for the last one.
            let allows = |turn_off: f64| turn_off + 3.0 < self.last_turn(goal * leeway);
            let may_enter = self.depth() >= taste.first_entry
                && self.current.period <= longest_entered
                && (thrift > 1.0 || self.landmarks.is_empty())
                && allows(self.depth() + HAIR_DEPTH);
            let may_morph = self.shape_ahead().is_some_and(allows);
            let share = [ARM, ARM, TIP][self.random.usize(..3)];
            let wanted = [Edge::Slender, Edge::Valley, Edge::Valley][self.random.usize(..3)];
            let wanted = if thrift > 4.0 { wanted } else { Edge::Tip };
            let went = match (may_enter, may_morph) {
                (true, true) if self.random.f64() < taste.morphing => self.morph(share)?,
                (true, _) => self.enter(self.affordable(wanted))?,
                (_, true) => self.morph(share)?,
                _ => None,
            };
            if went.is_none() {
                self.turn(goal, built)?;
            }
        }
        let last =
            self.landmarks.last().filter(|last| self.formula.is_quadratic() && last.form != Form::Star);
        self.landmarks.extend(
            last.map(|last| self.doubling_of(last.view.zoom.log2(), self.put_off.unwrap_or(Form::Star))),
        );
        Ok(Way { end: self.current, landmarks: self.landmarks })
    }

    fn depth(&self) -> f64 {
        self.current.zoom.log2()
    }

    fn stage(&self) -> Stage {
        Stage { period: self.current.period as f64, depth: self.depth() }
    }

    fn plane(&self) -> Plane<'a> {
        Plane { formula: self.formula, stretch: self.current.stretch }
    }

    fn affordable(&self, wanted: Edge) -> Edge {
        if self.current.period > LOW_PERIOD { Edge::Tip } else { wanted }
    }

    fn stuck(&self) -> Error {
        let zoom = self.current.zoom;
        Error::failed(format!(
            "found no way down from the minibrot at zoom {zoom:.3}; try another --seed, or a lower zoom"
        ))
    }

    fn search(&mut self, ring: &SearchRing, host: Host) -> Result<Option<Minibrot>> {
        let found = ring.search(self.plane(), &self.current, host, &mut self.random, self.report)?;
        Ok(found.filter(|next| self.bounds.is_none_or(|view| next.is_in(view))))
    }

    /// What lay deeper than `left_at` is then no longer on the way.
    fn go_to(&mut self, next: Minibrot, left_at: f64, figure: Option<(Figure, Vec<f64>)>) {
        let passed = self.landmarks.partition_point(|landmark| landmark.view.zoom.log2() < left_at + 1.0);
        self.put_off = self
            .landmarks
            .drain(passed..)
            .next()
            .map(|it| it.form)
            .or(self.put_off)
            .filter(|_| figure.is_none());
        if let Some((figure, morphs)) = &figure {
            let form = match morphs[..] {
                [] => Form::Julia,
                [.., ARM, ARM] => Form::Tree,
                [.., ARM] => Form::X,
                [.., ARM, TIP] => Form::Chain,
                _ => Form::Doubling,
            };
            self.landmarks.push(Landmark::new(form, &next.nucleus, figure.depth(), next.stretch));
        }
        (self.current, self.left_at, self.figure) = (next, left_at, figure);
    }

    /// All the way to the current minibrot, and into its hair. An embedded Julia set follows.
    fn enter(&mut self, edge: Edge) -> Result<Option<()>> {
        for _ in 0..ATTEMPTS / 2 {
            let ring =
                SearchRing::in_hair(&self.current, self.current.shape.edge_point(edge, &mut self.random));
            let Some(next) = self.search(&ring, Host::WHOLE_SET)? else { continue };
            let host = &self.current;
            let figure = self.formula.is_quadratic().then(|| (Figure::embedded(host, &next), Vec::new()));
            self.landmarks.push(Landmark::new(
                Form::Minibrot,
                &host.point(host.shape.centre()),
                self.depth(),
                host.stretch,
            ));
            let passed = self.depth();
            self.host = Host::WHOLE_SET;
            self.go_to(next, ring.depth, figure);
            self.landmarks.extend(self.figure.is_none().then(|| self.doubling_of(passed - 1.0, Form::Julia)));
            return Ok(Some(()));
        }
        Ok(None)
    }

    /// To the current figure, and off at a node `share` of the way to its tip.
    fn morph(&mut self, share: f64) -> Result<Option<()>> {
        let Some((figure, mut morphs)) = self.figure.clone() else { return self.morph_anywhere() };
        for node in figure.nodes_at(share).into_iter().take(ATTEMPTS / 4) {
            let (start, reach) = figure.place_of(node);
            if let Some(next) = refine(self.plane(), &start, node.period, reach, self.report)? {
                morphs.push(share);
                let doubled = figure.doubled(&next);
                self.go_to(next, figure.depth(), Some((doubled, morphs)));
                return Ok(Some(()));
            }
        }
        Ok(None)
    }

    /// In another formula a figure's nodes are not known, so this turns off wherever its rim has a minibrot.
    fn morph_anywhere(&mut self) -> Result<Option<()>> {
        let Some(shape) = self.shape_ahead() else { return Ok(None) };
        let ring = SearchRing::around_nucleus(shape + 0.8);
        for _ in 0..ATTEMPTS / 6 {
            let Some(next) = self.search(&ring, self.host)? else { continue };
            self.go_to(next, ring.depth, None);
            self.landmarks.push(self.doubling_of(shape, Form::Doubling));
            return Ok(Some(()));
        }
        Ok(None)
    }

    /// The depth at which to turn off for a minibrot at `goal`. It lies `ratio` times as far below the host.
    fn last_turn(&self, goal: f64) -> f64 {
        self.host.depth + (goal - self.host.depth) / self.plane().depth_ratio()
    }

    /// Turns off below the depth `after`: for a minibrot at `goal` if one is within reach, or else on the way to it.
    fn turn(&mut self, goal: f64, after: f64) -> Result<()> {
        let depth = self.depth();
        let overshoot = MOST_OVERSHOOT.max(OVERSHOOT_SHARE * goal);
        let ratio = self.plane().depth_ratio();
        let last = self.last_turn(goal);
        let to_go = depth - self.left_at;
        let least = (self.left_at + 1.0).max(after + 3.0);
        // Turning off late would mostly show the same rings, and turning off early the same beginning.
        let between = (self.left_at + to_go * (0.3 + 0.3 * self.random.f64())).min(last - 4.0);
        let is_last = last < depth - 3.0;
        let mut turn_off = if is_last { last + 2.5 } else { between }.max(least);
        let mut room = (goal - depth) / ratio;
        // Outside a minibrot's own copy of the set, the next is `ratio` times as deep.
        let must_stay = self.current.period == 1 || last < depth + overshoot;
        let mut best: Option<(Minibrot, SearchRing, Host)> = None;
        for attempt in 0..ATTEMPTS {
            let is_stuck = attempt >= ATTEMPTS / 2;
            let (ring, host) = if to_go >= OUT_OF_SIGHT && !(is_stuck && self.current.period <= LOW_PERIOD) {
                (SearchRing::around_nucleus(turn_off), self.host)
            } else if must_stay || is_stuck {
                let kind =
                    if self.current.period == 1 { self.opening } else { self.affordable(Edge::Anywhere) };
                let edge = self.current.shape.edge_point(kind, &mut self.random);
                (
                    SearchRing::on_edge(&self.current, edge, room.max(1.0)),
                    Host { period: self.current.period, depth },
                )
            } else {
                (SearchRing::around_outline(&self.current), self.host)
            };
            let Some(next) = self.search(&ring, host)? else {
                (turn_off, room) = (turn_off + 0.25, room + 0.25);
                continue;
            };
            let excess = next.zoom.log2() - goal;
            // One that falls just short would need one more turn, and a higher period with it.
            let miss = |found: &Minibrot| match found.zoom.log2() - goal {
                excess @ 0.0.. => excess,
                short if is_last || short > -overshoot => 2.0 * overshoot,
                _ => 0.0,
            };
            let is_good = miss(&next) < overshoot;
            if best.as_ref().is_none_or(|(best, ..)| miss(&next) < miss(best)) {
                best = Some((next, ring, host));
            }
            if is_good || attempt >= 5 || (excess > 0.0 && turn_off == least && to_go >= OUT_OF_SIGHT) {
                break;
            }
            // How far a nucleus falls short is partly chance, so only some of that is made up for.
            let correction = (excess - overshoot / 2.0).max(-9.0) / ratio;
            (turn_off, room) = ((turn_off - correction).max(least), room - correction);
        }
        let (next, ring, host) = best.ok_or_else(|| self.stuck())?;
        self.host = host;
        self.go_to(next, ring.depth, None);
        Ok(())
    }
}
