//! All that uses FFmpeg, and the other files of pictures: video, sound and listening. It draws nothing.

mod libav;
mod memo;
pub mod music;
pub mod video;
