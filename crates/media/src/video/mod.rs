//! From pixels to files.

mod animation;
mod clip;
mod compression;
mod container;
mod dither;
mod encoding;
mod exr;
mod ffi;
mod hdr;
mod join;
mod jpeg;
mod layout;
mod level;
mod light_levels;
mod likeness;
mod music;
mod muxer;
mod options;
mod playback;
mod seam;
mod sound;
mod still;
mod strips;
mod track;
mod y4m;
mod yuv;

pub use animation::Animation;
pub use clip::Clip;
pub use compression::EncoderSettings;
pub use container::Container;
pub use encoding::VideoEncoding;
pub use ffi::{Header, hear_ffmpeg};
pub use join::join;
pub use music::{LENGTH_TOLERANCE, music_warnings, stated_music_seconds};
pub use muxer::Labels;
pub use sound::Soundtrack;
pub use still::{StillFormat, stills_are_alike, write_npy};
pub use y4m::write as write_y4m;

use crate::libav;

pub use crate::libav::ffmpeg_version;
