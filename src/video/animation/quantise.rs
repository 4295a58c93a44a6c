//! A picture in 256 colours.

use color_quant::NeuQuant;

use crate::picture::Picture;

const COLOURS: usize = 256;
/// How many pixels a palette is fitted to.
const SAMPLES: usize = 30_000;
const REFINEMENTS: usize = 3;
/// The share of a pixel's error that its neighbours make up for. All of it would add grain that flickers.
const DIFFUSION: f32 = 0.8;

/// The palette, and each pixel's place in it.
pub fn quantise(picture: &Picture) -> ([[u8; 3]; COLOURS], Vec<u8>) {
    let pixel = |at: usize| picture.planes.each_ref().map(|plane| f32::from(plane[at]) / 257.0);
    // The golden ratio spreads the samples evenly, whatever the width.
    let spread =
        |index: usize| (index as f64 * 0.618_033_988_749_895).fract() * picture.planes[0].len() as f64;
    let samples: Vec<_> = (0..SAMPLES).map(|index| pixel(spread(index) as usize)).collect();
    let palette =
        (0..REFINEMENTS).fold(Palette::learnt_from(&samples), |palette, _| palette.refined(&samples));

    // Floyd and Steinberg's error diffusion. The rows of errors have a spare place at each end.
    let (mut errors, mut indices) = (vec![[0.0; 3]; picture.width + 2], Vec::new());
    for y in 0..picture.height {
        let mut below = vec![[0.0; 3]; picture.width + 2];
        for x in 0..picture.width {
            let own = pixel(y * picture.width + x);
            let wanted = [0, 1, 2].map(|part| (own[part] + errors[x + 1][part]).clamp(0.0, 255.0));
            let index = palette.nearest(wanted);
            for (part, levels) in palette.0.iter().enumerate() {
                let sixteenth = (wanted[part] - levels[index]) * (DIFFUSION / 16.0);
                errors[x + 2][part] += 7.0 * sixteenth;
                below[x][part] += 3.0 * sixteenth;
                below[x + 1][part] += 5.0 * sixteenth;
                below[x + 2][part] += sixteenth;
            }
            indices.push(index as u8);
        }
        errors = below;
    }
    (std::array::from_fn(|index| palette.0.each_ref().map(|levels| levels[index] as u8)), indices)
}

/// Whole levels of red, of green and of blue.
struct Palette([[f32; COLOURS]; 3]);

impl Palette {
    /// By Anthony Dekker's NeuQuant (1994).
    fn learnt_from(samples: &[[f32; 3]]) -> Self {
        let opaque =
            |&[red, green, blue]: &[f32; 3]| [red, green, blue, 255.0].map(|level| level.round() as u8);
        let colours =
            NeuQuant::new(1, COLOURS, &samples.iter().flat_map(opaque).collect::<Vec<_>>()).color_map_rgb();
        Self([0, 1, 2].map(|part| std::array::from_fn(|index| colours[3 * index + part].into())))
    }

    /// A step of k-means: each colour moves to the mean of the samples that it is nearest to.
    fn refined(mut self, samples: &[[f32; 3]]) -> Self {
        let mut clusters = [([0.0; 3], 0.0); COLOURS];
        for sample in samples {
            let (sums, count) = &mut clusters[self.nearest(*sample)];
            (*sums, *count) = ([0, 1, 2].map(|part| sums[part] + sample[part]), *count + 1.0);
        }
        for (index, (sums, count)) in clusters.into_iter().enumerate().filter(|(_, cluster)| cluster.1 > 0.0)
        {
            self.0.iter_mut().zip(sums).for_each(|(levels, sum)| levels[index] = (sum / count).round());
        }
        self
    }

    /// The eye is keenest for green, and least so for blue.
    fn nearest(&self, [red, green, blue]: [f32; 3]) -> usize {
        let [reds, greens, blues] = &self.0;
        // Positive floats are ordered as their bits are. With the index in the lowest, one minimum finds both.
        let ranked = |index: usize| {
            let [red, green, blue] = [reds[index] - red, greens[index] - green, blues[index] - blue];
            (2.0 * red * red + 4.0 * green * green + blue * blue).to_bits() as i32 & !0xff | index as i32
        };
        ((0..COLOURS).map(ranked).fold(i32::MAX, i32::min) & 0xff) as usize
    }
}
