//! A small neural network that tells, fifty times a second, how likely a beat, a downbeat and each drum are.
//!
//! It is a temporal convolutional network (Davies and Böck, "Temporal convolutional networks for musical audio beat
//! tracking", 2019). `training/network.py` is its twin, and `docs/hearing.md` says how it was trained.

use std::ops::Range;

use super::{
    features::{BANDS, FRAME_RATE, FRAMES_A_CHROMA, FRAMES_A_SLICE, Features, LEVELS_A_DECIBEL},
    statistics::{between, quantile, squared_distance},
};

/// The input's levels are 0 at so many decibels below the piece's loud bands, and 2 at those.
const RANGE_DECIBELS: f32 = 60.0;
/// A piece that is fainter than this level is not raised any further.
const LEAST_LOUD: f64 = 80.0;
/// The change of harmony in each register is measured over so many seconds on each side.
const HARMONY_SECONDS: [f64; 3] = [0.2, 0.5, 1.0];
const INPUTS: usize = BANDS + 2 * HARMONY_SECONDS.len();
const FRONT: usize = 64;
const CHANNELS: usize = 48;
/// Each block also reads the slices that are so far before and after.
const DILATIONS: [usize; 11] = [1, 2, 4, 8, 16, 32, 64, 128, 3, 24, 96];
const OUTPUTS: usize = 5;
/// So many slices are worked on at once, which bounds the memory.
const STRETCH: usize = 12_000;
/// Little-endian, in the order in which [`Layer::read`] is called.
const WEIGHTS: &[u8] = include_bytes!("network.bin");
const WEIGHT_UNIT: f32 = 1.0 / 4096.0;

/// The chance of each, from 0 to 1, in each slice.
#[derive(Debug)]
pub struct Chances {
    pub beat: Vec<f32>,
    pub downbeat: Vec<f32>,
    /// The kick, the snare and the hat.
    pub drums: [Vec<f32>; 3],
}

impl Chances {
    pub fn of(features: &Features) -> Self {
        let input = Input::of(features);
        let network = Network::read();
        let count = features.slices.len();
        let margin = DILATIONS.iter().sum::<usize>() + 2;
        let mut outputs = Vec::new();
        for start in (0..count).step_by(STRETCH) {
            let first = start.saturating_sub(margin);
            let own = network.run(&input.rows(first..count.min(start + STRETCH + margin)));
            outputs.extend(own.into_iter().skip(start - first).take(STRETCH));
        }
        let [beat, downbeat, drums @ ..]: [Vec<f32>; OUTPUTS] = std::array::from_fn(|output| {
            outputs.iter().map(|row| 1.0 / (1.0 + libm::expf(-row[output]))).collect()
        });
        Self { beat, downbeat, drums }
    }
}

/// What the network reads of a piece.
pub struct Input<'a> {
    features: &'a Features,
    loud: f32,
    harmony_changes: Vec<Vec<f64>>,
}

impl<'a> Input<'a> {
    pub fn of(features: &'a Features) -> Self {
        let loudest = features
            .slices
            .iter()
            .map(|levels| levels.iter().fold(0.0, |most, &it| f64::max(most, it.into())));
        let step = FRAMES_A_CHROMA as f64 / FRAME_RATE;
        let changes = |register: usize, reach: f64| {
            let change = |time: f64| {
                let [before, after] =
                    [time - reach, time + step].map(|start| features.harmony(register, start..start + reach));
                squared_distance(&before, &after).sqrt()
            };
            (0..features.chroma[register].len()).map(|index| change(index as f64 * step)).collect()
        };
        let harmony_changes =
            (0..2).flat_map(|register| HARMONY_SECONDS.map(|reach| changes(register, reach))).collect();
        Self { features, loud: quantile(loudest, 0.9).max(LEAST_LOUD) as f32, harmony_changes }
    }

    pub fn rows(&self, slices: Range<usize>) -> Vec<[f32; INPUTS]> {
        let value = |slice: usize, column: usize| match self.features.slices[slice].get(column) {
            Some(&level) => {
                (2.0 + 2.0 * (f32::from(level) - self.loud) / LEVELS_A_DECIBEL / RANGE_DECIBELS).max(0.0)
            }
            None => between(
                &self.harmony_changes[column - BANDS],
                (slice * FRAMES_A_SLICE) as f64 / FRAMES_A_CHROMA as f64,
            ) as f32,
        };
        slices.map(|slice| std::array::from_fn(|column| value(slice, column))).collect()
    }
}

/// A matrix and a bias.
struct Layer<const N: usize> {
    /// One for each input.
    weights: Vec<[f32; N]>,
    bias: [f32; N],
}

impl<const N: usize> Layer<N> {
    fn read(numbers: &mut impl Iterator<Item = f32>, inputs: usize) -> Self {
        let mut row = || [(); N].map(|()| numbers.next().expect("the weights are for this network"));
        Self { weights: (0..inputs).map(|_| row()).collect(), bias: row() }
    }

    /// Each sum has a fixed order, so every machine gets the same bits, however wide its vectors are.
    fn apply(&self, inputs: &[f32]) -> [f32; N] {
        let mut sums = self.bias;
        for (input, weights) in inputs.iter().zip(&self.weights) {
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += input * weight);
        }
        sums
    }

    fn rectified(&self, inputs: &[f32]) -> [f32; N] {
        self.apply(inputs).map(|sum| sum.max(0.0))
    }
}

struct Network {
    front: Layer<FRONT>,
    narrowing: Layer<CHANNELS>,
    blocks: [[Layer<CHANNELS>; 2]; DILATIONS.len()],
    last: Layer<OUTPUTS>,
}

impl Network {
    fn read() -> Self {
        let numbers =
            &mut WEIGHTS.as_chunks().0.iter().map(|&it| f32::from(i16::from_le_bytes(it)) * WEIGHT_UNIT);
        Self {
            front: Layer::read(numbers, INPUTS + BANDS),
            narrowing: Layer::read(numbers, FRONT),
            blocks: DILATIONS.map(|_| [3 * CHANNELS, CHANNELS].map(|inputs| Layer::read(numbers, inputs))),
            last: Layer::read(numbers, CHANNELS),
        }
    }

    /// The outputs are the logarithms of odds.
    fn run(&self, rows: &[[f32; INPUTS]]) -> Vec<[f32; OUTPUTS]> {
        let first = |slice: usize| {
            let (own, before) = (&rows[slice], &rows[slice.saturating_sub(1)]);
            let rises = (0..BANDS).map(|band| 4.0 * (own[band] - before[band]).max(0.0));
            let inputs: Vec<f32> = own.iter().map(|value| value - 1.0).chain(rises).collect();
            self.narrowing.apply(&self.front.rectified(&inputs))
        };
        let mut state: Vec<[f32; CHANNELS]> = (0..rows.len()).map(first).collect();
        for ([wide, mixing], dilation) in self.blocks.iter().zip(DILATIONS) {
            let next = |slice: usize| {
                let taps = [slice.wrapping_sub(dilation), slice, slice + dilation];
                let near = taps.map(|at| state.get(at).copied().unwrap_or([0.0; CHANNELS]));
                let change = mixing.apply(&wide.rectified(near.as_flattened()));
                std::array::from_fn(|channel| state[slice][channel] + change[channel])
            };
            state = (0..rows.len()).map(next).collect();
        }
        state.iter().map(|channels| self.last.apply(channels)).collect()
    }
}
