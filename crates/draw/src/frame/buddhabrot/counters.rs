//! One table of counters that all threads share, with no atomic step and no copy for each thread.
//!
//! The table is cut into stripes. A thread queues its marks by stripe, and locks a stripe only to empty a full
//! queue into it. Sums do not depend on their order, so neither does the result on the number of threads.

use std::sync::Mutex;

use base::sync::lock;

use super::viewport::{Fold, Viewport};

const STRIPES: usize = 128;
const QUEUE: usize = 2048;

/// A pixel has a counter for each band: up to the lowest iteration limit, from there to the middle one, and from
/// there to the highest. A mark then costs one addition, however many channels it belongs to.
pub const BANDS: usize = 3;

/// Counters being filled. A mark is `(row·width + column)·BANDS + band`.
pub struct MarkTally<'a> {
    stripes: Vec<Mutex<&'a mut [u32]>>,
    stripe_bits: u32,
}

/// One thread's way into a [`MarkTally`]. Dropping it delivers what is still queued.
pub struct Queues<'t, 'a> {
    tally: &'t MarkTally<'a>,
    marks: Vec<[u32; QUEUE]>,
    lengths: [usize; STRIPES],
}

impl<'a> MarkTally<'a> {
    pub fn queues(&self) -> Queues<'_, 'a> {
        Queues { tally: self, marks: vec![[0; QUEUE]; STRIPES], lengths: [0; STRIPES] }
    }

    fn deliver(&self, stripe: usize, marks: &[u32]) {
        let mut guard = lock(&self.stripes[stripe]);
        let counters = &mut **guard;
        let within = (1 << self.stripe_bits) - 1;
        for &mark in marks {
            let counter = &mut counters[mark as usize & within];
            *counter = counter.saturating_add(1);
        }
    }
}

impl Queues<'_, '_> {
    /// Only the low 32 bits of each mark count.
    #[inline(never)]
    pub fn add(&mut self, marks: &[u64]) {
        let queues = &mut self.marks[..STRIPES];
        let stripe_bits = self.tally.stripe_bits;
        for &mark in marks {
            let stripe = (mark as u32 >> stripe_bits) as usize % STRIPES;
            let length = self.lengths[stripe] % QUEUE;
            queues[stripe][length] = mark as u32;
            self.lengths[stripe] = length.wrapping_add(1) % QUEUE;
            if length == QUEUE - 1 {
                self.tally.deliver(stripe, &queues[stripe]);
            }
        }
    }
}

impl Drop for Queues<'_, '_> {
    fn drop(&mut self) {
        for (stripe, &length) in self.lengths.iter().enumerate().filter(|&(_, &length)| length > 0) {
            self.tally.deliver(stripe, &self.marks[stripe][..length]);
        }
    }
}

/// How many orbit points fell in each pixel.
pub struct Counters {
    bands: Vec<u32>,
    viewport: Viewport,
    fold: Option<Fold>,
    /// The last band of red, green and blue.
    last_bands: [usize; 3],
}

impl Counters {
    pub(super) fn new(viewport: Viewport, limits: [u32; 3]) -> Self {
        Self {
            bands: vec![0; viewport.width * viewport.height * BANDS],
            viewport,
            fold: viewport.fold(),
            last_bands: limits.map(|limit| band_of(limit, limits)),
        }
    }

    pub(super) fn tally(&mut self) -> MarkTally<'_> {
        let stripe = self.bands.len().div_ceil(STRIPES).next_power_of_two();
        MarkTally {
            stripes: self.bands.chunks_mut(stripe).map(Mutex::new).collect(),
            stripe_bits: stripe.ilog2(),
        }
    }

    /// The counts of red, green and blue in a pixel.
    #[inline]
    pub fn at(&self, column: usize, row: usize) -> [u32; 3] {
        let Viewport { width, height, .. } = self.viewport;
        let bands = |column: usize, row: usize| &self.bands[(row * width + column) * BANDS..][..BANDS];
        let own = bands(column, row);
        let mirrored = match self.fold {
            Some(Fold::TopToBottom) => bands(column, height - 1 - row),
            Some(Fold::LeftToRight) => bands(width - 1 - column, row),
            None => &[0; BANDS],
        };
        let mut sum = 0u32;
        let sums: [u32; BANDS] = std::array::from_fn(|band| {
            sum = sum.saturating_add(own[band]).saturating_add(mirrored[band]);
            sum
        });
        self.last_bands.map(|band| sums[band])
    }

    /// Every pixel's counts, in row order.
    pub fn pixels(&self) -> impl Iterator<Item = [u32; 3]> {
        let Viewport { width, height, .. } = self.viewport;
        (0..height).flat_map(move |row| (0..width).map(move |column| self.at(column, row)))
    }
}

/// The band of an iteration that is within the highest limit.
pub fn band_of(iteration: u32, limits: [u32; 3]) -> usize {
    limits.iter().filter(|&&limit| limit < iteration).count()
}
