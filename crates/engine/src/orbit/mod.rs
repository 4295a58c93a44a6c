//! The reference that deep samples are iterated against.

mod bla;
mod branch;
mod bytes;
mod file;
mod fixed_point;
mod general;
mod limbs;
mod periods;
mod points;
mod reference;
mod returns;
mod series;
mod tracer;
mod walker;

pub use bla::{BlaStep, LARGEST_EPSILON, Table, steps_to_next_start};
pub use branch::{Branch, Orbit};
pub use points::{Ending, Points};
pub use reference::Reference;
pub use returns::Return;
