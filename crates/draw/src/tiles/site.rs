//! Where the survey has its stations.

use std::collections::HashMap;

use engine::{ComplexExp, Formula, Stretch};
use model::{Geodesic, Keyframe, Scene, View};
use motion::StretchChange;
use rug::Float;

/// Doublings of zoom from one station to the next.
pub const SPACING: f64 = 2.0;
/// The way of a Julia constant from one keyframe to the next is surveyed in this many steps.
const MORPH_STEPS: u32 = 16;
/// Stretches within this many doublings of each other show much the same.
const ALIKE: f64 = 1.0;

pub struct Site<'a> {
    /// Gives the centre.
    pub view: &'a View,
    /// `log₂` of the zoom.
    pub depth: f64,
    pub stretch: Stretch,
    pub formula: Formula,
}

impl<'a> Site<'a> {
    /// The keyframes; the centre of each at every [`SPACING`] up to the widest view of its legs; and the Julia
    /// constants between them.
    pub fn all(scene: &'a Scene) -> Vec<Self> {
        let keyframes = if scene.kind.has_counts() { &scene.keyframes[..] } else { &[] };
        let mut wanted: Vec<_> = keyframes.iter().map(Self::of).collect();
        for leg in keyframes.windows(2) {
            wanted.extend(Self::above(&leg[0], &leg[1]).into_iter().chain(Self::morph(&leg[0], &leg[1])));
        }
        Self::without_overlaps(wanted)
    }

    /// Keeps the first of any that overlap. Each is compared only with those in the squares around it.
    fn without_overlaps(wanted: Vec<Self>) -> Vec<Self> {
        let most_stretch = wanted.iter().map(|site| site.stretch.most()).fold(1.0, f64::max);
        let mut sites = Vec::new();
        let mut taken = HashMap::<_, HashMap<[i64; 2], Vec<usize>>>::new();
        for site in wanted {
            let squares = taken.entry((site.depth.to_bits(), site.formula.clone())).or_default();
            let [x, y] = site.square(most_stretch);
            let around =
                (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| [x.wrapping_add(dx), y.wrapping_add(dy)]));
            let mut others = around.filter_map(|square| squares.get(&square)).flatten();
            if !others.any(|&other| site.overlaps(&sites[other])) {
                squares.entry([x, y]).or_default().push(sites.len());
                sites.push(site);
            }
        }
        sites
    }

    /// The last bits of its place on a grid whose squares are wider than the distance at which sites overlap.
    fn square(&self, most_stretch: f64) -> [i64; 2] {
        let side = (libm::log2(most_stretch) - self.depth).ceil() as i32 + 2;
        let index = |part: &Float| (part.clone() >> side).to_integer().unwrap_or_default().to_i64_wrapping();
        [&self.view.re, &self.view.im].map(index)
    }

    fn of(Keyframe { view, formula, .. }: &'a Keyframe) -> Self {
        Self { view, depth: view.zoom.log2(), stretch: view.stretch, formula: formula.clone() }
    }

    fn above(start: &'a Keyframe, stop: &'a Keyframe) -> Vec<Self> {
        let way = Geodesic::new(&start.view, &stop.view);
        let top = (way.widest().log2() / SPACING).ceil() as i32;
        let mut sites = Vec::new();
        for (end, keyframe) in [(0.0, start), (1.0, stop)] {
            let deepest = keyframe.view.zoom.log2();
            for depth in (top..).map(|rung| f64::from(rung) * SPACING).take_while(|&depth| depth < deepest) {
                let share: f64 = end - (deepest - depth) / way.length();
                let stretch = StretchChange::among(&stop.stretches, share.abs()).stretch();
                sites.push(Self { depth, stretch, ..Self::of(keyframe) });
            }
        }
        sites
    }

    /// In a dive, most of the constant's way lies at the shallow end.
    fn morph(start: &'a Keyframe, stop: &'a Keyframe) -> Vec<Self> {
        let constants = start.formula.julia().zip(stop.formula.julia());
        let Some((from, to)) = constants.filter(|(from, to)| from != to) else { return Vec::new() };
        let shallow = if start.view.zoom <= stop.view.zoom { start } else { stop };
        let site = |step: u32| {
            let [re, im] = [0, 1].map(|part| {
                from[part].clone() + Float::with_val(53, &to[part] - &from[part]) * step / MORPH_STEPS
            });
            Self { formula: start.formula.with_julia(re, im), ..Self::of(shallow) }
        };
        (1..MORPH_STEPS).map(site).collect()
    }

    /// Whether it shows about the same as another at its depth.
    fn overlaps(&self, other: &Self) -> bool {
        let apart = ComplexExp::between(&self.view.re, &self.view.im, &other.view.re, &other.view.im);
        let apart = ComplexExp::new(self.stretch.inverse().apply(apart.mantissa), apart.exponent);
        apart.size() <= -self.depth && self.stretch.doublings_to(other.stretch) < ALIKE
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use script::read;

    #[test]
    fn a_site_is_left_out_just_where_it_overlaps_an_earlier_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for stretch in [1, 30] {
            let keyframe = |_| {
                let [re, im] = [0; 2].map(|_| random.f64() / 50.0 - 0.01);
                format!("[[keyframe]]\nre = {re}\nim = {im}\nzoom = 1000\nstretch = {stretch}\n")
            };
            let scene = read(&(0..300).map(keyframe).collect::<String>()).unwrap();
            let all = || scene.keyframes.iter().map(Site::of);
            let mut expected: Vec<Site> = Vec::new();
            for site in all() {
                if !expected.iter().any(|earlier| site.overlaps(earlier)) {
                    expected.push(site);
                }
            }
            assert!((20..280).contains(&expected.len()), "{}", expected.len());
            let kept = Site::without_overlaps(all().collect());
            assert!(kept.iter().map(|site| site.view).eq(expected.iter().map(|site| site.view)));
        }
    }
}
