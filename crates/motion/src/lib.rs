//! From a scene and a time to a view, and to all that the frame shows. It knows no TOML and no pixels.

mod camera;
mod stretching;
mod timeline;

pub use self::{
    camera::{Camera, Match, Route, Warp, bisect, sampled_times},
    stretching::{StretchChange, Unskewing},
    timeline::{
        Blending, BuddhabrotShot, Content, Flat, Framing, Ground, LATTICE_STEP, Lattices, Mix, Montage,
        Motion, Overlay, OverlayTrack, Pose, Readout, Shot, ShotRole, ShownCaption, ShownLogo, Styling,
        TellingTime, Timeline, Tween, moments, telling_times,
    },
};
