//! A picture of a method's work on one frame, at one sample a pixel.

use std::sync::{Mutex, PoisonError};

use base::error::Result;
use engine::{Job, Log, Mark, TILE};
use motion::{Flat, Framing};
use picture::Picture;

use super::{direct::Windows, resources::Resources, window::Window};
use crate::tiles::Stage;

/// Each for samples that escape, and for the interior.
type Inks = [[u8; 3]; 2];
const COMPUTED: Inks = [[0xe9, 0xe4, 0xd8], [0x17, 0x17, 0x1c]];
const FILLED: Inks = [[0x6f, 0xb7, 0xe8], [0x1f, 0x5f, 0xb0]];
const FORMULA: Inks = [[0x2a, 0x8f, 0x6a]; 2];
const MIRRORED: Inks = [[0xb9, 0xa8, 0xd0], [0x5a, 0x46, 0x7d]];
const CELL_EDGE: [u8; 3] = [0xe0, 0x4a, 0x2f];

pub fn picture(resources: &Resources, framing: &Framing, flat: &Flat) -> Result<Picture> {
    let size = framing.size;
    let frame = framing.grid(1);
    let source = &resources.source;
    let sampling = resources.sampling(flat, framing.depth());
    let job = source.job(&sampling);
    let windows = Windows::new(framing, 1, sampling.may_mirror());
    let drawn = |window: Window| {
        let log = Mutex::new(Log::default());
        let planes = source.fill(Stage::Samples, &Job { log: Some(&log), ..job }, &window.grid(&frame, 1))?;
        Ok((window, planes, log.into_inner().unwrap_or_else(PoisonError::into_inner)))
    };
    let mut picture = Picture::black(size.width, size.height);
    let mut paste = |window: Window, inks: &[[u8; 3]]| {
        for (channel, plane) in picture.planes.iter_mut().enumerate() {
            let values: Vec<u16> = inks.iter().map(|ink| u16::from(ink[channel]) * 257).collect();
            window.paste(values.chunks(TILE).map(|row| &row[..window.width]), framing, plane);
        }
    };
    for (window, planes, log) in source.for_each(windows.computed.clone(), drawn)? {
        let ink = |inks: Inks, count: &f64| inks[usize::from(count.is_infinite())];
        if let Some(lower) = windows.image_of(window) {
            let image: Vec<_> =
                planes.counts.chunks(TILE).rev().flatten().map(|it| ink(MIRRORED, it)).collect();
            paste(lower, &image);
        }
        let marked = |(mark, count)| match mark {
            Mark::Computed => ink(COMPUTED, count),
            Mark::Filled => ink(FILLED, count),
            Mark::Formula => ink(FORMULA, count),
        };
        let mut inks: Vec<_> = log.marks.into_iter().zip(&planes.counts).map(marked).collect();
        for cell in log.cells {
            let corner = cell.y * TILE + cell.x;
            inks[corner..][..cell.width].fill(CELL_EDGE);
            (0..cell.height).for_each(|down| inks[corner + down * TILE] = CELL_EDGE);
        }
        paste(window, &inks);
    }
    Ok(picture)
}
