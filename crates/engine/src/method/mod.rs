//! The drawing methods: which samples of a tile are computed, and from where.

mod boundary;
mod interleave;
mod regions;
pub mod soi;
mod tesseral;
#[cfg(test)]
mod tests;

use regions::Regions;

use super::{
    cell::Cell,
    channel::Channel,
    grid::Grid,
    sampler::Sampler,
    sampling::{Method, Sampling},
};

/// The methods that start each sample at its first step, and so work with any sampler.
pub fn draw(sampler: &mut impl Sampler, sampling: &Sampling, grid: &Grid) {
    // Counts outside are filled in only where no channel goes with them, and the set is connected.
    let outside = sampling.channels.iter().all(Channel::is_interior) && sampling.formula.is_multibrot();
    let tile = Cell::of(grid);
    let regions = Regions::new(grid, sampling.bands && outside);
    match sampling.method {
        Method::Tesseral => tesseral::draw(sampler, tile, regions),
        Method::Boundary => boundary::draw(sampler, tile, regions),
        Method::Interleave => interleave::draw(sampler, tile, outside && sampling.formula.is_quadratic()),
        Method::Scan | Method::Auto | Method::Soi => {
            let mut places = Vec::new();
            tile.list(&mut places);
            sampler.request(&places);
            sampler.flush();
        }
    }
}
