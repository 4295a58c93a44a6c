//! The channels of the interior. Each sample there has an attracting cycle, which Newton's method finds.
//!
//! The formulas are those of Claude Heiland-Allen, "Practical interior distance rendering".

mod cycle;
mod dynamics;

use num_complex::Complex64;

use super::{
    channel::Channel,
    grid::{Grid, TILE},
    job::Job,
    kernel::{
        layout::Layout,
        perturbation::Perturbation,
        plain_map::plain_terms,
        recurrence::{General, Quadratic, Recurrence},
        return_map::ReturnMap,
    },
    orbit::{Orbit, Reference},
    planes::{Planes, bounded_distance},
};
use crate::error::Result;
use cycle::{Cycle, Finder, Search};
use dynamics::{Perturbed, Plain};

/// Fills the interior channels that `planes` have, once their counts are known.
pub fn describe(job: &Job, grid: &Grid, orbit: Option<&Orbit>, planes: &mut Planes) -> Result<()> {
    let formula = &job.sampling.formula;
    let has_interior = || planes.count_rows().flatten().any(|count| count.is_infinite());
    if !job.sampling.channels.iter().any(Channel::is_interior) || !has_interior() {
        return Ok(());
    }
    // The other arithmetics come without a reference.
    let own = (orbit.is_none() && grid.needs_reference(formula)).then(|| {
        let radius = grid.finest_step().exponent + TILE.ilog2() as i32;
        Reference::new(formula, grid.re.clone(), grid.im.clone(), radius)
            .orbit(job.sampling.limit, job.cancel)
    });
    let own = own.transpose()?;
    match formula.is_quadratic() {
        true => find_cycles(*job, Quadratic, grid, orbit.or(own.as_deref()), planes),
        false => find_cycles(*job, &General::new(formula), grid, orbit.or(own.as_deref()), planes),
    }
    Ok(())
}

fn find_cycles<R: Recurrence>(
    job: Job,
    recurrence: R,
    grid: &Grid,
    orbit: Option<&Orbit>,
    planes: &mut Planes,
) {
    let layout = Layout::new(grid, &job.sampling.formula);
    let limit = job.sampling.limit;
    let degree = recurrence.degree(0);
    let perturbation = orbit.map(|orbit| Perturbation::new(grid, layout, orbit, limit));
    let maps = ReturnMap::near(job, recurrence, grid, perturbation.as_ref(), limit, 0);
    let map = maps.first().filter(|map| map.resolves_grid());
    let terms = plain_terms(&layout);
    let minima = perturbation.as_ref().map(dynamics::minima).unwrap_or_default();
    let mut near = Finder::new(limit, degree);
    let mut deep = Finder::new(limit, degree);
    let mut shallow = Finder::new(limit, degree);
    for y in (0..grid.height).take_while(|_| !job.is_cancelled()) {
        // To and fro, so that each sample follows a neighbour.
        for at in (0..grid.width).map(|x| y * TILE + if y % 2 == 0 { x } else { grid.width - 1 - x }) {
            if planes.counts[at].is_finite() {
                continue;
            }
            let position = layout.position(at);
            let on_map = map.map_or(Search::Left, |map| near.find(&Plain::of_map(map, position), position));
            let search = match (on_map, &perturbation) {
                (Search::Left, Some(perturbation)) => {
                    deep.find(&Perturbed::new(recurrence, perturbation, &minima, position), position)
                }
                (Search::Left, None) => shallow.find(&Plain::new(&terms, degree, position), position),
                _ => on_map,
            };
            if let Search::Found(Cycle { period, multiplier, distance }) = search {
                planes.of_mut(Channel::Period).iter_mut().for_each(|plane| plane[at] = period as f32);
                planes.set(Channel::Multiplier, at, multiplier);
                let distance = bounded_distance(layout.distance_on_grid(distance), Complex64::ZERO);
                planes.set(Channel::InteriorDistance, at, distance);
            }
        }
    }
}
