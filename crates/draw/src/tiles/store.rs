//! The tiles in memory. It is told every use in advance, so it keeps only those that will be read again.

use std::{
    collections::{HashMap, VecDeque},
    hash::Hash,
    sync::Arc,
};

use base::error::{Error, Result};

/// Tiles may wait for a later use while the total is within this factor of the most ever in use at once.
const BUDGET: f64 = 1.1;

struct Slot<T> {
    tile: Option<Arc<T>>,
    /// The frames that will read it, in order.
    uses: VecDeque<u64>,
}

/// Tiles of the type `T`, each known by a `K`.
pub struct Store<K, T> {
    slots: HashMap<K, Slot<T>>,
    most_in_use: usize,
}

impl<K, T> Default for Store<K, T> {
    fn default() -> Self {
        Self { slots: HashMap::new(), most_in_use: 0 }
    }
}

impl<K: Clone + Eq + Hash, T> Store<K, T> {
    /// Frames must be announced in order.
    pub fn announce(&mut self, key: K, frame: u64) {
        self.slots.entry(key).or_insert(Slot { tile: None, uses: VecDeque::new() }).uses.push_back(frame);
    }

    /// How many tiles the frames up to `last` read.
    pub fn in_use_until(&self, last: u64) -> usize {
        self.slots.values().filter(|slot| slot.is_used_by(last)).count()
    }

    /// Makes room for the frames up to `last`, and returns the tiles that they lack.
    pub fn lacking_until(&mut self, last: u64) -> Vec<K> {
        let in_use = self.in_use_until(last);
        self.most_in_use = self.most_in_use.max(in_use);
        let is_waiting = |slot: &&mut Slot<T>| slot.tile.is_some() && !slot.is_used_by(last);
        let mut waiting: Vec<_> = self.slots.values_mut().filter(is_waiting).collect();
        waiting.sort_unstable_by_key(|slot| slot.uses.front().copied());
        let room = (self.most_in_use as f64 * BUDGET) as usize - in_use;
        waiting.into_iter().skip(room).for_each(|farthest| farthest.tile = None);
        let lacking = self.slots.iter().filter(|(_, slot)| slot.tile.is_none() && slot.is_used_by(last));
        lacking.map(|(key, _)| key.clone()).collect()
    }

    pub fn insert(&mut self, key: &K, tile: Arc<T>) {
        if let Some(slot) = self.slots.get_mut(key) {
            slot.tile = Some(tile);
        }
    }

    pub fn get(&self, key: &K) -> Option<Arc<T>> {
        self.slots.get(key)?.tile.clone()
    }

    /// For a tile that was announced and inserted. Without it, a part of a frame would be wrong.
    pub fn require(&self, key: &K) -> Result<Arc<T>> {
        self.get(key).ok_or_else(missing_tile)
    }

    /// Forgets the frames up to `last`, and the tiles that no later one reads.
    pub fn pass(&mut self, last: u64) {
        self.slots.retain(|_, slot| {
            slot.uses.drain(..slot.uses.partition_point(|&frame| frame <= last));
            !slot.uses.is_empty()
        });
    }
}

impl<T> Slot<T> {
    fn is_used_by(&self, last: u64) -> bool {
        self.uses.front().is_some_and(|&frame| frame <= last)
    }
}

pub fn missing_tile() -> Error {
    Error::failed("a frame reads a tile that was not computed; this is a fault in mandelreel")
}
