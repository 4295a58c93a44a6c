//! RGB to Y′CbCr in the limited range: BT.709 with the transfer curve left alone, or BT.2100.
//!
//! All sums are in `u16` with 256 to an 8-bit level, which the compiler turns into the widest vectors that
//! the CPU has. They wrap only so that no overflow check stands in its way.

use fearless_simd::{Level, dispatch};
use ffmpeg_next::frame::Video;
use model::{Hdr, Size};
use picture::Picture;

use super::{
    dither::{scale, thresholds},
    hdr,
    layout::{Layout, tags},
    likeness::ChannelLevels,
};

const BLACK: u16 = 16 << 8;
const GREY: u16 = 128 << 8;

/// Its numbers are constants, since only then does the compiler find the instruction for `scale`.
trait Matrix {
    /// 219 · 256 times the shares of red, green and blue, rounded up to make good what `scale` cuts off.
    const LUMA: [u16; 3];
    /// 112 · 256 times the shares of red and green that Cb takes from blue.
    const BLUE_LESS: [u16; 2];
    /// 112 · 256 times the shares of green and blue that Cr takes from red.
    const RED_LESS: [u16; 2];
}

struct Bt709;
impl Matrix for Bt709 {
    const LUMA: [u16; 3] = [11_920, 40_098, 4_049];
    const BLUE_LESS: [u16; 2] = [6_570, 22_102];
    const RED_LESS: [u16; 2] = [26_043, 2_629];
}

struct Bt2020;
impl Matrix for Bt2020 {
    const LUMA: [u16; 3] = [14_729, 38_012, 3_326];
    const BLUE_LESS: [u16; 2] = [8_007, 20_665];
    const RED_LESS: [u16; 2] = [26_366, 2_306];
}

/// One frame in the encoder's own memory, filled anew for each picture.
pub struct YuvFrame {
    pub frame: Video,
    layout: Layout,
    hdr: Option<Hdr>,
    /// Cb and Cr of one row at full width.
    wide_chroma: [Vec<u16>; 2],
    /// The picture as HDR has it.
    signals: [Vec<u16>; 3],
}

impl YuvFrame {
    pub fn new(layout: Layout, size: Size, hdr: Option<Hdr>) -> Self {
        let mut frame = Video::new(layout.pixel, size.width as u32, size.height as u32);
        let (space, range, primaries, curve) = tags(hdr);
        frame.set_color_space(space);
        frame.set_color_range(range);
        frame.set_color_primaries(primaries);
        frame.set_color_transfer_characteristic(curve);
        let wide_chroma = std::array::from_fn(|_| vec![0; size.width]);
        Self { frame, layout, hdr, wide_chroma, signals: Default::default() }
    }

    pub fn fill(&mut self, picture: &Picture) {
        self.fill_at(Level::new(), picture);
    }

    fn fill_at(&mut self, level: Level, picture: &Picture) {
        let mut signals = std::mem::take(&mut self.signals);
        match self.hdr {
            Some(hdr) => {
                hdr::signals(picture, hdr, &mut signals);
                dispatch!(level, _ => self.convert::<u16, Bt2020>(&signals));
            }
            None if self.layout.is_deep => dispatch!(level, _ => self.convert::<u16, Bt709>(&picture.planes)),
            None => dispatch!(level, _ => self.convert::<u8, Bt709>(&picture.planes)),
        }
        self.signals = signals;
        for y in (0..picture.height).filter(|_| self.layout.has_alpha) {
            for (x, level) in samples::<u16>(&mut self.frame, 3, y)[..picture.width].iter_mut().enumerate() {
                *level = (picture.alpha.as_ref().map_or(u16::MAX, |alpha| alpha[y * picture.width + x]) >> 6)
                    .to_le();
            }
        }
    }

    #[inline(always)]
    fn convert<S: Sample, M: Matrix>(&mut self, planes: &[Vec<u16>; 3]) {
        let (width, height) = (self.frame.width() as usize, self.frame.height() as usize);
        let Layout { chroma: [across, down], is_interleaved, .. } = self.layout;
        let mut narrow = Vec::new();
        let row = |y: usize| planes.each_ref().map(|plane| &plane[y * width..][..width]);
        for (chroma_y, top) in (0..height).step_by(down).enumerate() {
            // Chroma first: the time goes to waiting for memory, and it asks for six rows at once.
            let [cb, cr] = &mut self.wide_chroma;
            chroma::<M>(row(top), row(top + down - 1), cb, cr);
            for (index, wide) in [cb, cr].into_iter().enumerate() {
                if is_interleaved {
                    narrow.resize(width / 2, S::zeroed());
                    halve(wide, chroma_y, &mut narrow);
                    let slots = samples::<S>(&mut self.frame, 1, chroma_y)[index..].iter_mut().step_by(2);
                    slots.zip(&narrow).for_each(|(slot, value)| *slot = value.in_high_bits());
                } else if across == 2 {
                    halve(
                        wide,
                        chroma_y,
                        &mut samples::<S>(&mut self.frame, index + 1, chroma_y)[..width / 2],
                    );
                } else {
                    let slots = samples::<S>(&mut self.frame, index + 1, chroma_y).iter_mut().zip(&*wide);
                    slots
                        .zip(thresholds(top))
                        .for_each(|((slot, &value), threshold)| *slot = S::round(value, threshold));
                }
            }
            for y in top..top + down {
                let out = &mut samples::<S>(&mut self.frame, 0, y)[..width];
                luma::<S, M>(row(y), y, out);
                if is_interleaved {
                    out.iter_mut().for_each(|value| *value = value.in_high_bits());
                }
            }
        }
    }
}

