//! What can be found out about a sample besides its count.

mod curvature;
mod history;
mod stripe;
mod trap;
mod triangle;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use curvature::Curvature;
pub use history::{History, Row, WIDTH};
use stripe::Stripe;
pub use trap::{Shape, Trap};
use triangle::TriangleInequality;

use crate::key::keyed;

/// The windows that a [`Channel::Orbit`] may have. Within the longest, every difference still fits `f64`.
pub const WINDOWS: std::ops::RangeInclusive<u8> = 4..=128;

/// The windows of [`Statistic::channel`] all need this many iterations, so none makes another dearer.
const USUAL_REACH: usize = 32;

/// One property of a sample, in one or two planes of `f32`. Where it does not apply, its planes hold zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Channel {
    /// `x` and `y` of a vector in steps of the grid, with `y` up. It points away from the set, and its length
    /// `|z|·ln|z| / |z′|` is the estimate of the distance.
    Distance,
    /// The two parts of `z` at the iteration of its escape.
    FinalZ,
    /// A statistic of the last `window` iterations before the escape, in which the earlier ones count less.
    Orbit { statistic: Statistic, window: u8 },
    /// Inside the set, the length of the cycle that the orbit settles into.
    Period,
    /// Inside the set, the two parts of that cycle's derivative: 0 at a component's centre, of size 1 at its edge.
    Multiplier,
    /// Inside the set, a vector like [`Channel::Distance`] that points away from the edge.
    InteriorDistance,
}
keyed!(enum Channel {
    Distance = 0, FinalZ = 1, Orbit { statistic, window } = 2, Period = 3, Multiplier = 4, InteriorDistance = 5
});

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Statistic {
    /// The means of `cos(k·arg z)` and of `sin(k·arg z)`, for this `k`.
    Stripe(u8),
    /// The mean of where `|z|` lies between the bounds that the triangle inequality sets, from 0 to 1.
    TriangleInequality,
    /// The mean of how sharply the orbit turns, from 0 to 1.
    Curvature,
    /// The orbit's least distance from a shape, and how many iterations before the escape that was.
    Trap(Trap),
}
keyed! { enum Statistic { Stripe(k) = 0, TriangleInequality = 1, Curvature = 2, Trap(trap) = 3 } }

impl Statistic {
    /// With the window that suits most places.
    pub fn channel(self) -> Channel {
        Channel::Orbit { statistic: self, window: (USUAL_REACH - self.earlier()) as u8 }
    }

    /// How many points before the window it reads.
    fn earlier(self) -> usize {
        if self == Self::Curvature { Curvature::EARLIER } else { 0 }
    }

    #[inline(always)]
    fn measure<S: Simd>(self, simd: S, history: &History, window: u8) -> Row {
        let rows = history.rows.len() - self.earlier();
        let window = f32::from(window);
        let values = match self {
            Self::Stripe(k) => history.mean(simd, Stripe(k), rows, window),
            Self::TriangleInequality => history.mean(simd, TriangleInequality, rows, window),
            Self::Curvature => history.mean(simd, Curvature, rows, window),
            Self::Trap(trap) => trap.nearest(simd, history, rows, window),
        };
        let escaped = f32x16::from_slice(simd, &history.first_age).is_finite();
        // Right at the set, an orbit that is iterated again may escape sooner, and overflow.
        let mut row = Row::default();
        let zero = f32x16::splat(simd, 0.0);
        for (value, lanes) in values.into_iter().zip(&mut row) {
            (value.is_finite() & escaped).select(value, zero).store_slice(lanes);
        }
        row
    }
}

impl Channel {
    /// For each of its planes, whether the mirror image in the real axis has the opposite sign.
    pub(super) fn odd_planes(self) -> &'static [bool] {
        match self {
            Self::Orbit { statistic: Statistic::TriangleInequality | Statistic::Curvature, .. } => &[false],
            Self::Orbit { statistic: Statistic::Trap(_), .. } => &[false, false],
            Self::Period => &[false],
            _ => &[false, true],
        }
    }

    pub fn plane_count(self) -> usize {
        self.odd_planes().len()
    }

    /// The values of a statistic of the orbit; nothing for another channel.
    pub(super) fn measure(self, level: Level, history: &History) -> Option<Row> {
        let Self::Orbit { statistic, window } = self else { return None };
        Some(dispatch!(level, simd => statistic.measure(simd, history, window)))
    }

    /// Whether it belongs to the samples that do not escape.
    pub fn is_interior(self) -> bool {
        matches!(self, Self::Period | Self::Multiplier | Self::InteriorDistance)
    }

    /// Whether mirrored orbits give mirrored planes.
    pub fn is_symmetric(self) -> bool {
        match self {
            Self::Orbit { statistic: Statistic::Trap(trap), .. } => trap.is_symmetric(),
            _ => true,
        }
    }
}

/// A set of channels. The count is not among them, since every sample has one.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Channels {
    ascending: Vec<Channel>,
}
keyed!(Channels { ascending });

impl Channels {
    pub fn iter(&self) -> impl Iterator<Item = Channel> + '_ {
        self.ascending.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.ascending.is_empty()
    }

    pub fn contains(&self, channel: Channel) -> bool {
        self.ascending.contains(&channel)
    }

    pub fn contains_all(&self, others: &Self) -> bool {
        others.iter().all(|channel| self.contains(channel))
    }

    /// How many iterations before the escape they need to see.
    pub fn reach(&self) -> u64 {
        let reach = |channel| match channel {
            Channel::Orbit { statistic, window } => u64::from(window) + statistic.earlier() as u64,
            _ => 0,
        };
        self.iter().map(reach).max().unwrap_or(0)
    }

    pub fn union(&self, others: &Self) -> Self {
        self.iter().chain(others.iter()).collect()
    }
}

impl FromIterator<Channel> for Channels {
    fn from_iter<I: IntoIterator<Item = Channel>>(channels: I) -> Self {
        let mut ascending = Vec::from_iter(channels);
        ascending.sort();
        ascending.dedup();
        Self { ascending }
    }
}

impl<const N: usize> From<[Channel; N]> for Channels {
    fn from(channels: [Channel; N]) -> Self {
        channels.into_iter().collect()
    }
}
