//! What is laid over the fractal: the zoom readout, captions, the logo, and the fades from and to black.

use base::key::{KeyHasher, Keyed, keyed};
use model::{
    Caption, Now, Overlays, PlacedLogo, Showing, Spans, TextStyle, TimedLogo, Video, Zoom, smoothstep,
};

#[derive(Debug, Clone, PartialEq)]
pub struct Overlay {
    pub readout: Option<Readout>,
    pub captions: Vec<ShownCaption>,
    pub logo: Option<ShownLogo>,
    /// From 0 to 1.
    pub brightness: f64,
}

impl Keyed for Overlay {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { readout, captions, logo, brightness } = self;
        key.add(readout).add(captions).add(brightness);
        logo.iter().for_each(|logo| _ = key.add(logo));
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Readout {
    pub text: String,
    /// As long as the video's longest. The text is placed by this one, so that its digits stay put.
    pub widest: String,
    pub style: TextStyle,
}
keyed!(Readout { text, widest, style });

#[derive(Debug, Clone, PartialEq)]
pub struct ShownCaption {
    pub text: String,
    pub style: TextStyle,
    pub opacity: f64,
}
keyed!(ShownCaption { text, style, opacity });

#[derive(Debug, Clone, PartialEq)]
pub struct ShownLogo {
    pub placed: PlacedLogo,
    pub opacity: f64,
}

impl Keyed for ShownLogo {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { placed: PlacedLogo { logo, position, size, backing }, opacity } = self;
        key.add(&**logo).add(&position.0).add(size).add(opacity);
        backing.iter().for_each(|backing| _ = key.add(backing));
    }
}

impl Overlay {
    pub const NONE: Self = Self { readout: None, captions: Vec::new(), logo: None, brightness: 1.0 };
}

/// A video's overlays, ready to be asked for at any time.
pub struct OverlayTrack {
    overlays: Overlays,
    /// When each caption shows.
    captions: Spans,
    video: Video,
    duration: f64,
}

impl OverlayTrack {
    pub fn new(overlays: &Overlays, video: &Video, duration: f64) -> Self {
        let captions = Spans::new(overlays.captions.iter().map(|it| [it.showing.start, it.showing.end]));
        Self { overlays: overlays.clone(), captions, video: video.clone(), duration }
    }

    /// For a frame at `zoom`, in a dive that goes down to `deepest`.
    pub fn at(&self, time: f64, now: impl Fn() -> Now, zoom: Zoom, deepest: Zoom) -> Overlay {
        let Overlays { readout, captions, logo } = &self.overlays;
        let readout = readout.clone().map(|style| {
            // All digits have one width, so only their number counts.
            let digits =
                readout_text(deepest.log10().max(0.0)).chars().count() - readout_text(0.0).chars().count();
            Readout {
                text: readout_text(zoom.log10()),
                widest: readout_text(0.0) + &"⁰".repeat(digits),
                style,
            }
        });
        let caption = |Caption { text, showing, style }: &Caption| {
            Some(ShownCaption {
                opacity: self.presence(*showing, time)?,
                text: text.clone(),
                style: style.clone(),
            })
        };
        let logo = logo.as_ref().and_then(|TimedLogo { placed, showing, opacity }| {
            Some(ShownLogo {
                opacity: self.presence(*showing, time)? * opacity.at(&now()),
                placed: placed.clone(),
            })
        });
        let begun = self.captions.meeting(time, time).into_iter().map(|index| &captions[index]);
        Overlay {
            readout,
            captions: begun.filter_map(caption).collect(),
            logo,
            brightness: self.brightness(time),
        }
    }

    /// From 0 to 1. None outside its times.
    fn presence(&self, Showing { start, end, fade }: Showing, time: f64) -> Option<f64> {
        let fade = if self.duration == 0.0 { 0.0 } else { fade };
        (start..end).contains(&time).then(|| ramp((time - start).min(end - time), fade))
    }

    fn brightness(&self, time: f64) -> f64 {
        let Video { fps, fade_in, fade_out, .. } = self.video;
        let last_frame = fps.time_of(fps.frames_in(self.duration).saturating_sub(1));
        // The end itself is no frame of the video. It is left unfaded, so that a preview of it shows something.
        if time >= self.duration { 1.0 } else { ramp(time, fade_in) * ramp(last_frame - time, fade_out) }
    }
}

fn ramp(elapsed: f64, seconds: f64) -> f64 {
    if seconds > 0.0 { smoothstep(elapsed / seconds) } else { 1.0 }
}

/// As `1.25 × 10³⁰`.
fn readout_text(log10: f64) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    // From 9.995 up, the mantissa would round to 10.00.
    let power = (log10 - 0.9995f64.log10()).floor().max(0.0);
    let digits = (power as u32).to_string();
    let raised: String = digits.bytes().map(|digit| RAISED[usize::from(digit - b'0')]).collect();
    format!("{:.2} × 10{raised}", libm::exp10(log10 - power))
}

#[cfg(test)]
mod tests {
    use super::*;
    use picture::Text;

    #[test]
    fn the_readout_rounds_into_the_next_power_and_its_digits_stay_put() {
        let texts = [0.5f64.log10(), 0.0, 9.994f64.log10(), 9.996f64.log10(), 1086.5].map(readout_text);
        assert_eq!(texts, ["0.50 × 10⁰", "1.00 × 10⁰", "9.99 × 10⁰", "1.00 × 10¹", "3.16 × 10¹⁰⁸⁶"]);
        let width = |step: u32| Text::new(&readout_text(10.0 + f64::from(step) * 0.0893), 40.0).width();
        assert!((0..1000).all(|step| (width(step) - width(0)).abs() < 1e-3));
    }
}
