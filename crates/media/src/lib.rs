//! All that uses FFmpeg, and the other files of pictures: video, sound and listening. It draws nothing.

mod libav;
pub mod music;
pub mod video;