/// One plane of a frame in a planar layout.
pub fn levels(frame: &Video, plane: usize) -> ChannelLevels {
    let (width, height) = (frame.plane_width(plane) as usize, frame.plane_height(plane) as usize);
    let rows = frame.data(plane).chunks(frame.stride(plane)).take(height);
    let values = if Layout::of(frame.format()).is_some_and(|layout| layout.is_deep) {
        rows.flat_map(|row| &row.as_chunks().0[..width])
            .map(|&pair| f32::from(u16::from_le_bytes(pair)) / 4.0)
            .collect()
    } else {
        rows.flat_map(|row| &row[..width]).map(|&level| level.into()).collect()
    };
    ChannelLevels { width, values }
}

/// What the encoder stores for one value: `u8` for 8 bits, `u16` for 10.
trait Sample: bytemuck::Pod {
    fn round(value: u16, threshold: u16) -> Self;

    /// As an interleaved layout has it.
    fn in_high_bits(self) -> Self {
        self
    }
}

impl Sample for u8 {
    #[inline(always)]
    fn round(value: u16, threshold: u16) -> Self {
        (value.wrapping_add(threshold) >> 8) as u8
    }
}

impl Sample for u16 {
    #[inline(always)]
    fn round(value: u16, threshold: u16) -> Self {
        (value.wrapping_add(threshold >> 2) >> 6).to_le()
    }

    fn in_high_bits(self) -> Self {
        (u16::from_le(self) << 6).to_le()
    }
}

#[inline(always)]
fn samples<S: Sample>(frame: &mut Video, plane: usize, y: usize) -> &mut [S] {
    let stride = frame.stride(plane);
    bytemuck::cast_slice_mut(&mut frame.data_mut(plane)[y * stride..][..stride])
}

#[inline(always)]
fn luma<S: Sample, M: Matrix>([red, green, blue]: [&[u16]; 3], y: usize, out: &mut [S]) {
    for ((((out, &r), &g), &b), threshold) in out.iter_mut().zip(red).zip(green).zip(blue).zip(thresholds(y))
    {
        let sum = scale(r, M::LUMA[0]).wrapping_add(scale(g, M::LUMA[1])).wrapping_add(scale(b, M::LUMA[2]));
        *out = S::round(sum.wrapping_add(BLACK), threshold);
    }
}

/// Cb and Cr of the mean of two rows.
#[inline(always)]
fn chroma<M: Matrix>(upper: [&[u16]; 3], lower: [&[u16]; 3], cb: &mut [u16], cr: &mut [u16]) {
    let means = |plane: usize| upper[plane].iter().zip(lower[plane]).map(|(&a, &b)| mean(a, b));
    for ((((cb, cr), r), g), b) in cb.iter_mut().zip(cr).zip(means(0)).zip(means(1)).zip(means(2)) {
        *cb = difference(b, [r, g], M::BLUE_LESS);
        *cr = difference(r, [g, b], M::RED_LESS);
    }
}

#[inline(always)]
fn difference(own: u16, others: [u16; 2], shares: [u16; 2]) -> u16 {
    let less = scale(others[0], shares[0]).wrapping_add(scale(others[1], shares[1]));
    GREY.wrapping_add(scale(own, shares[0] + shares[1])).wrapping_sub(less)
}

/// A sample lies at the centre of its pixels, as in the videos that FFmpeg makes from RGB. At the left, where
/// H.264 has it by default, FFmpeg 5 decodes the colours half a pixel off, whatever the file says.
#[inline(always)]
fn halve<S: Sample>(wide: &[u16], y: usize, out: &mut [S]) {
    for ((out, &[left, right]), threshold) in out.iter_mut().zip(wide.as_chunks().0).zip(thresholds(y)) {
        *out = S::round(mean(left, right), threshold);
    }
}

#[inline(always)]
fn mean(a: u16, b: u16) -> u16 {
    (u32::from(a).wrapping_add(u32::from(b)).wrapping_add(1) >> 1) as u16
}

