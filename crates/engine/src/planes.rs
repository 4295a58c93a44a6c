//! What the engine finds out about the samples of a tile.

use num_complex::Complex64;

use super::{
    channel::{Channel, Channels},
    grid::TILE,
};

/// An orbit has escaped at `|z| = 256`.
pub const ESCAPE_NORM_SQR: f64 = 65536.0;
/// No distance in a plane is greater, in steps of the grid.
pub const FAR: f64 = 1e15;

/// The samples of one tile. Every plane is in rows of [`TILE`], whatever the tile's width.
#[derive(Debug, Clone, PartialEq)]
pub struct Planes {
    pub width: usize,
    pub height: usize,
    /// `n − 3 − log_d(log₂|zₙ| / 8)` for an escape at iteration `n`, whose line has degree `d`; infinity where
    /// the orbit does not escape within the limit.
    pub counts: Vec<f64>,
    channels: Vec<(Channel, Vec<Vec<f32>>)>,
    /// The kernels' work, in iterations of one sample in plain `f64`: a cost that no clock enters.
    pub effort: u64,
    /// The same for the probes of those SOI cells that reached the limit as a whole.
    pub probe_effort: u64,
    /// Whether the kernels stopped some sample at the limit. If not, all that did not escape are proved interior.
    pub reached_limit: bool,
}

impl Planes {
    /// A tile that is all interior.
    pub fn new(width: usize, height: usize, channels: &Channels) -> Self {
        let len = TILE * height;
        let channels = channels.iter().map(|it| (it, vec![vec![0.0; len]; it.plane_count()])).collect();
        Self {
            width,
            height,
            counts: vec![f64::INFINITY; len],
            channels,
            effort: 0,
            probe_effort: 0,
            reached_limit: false,
        }
    }

    /// The planes of a channel; none if it was not asked for.
    #[inline]
    pub fn of(&self, channel: Channel) -> &[Vec<f32>] {
        self.channels.iter().find(|own| own.0 == channel).map_or(&[], |own| &own.1)
    }

    #[inline]
    pub fn of_mut(&mut self, channel: Channel) -> &mut [Vec<f32>] {
        self.channels.iter_mut().find(|own| own.0 == channel).map_or(&mut [], |own| &mut own.1)
    }

    pub fn channels(&self) -> Channels {
        self.channels.iter().map(|own| own.0).collect()
    }

    /// All planes but the counts, in an order that follows from the channels alone.
    pub fn all(&self) -> impl Iterator<Item = &[f32]> {
        self.channels.iter().flat_map(|own| &own.1).map(Vec::as_slice)
    }

    /// Sets one sample of a channel that has two planes, if it was asked for.
    #[inline]
    pub(super) fn set(&mut self, channel: Channel, at: usize, value: Complex64) {
        if let [re, im] = self.of_mut(channel) {
            (re[at], im[at]) = (value.re as f32, value.im as f32);
        }
    }

    /// The least and the greatest count of the samples that escaped.
    pub fn count_range(&self) -> Option<(f64, f64)> {
        // Eight of each, since one running minimum would be a chain that cannot be vectorised.
        let (mut low, mut high) = ([f64::INFINITY; 8], [f64::NEG_INFINITY; 8]);
        for counts in self.counts.as_chunks::<8>().0 {
            for ((&count, low), high) in counts.iter().zip(&mut low).zip(&mut high) {
                let finite = if count < f64::INFINITY { count } else { f64::NEG_INFINITY };
                (*low, *high) =
                    (if count < *low { count } else { *low }, if finite > *high { finite } else { *high });
            }
        }
        let range =
            (low.into_iter().fold(f64::INFINITY, f64::min), high.into_iter().fold(f64::MIN, f64::max));
        range.0.is_finite().then_some(range)
    }

    /// Turns them into the planes of the grid's mirror image in the real axis, where the sampling
    /// [allows that](super::Sampling::may_mirror).
    pub fn mirror(&mut self) {
        self.counts.as_chunks_mut::<TILE>().0.reverse();
        for (channel, planes) in &mut self.channels {
            for (plane, &is_odd) in planes.iter_mut().zip(channel.odd_planes()) {
                plane.as_chunks_mut::<TILE>().0.reverse();
                if is_odd {
                    plane.iter_mut().for_each(|value| *value = -*value);
                }
            }
        }
    }

    pub fn count_rows(&self) -> impl Iterator<Item = &[f64]> {
        self.counts.chunks(TILE).map(|row| &row[..self.width])
    }
}

/// The step at which a sample of this count escaped.
#[inline]
pub fn whole_count(count: f64) -> f64 {
    (count + 3.0).ceil()
}

/// A distance as its plane holds it. A derivative that left the range of `f64` stands for a distance of
/// nothing, or of very much.
#[inline]
pub fn bounded_distance(distance: Complex64, derivative: Complex64) -> Complex64 {
    match distance.l1_norm() < FAR {
        true => distance,
        false => Complex64::from(if derivative.l1_norm() < 1.0 { FAR } else { 0.0 }),
    }
}

/// A final `z` as its planes hold it: in the same direction, and so that its square fits `f32`.
#[inline]
pub fn bounded_z(z: Complex64) -> Complex64 {
    z * (1e18 / z.l1_norm()).min(1.0)
}
