//! Tools for writing a scene: finding places, editing its text, and seeing what it will give and cost.

pub mod find;
