//! The reference that deep samples are iterated against.

mod bla;
mod branch;
mod bytes;
mod file;
mod fixed_point;
mod general;
mod leaps;
mod limbs;
mod periods;
mod points;
mod prefixes;
mod reference;
mod returns;
mod series;
mod table;
mod tracer;
mod walker;

pub use bla::{BlaStep, LARGEST_EPSILON};
pub use branch::{Branch, Orbit};
pub use leaps::{Leap, TERMS};
pub use points::{Ending, Points};
pub use reference::Reference;
pub use returns::Return;
pub use table::{Table, steps_to_next_start};
