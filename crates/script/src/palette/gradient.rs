//! Gradients whose colours have positions: Ultra Fractal's and GIMP's. Their curves become many stops, so that they
//! look as they did there in any colour space of ours.

use std::f64::consts::PI;

use base::spelling::excerpt;
use model::Stop;
use picture::{Colour, from_hsv, to_hsv};

use crate::import::UltraSection;

/// The stops that stand for a curve, in a whole cycle.
const STOPS: f64 = 200.0;
/// The places of Ultra Fractal's ring.
const RING: i64 = 400;

/// Red, green and blue in sRGB, and the opacity, each from 0 to 1.
type Rgba = [f64; 4];

fn stop(position: f64, parts: Rgba) -> Stop {
    let [red, green, blue, opacity] = parts.map(|part| (part * 255.0).round() as u8);
    Stop { position: Some((position * 1e6).round() / 1e6), colour: Colour([red, green, blue]), opacity }
}

fn mix<const N: usize>(from: [f64; N], to: [f64; N], share: f64) -> [f64; N] {
    std::array::from_fn(|part| from[part] + (to[part] - from[part]) * share)
}

/// The first gradient of an entry. Its `rotation` is part of its indices already.
pub fn ultra_fractal(sections: &[UltraSection]) -> Result<Vec<Stop>, String> {
    let start = sections.iter().position(|section| section.name == "gradient").ok_or("it has no gradient")?;
    let gradient = &sections[start];
    let colours = ring(gradient, "color")?;
    let opacities =
        sections.get(start + 1).filter(|next| next.name == "opacity").map(|it| ring(it, "opacity"));
    let opacities = opacities.transpose()?.filter(|all| all.iter().any(|(_, levels)| levels[0] < 1.0));
    if colours.is_empty() {
        return Err("its gradient has no colours".into());
    }
    let at = |index: i64| {
        let [red, green, blue] = on_ring(&colours, index);
        let opacity = opacities.as_ref().map_or(1.0, |opacities| on_ring(opacities, index)[0]);
        stop(index as f64 / RING as f64, [red, green, blue, opacity])
    };
    // Our own smooth curve stands in for its spline.
    let is_smooth = gradient.settings.iter().any(|it| it.0 == "smooth" && it.1.eq_ignore_ascii_case("yes"));
    Ok(match is_smooth && opacities.is_none() {
        true => colours.iter().map(|&(index, _)| at(index)).collect(),
        false => (0..RING).map(at).collect(),
    })
}

/// The pairs of `index` and `key`, in order. A value has three bytes, with red in the lowest.
fn ring(section: &UltraSection, wanted: &str) -> Result<Vec<(i64, [f64; 3])>, String> {
    let mut points = Vec::new();
    let mut index = None;
    for (key, value, _) in section.settings.iter().filter(|it| it.0 == "index" || it.0 == wanted) {
        let number: i64 =
            value.parse().map_err(|_| format!("{key} is `{}`, not a whole number", excerpt(value)))?;
        if key == wanted {
            let index = index.take().ok_or(format!("a {wanted} has no index before it"))?;
            points.push((index, [0, 8, 16].map(|shift| f64::from((number >> shift) as u8) / 255.0)));
        } else {
            index = Some(number.rem_euclid(RING));
        }
    }
    points.sort_by_key(|point| point.0);
    points.dedup_by_key(|point| point.0);
    Ok(points)
}

/// On the straight line between the points to either side.
fn on_ring(points: &[(i64, [f64; 3])], index: i64) -> [f64; 3] {
    let after = points.partition_point(|point| point.0 <= index);
    let [from, to] = [after + points.len() - 1, after].map(|at| points[at % points.len()]);
    let length = (to.0 - from.0 - 1).rem_euclid(RING) + 1;
    mix(from.1, to.1, (index - from.0).rem_euclid(RING) as f64 / length as f64)
}

