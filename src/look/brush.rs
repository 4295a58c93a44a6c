//! Paints rows of one tile.

use fearless_simd::{Level, dispatch, f32x4, f32x16, i32x16, prelude::*};

use super::{
    blend::{blend, tilt},
    field::{DISTANCE_CYCLE, Row, Viewing},
    lens::Lens,
    lighting::Lighting,
    paint::{ENTRIES, Paint, Table, beneath},
    runs::{SPARE, load},
    shades::{LayerShades, Shades},
};
use crate::{
    engine::TILE,
    expression::Stack,
    picture::{Rgb, from_hsv, srgb},
    scene::{Blend, Colouring, Layer, LayerNumbers, LayerSource, Look},
};

pub struct Brush<'a> {
    looks: Vec<LookBrush<'a>>,
    interior: Option<&'a [bool]>,
    scratch: Box<Scratch>,
    level: Level,
}

struct LookBrush<'a> {
    /// Those that lines and light act on, and then the others.
    layers: Vec<LayerBrush<'a>>,
    lit_layers: usize,
    lighting: Option<Lighting<'a>>,
    viewing: Viewing<'a>,
    share: f32,
}

struct LayerBrush<'a> {
    layer: &'a Layer,
    shades: &'a LayerShades,
    table: &'a Table,
    beneath: Rgb,
    /// What is added to the source before it is scaled.
    shift: f64,
}

struct Scratch {
    rows: [Row; 3],
    /// The colours of one layer, and those of the second look.
    top: [Rgb; TILE],
    second: [Rgb; TILE],
    weights: Row,
    /// Factors on the slope.
    emboss: Row,
    stack: Stack,
}

impl<'a> Brush<'a> {
    /// `shades` must have been made for the looks of `paint`.
    pub fn new(paint: &'a Paint, shades: &'a Shades, lens: Lens) -> Self {
        let look = |(index, (look, share)): (usize, &'a (Look, f64))| {
            let (own, surface) = (&shades.looks[index].layers, shades.looks[index].surface.as_ref());
            let layer = |(at, layer): (usize, &'a Layer)| {
                let in_pixels = layer.pattern.colouring() == Some(Colouring::Distance);
                let shift = if in_pixels { -lens.spacing.log2() / DISTANCE_CYCLE } else { 0.0 }.into();
                LayerBrush {
                    layer,
                    shades: &own[at],
                    table: &paint.tables[index][at],
                    beneath: beneath(look, at),
                    shift,
                }
            };
            let shown =
                look.layers.iter().enumerate().filter(|(at, layer)| *at == 0 || layer.numbers.opacity > 0.0);
            let mut layers: Vec<_> = shown.map(layer).collect();
            layers[1..].sort_by_key(|it| !it.layer.compositing.is_lit);
            LookBrush {
                lit_layers: 1 + layers[1..].iter().filter(|it| it.layer.compositing.is_lit).count(),
                layers,
                lighting: surface.and_then(|surface| {
                    Lighting::new(look, paint.reflectances[index].as_deref(), surface, lens)
                }),
                viewing: Viewing { surface, lens, frame: paint.styling.frame.unwrap_or_default() },
                share: *share as f32,
            }
        };
        let (row, colours) = ([0.0; TILE], [[0.0; 4]; TILE]);
        let scratch = Scratch {
            rows: [row; 3],
            top: colours,
            second: colours,
            weights: row,
            emboss: row,
            stack: Stack::default(),
        };
        Self {
            looks: paint.styling.looks.iter().enumerate().map(look).collect(),
            interior: shades.interior.as_deref(),
            scratch: Box::new(scratch),
            level: Level::new(),
        }
    }

    /// Paints the samples of a row from index `from`, as many as `out` has room for.
    #[inline(never)]
    pub fn paint(&mut self, from: usize, out: &mut [Rgb]) {
        let [first, others @ ..] = &self.looks[..] else { return };
        first.paint(self.level, from, out, &mut self.scratch);
        for other in others {
            let mut second = self.scratch.second;
            other.paint(self.level, from, &mut second[..out.len()], &mut self.scratch);
            dispatch!(self.level, simd => for (first, second) in out.iter_mut().zip(&second) {
                let own = f32x4::load_array_ref(simd, first);
                *first = (f32x4::load_array_ref(simd, second) - own).mul_add(other.share, own).to_array();
            });
        }
        for (colour, &is_inside) in out.iter_mut().zip(self.interior.map_or(&[][..], |it| &it[from..])) {
            *colour = if is_inside { [0.0; 4] } else { [colour[0], colour[1], colour[2], 1.0] };
        }
    }
}

