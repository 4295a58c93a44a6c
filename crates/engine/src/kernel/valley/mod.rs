//! Valleys: an orbit that creeps through a narrow gate for thousands of steps gets through in one jump.
//!
//! Near the root of a component, a cycle of `p` steps has a multiplier near a `q`-th root of unity. Let `g` be those
//! `p` steps. In a coordinate `x`, and with `t = C·x^q`, `g` is the flow for a unit of time whose *Fatou coordinate* is
//!
//! ```text
//! Ψ = ln(N / P) / s + a/2 · ln(N·P),   where P = N + s
//! ```
//!
//! That is, `Ψ` grows by 1 with each `g`. `N` and `P` vanish at the two cycles that meet at the root: `N = t − s/2` at
//! a cusp, where `q = 1`, and else `N = t`. A passage between them takes about `2π / |s|` steps.
//! `docs/valleys.md` gives the whole way.

mod calibration;
mod elementary;
mod gate;
mod jump;
mod least_squares;
mod normal_form;
mod root;
mod setting;
mod traffic;

pub use gate::Gate;
pub use setting::Setting;
pub use traffic::{Crossing, Traffic};
