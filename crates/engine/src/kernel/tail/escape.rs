//! What is written down of samples that have just escaped.

use std::f64::consts::LN_2;

use fearless_simd::{f64x8, prelude::*};

use super::state::Tail;
use crate::{
    channel::Channel,
    kernel::{queue::Samples, tag},
    lanes::{LANES, Lanes, log2},
    planes::{FAR, bounded_distance, bounded_z},
};

impl<R, const D: usize> Tail<'_, R, D> {
    /// `lanes` has a bit for each that counts. `per_log_degree` is `1 / log₂` of the degree of the last iteration,
    /// unless that is 2 for all.
    #[inline(always)]
    pub(super) fn record_escapes<S: Simd>(
        &mut self,
        Samples { z, tags, .. }: &Samples<S, D>,
        per_log_degree: Option<f64x8<S>>,
        lanes: u64,
    ) {
        let Self { planes, layout, job, .. } = self;
        let log_size = log2(z.z.norm_sqr()) * 0.5;
        let past_radius = match per_log_degree {
            Some(factor) => (log2(log_size) - 3.0).mul_add(factor, 3.0),
            None => log2(log_size),
        };
        let in_time = tags.simd_lt(tag::at(job.sampling.limit + 1)).to_bitmask();
        planes.reached_limit |= lanes & !in_time != 0;
        let lanes = lanes & in_time;
        let counts = (tag::steps(*tags) - past_radius).to_array();
        let places = tags.to_array().map(tag::place);
        let chosen = || (0..LANES).filter(|lane| lanes >> lane & 1 == 1);
        // Nearly always all, which needs no test for each.
        match lanes {
            0xff => (0..LANES).for_each(|lane| planes.counts[places[lane]] = counts[lane]),
            _ => chosen().for_each(|lane| planes.counts[places[lane]] = counts[lane]),
        }
        if let [re, im] = planes.of_mut(Channel::FinalZ) {
            for lane in chosen() {
                let z = if per_log_degree.is_some() { bounded_z(z.z.get(lane)) } else { z.z.get(lane) };
                (re[places[lane]], im[places[lane]]) = (z.re as f32, z.im as f32);
            }
        }
        // With `g` the gradient of `|z|² / 2`, the distance is `g·|z|²·ln|z| / |g|²`.
        let (gradient, factor) = match z.dz[..] {
            [] => return,
            [dz] => (z.z.mul(dz.conj()), log_size * LN_2 / dz.norm_sqr()),
            [along, across, ..] => {
                let gradient = Lanes { re: z.z.mul(along.conj()).re, im: z.z.mul(across.conj()).re };
                (gradient, log_size * LN_2 * z.z.norm_sqr() / gradient.norm_sqr())
            }
        };
        let distances = gradient.scale(factor);
        let [re, im] = planes.of_mut(Channel::Distance) else { return };
        if lanes == 0xff
            && layout.spread == 1.0
            && (distances.re.abs() + distances.im.abs()).simd_lt(FAR).all_true()
        {
            let parts = distances.re.narrow(distances.im).to_array();
            return (0..LANES)
                .for_each(|lane| (re[places[lane]], im[places[lane]]) = (parts[lane], parts[LANES + lane]));
        }
        for lane in chosen() {
            let distance = bounded_distance(layout.distance_on_grid(distances.get(lane)), z.dz[0].get(lane));
            (re[places[lane]], im[places[lane]]) = (distance.re as f32, distance.im as f32);
        }
    }
}