impl LookBrush<'_> {
    fn paint(
        &self,
        level: Level,
        from: usize,
        out: &mut [Rgb],
        Scratch { rows, top, weights, emboss, stack, .. }: &mut Scratch,
    ) {
        let (len, mut is_embossed) = (out.len(), false);
        for (index, own) in self.layers.iter().enumerate() {
            let colours = if index == 0 { &mut *out } else { &mut top[..len] };
            dispatch!(level, simd => own.colours(simd, self.viewing, from, colours, rows, stack));
            if index > 0 {
                dispatch!(level, simd => own.weights(simd, self.viewing, (from, len), weights, &mut rows[0], stack));
                if own.layer.compositing.blend == Blend::Emboss {
                    if !std::mem::replace(&mut is_embossed, true) {
                        emboss.fill(1.0);
                    }
                    dispatch!(level, _ => tilt(&mut emboss[..len], top, weights));
                } else {
                    dispatch!(level, simd => blend(simd, own.layer.compositing, out, &top[..], &weights[..]));
                }
            }
            if let Some(lighting) = self.lighting.as_ref().filter(|_| index + 1 == self.lit_layers) {
                dispatch!(level, simd => lighting.apply(simd, from, is_embossed.then_some(&*emboss), out, rows));
            }
        }
    }
}

impl LayerBrush<'_> {
    #[inline(always)]
    fn colours<S: Simd>(
        &self,
        simd: S,
        viewing: Viewing,
        from: usize,
        out: &mut [Rgb],
        rows: &mut [Row; 3],
        stack: &mut Stack,
    ) {
        let LayerNumbers { density, offset, brightness, .. } = self.layer.numbers;
        let mut read: [(f64, &[f32]); 3] = [(0.0, &[]); 3];
        for ((read, field), row) in read.iter_mut().zip(&*self.shades.source).zip(rows) {
            *read = field.read(simd, viewing, (from, out.len()), row, stack);
        }
        let finish = |colour: Rgb, is_shown: bool| {
            let factor = brightness as f32;
            if is_shown {
                (f32x4::load_array(simd, colour) * f32x4::load_array(simd, [factor, factor, factor, 1.0]))
                    .to_array()
            } else {
                self.beneath
            }
        };
        match &self.layer.pattern.source {
            LayerSource::Picture(texture) => {
                // Only a whole number of copies meets itself round the set, and from one count to the next.
                let (copies, scroll) = (density.round().max(1.0) as f32, offset.rem_euclid(1.0) as f32);
                for ((out, across), down) in out.iter_mut().zip(read[0].1).zip(read[1].1) {
                    *out = finish(texture.at(across * copies, scroll - down * copies), !across.is_nan());
                }
            }
            LayerSource::Components { is_hsv, .. } => {
                for (at, out) in out.iter_mut().enumerate() {
                    let parts @ [first, ..] = read.map(|(base, values)| base as f32 + values[at]);
                    let within = parts.map(|part| part.clamp(0.0, 1.0));
                    let [red, green, blue] =
                        if *is_hsv { from_hsv([first, within[1], within[2]]) } else { within };
                    let linear = srgb::decode(f32x4::load_array(simd, [red, green, blue, 1.0]));
                    *out = finish(linear.min(1.0).to_array(), parts.iter().all(|part| !part.is_nan()));
                }
            }
            _ => self.look_up(simd, (read[0].0 + self.shift) * density + offset, read[0].1, out),
        }
    }

    /// The palette's colours at `start` plus the scaled `positions`.
    #[inline(always)]
    fn look_up<S: Simd>(&self, simd: S, start: f64, positions: &[f32], out: &mut [Rgb]) {
        let (repeats, density) = (self.layer.palette.shape().repeats, self.layer.numbers.density as f32);
        let start = if repeats { start - start.floor() } else { start } as f32;
        // Two loops: in one, each look-up would wait for a long chain of vector operations.
        let mut entries = [0u32; TILE];
        for (run, at) in entries.as_chunks_mut().0.iter_mut().zip((0..out.len()).step_by(SPARE)) {
            let position = load(simd, positions, at);
            let cycles = position.mul_add(density, start);
            let within = if repeats { cycles - cycles.floor() } else { cycles };
            let entry = (within * ENTRIES as f32).max(0.0).min(ENTRIES as f32 - 1.0);
            let entry: i32x16<S> =
                position.is_nan().select(f32x16::splat(simd, ENTRIES as f32), entry).to_int();
            *run = entry.to_array().map(|entry| entry as u32);
        }
        out.iter_mut()
            .zip(&entries)
            .for_each(|(out, &entry)| *out = self.table[(entry as usize).min(ENTRIES)]);
    }

    /// The opacity of each sample, but for that of its colour.
    #[inline(always)]
    fn weights<S: Simd>(
        &self,
        simd: S,
        viewing: Viewing,
        span: (usize, usize),
        out: &mut Row,
        row: &mut Row,
        stack: &mut Stack,
    ) {
        let opacity = self.layer.numbers.opacity as f32;
        let Some(mask) = &self.shades.mask else { return out.fill(opacity) };
        let (base, values) = mask.read(simd, viewing, span, row, stack);
        for (run, at) in out.as_chunks_mut().0.iter_mut().zip((0..span.1).step_by(SPARE)) {
            let value = load(simd, values, at) + base as f32;
            *run = value.simd_gt(0.0).select(value.min(1.0) * opacity, f32x16::splat(simd, 0.0)).to_array();
        }
    }
}
