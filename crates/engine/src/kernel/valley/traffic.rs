//! Takes the samples of a queue, or the probes of a cell, through a gate.

use fearless_simd::{Level, Simd};
use num_complex::Complex64;

use super::{gate::Gate, jump::Jumper};
use crate::{
    cell::Cell,
    grid::{Place, TILE, place},
    job::Job,
    kernel::{
        layout::Layout,
        probes::{self, PROBES, Probes},
        queue::Columns,
        tag,
    },
};

/// A jump takes about as long as this many plain steps.
const JUMP_EFFORT: u64 = 400;

pub struct Traffic {
    pub gate: Gate,
    layout: Layout,
    level: Level,
    limit: u64,
    /// Whether one of the gate's two components reaches into the tile.
    pub meets_interior: bool,
    /// By the place: how often a sample has left the gate, and where it was at the last power of two.
    exits: Vec<(u32, Complex64)>,
}

impl Traffic {
    pub fn new(gate: Gate, job: Job, layout: Layout, tile: Cell) -> Self {
        let meets_interior = tile.border().any(|place| gate.is_interior(layout.position(place.into())));
        Self { gate, layout, level: job.level, limit: job.sampling.limit, meets_interior, exits: Vec::new() }
    }

    pub fn is_interior(&self, place: Place) -> bool {
        self.gate.is_interior(self.layout.position(place.into()))
    }

    pub fn is_all_interior(&self, cell: Cell) -> bool {
        let rows =
            (cell.y..cell.y + cell.height).map(|y| (cell.x..cell.x + cell.width).map(move |x| place(x, y)));
        // The border first, since a valley that crosses the cell crosses that.
        cell.border().chain(rows.flatten()).all(|place| self.is_interior(place))
    }

    fn jump(&self, jumpers: &mut [Jumper], has_derivatives: bool) {
        let most_steps = self.limit.div_ceil(self.gate.iterations) as f64;
        self.gate.jump(self.level, jumpers, most_steps, has_derivatives);
    }

    fn iterations(&self, jumper: &Jumper) -> u64 {
        if jumper.steps.is_finite() { jumper.steps as u64 * self.gate.iterations } else { self.limit }
    }

    /// Moves on the samples that are in the disc, and returns the effort. `trail` gets their new state too.
    ///
    /// Every cycle but the gate's own two goes through it, and a jump ends at the same depth each time. So the exits
    /// of an interior sample converge, and Brent's test finds that.
    pub fn carry(&mut self, mut queue: Columns, mut trail: Option<Columns>) -> u64 {
        let mut waiting = vec![0; queue.len];
        let mut count = 0;
        for (at, (z, tag)) in queue.samples().enumerate() {
            // A branch here would often be mispredicted.
            waiting[count] = at;
            count += usize::from(self.gate.contains(z) & (tag < tag::at(self.limit)));
        }
        waiting.truncate(count);
        let jumper = |&at: &usize| Jumper {
            z: queue.z(at),
            dz: queue.dz(at).unwrap_or_default(),
            position: self.layout.position(tag::place(queue.tag(at))),
            steps: f64::INFINITY,
        };
        let mut jumpers: Vec<_> = waiting.iter().map(jumper).collect();
        self.jump(&mut jumpers, queue.dz(0).is_some());
        self.exits.resize(TILE * TILE, (0, Complex64::ZERO));
        for (&at, jumper) in waiting.iter().zip(&jumpers).filter(|(_, jumper)| jumper.steps > 0.0) {
            let mut tag = queue.tag(at) + tag::span(self.iterations(jumper));
            let (count, earlier) = &mut self.exits[tag::place(tag)];
            let has_returned = (jumper.z - *earlier).l1_norm() < self.gate.cycle_tolerance;
            if *count > 0 && jumper.steps.is_finite() && has_returned {
                tag = f64::INFINITY;
            }
            *count += 1;
            if count.is_power_of_two() {
                *earlier = jumper.z;
            }
            queue.set(at, jumper.z, jumper.dz, tag);
            trail.iter_mut().for_each(|trail| trail.set(at, jumper.z, jumper.dz, tag));
        }
        waiting.len() as u64 * JUMP_EFFORT
    }

    /// Where probes that are all in the disc are after one jump of the same length, and its iterations. Nothing unless
    /// all can take it.
    fn carry_probes(
        &self,
        probes: [Complex64; PROBES],
        positions: [Complex64; PROBES],
    ) -> Option<([Complex64; PROBES], u64)> {
        let jumped = |steps: f64| {
            let jumper =
                |k: usize| Jumper { z: probes[k], dz: Complex64::ZERO, position: positions[k], steps };
            let mut jumpers: [_; PROBES] = std::array::from_fn(jumper);
            self.jump(&mut jumpers, false);
            jumpers
        };
        let least = |jumpers: &[Jumper]| jumpers.iter().map(|it| it.steps).fold(f64::INFINITY, f64::min);
        let are_alike = |jumpers: &[Jumper]| jumpers.iter().all(|it| it.steps == jumpers[0].steps);
        let mut jumpers = jumped(f64::INFINITY);
        if !are_alike(&jumpers) && least(&jumpers) > 0.0 {
            jumpers = jumped(least(&jumpers));
        }
        (are_alike(&jumpers) && jumpers[0].steps > 0.0)
            .then(|| (jumpers.map(|jumper| jumper.z), self.iterations(&jumpers[0])))
    }
}

/// The probes of one cell, on their way to and through a gate, if there is one.
pub struct Crossing<'a> {
    traffic: Option<&'a Traffic>,
    /// The steps between two calls of [`Crossing::carry`].
    pub stride: u32,
    /// The calls since the last jump at which a probe was in the disc.
    waited: u64,
}

impl<'a> Crossing<'a> {
    pub fn new(traffic: Option<&'a Traffic>, stride: u32) -> Self {
        let stride = traffic.map_or(stride, |it| it.gate.between_tests(stride.into()) as u32);
        Self { traffic, stride, waited: 0 }
    }

    /// Returns the iterations that the probes have jumped. Nothing if they cannot go through together; step by step,
    /// they would lose digits.
    #[inline(always)]
    pub fn carry<S: Simd>(&mut self, simd: S, z: &mut Probes<S>, positions: &Probes<S>) -> Option<u64> {
        let Some(traffic) = self.traffic else { return Some(0) };
        let mut values = probes::to_array(z);
        let jumped = self.carry_values(traffic, &mut values, probes::to_array(positions));
        *z = probes::from_array(simd, &values);
        jumped
    }

    #[inline(never)]
    fn carry_values(
        &mut self,
        traffic: &Traffic,
        z: &mut [Complex64; PROBES],
        positions: [Complex64; PROBES],
    ) -> Option<u64> {
        let inside = z.iter().filter(|&&z| traffic.gate.contains(z)).count();
        if inside == PROBES
            && let Some((later, iterations)) = traffic.carry_probes(*z, positions)
        {
            (*z, self.waited) = (later, 0);
            return Some(iterations);
        }
        self.waited += u64::from(inside > 0);
        (self.waited <= 2 + 2 * traffic.gate.pass() / u64::from(self.stride)).then_some(0)
    }
}
