//! A palette: the colour at each position.

pub mod builtin;
pub mod ramp;
pub mod stop;

use std::{fmt, sync::Arc};

use base::key::{KeyHasher, Keyed};
use picture::{Colour, Rgb, mix_colours};

use self::ramp::Ramp;
use crate::{BUILT_INS, PaletteShape, Stop};

/// Cloning is cheap. It holds no table of colours, since a scene may have a palette for each of thousands of cues.
#[derive(Clone)]
pub struct Palette {
    ramp: Arc<Ramp>,
    /// In a crossfade: the other palette, and its share.
    fading_to: Option<(Arc<Ramp>, f64)>,
    /// Of what it was made from.
    key: blake3::Hash,
}

/// The colour at `position`, on straight lines between the entries from 0 to `last`.
fn between(entry: impl Fn(usize) -> Rgb, last: usize, position: f64) -> Rgb {
    let place = position * last as f64;
    let index = (place as usize).min(last - 1);
    let [from, to] = [index, index + 1].map(entry);
    let share = (place - index as f64) as f32;
    std::array::from_fn(|channel| from[channel] + (to[channel] - from[channel]) * share)
}

impl Palette {
    /// There must be a stop, and their positions must not fall.
    pub fn new(stops: &[Stop], shape: PaletteShape) -> Self {
        Self { ramp: Ramp::new(stops, shape).into(), fading_to: None, key: Self::key_of(stops, shape) }
    }

    /// Equal for equal palettes.
    pub fn key_of(stops: &[Stop], shape: PaletteShape) -> blake3::Hash {
        KeyHasher::new("palette", 1).add(stops).add(&shape).finish()
    }

    pub fn built_in_stops(name: &str) -> Option<Vec<Stop>> {
        builtin::stops(name)
    }

    pub fn built_in(name: &str) -> Option<Self> {
        builtin::stops(name).map(|stops| Self::new(&stops, PaletteShape::default()))
    }

    /// What it was made from. A crossfade has the stops of its start.
    pub fn stops(&self) -> &[Stop] {
        &self.ramp.stops
    }

    pub fn shape(&self) -> PaletteShape {
        self.ramp.shape
    }

    /// In cycles: the narrowest stretch over which it goes from one colour to the next.
    pub fn finest(&self) -> f64 {
        self.ramp.finest()
    }

    /// Each with its name. The default comes first.
    pub fn built_ins() -> impl Iterator<Item = (&'static str, Self)> {
        BUILT_INS.iter().map(|&(name, stops)| (name, Self::from_hex(stops)))
    }

    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_INS.iter().map(|(name, _)| *name)
    }

    /// The colour at `position`, from 0 to 1, in linear light and with its opacity.
    pub fn at(&self, position: f64) -> Rgb {
        between(self.entries(|ramp| move |index| ramp.entry(index)), self.last_entry(), position)
    }

    /// [`Palette::at`] with tables, which pay for thousands of positions.
    pub fn baked(&self) -> impl Fn(f64) -> Rgb {
        let entry = self.entries(|ramp| {
            let table: Vec<Rgb> = (0..=ramp.entries).map(|index| ramp.entry(index)).collect();
            move |index| table[index]
        });
        let table: Vec<Rgb> = (0..=self.last_entry()).map(entry).collect();
        move |position| between(|index| table[index], table.len() - 1, position)
    }

    fn last_entry(&self) -> usize {
        self.ramp.entries.max(self.fading_to.as_ref().map_or(0, |(ramp, _)| ramp.entries))
    }

    /// The colour at each of its even steps, where `entries_of` gives those of a ramp.
    fn entries<'a, E: Fn(usize) -> Rgb>(
        &'a self,
        entries_of: impl Fn(&'a Ramp) -> E,
    ) -> impl Fn(usize) -> Rgb {
        let own = entries_of(&self.ramp);
        let other = self.fading_to.as_ref().map(|(ramp, share)| (entries_of(ramp), ramp.entries, *share));
        move |index| {
            let Some((other, others_last, share)) = &other else { return own(index) };
            let position = index as f64 / self.last_entry() as f64;
            let [from @ .., from_opacity] = between(&own, self.ramp.entries, position);
            let [to @ .., to_opacity] = between(other, *others_last, position);
            let [red, green, blue] = mix_colours(from, to, *share);
            [red, green, blue, from_opacity + (to_opacity - from_opacity) * *share as f32]
        }
    }

    /// A crossfade between two that are none: `share` 0 is exactly this palette, and 1 is exactly `other`.
    pub fn mix(&self, other: &Self, share: f64) -> Self {
        if share <= 0.0 || self == other {
            return self.clone();
        } else if share >= 1.0 {
            return other.clone();
        }
        let key = KeyHasher::new("crossfade", 1).add(self).add(other).add(&share).finish();
        Self { ramp: self.ramp.clone(), fading_to: Some((other.ramp.clone(), share)), key }
    }

    fn from_hex(stops: &[u32]) -> Self {
        Self::new(
            &stops.iter().map(|&hex| Colour::from_hex(hex).into()).collect::<Vec<_>>(),
            PaletteShape::default(),
        )
    }
}

