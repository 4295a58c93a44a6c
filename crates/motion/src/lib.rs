//! From a scene and a time to a view, and to all that the frame shows. It knows no TOML and no pixels.

mod camera;
mod stretching;
mod timeline;

pub use self::{
    camera::{Camera, Route, Warp, sampled_times},
    stretching::{Transition, Unskewing},
    timeline::{
        BuddhabrotShot, Content, Flat, Framing, Ground, LATTICE_STEP, Lattices, Motion, Overlay, Pose,
        Readout, Shot, ShownCaption, ShownLogo, Styling, Timeline, Tween, moments, telling_times,
    },
};
