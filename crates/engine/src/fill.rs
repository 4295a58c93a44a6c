//! The whole way of a tile, from the choice of its kernels to its last channel.

use super::{
    cell::Cell,
    channel::Channel,
    grid::Grid,
    interior,
    job::Job,
    kernel::{
        pipeline::Pipeline,
        recurrence::{General, Quadratic, Recurrence},
    },
    method,
    one_by_one::OneByOne,
    orbit::Orbit,
    planes::Planes,
    sampling::{Arithmetic, Method, Sampling},
    stretch::Stretch,
};
use crate::error::{Error, Result};

impl Job<'_> {
    /// Computes a grid of at most a tile. With the automatic arithmetic, one that [needs a
    /// reference](Grid::needs_reference) takes an orbit of the same formula within about a million steps of it.
    pub fn fill(&self, grid: &Grid, orbit: Option<&Orbit>) -> Result<Planes> {
        self.sampling.check().map_err(Error::input)?;
        if grid.stretch.most() > Stretch::MOST {
            return Err(Error::input(format!("a stretch may be at most {}", Stretch::MOST)));
        }
        let Sampling { formula, channels, arithmetic, .. } = self.sampling;
        let mut planes = match (arithmetic, formula.is_quadratic(), channels.contains(Channel::Distance)) {
            (Arithmetic::Auto, true, false) => self.iterate::<_, 0>(Quadratic, grid, orbit),
            (Arithmetic::Auto, true, true) => self.iterate::<_, 1>(Quadratic, grid, orbit),
            (Arithmetic::Auto, false, false) => self.iterate::<_, 0>(&General::new(formula), grid, orbit),
            (Arithmetic::Auto, false, true) => self.iterate::<_, 2>(&General::new(formula), grid, orbit),
            _ => {
                let mut sampler = OneByOne::new(*self, grid);
                method::draw(&mut sampler, self.sampling, grid);
                sampler.planes
            }
        };
        interior::describe(self, grid, orbit, &mut planes)?;
        if self.is_cancelled() { Err(Error::Interrupted) } else { Ok(planes) }
    }

    /// Each sample carries `D` derivatives.
    fn iterate<R: Recurrence, const D: usize>(
        &self,
        recurrence: R,
        grid: &Grid,
        orbit: Option<&Orbit>,
    ) -> Planes {
        let shares = matches!(self.sampling.method, Method::Auto | Method::Soi);
        let mut pipeline = Pipeline::<R, D>::new(*self, recurrence, grid, orbit, shares);
        if shares {
            let cells = method::soi::draw(&mut pipeline, Cell::of(grid));
            self.record(|log| log.cells.extend(cells));
        } else {
            method::draw(&mut pipeline, self.sampling, grid);
        }
        pipeline.into_planes()
    }
}
