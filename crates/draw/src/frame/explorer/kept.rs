//! The samples of the last view, kept so that another look only has to paint them.
//!
//! They lie on the screen's own grid. The lattice would cover a single picture with several times as many.

use std::sync::{Arc, Mutex};

use base::{error::Result, sync::lock};
use engine::{Channels, Planes, Sampling};
use model::{Size, View};
use motion::{Flat, Framing};
use paint::{Lens, Shades, octaves, shades_key};
use picture::Picture;

use crate::{
    frame::{
        direct::{assemble, paint_window},
        resources::Resources,
        window::Window,
    },
    tiles::Store,
};

#[derive(Default)]
pub struct KeptSamples(Mutex<LastView>);

/// Work that is cancelled leaves its finished tiles here.
#[derive(Default)]
struct LastView {
    view: Option<(View, Size)>,
    /// How many views there have been.
    number: u64,
    store: Store<KeptId, KeptTile>,
}

/// The number of the view, the samples along the picture's height, and the window's index.
type KeptId = (u64, usize, usize);

struct KeptTile {
    sampling: Sampling,
    planes: Planes,
    /// With the keys of the curve and the looks that they were made for.
    shades: Mutex<Option<([blake3::Hash; 2], Shades)>>,
}

impl KeptSamples {
    /// The number under which the tiles of this view are kept. Those of any other are dropped.
    pub fn keep(&self, framing: &Framing) -> u64 {
        let mut last = lock(&self.0);
        let view = Some((framing.view.clone(), framing.size));
        if last.view != view {
            let left = last.number;
            last.store.pass(left);
            (last.view, last.number) = (view, left + 1);
        }
        last.number
    }

    /// Whether a picture with one sample a pixel would need no more.
    pub fn is_whole(&self, view: u64, size: Size, channels: &Channels) -> bool {
        let last = lock(&self.0);
        let windows = Window::cover(size.width, size.height, 1).len();
        let has = |tile: Arc<KeptTile>| tile.sampling.channels.contains_all(channels);
        (0..windows).all(|index| last.store.get(&(view, size.height, index)).is_some_and(has))
    }

    /// Computes what is missing and paints all. Without the number of a `view`, nothing is kept.
    pub fn picture(
        &self,
        resources: &Resources,
        view: Option<u64>,
        framing: &Framing,
        flat: &Flat,
        sampling: &Sampling,
        lens: Lens,
    ) -> Result<Picture> {
        let source = &resources.source;
        let per_pixel = lens.per_pixel as usize;
        let grid = framing.grid(per_pixel);
        let paint = resources.paint(&flat.styling);
        let wanted = [resources.curves.key(), shades_key(&flat.styling.looks)];
        let octaves = octaves(per_pixel as f64, per_pixel as f64);
        let suffices = |tile: &Arc<KeptTile>| {
            let channels = tile.sampling.channels.union(&sampling.channels);
            tile.sampling == Sampling { channels, ..sampling.clone() }
        };
        let paint_tile = |(index, window): (usize, Window)| {
            source.go_on()?;
            let id = view.map(|view| (view, grid.height, index));
            let tile = match id.and_then(|id| lock(&self.0).store.get(&id)).filter(suffices) {
                Some(kept) => kept,
                None => {
                    let planes = source.planes(sampling, &window.grid(&grid, per_pixel))?;
                    let tile =
                        Arc::new(KeptTile { sampling: sampling.clone(), planes, shades: Mutex::default() });
                    if let Some(id) = id {
                        let store = &mut lock(&self.0).store;
                        store.announce(id, id.0);
                        store.insert(&id, tile.clone());
                    }
                    tile
                }
            };
            let mut shades = lock(&tile.shades);
            shades.take_if(|(made_for, _)| *made_for != wanted);
            let (_, shades) = shades.get_or_insert_with(|| {
                (wanted, resources.shades(&tile.planes, flat, &flat.styling, &octaves))
            });
            Ok((window, paint_window(window, per_pixel, std::slice::from_ref(shades), &paint, lens)))
        };
        let windows =
            Window::cover(framing.size.width, framing.size.height, per_pixel).into_iter().enumerate();
        Ok(assemble(framing, &source.for_each(windows.collect(), paint_tile)?))
    }
}
