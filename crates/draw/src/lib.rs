//! From a shot to its picture: the tiles that frames share, and the frames. It writes no video.

pub mod frame;
pub mod tiles;
