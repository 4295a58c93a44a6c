//! Julia morphing in `z² + c`, by calculation instead of by eye.
//!
//! Around a nucleus, the plane looks like the Julia set around zero. So if a dive turns off at the point `w` of a
//! figure, then before the next minibrot it passes that figure doubled: each point `v` of it lies at `±√(v − w)`. A
//! figure's *nodes* are the places of its next minibrots. Their periods just add up, so Newton's method can start
//! right at one. See Claude Heiland-Allen, "Automated Julia morphing" (2015).

use std::f64::consts::LN_2;

use model::Zoom;
use num_complex::Complex64;

use crate::{complex::BigComplex, minibrot::Minibrot, quadratic::log_multiplier};

/// An embedded Julia set is known by the preimages of zero, down to this generation.
const GENERATIONS: u64 = 10;
/// Of the rest, those of the highest periods are dropped.
const MOST_NODES: usize = 20_000;
/// A node is sought this near the place that is wanted, in radii of the figure.
const REACH: f64 = 0.14;

#[derive(Debug, Clone, Copy)]
pub struct FigureNode {
    at: Complex64,
    pub period: u64,
    /// Whether it is a copy of an earlier centre, where arms already meet.
    is_joint: bool,
}

/// What lies around a nucleus at some depth. Scales are complex, and held as their natural logarithms.
#[derive(Debug, Clone)]
pub struct Figure {
    nucleus: BigComplex,
    /// From a node's coordinates to `c`.
    scale: Complex64,
    /// From the coordinates of the next figure to `z`.
    next_orbit_scale: Complex64,
    nodes: Vec<FigureNode>,
}

impl Figure {
    /// The Julia set that lies on the way to `next`, a minibrot in the hair of `host`.
    pub fn embedded(host: &Minibrot, next: &Minibrot) -> Self {
        let scale = log_size(host);
        let nucleus = host.nucleus.clone();
        let next_orbit_scale = -log_multiplier(&host.nucleus, host.period);
        let mut julia = Self { nucleus, scale, next_orbit_scale, nodes: Vec::new() };
        let c = julia.coordinates(&next.nucleus);
        let mut generation = vec![Complex64::ZERO];
        for laps in 1..=GENERATIONS {
            let node = |&at: &Complex64| FigureNode { at, period: laps * host.period, is_joint: false };
            julia.nodes.extend(generation.iter().map(node));
            generation = generation.iter().flat_map(|z| roots(z - c)).collect();
        }
        julia.doubled(next)
    }

    /// The figure on the way to `next`, which lies within this one.
    pub fn doubled(&self, next: &Minibrot) -> Self {
        let turn_off = self.coordinates(&next.nucleus);
        let multiplier = log_multiplier(&next.nucleus, next.period);
        let is_taken = |node: &&FigureNode| node.period == next.period && (node.at - turn_off).norm() < REACH;
        let copies = |node: &FigureNode| {
            roots(node.at - turn_off).map(|at| FigureNode { at, period: node.period + next.period, ..*node })
        };
        let mut nodes = vec![FigureNode { at: Complex64::ZERO, period: next.period, is_joint: true }];
        nodes.extend(self.nodes.iter().filter(|node| !is_taken(node)).flat_map(copies));
        nodes.sort_by_key(|node| node.period);
        nodes.truncate(MOST_NODES);
        // A minibrot's size is 1 / (∂z/∂c · multiplier).
        let scale = self.next_orbit_scale + log_size(next) + multiplier;
        let next_orbit_scale = (self.next_orbit_scale - multiplier) / 2.0;
        Self { nucleus: next.nucleus.clone(), scale, next_orbit_scale, nodes }
    }

    /// The log₂ of the zoom at which it is as tall as the frame.
    pub fn depth(&self) -> f64 {
        1.0 - self.scale.re / LN_2 - self.tip().norm().log2()
    }

    /// Nodes about `share` of the way from the centre to a tip, the largest first.
    pub fn nodes_at(&self, share: f64) -> Vec<FigureNode> {
        let tip = self.tip();
        let away = |node: &FigureNode| (node.at / tip - share).norm();
        let plain = || self.nodes.iter().copied().filter(|node| !node.is_joint);
        let reach = plain().map(|node| away(&node)).fold(f64::MAX, f64::min) + REACH;
        plain().filter(|node| away(node) <= reach).collect()
    }

    /// Where a node lies; and the log₂ of how far off that may be.
    pub fn place_of(&self, node: FigureNode) -> (BigComplex, f64) {
        let turn = Complex64::cis(self.scale.im);
        let log_scale = self.scale.re / LN_2;
        let nucleus = self.nucleus.with_bits(Zoom::from_log2(-log_scale).bits());
        (nucleus.moved(node.at * turn, log_scale), log_scale + REACH.log2())
    }

    fn tip(&self) -> Complex64 {
        self.nodes.iter().map(|node| node.at).max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default()
    }

    fn coordinates(&self, point: &BigComplex) -> Complex64 {
        let mut offset = point.clone();
        offset.subtract(&self.nucleus);
        (offset.ln() - self.scale).exp()
    }
}

fn roots(square: Complex64) -> [Complex64; 2] {
    [square.sqrt(), -square.sqrt()]
}

fn log_size(minibrot: &Minibrot) -> Complex64 {
    Complex64::new(-minibrot.zoom.log2() * LN_2, minibrot.rotation.to_radians())
}
