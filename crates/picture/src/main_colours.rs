//! The few colours by which people know a picture, found by k-means in Oklab.

use crate::{Colour, Oklch, Texture, oklab::Oklab};

/// The picture is read at so many points along each side.
const POINTS: usize = 48;
const CLUSTERS: usize = 8;
const ROUNDS: usize = 12;
const MOST_COLOURS: usize = 5;
/// A point counts once, and once more for so much chroma: a small red sun on a grey sky is what one remembers.
const NOTABLE_CHROMA: f64 = 0.02;
/// A main colour has this share of the weight, and is this far from those with more.
const LEAST_SHARE: f64 = 0.04;
const LEAST_DISTANCE: f64 = 0.12;

/// From dark to light. None if the picture is all transparent.
pub fn main_colours(picture: &Texture) -> Vec<Colour> {
    let along = |index: usize| (index as f32 + 0.5) / POINTS as f32;
    let texels = (0..POINTS * POINTS).map(|at| picture.at(along(at % POINTS), along(at / POINTS)));
    let points = Vec::from_iter(
        texels.filter(|texel| texel[3] > 0.5).map(|[colour @ .., _]| Oklab::from_linear(colour)),
    );
    // Each centre starts as far as it can be from the others.
    let mut centres = Vec::from_iter(points.first().copied());
    for _ in 1..CLUSTERS {
        let away = |point: &Oklab| distance(*point, centres[nearest(&centres, *point)]);
        let farthest = points.iter().max_by(|a, b| away(a).total_cmp(&away(b)));
        centres.extend(farthest);
    }
    let mut clusters = Vec::new();
    for _ in 0..ROUNDS {
        clusters = vec![Cluster::default(); centres.len()];
        points.iter().for_each(|&point| clusters[nearest(&centres, point)].add(point));
        clusters.retain(|cluster| cluster.weight > 0.0);
        centres = clusters.iter().map(Cluster::centre).collect();
    }
    clusters.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let total: f64 = clusters.iter().map(|cluster| cluster.weight).sum();
    let mut chosen = Vec::<Oklab>::new();
    for centre in clusters.iter().filter(|it| it.weight > LEAST_SHARE * total).map(Cluster::centre) {
        if chosen.len() < MOST_COLOURS && chosen.iter().all(|&other| distance(centre, other) > LEAST_DISTANCE)
        {
            chosen.push(centre);
        }
    }
    chosen.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    chosen.into_iter().map(|centre| Oklch::from(centre).colour()).collect()
}

#[derive(Clone, Default)]
struct Cluster {
    weight: f64,
    sums: [f64; 3],
}

impl Cluster {
    fn add(&mut self, point: Oklab) {
        let weight = 1.0 + Oklch::from(point).chroma / NOTABLE_CHROMA;
        self.weight += weight;
        self.sums = std::array::from_fn(|axis| self.sums[axis] + weight * point.0[axis]);
    }

    fn centre(&self) -> Oklab {
        Oklab(self.sums.map(|sum| sum / self.weight))
    }
}

fn nearest(centres: &[Oklab], point: Oklab) -> usize {
    let away = |index: &usize| distance(centres[*index], point);
    (0..centres.len()).min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(0)
}

/// Light and shade of one thing are one colour, so lightness counts for less.
fn distance(Oklab(one): Oklab, Oklab(other): Oklab) -> f64 {
    (0.6 * (one[0] - other[0])).hypot(1.5 * (one[1] - other[1]).hypot(one[2] - other[2]))
}
