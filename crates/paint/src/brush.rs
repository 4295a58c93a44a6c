//! Paints rows of one tile.

use engine::TILE;
use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*};
use model::{Blend, Colouring, DISTANCE_CYCLE, Layer, LayerNumbers, LayerSource, Look, Stack};
use picture::{
    Rgb, from_hsv,
    srgb::{self, RUN},
};

use crate::{
    blend::{blend, tilt},
    field::{Field, Viewing},
    lens::Lens,
    lighting::Lighting,
    paint::{ENTRIES, Paint, PaletteTable, beneath},
    runs::{Colours, Row, Segment, WorkRows, get, load, runs, set},
    shades::{LayerShades, Shades},
    surface::TileSurface,
};

pub struct Brush<'a> {
    looks: Vec<LookBrush<'a>>,
    fourth: Fourth<'a>,
    scratch: Box<Scratch>,
    level: Level,
}

/// What a colour's fourth value is.
enum Fourth<'a> {
    Unused,
    /// From whether each sample is inside the set.
    Alpha(&'a [bool]),
    Height(&'a TileSurface, Lens),
    Ground(&'a Field, Box<Viewing<'a>>),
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
    table: &'a PaletteTable,
    beneath: Rgb,
    /// What is added to the source before it is scaled.
    shift: f64,
}

#[repr(C)]
struct Scratch {
    /// The colours of one layer.
    top: Colours,
    /// Factors on the slope.
    emboss: Row,
    work: WorkRows,
    stack: Stack,
}

impl<'a> Brush<'a> {
    /// `shades` must have been made for the looks of `paint`.
    pub fn new(paint: &'a Paint, shades: &'a Shades, lens: Lens) -> Self {
        let frame = paint.styling.frame.unwrap_or_default();
        let look = |(index, (look, share)): (usize, &'a (Look, f64))| {
            let own = &shades.looks[index].layers;
            let surface = shades.looks[index].surface.as_deref();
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
                viewing: Viewing { surface, lens, frame },
                share: *share as f32,
            }
        };
        let surface = shades.surface.as_deref();
        let has_heights = shades.is_folded || !paint.styling.all(|look| !look.has_form());
        let fourth = match (&shades.interior, &shades.ground, surface) {
            (Some(interior), ..) => Fourth::Alpha(interior),
            (_, Some(ground), _) => Fourth::Ground(ground, Box::new(Viewing { surface, lens, frame })),
            (.., Some(surface)) if has_heights => Fourth::Height(surface, lens),
            _ => Fourth::Unused,
        };
        let scratch = Scratch {
            top: Colours::BLACK,
            emboss: [0.0; TILE],
            work: WorkRows::BLANK,
            stack: Stack::default(),
        };
        Self {
            looks: paint.styling.looks.iter().enumerate().map(look).collect(),
            fourth,
            scratch: Box::new(scratch),
            level: Level::new(),
        }
    }

    /// Whether the fourth value of its colours means anything.
    pub fn has_fourth(&self) -> bool {
        !matches!(self.fourth, Fourth::Unused)
    }

    /// Paints `len` samples of a row from index `from`. The rest of `out` may get any values.
    #[inline(never)]
    pub fn paint(&mut self, from: usize, len: usize, out: &mut Colours) {
        // The last run must not pass the end of the tile.
        let early = (from + len.next_multiple_of(RUN)).saturating_sub(TILE * TILE);
        if early > 0 {
            self.paint(from - early, len + early, out);
            return out.0.iter_mut().for_each(|row| row.copy_within(early..early + len, 0));
        }
        let [first, others @ ..] = &self.looks[..] else { return };
        first.paint(self.level, Segment { from, len }, out, &mut self.scratch);
        for other in others {
            let mut second = Colours::BLACK;
            other.paint(self.level, Segment { from, len }, &mut second, &mut self.scratch);
            dispatch!(self.level, simd => for (first, second) in out.0.iter_mut().zip(&second.0).take(3) {
                for run in runs(len) {
                    let own = get(simd, first, run);
                    set(first, run, (get(simd, second, run) - own).mul_add(other.share, own));
                }
            });
        }
        match &self.fourth {
            Fourth::Unused => {}
            Fourth::Alpha(interior) => {
                out.0[3].fill(1.0);
                for row in &mut out.0 {
                    for (value, &is_inside) in row.iter_mut().zip(&interior[from..from + len]) {
                        *value = if is_inside { 0.0 } else { *value };
                    }
                }
            }
            Fourth::Height(surface, lens) => dispatch!(self.level, simd => for run in runs(len) {
                set(&mut out.0[3], run, surface.heights(simd, lens, from + run * RUN));
            }),
            Fourth::Ground(field, viewing) => {
                let Scratch { work, stack, .. } = &mut *self.scratch;
                let (base, values) =
                    read(self.level, field, viewing, Segment { from, len }, &mut work.rows[0], stack);
                // Where it does not apply, as inside the set, the ground is at its highest.
                let height =
                    |value: f32| if value.is_nan() { 1.0 } else { (base as f32 + value).clamp(0.0, 1.0) };
                out.0[3][..len].iter_mut().zip(values).for_each(|(out, &value)| *out = height(value));
            }
        }
    }
}