#[cfg(test)]
mod tests {
    use ffmpeg_next::format::Pixel;

    use super::*;

    const FORMATS: [Pixel; 4] = [Pixel::YUV420P, Pixel::YUV420P10LE, Pixel::YUV422P10LE, Pixel::YUVA444P10LE];

    fn picture(width: usize, height: usize, mut colour: impl FnMut(usize) -> u16) -> Picture {
        let planes = std::array::from_fn(|plane| (0..width * height).map(|_| colour(plane)).collect());
        Picture::new(width, height, planes)
    }

    fn filled(level: Level, format: Pixel, picture: &Picture) -> YuvFrame {
        let size = Size { width: picture.width, height: picture.height };
        let mut yuv = YuvFrame::new(Layout::of(format).unwrap(), size, None);
        yuv.fill_at(level, picture);
        yuv
    }

    /// The three planes, in 8-bit levels.
    fn convert(level: Level, format: Pixel, picture: &Picture) -> [Vec<f64>; 3] {
        let mut yuv = filled(level, format, picture);
        std::array::from_fn(|plane| {
            let (width, height) = (yuv.frame.plane_width(plane) as usize, yuv.frame.plane_height(plane));
            let mut value = |x: usize, y| match format {
                Pixel::YUV420P => f64::from(samples::<u8>(&mut yuv.frame, plane, y)[x]),
                _ => f64::from(samples::<u16>(&mut yuv.frame, plane, y)[x]) / 4.0,
            };
            (0..width * height as usize).map(|at| value(at % width, at / width)).collect()
        })
    }

    #[test]
    fn dithered_colours_average_to_the_bt709_formula() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..300 {
            let corner = |bit: usize| if round >> bit & 1 == 1 { u16::MAX } else { 0 };
            let colour: [u16; 3] =
                std::array::from_fn(|i| if round < 8 { corner(i) } else { random.u16(..) });
            let [r, g, b] = colour.map(|value| f64::from(value) / 65535.0);
            let y = 0.2126 * r + 0.7152 * g + 0.0722 * b;
            let wanted =
                [16.0 + 219.0 * y, 128.0 + 224.0 * (b - y) / 1.8556, 128.0 + 224.0 * (r - y) / 1.5748];
            let planes = convert(Level::new(), FORMATS[round % 4], &picture(70, 32, |plane| colour[plane]));
            for (plane, wanted) in planes.iter().zip(wanted) {
                let average = plane.iter().sum::<f64>() / plane.len() as f64;
                assert!((average - wanted).abs() < 0.09, "{colour:?}: {average}, wanted {wanted}");
                assert!(plane.iter().all(|value| (value - wanted).abs() < 1.0));
            }
        }
    }

    #[test]
    fn black_and_white_stay_flat() {
        for format in FORMATS {
            for (value, luma) in [(0, 16.0), (u16::MAX, 235.0)] {
                let [y, cb, cr] = convert(Level::new(), format, &picture(64, 64, |_| value));
                assert!(y.iter().all(|&y| y == luma) && cb.iter().chain(&cr).all(|&c| c == 128.0));
            }
        }
    }

    #[test]
    fn chroma_is_the_mean_of_its_four_pixels() {
        let mut line = Picture::black(8, 2);
        (line.planes[2][4], line.planes[2][13]) = (u16::MAX, u16::MAX);
        assert_eq!(convert(Level::new(), Pixel::YUV420P, &line)[1], [128.0, 128.0, 184.0, 128.0]);
    }

    #[test]
    fn interleaved_layouts_have_the_values_of_the_planar_ones() {
        let mut random = fastrand::Rng::with_seed(3);
        let noise = picture(6, 2, |_| random.u16(..));
        let [y, cb, cr] = convert(Level::new(), Pixel::YUV420P10LE, &noise);
        let mut deep = filled(Level::new(), Pixel::P010LE, &noise).frame;
        let mut row = |plane| {
            Vec::from_iter(samples::<u16>(&mut deep, plane, 0)[..6].iter().map(|&it| f64::from(it) / 256.0))
        };
        assert_eq!([row(0), row(1)], [&y[..6], &[cb[0], cr[0], cb[1], cr[1], cb[2], cr[2]]]);
        let [_, cb, cr] = convert(Level::new(), Pixel::YUV420P, &noise);
        let shallow = filled(Level::new(), Pixel::NV12, &noise).frame;
        assert_eq!(shallow.data(1)[2..4], [cb[1] as u8, cr[1] as u8]);
    }

    #[test]
    fn every_vector_width_gives_the_same_bits() {
        let mut random = fastrand::Rng::with_seed(2);
        let noise = picture(202, 6, |_| random.u16(..));
        for format in FORMATS {
            assert_eq!(convert(Level::new(), format, &noise), convert(Level::baseline(), format, &noise));
        }
    }
}