impl Default for Palette {
    fn default() -> Self {
        static FIRST: std::sync::LazyLock<Palette> =
            std::sync::LazyLock::new(|| Palette::from_hex(BUILT_INS[0].1));
        FIRST.clone()
    }
}

impl Keyed for Palette {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.key);
    }
}

impl PartialEq for Palette {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl fmt::Debug for Palette {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Palette({:?})", self.stops())
    }
}

#[cfg(test)]
mod tests {
    use crate::{Interpolation, Space};

    use super::*;
    use picture::Oklab;

    impl Palette {
        pub fn linear_at(&self, position: f64) -> [f32; 3] {
            let [colour @ .., _] = self.at(position.rem_euclid(1.0));
            colour
        }
    }

    fn typed(stops: &[&str], shape: PaletteShape) -> Palette {
        Palette::new(&stops.iter().map(|stop| stop.parse().unwrap()).collect::<Vec<_>>(), shape)
    }

    #[test]
    fn stops_have_positions_hard_edges_and_opacities() {
        let straight =
            PaletteShape { space: Space::Linear, interpolation: Interpolation::Straight, repeats: true };
        let stops = ["0.25 #000", "#fff", "0.75 #fff", "75% #f000"];
        let cycle = typed(&stops, straight);
        let expected = [
            (0.0, [0.5, 0.0, 0.0, 0.5]),
            (0.375, [0.5, 0.5, 0.5, 1.0]),
            (0.74, [1.0; 4]),
            (0.75, [1.0, 0.0, 0.0, 0.0]),
        ];
        assert_eq!(expected.map(|(position, _)| (position, cycle.at(position))), expected);
        let once = typed(&stops, PaletteShape { repeats: false, ..straight });
        assert_eq!(
            [0.0, 1.0].map(|position| once.at(position)),
            [[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 0.0]]
        );
        let even = typed(&["#000", "#fff", "#000"], PaletteShape { repeats: false, ..straight });
        assert_eq!([0.25, 0.5, 1.0].map(|position| even.at(position)[0]), [0.5, 1.0, 0.0]);
    }

    #[test]
    fn each_space_has_its_own_way_from_red_to_blue() {
        let halfway = |space| {
            typed(&["#f00", "#00f"], PaletteShape { space, ..PaletteShape::default() }).linear_at(0.25)
        };
        assert!(gap(halfway(Space::Linear), [0.5, 0.0, 0.5]) < 1e-4);
        assert!(gap(halfway(Space::Srgb), [0.21404, 0.0, 0.21404]) < 1e-4);
        assert!(gap(halfway(Space::Hsv), [1.0, 0.0, 1.0]) < 1e-4);
        assert!(halfway(Space::Oklch)[1] < halfway(Space::Oklab)[1], "a turn of the hue keeps the chroma");
    }