impl LookBrush<'_> {
    fn paint(
        &self,
        level: Level,
        segment @ Segment { len, .. }: Segment,
        out: &mut Colours,
        Scratch { top, emboss, work, stack }: &mut Scratch,
    ) {
        let mut is_embossed = false;
        for (index, own) in self.layers.iter().enumerate() {
            let colours = if index == 0 { &mut *out } else { &mut *top };
            own.colours(level, &self.viewing, segment, colours, work, stack);
            if index > 0 {
                dispatch!(level, simd => own.weigh(simd, &self.viewing, segment, &mut top.0[3], &mut work.rows[0], stack));
                if own.layer.compositing.blend == Blend::Emboss {
                    dispatch!(level, simd => tilt(simd, emboss, is_embossed, top, len));
                    is_embossed = true;
                } else {
                    dispatch!(level, simd => blend(simd, own.layer.compositing, out, top, len));
                }
            }
            if let Some(lighting) = self.lighting.as_ref().filter(|_| index + 1 == self.lit_layers) {
                dispatch!(level, simd => lighting.apply(simd, segment, is_embossed.then_some(&*emboss), out, work));
            }
        }
    }
}

/// Not inlined, as it is long and has several callers.
#[inline(never)]
fn read<'a>(
    level: Level,
    field: &'a Field,
    viewing: &Viewing,
    segment: Segment,
    row: &'a mut Row,
    stack: &mut Stack,
) -> (f64, &'a [f32]) {
    dispatch!(level, simd => field.read(simd, viewing, segment, row, stack))
}

