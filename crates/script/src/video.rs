//! The `[video]` table.

use base::{error::Result, spelling::one_line};
use model::{
    Bits, Codec, ExtraChannel, Fps, Hdr, Iterations, Projection, Quality, Size, Time, Video, limits,
};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{field::Field, source::Source};

/// Settings that take the place of the scene's.
#[derive(Debug, Clone, Default)]
pub struct Overrides {
    pub size: Option<Size>,
    pub fps: Option<Fps>,
    pub quality: Option<Quality>,
    pub codec: Option<Codec>,
    pub bits: Option<Bits>,
    pub iterations: Option<Iterations>,
    /// Which place to take from a file that holds several.
    pub entry: Option<String>,
    /// Whether the files that are made from the scene carry it.
    pub carries_scene: Option<bool>,
}

/// The shape of the output.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [video] table")]
#[schemars(rename = "Video")]
pub struct RawVideo {
    /// The title in the video's metadata.
    title: Option<Field<String>>,
    /// Width and height in pixels, as "1920x1080" (the default), or a name such as "720p" or "4k".
    size: Option<Size>,
    /// Frames a second: 60 (the default), 29.97 or "30000/1001".
    fps: Option<Fps>,
    /// Sample density and encoder effort together. The default is "standard".
    quality: Option<Quality>,
    /// With false, videos and pictures carry the scene, and anyone can read its coordinates. The default is true.
    private: Option<bool>,
    /// Motion blur as a shutter angle, up to 360 degrees. The default, 0, is off.
    shutter: Option<Field<f64>>,
    /// Seconds in which the picture rises from black at the start.
    fade_in: Option<Field<Time>>,
    /// Seconds in which the picture sinks to black at the end.
    fade_out: Option<Field<Time>>,
    /// The default is "h264", and "vp9" for a .webm file.
    codec: Option<Codec>,
    /// The bits of a colour component: 8 (the default) or 10 in a video, 8 or 16 in a PNG or PPM file.
    bits: Option<Bits>,
    /// Keeps the light above white: "pq" for HDR10, or "hlg". The video then has 10 bits, and is H.265 by default.
    hdr: Option<Hdr>,
    /// "flat" (the default), "equirectangular" for 360 degrees, "dome" or "exponential".
    projection: Option<Projection>,
    /// What EXR frames hold besides their colours: any of "alpha", "count", "distance", "normal" and "motion".
    channels: Option<Vec<ExtraChannel>>,
}

impl RawVideo {
    pub fn resolve(self, overrides: &Overrides, source: &mut Source) -> Result<Video> {
        Ok(Video {
            title: source.title(&self.title)?,
            size: overrides.size.or(self.size).unwrap_or(Size { width: 1920, height: 1080 }),
            fps: overrides.fps.or(self.fps).unwrap_or(Fps { numerator: 60, denominator: 1 }),
            quality: overrides.quality.or(self.quality).unwrap_or(Quality::Standard),
            carries_scene: overrides.carries_scene.unwrap_or(self.private == Some(false)),
            shutter: source.within("shutter", &self.shutter, 0.0..=360.0, 0.0)?,
            fade_in: source.length(&self.fade_in, 0.0)?,
            fade_out: source.length(&self.fade_out, 0.0)?,
            codec: overrides.codec.or(self.codec),
            bits: overrides.bits.or(self.bits).unwrap_or(Bits::Eight),
            channels: self.channels.into_iter().flatten().collect(),
            hdr: self.hdr,
            projection: self.projection.unwrap_or(Projection::Flat),
        })
    }
}

impl Source<'_> {
    /// None for an empty one.
    pub fn title(&self, typed: &Option<Field<String>>) -> Result<Option<String>> {
        let Some(typed) = typed else { return Ok(None) };
        let title = one_line(typed);
        if title.chars().count() > limits::TITLE {
            return Err(self.error(typed.span(), format!("a title has at most {} characters", limits::TITLE)));
        }
        Ok(Some(title).filter(|title| !title.is_empty()))
    }
}
