//! What is laid over the fractal: the zoom readout, captions, the logo, and the fades from and to black.

use base::key::{KeyHasher, Keyed, keyed};
use model::{Caption, PlacedLogo, TextStyle, Zoom, smoothstep};

use super::Timeline;

#[derive(Debug, Clone, PartialEq)]
pub struct Overlay {
    pub readout: Option<Readout>,
    pub captions: Vec<ShownCaption>,
    pub logo: Option<PlacedLogo>,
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

impl Overlay {
    pub const NONE: Self = Self { readout: None, captions: Vec::new(), logo: None, brightness: 1.0 };
}

impl Timeline {
    pub(super) fn overlay(&self, time: f64, zoom: Zoom) -> Overlay {
        let Self { scene, deepest, .. } = self;
        let end = scene.duration();
        let last_frame = scene.time_of(scene.frame_count().saturating_sub(1));
        let readout = scene.readout.clone().map(|style| {
            // All digits have one width, so only their number counts.
            let digits =
                readout_text(deepest.log10().max(0.0)).chars().count() - readout_text(0.0).chars().count();
            Readout {
                text: readout_text(zoom.log10()),
                widest: readout_text(0.0) + &"⁰".repeat(digits),
                style,
            }
        });
        let shown = |caption: &Caption| {
            let fade = if end == 0.0 { 0.0 } else { caption.fade };
            let opacity = ramp((time - caption.start).min(caption.end - time), fade);
            ShownCaption { text: caption.text.clone(), style: caption.style.clone(), opacity }
        };
        let begun = self.captions.meeting(time, time).into_iter().map(|index| &scene.captions[index]);
        let captions = begun.filter(|it| time < it.end).map(shown).collect();
        // The end itself is no frame of the video. It is left unfaded, so that a preview of it shows something.
        let fades = ramp(time, scene.video.fade_in) * ramp(last_frame - time, scene.video.fade_out);
        Overlay {
            readout,
            captions,
            logo: scene.logo.clone(),
            brightness: if time >= end { 1.0 } else { fades },
        }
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