impl LayerBrush<'_> {
    fn colours(
        &self,
        level: Level,
        viewing: &Viewing,
        segment @ Segment { len, .. }: Segment,
        out: &mut Colours,
        WorkRows { rows, indices }: &mut WorkRows,
        stack: &mut Stack,
    ) {
        let LayerNumbers { density, offset, .. } = self.layer.numbers;
        let source = &self.layer.pattern.source;
        if matches!(source, LayerSource::Colouring(_) | LayerSource::Reading(_)) {
            let (base, positions) =
                read(level, &self.shades.source[0], viewing, segment, &mut rows[0], stack);
            let start = (base + self.shift) * density + offset;
            return dispatch!(level, simd => self.look_up(simd, start, positions, len, indices, out));
        }
        let mut parts: [(f64, &[f32]); 3] = [(0.0, &[]); 3];
        for ((part, field), row) in parts.iter_mut().zip(&*self.shades.source).zip(rows) {
            *part = read(level, field, viewing, segment, row, stack);
        }
        match source {
            LayerSource::Picture(texture) => {
                // Only a whole number of copies meets itself round the set, and from one count to the next.
                let copies = density.round().max(1.0) as f32;
                let scroll = offset.rem_euclid(1.0) as f32;
                let Colours([red, green, blue, opacity]) = out;
                let log_copies = copies.log2();
                for (at, ((across, down), slope)) in
                    (0..len).zip(parts[0].1.iter().zip(parts[1].1).zip(parts[2].1))
                {
                    [red[at], green[at], blue[at], opacity[at]] =
                        texture.around(across * copies, scroll - down * copies, slope + log_copies);
                }
                dispatch!(level, simd => self.finish(simd, &parts[..1], len, out));
            }
            LayerSource::Components { is_hsv, .. } => dispatch!(level, simd => {
                let Colours([red, green, blue, _]) = out;
                for at in 0..len {
                    let own @ [first, ..] = parts.map(|(base, values)| base as f32 + values[at]);
                    let within = own.map(|part| part.clamp(0.0, 1.0));
                    [red[at], green[at], blue[at]] = if *is_hsv { from_hsv([first, within[1], within[2]]) } else { within };
                }
                for row in &mut out.0[..3] {
                    for run in runs(len) {
                        set(row, run, srgb::decode(get(simd, row, run)).min(1.0));
                    }
                }
                out.0[3].fill(1.0);
                self.finish(simd, &parts, len, out);
            }),
            LayerSource::Colouring(_) | LayerSource::Reading(_) => {}
        }
    }

    /// What a table has built in: the brightness, and another colour where one of the `parts` does not apply.
    #[inline(always)]
    fn finish<S: Simd>(&self, simd: S, parts: &[(f64, &[f32])], len: usize, Colours(out): &mut Colours) {
        let brightness = self.layer.numbers.brightness as f32;
        for run in runs(len) {
            let mut sum = f32x16::splat(simd, 0.0);
            for (base, values) in parts {
                sum += load(simd, values, run * RUN) + *base as f32;
            }
            for ((row, factor), beneath) in
                out.iter_mut().zip([brightness, brightness, brightness, 1.0]).zip(self.beneath)
            {
                set(
                    row,
                    run,
                    sum.is_nan().select(f32x16::splat(simd, beneath), get(simd, row, run) * factor),
                );
            }
        }
    }

    /// The palette's colours at `start` plus the first `len` scaled `positions`.
    #[inline(always)]
    fn look_up<S: Simd>(
        &self,
        simd: S,
        start: f64,
        positions: &[f32],
        len: usize,
        entries: &mut [i32; TILE],
        Colours(out): &mut Colours,
    ) {
        let repeats = self.layer.palette.shape().repeats;
        let density = self.layer.numbers.density as f32;
        let start = if repeats { start - start.floor() } else { start } as f32;
        // Two loops: in one, each look-up would wait for a long chain of vector operations.
        for run in runs(len) {
            let position = load(simd, positions, run * RUN);
            let cycles = position.mul_add(density, start);
            let within = if repeats { cycles - cycles.floor() } else { cycles };
            let entry = (within * ENTRIES as f32).max(0.0).min(ENTRIES as f32 - 1.0);
            let entry: i32x16<S> =
                position.is_nan().select(f32x16::splat(simd, ENTRIES as f32), entry).to_int();
            entries.as_chunks_mut().0[run] = entry.to_array();
        }
        for (eight, entries) in entries.as_chunks().0.iter().enumerate().take(len.div_ceil(8)) {
            for (row, values) in out.iter_mut().zip(self.table.look_up(simd, entries)) {
                row.as_chunks_mut().0[eight] = values.to_array();
            }
        }
    }

    /// Applies the layer's opacity and its mask to the `opacities` of its colours.
    #[inline(always)]
    fn weigh<S: Simd>(
        &self,
        simd: S,
        viewing: &Viewing,
        segment @ Segment { len, .. }: Segment,
        opacities: &mut Row,
        row: &mut Row,
        stack: &mut Stack,
    ) {
        let opacity = self.layer.numbers.opacity as f32;
        let Some(mask) = &self.shades.mask else {
            for run in runs(len) {
                set(opacities, run, get(simd, opacities, run) * opacity);
            }
            return;
        };
        let (base, values) = read(simd.level(), mask, viewing, segment, row, stack);
        for run in runs(len) {
            let value = load(simd, values, run * RUN) + base as f32;
            let weight = value.simd_gt(0.0).select(value.min(1.0) * opacity, f32x16::splat(simd, 0.0));
            set(opacities, run, get(simd, opacities, run) * weight);
        }
    }
}
