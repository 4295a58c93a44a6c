//! A formula in vectors of `f64`: its plain and its perturbed form.

mod folds;
mod general;
mod interface;
mod quadratic;
mod steps;

pub use general::General;
pub use interface::{Coefficient, Recurrence};
pub use quadratic::Quadratic;