    #[test]
    fn any_stops_in_order_give_colours() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let mut position: f64 = 0.0;
            let mut stop = |random: &mut fastrand::Rng| {
                position = (position + f64::from(random.u8(..3)) / 4.0).min(1.0);
                Stop {
                    position: random.bool().then_some(position),
                    ..Colour::from_hex(random.u32(..)).into()
                }
            };
            let stops: Vec<_> = (0..random.usize(1..6)).map(|_| stop(&mut random)).collect();
            let palette =
                Palette::new(&stops, PaletteShape { repeats: random.bool(), ..PaletteShape::default() });
            let mut parts = (0..=palette.ramp.entries).flat_map(|index| palette.ramp.entry(index));
            assert!(parts.all(|part| (0.0..=1.0001).contains(&part)), "{stops:?}");
        }
    }

    fn gap(a: [f32; 3], b: [f32; 3]) -> f32 {
        (0..3).map(|channel| (a[channel] - b[channel]).abs()).fold(0.0, f32::max)
    }

    fn lightness(palette: &Palette) -> Vec<f64> {
        (0..256).map(|step| Oklab::from_linear(palette.linear_at(f64::from(step) / 256.0)).0[0]).collect()
    }

    fn contrast(palette: &Palette) -> f64 {
        let all = lightness(palette);
        all.iter().copied().fold(0.0, f64::max) - all.iter().copied().fold(1.0, f64::min)
    }

    #[test]
    fn passes_through_its_stops_in_every_cycle() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in [1, 2, 4, 16, 256] {
            let stops: Vec<_> = (0..count).map(|_| Colour::from_hex(random.u32(..))).collect();
            let palette =
                Palette::new(&stops.iter().map(|&it| it.into()).collect::<Vec<_>>(), PaletteShape::default());
            for (index, &stop) in stops.iter().enumerate() {
                let position = index as f64 / f64::from(count) + f64::from(random.i32(-1_000_000..1_000_000));
                assert!(gap(palette.linear_at(position), stop.linear()) < 1e-5);
            }
        }
    }

    #[test]
    fn halfway_from_black_to_white_is_oklabs_mid_grey() {
        let palette = Palette::from_hex(&[0, 0xffffff]);
        assert!(gap(palette.linear_at(0.25), [0.125; 3]) < 1e-5);
    }

    #[test]
    fn built_ins_have_no_kink_and_keep_their_contrast_through_any_crossfade() {
        let all: Vec<_> = Palette::built_ins().map(|(_, palette)| palette).collect();
        for palette in &all {
            let curve = lightness(palette).repeat(2);
            let bend = curve.windows(3).map(|at| (at[0] - 2.0 * at[1] + at[2]).abs()).fold(0.0, f64::max);
            // Straight lines between the same stops would bend by about 0.01 at the brightest.
            assert!(bend < 0.003, "{bend}");
            assert!(all.iter().all(|other| contrast(&palette.mix(other, 0.5)) > 0.7));
        }
    }

    #[test]
    fn a_baked_palette_gives_the_same_colours() {
        let coarse = Palette::default();
        let fine = typed(&["0.1 #f00", "#00f8", "#fff"], PaletteShape::default());
        for palette in [coarse.mix(&fine, 0.3), fine.mix(&coarse, 0.6), coarse, fine] {
            let baked = palette.baked();
            assert!((0..=999).map(|step| f64::from(step) / 999.0).all(|at| baked(at) == palette.at(at)));
        }
    }

    #[test]
    fn a_crossfade_is_exact_at_its_ends() {
        let (from, to) = (Palette::default(), Palette::built_in("Ember").unwrap());
        assert_eq!(
            [from.mix(&to, 0.0), from.mix(&to, 1.0), from.mix(&from, 0.3)],
            [from.clone(), to.clone(), from.clone()]
        );
        assert_ne!(from, from.mix(&to, 0.001));
    }
}
