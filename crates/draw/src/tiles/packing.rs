//! A tile's counts, or one of its channels, as few bytes with no bit lost.
//!
//! Neighbouring samples share their sign, exponent and first digits. So each value is stored as its exclusive
//! or with the one before, and bytes of like rank are put together, where LZ4 finds their runs of zeros.

use engine::{Channel, Planes};

/// `None` stands for the counts, with what holds of the whole tile.
fn words(planes: &Planes, channel: Option<Channel>) -> Vec<u64> {
    let totals = [planes.effort, planes.probe_effort, planes.reached_limit.into()];
    let bits = |&[a, b]: &[f32; 2]| u64::from(a.to_bits()) << 32 | u64::from(b.to_bits());
    match channel {
        None => planes.counts.iter().map(|count| count.to_bits()).chain(totals).collect(),
        Some(channel) => planes.of(channel).iter().flat_map(|plane| plane.as_chunks().0).map(bits).collect(),
    }
}

pub fn pack(planes: &Planes, channel: Option<Channel>) -> Vec<u8> {
    let words = words(planes, channel);
    let mut bytes = Vec::with_capacity(8 * words.len());
    for shift in (0..64).step_by(8) {
        bytes.push((words[0] >> shift) as u8);
        bytes.extend(words.windows(2).map(|pair| ((pair[0] ^ pair[1]) >> shift) as u8));
    }
    lz4_flex::block::compress(&bytes)
}

/// `planes` must have the shape of those that were packed.
pub fn unpack(packed: &[u8], planes: &mut Planes, channel: Option<Channel>) -> Option<()> {
    let mut words = vec![0; words(planes, channel).len()];
    let mut bytes = vec![0; 8 * words.len()];
    lz4_flex::block::decompress_into(packed, &mut bytes).ok().filter(|&len| len == bytes.len())?;
    for (rank, shift) in bytes.chunks(words.len()).zip((0..64).step_by(8)) {
        words.iter_mut().zip(rank).for_each(|(word, &byte)| *word |= u64::from(byte) << shift);
    }
    (1..words.len()).for_each(|at| words[at] ^= words[at - 1]);
    if let Some(channel) = channel {
        let pairs = planes.of_mut(channel).iter_mut().flat_map(|plane| plane.as_chunks_mut().0);
        pairs
            .zip(words)
            .for_each(|(pair, word)| *pair = [(word >> 32) as u32, word as u32].map(f32::from_bits));
    } else {
        let (counts, &[effort, probe_effort, reached_limit]) = words.split_last_chunk()?;
        (planes.effort, planes.probe_effort, planes.reached_limit) =
            (effort, probe_effort, reached_limit != 0);
        planes.counts.iter_mut().zip(counts).for_each(|(count, &word)| *count = f64::from_bits(word));
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bit_comes_back_and_the_interior_takes_no_room() {
        let mut random = fastrand::Rng::with_seed(4);
        let channels = [Channel::Distance, Channel::Period];
        let blank = Planes::new(100, 30, &channels.into());
        let (mut planes, mut read) = (blank.clone(), blank.clone());
        planes.counts[5..3000].fill_with(|| 1e6 * random.f64() - 3.0);
        (planes.effort, planes.probe_effort, planes.reached_limit) = (random.u64(..), random.u64(..), true);
        for channel in channels {
            planes
                .of_mut(channel)
                .iter_mut()
                .for_each(|plane| plane.fill_with(|| 1e9 * (random.f32() - 0.5)));
        }
        for channel in channels.map(Some).into_iter().chain([None]) {
            unpack(&pack(&planes, channel), &mut read, channel).unwrap();
            assert!(pack(&blank, channel).len() < 600);
            assert_eq!(
                unpack(&pack(&blank, channel), &mut Planes::new(100, 31, &channels.into()), channel),
                None
            );
        }
        assert_eq!(read, planes);
    }
}
