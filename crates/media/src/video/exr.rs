//! OpenEXR files, in linear light.

use std::{io::Cursor, path::Path};

use exr::{
    meta::MetaData,
    prelude::{
        AnyChannel, AnyChannels, Blocks, Compression, Encoding, FlatSamples, Image, Layer, LayerAttributes,
        LineOrder, Text, WritableImage, f16,
    },
};
use model::Size;
use picture::{Picture, from_srgb};

/// White is 1. The colours are multiplied by the alpha, as the format has it.
pub fn encode(picture: &Picture, scene_text: Option<&str>) -> exr::error::Result<Vec<u8>> {
    let light: Vec<f32> =
        (0..=u16::MAX).map(|level| from_srgb(f64::from(level) / f64::from(picture.white()))).collect();
    let alpha =
        |at: usize| picture.alpha.as_ref().map_or(1.0, |alpha| f32::from(alpha[at]) / f32::from(u16::MAX));
    let halves = |name, value: &dyn Fn(usize) -> f32| {
        let values = (0..picture.width * picture.height).map(|at| f16::from_f32(value(at)));
        AnyChannel::new(name, FlatSamples::F16(values.collect()))
    };
    let colours = ["R", "G", "B"].into_iter().zip(&picture.planes);
    let channels = colours
        .map(|(name, plane)| halves(name, &|at| light[usize::from(plane[at])] * alpha(at)))
        .chain(picture.alpha.is_some().then(|| halves("A", &alpha)))
        .chain(
            picture.data.iter().map(|(name, plane)| AnyChannel::new(*name, FlatSamples::F32(plane.clone()))),
        );

    let comments = scene_text.map(|text| Text::from_slice_unchecked(text.as_bytes()));
    let attributes = LayerAttributes { comments, ..LayerAttributes::default() };
    let encoding = Encoding {
        compression: Compression::ZIP16,
        blocks: Blocks::ScanLines,
        line_order: LineOrder::Increasing,
    };
    let layer = Layer::new(
        (picture.width, picture.height),
        attributes,
        encoding,
        AnyChannels::sort(channels.collect()),
    );
    let mut file = Cursor::new(Vec::new());
    Image::from_layer(layer).write().non_parallel().to_buffered(&mut file)?;
    Ok(file.into_inner())
}

pub fn size_of(file: &Path) -> Option<Size> {
    let size = MetaData::read_from_file(file, false).ok()?.headers.first()?.layer_size;
    Some(Size { width: size.width(), height: size.height() })
}