/// The lines of a `.ggr` file after its name: how many segments there are, and then each.
pub fn gimp<'a>(mut rows: impl Iterator<Item = (usize, &'a str)>) -> Result<Vec<Stop>, String> {
    let (line, count) = rows.next().ok_or("it has no segments")?;
    let count: usize =
        count.parse().map_err(|_| format!("line {line}: this must be the number of segments"))?;
    let mut stops: Vec<Stop> = Vec::new();
    for found in 0..count {
        let (line, text) =
            rows.next().ok_or_else(|| format!("it has only {found} of its {count} segments"))?;
        let reached = stops.last().and_then(|stop| stop.position).unwrap_or(0.0);
        let segment = Segment::parse(text, reached).map_err(|cause| format!("line {line}: {cause}"))?;
        stops.extend(segment.stops());
    }
    stops.dedup();
    Ok(stops)
}

struct Segment {
    ends: [f64; 2],
    /// Where the colour is half way, as a share of the segment.
    middle: f64,
    colours: [Rgba; 2],
    curve: u8,
    /// 1 or -1 for a way round the hues, and 0 for a straight one in RGB.
    hue_direction: f64,
}

impl Segment {
    fn parse(text: &str, reached: f64) -> Result<Self, String> {
        /// GIMP writes six decimals.
        const ROUNDING: f64 = 1e-4;
        let numbers: Option<Vec<f64>> =
            text.split_whitespace().take(13).map(|word| word.parse().ok()).collect();
        let numbers = numbers.filter(|all| all.iter().all(|number| number.is_finite()));
        let Some(&[left, middle, right, r0, g0, b0, a0, r1, g1, b1, a1, curve, colouring]) =
            numbers.as_deref()
        else {
            return Err(format!("`{}` is not the 13 numbers of a segment", excerpt(text)));
        };
        if ![reached, left, middle, right, 1.0].windows(2).all(|pair| pair[0] <= pair[1] + ROUNDING) {
            return Err("the segment's positions are not in order from 0 to 1".into());
        }
        if !(0.0..=5.0).contains(&curve) || !(0.0..=2.0).contains(&colouring) {
            return Err(format!("a segment has no blending {curve} with a colouring {colouring}"));
        }
        let left = left.clamp(reached, 1.0);
        Ok(Self {
            ends: [left, right.clamp(left, 1.0)],
            middle: ((middle - left) / (right - left).max(1e-9)).clamp(1e-6, 1.0 - 1e-6),
            colours: [[r0, g0, b0, a0], [r1, g1, b1, a1]]
                .map(|colour| colour.map(|part| part.clamp(0.0, 1.0))),
            curve: curve as u8,
            hue_direction: [0.0, 1.0, -1.0][colouring as usize],
        })
    }

    fn stops(&self) -> Vec<Stop> {
        const STEP: u8 = 5;
        let [left, right] = self.ends;
        let at = |along: f64, share: f64| stop(left + (right - left) * along, self.colour(share));
        if self.curve == STEP {
            return vec![at(0.0, 0.0), at(self.middle, 0.0), at(self.middle, 1.0), at(1.0, 1.0)];
        }
        let steps = ((right - left) * STOPS).ceil().max(1.0);
        (0..=steps as u32)
            .map(|step| f64::from(step) / steps)
            .map(|along| at(along, self.share(along)))
            .collect()
    }

    fn share(&self, along: f64) -> f64 {
        let middle = self.middle;
        let linear =
            if along <= middle { along / middle } else { 1.0 + (along - middle) / (1.0 - middle) } / 2.0;
        match self.curve {
            1 => libm::pow(along, -1.0 / libm::log2(middle)),
            2 => (1.0 - libm::cos(PI * linear)) / 2.0,
            3 => (1.0 - (1.0 - linear).powi(2)).sqrt(),
            4 => 1.0 - (1.0 - linear.powi(2)).max(0.0).sqrt(),
            _ => linear,
        }
    }

    fn colour(&self, share: f64) -> Rgba {
        let straight = mix(self.colours[0], self.colours[1], share);
        if self.hue_direction == 0.0 {
            return straight;
        }
        let [from, mut to] = self.colours.map(|[red, green, blue, _]| to_hsv([red, green, blue]));
        // Between equal hues, it goes all the way round.
        let turn = 1.0 - ((from[0] - to[0]) * self.hue_direction).rem_euclid(1.0);
        to[0] = from[0] + turn * self.hue_direction;
        let [red, green, blue] = from_hsv(mix(from, to, share).map(|part| part as f32)).map(f64::from);
        [red, green, blue, straight[3]]
    }
}
