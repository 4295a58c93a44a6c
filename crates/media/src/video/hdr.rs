//! From a picture to the signals of BT.2100, with white at 203 cd/m² as BT.2408 has it.

use std::sync::LazyLock;

use model::Hdr;
use picture::{Picture, from_srgb, srgb::PEAK};

pub const PEAK_NITS: u16 = 1000;
pub const BLACK_NITS: f64 = 0.0001;
/// The x and y of red, green, blue and white in BT.709, which holds all our colours.
pub const CHROMATICITIES: [[f64; 2]; 4] = [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06], [0.3127, 0.329]];
/// From the primaries of BT.709 to those of BT.2020 (BT.2087).
const WIDENING: [[f32; 3]; 3] = [[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.088, 0.8956]];
const LUMINANCE: [f32; 3] = [0.2627, 0.678, 0.0593];
const STEPS: usize = 1024;

/// A function from 0 to 1, as straight pieces.
struct Table([f32; STEPS + 2]);

impl Table {
    fn new(function: impl Fn(f64) -> f64) -> Self {
        Self(std::array::from_fn(|step| function(step as f64 / STEPS as f64) as f32))
    }

    fn at(&self, x: f32) -> f32 {
        let place = x.clamp(0.0, 1.0) * STEPS as f32;
        let step = (place as usize).min(STEPS);
        self.0[step] + (place - step as f32) * (self.0[step + 1] - self.0[step])
    }
}

/// Light is in units of the peak. This is by half the sRGB value, and the others by the light's fourth root.
static LIGHT: LazyLock<Table> = LazyLock::new(|| Table::new(|half| f64::from(from_srgb(2.0 * half) / PEAK)));
static PQ: LazyLock<Table> = LazyLock::new(|| {
    Table::new(|root| {
        let y = libm::pow(root.powi(4) * f64::from(PEAK_NITS) / 10_000.0, 2610.0 / 16384.0);
        libm::pow((3424.0 + 2413.0 * 32.0 * y) / (4096.0 + 2392.0 * 32.0 * y), 2523.0 / 32.0)
    })
});
static HLG: LazyLock<Table> = LazyLock::new(|| {
    Table::new(|root| match root.powi(4) {
        light if light <= 1.0 / 12.0 => (3.0 * light).sqrt(),
        light => 0.178_832_77 * libm::log(12.0 * light - 0.284_668_92) + 0.559_910_73,
    })
});
/// HLG holds the scene's light, whose luminance a screen of 1000 cd/m² raises to the power 1.2.
static SCENE_LUMINANCE: LazyLock<Table> = LazyLock::new(|| Table::new(|root| libm::pow(root, 4.0 / 1.2)));

fn weighed(weights: [f32; 3], parts: [f32; 3]) -> f32 {
    weights[0] * parts[0] + weights[1] * parts[1] + weights[2] * parts[2]
}

/// Each pixel in the primaries of BT.2020, and in units of the peak.
pub fn wide_light(picture: &Picture) -> impl Iterator<Item = [f32; 3]> {
    let light = &*LIGHT;
    let to_half = 0.5 / picture.white();
    (0..picture.width * picture.height).map(move |at| {
        let own = picture.planes.each_ref().map(|plane| light.at(f32::from(plane[at]) * to_half));
        WIDENING.map(|weights| weighed(weights, own))
    })
}

/// Fills `out` with R′, G′ and B′ over the whole range of `u16`.
pub fn signals(picture: &Picture, hdr: Hdr, out: &mut [Vec<u16>; 3]) {
    let scene = &*SCENE_LUMINANCE;
    let curve: &Table = if hdr == Hdr::Pq { &PQ } else { &HLG };
    out.iter_mut().for_each(|plane| plane.resize(picture.width * picture.height, 0));
    for (at, wide) in wide_light(picture).enumerate() {
        let mut gain = 1.0;
        if hdr == Hdr::Hlg {
            let shown = weighed(LUMINANCE, wide).max(1e-12);
            gain = scene.at(shown.sqrt().sqrt()) / shown;
        }
        for (plane, part) in out.iter_mut().zip(wide) {
            plane[at] = (curve.at((part * gain).sqrt().sqrt()) * f32::from(u16::MAX) + 0.5) as u16;
        }
    }
}

/// As encoders take it, with that many units to 1 of chromaticity, and to 1 cd/m².
pub fn mastering_display(to_chromaticity: f64, to_nit: f64) -> String {
    let shown = |value: f64, units: f64| (value * units * 1e4).round() / 1e4;
    let [red, green, blue, white] =
        CHROMATICITIES.map(|[x, y]| format!("({},{})", shown(x, to_chromaticity), shown(y, to_chromaticity)));
    format!(
        "G{green}B{blue}R{red}WP{white}L({},{})",
        shown(PEAK_NITS.into(), to_nit),
        shown(BLACK_NITS, to_nit)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn black_white_and_the_peak_have_the_signals_of_bt_2408() {
        let levels = vec![0, 32768, 65535];
        let picture = Picture { has_highlights: true, ..Picture::new(3, 1, [0; 3].map(|_| levels.clone())) };
        for (hdr, wanted) in [(Hdr::Pq, [0.0, 0.5807, 0.7518]), (Hdr::Hlg, [0.0, 0.75, 1.0])] {
            let mut out = Default::default();
            signals(&picture, hdr, &mut out);
            for (&level, wanted) in out.iter().flat_map(|plane| plane.iter().zip(wanted)) {
                assert!((f64::from(level) / 65535.0 - wanted).abs() < 1e-3, "{hdr:?}: {out:?}");
            }
        }
    }
}
