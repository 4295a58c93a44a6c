//! The tiles in memory. It is told every use in advance, so it keeps only those that will be read again.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use super::tile::{Tile, TileKey};

/// Tiles may wait for a later use while the total is within this factor of the most ever in use at once.
const BUDGET: f64 = 1.1;

#[derive(Default)]
struct Slot {
    tile: Option<Arc<Tile>>,
    /// The frames that will read it, in order.
    uses: VecDeque<u64>,
}

#[derive(Default)]
pub struct Store {
    slots: HashMap<TileKey, Slot>,
    most_in_use: usize,
}

impl Store {
    /// Frames must be announced in order.
    pub fn announce(&mut self, key: TileKey, frame: u64) {
        self.slots.entry(key).or_default().uses.push_back(frame);
    }

    /// How many tiles the frames up to `last` read.
    pub fn in_use_until(&self, last: u64) -> usize {
        self.slots.values().filter(|slot| slot.is_used_by(last)).count()
    }

    /// Makes room for the frames up to `last`, and returns the tiles that they lack.
    pub fn lacking_until(&mut self, last: u64) -> Vec<TileKey> {
        let in_use = self.in_use_until(last);
        self.most_in_use = self.most_in_use.max(in_use);
        let is_waiting = |slot: &&mut Slot| slot.tile.is_some() && !slot.is_used_by(last);
        let mut waiting: Vec<_> = self.slots.values_mut().filter(is_waiting).collect();
        waiting.sort_unstable_by_key(|slot| slot.uses.front().copied());
        let room = (self.most_in_use as f64 * BUDGET) as usize - in_use;
        waiting.into_iter().skip(room).for_each(|farthest| farthest.tile = None);
        let lacking = self.slots.iter().filter(|(_, slot)| slot.tile.is_none() && slot.is_used_by(last));
        lacking.map(|(key, _)| key.clone()).collect()
    }

    pub fn insert(&mut self, key: &TileKey, tile: Tile) {
        if let Some(slot) = self.slots.get_mut(key) {
            slot.tile = Some(Arc::new(tile));
        }
    }

    pub fn get(&self, key: &TileKey) -> Option<Arc<Tile>> {
        self.slots.get(key)?.tile.clone()
    }

    /// Forgets the frames up to `last`, and the tiles that no later one reads.
    pub fn pass(&mut self, last: u64) {
        self.slots.retain(|_, slot| {
            slot.uses.drain(..slot.uses.partition_point(|&frame| frame <= last));
            !slot.uses.is_empty()
        });
    }
}

impl Slot {
    fn is_used_by(&self, last: u64) -> bool {
        self.uses.front().is_some_and(|&frame| frame <= last)
    }
}
