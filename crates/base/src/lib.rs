//! What every part of mandelreel needs: errors, locks, files that are whole or absent, and keys.

pub mod error;
pub mod file;
pub mod key;
pub mod spelling;
pub mod sync;
