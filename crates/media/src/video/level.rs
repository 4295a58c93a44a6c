//! The *level* of H.264 and H.265, which tells a player how much the stream will ask of it.
//!
//! An encoder with a rate factor picks it by the size and the frame rate, since it cannot know the bit rate to come.
//! So the parts are measured when they are joined, and the level is raised to one that allows their rate.

use std::fmt;

use ffmpeg_next::codec::Id;

/// With MaxBR and MaxCPB, from table A-1 of ITU-T H.264. Their units depend on the profile.
const H264: [(u8, f64, f64); 20] = [
    (10, 64.0, 175.0),
    // Level 1b.
    (9, 128.0, 350.0),
    (11, 192.0, 500.0),
    (12, 384.0, 1000.0),
    (13, 768.0, 2000.0),
    (20, 2000.0, 2000.0),
    (21, 4000.0, 4000.0),
    (22, 4000.0, 4000.0),
    (30, 10_000.0, 10_000.0),
    (31, 14_000.0, 14_000.0),
    (32, 20_000.0, 20_000.0),
    (40, 20_000.0, 25_000.0),
    (41, 50_000.0, 62_500.0),
    (42, 50_000.0, 62_500.0),
    (50, 135_000.0, 135_000.0),
    (51, 240_000.0, 240_000.0),
    (52, 240_000.0, 240_000.0),
    (60, 240_000.0, 240_000.0),
    (61, 480_000.0, 480_000.0),
    (62, 800_000.0, 800_000.0),
];
/// With MaxBR in kbit/s for the Main and the High *tier*, from annex A of ITU-T H.265. MaxCPB is at least as many kbit.
const H265: [(u8, f64, Option<f64>); 13] = [
    (30, 128.0, None),
    (60, 1500.0, None),
    (63, 3000.0, None),
    (90, 6000.0, None),
    (93, 10_000.0, None),
    (120, 12_000.0, Some(30_000.0)),
    (123, 20_000.0, Some(50_000.0)),
    (150, 25_000.0, Some(100_000.0)),
    (153, 40_000.0, Some(160_000.0)),
    (156, 60_000.0, Some(240_000.0)),
    (180, 60_000.0, Some(240_000.0)),
    (183, 120_000.0, Some(480_000.0)),
    (186, 240_000.0, Some(800_000.0)),
];
/// In the byte that names the profile of H.265.
const HIGH_TIER: u8 = 0x20;
/// In the byte after that of H.264. Below the High profile, it turns level 1.1 into 1b.
const CONSTRAINT_3: u8 = 0x10;
const H264_HIGH: u8 = 100;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Standard {
    H264,
    H265,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Level {
    standard: Standard,
    /// As the stream has it.
    number: u8,
    is_high_tier: bool,
    bits_a_second: f64,
    buffer_bits: f64,
}

/// The levels that a stream may state: its own, and then those above that.
pub struct Levels(Vec<Level>);

impl Levels {
    /// `header` is the configuration record of ISO/IEC 14496-15. `None` for other codecs, and for unknown levels.
    pub fn of(codec: Id, header: &[u8]) -> Option<Self> {
        let levels: Vec<Level> = match (codec, header) {
            (Id::H264, &[1, profile, constraints, number, ..]) => {
                let is_1b = profile < H264_HIGH && number == 11 && constraints & CONSTRAINT_3 != 0;
                let own = if is_1b { 9 } else { number };
                let from_own = h264_levels(profile).skip_while(|level| level.number != own);
                // Profiles differ in how they write 1b, so no stream is raised to it.
                from_own.filter(|level| level.number != 9 || own == 9).collect()
            }
            (Id::HEVC, &[1, profile, ..]) => {
                let own = *header.get(12)?;
                let from_own = h265_levels().skip_while(|level| level.number != own);
                from_own.filter(|level| level.is_high_tier || profile & HIGH_TIER == 0).collect()
            }
            _ => return None,
        };
        (!levels.is_empty()).then_some(Self(levels))
    }

    pub fn own(&self) -> Level {
        self.0[0]
    }

    pub fn highest(&self) -> Level {
        self.0[self.0.len() - 1]
    }

    /// The lowest that allows frames of these sizes, in the order of their decoding.
    pub fn needed(&self, frame_bytes: &[usize], fps: f64) -> Option<Level> {
        self.0.iter().copied().find(|level| level.allows(frame_bytes, fps))
    }
}

fn h264_levels(profile: u8) -> impl Iterator<Item = Level> {
    // cpbBrVclFactor of table A-2: below High, High, High 10, and those with more chroma.
    let unit = match profile {
        ..H264_HIGH => 1000.0,
        H264_HIGH => 1250.0,
        110 => 3000.0,
        _ => 4000.0,
    };
    H264.into_iter().map(move |(number, rate, buffer)| Level {
        standard: Standard::H264,
        number,
        is_high_tier: false,
        bits_a_second: rate * unit,
        buffer_bits: buffer * unit,
    })
}

/// A level's High tier comes before the next level, which would also claim larger frames.
fn h265_levels() -> impl Iterator<Item = Level> {
    H265.into_iter().flat_map(|(number, main, high)| {
        let tier = move |is_high_tier, kilobits: f64| Level {
            standard: Standard::H265,
            number,
            is_high_tier,
            bits_a_second: kilobits * 1000.0,
            buffer_bits: kilobits * 1000.0,
        };
        [Some(tier(false, main)), high.map(|high| tier(true, high))].into_iter().flatten()
    })
}

impl Level {
    /// As in annex C of both standards, bits enter a buffer at the level's rate, and it must never run dry. A short
    /// video could live on the buffer alone, so the mean rate counts too.
    fn allows(self, frame_bytes: &[usize], fps: f64) -> bool {
        let refill = self.bits_a_second / fps;
        let mut drained = 0.0_f64;
        let never_dry = frame_bytes.iter().all(|&bytes| {
            drained = (drained - refill).max(0.0) + 8.0 * bytes as f64;
            drained <= self.buffer_bits
        });
        never_dry && 8.0 * frame_bytes.iter().sum::<usize>() as f64 <= refill * frame_bytes.len() as f64
    }

    /// In a configuration record, and in the parameter sets that it holds. `None` if it is malformed.
    pub fn write_to_header(self, header: &mut [u8]) -> Option<()> {
        match self.standard {
            Standard::H264 => {
                self.write_to_profile(header.get_mut(1..)?)?;
                let sets = *header.get(5)? & 0x1f;
                self.write_to_units(header.get_mut(6..)?, 2, sets.into()).map(drop)
            }
            Standard::H265 => {
                *header.get_mut(12)? = self.number;
                header[1] |= self.tier_bit();
                let (&mut arrays, mut rest) = header.get_mut(22..)?.split_first_mut()?;
                for _ in 0..arrays {
                    let (&mut [_kind, high, low], units) = rest.split_first_chunk_mut()?;
                    rest = self.write_to_units(units, 2, u16::from_be_bytes([high, low]).into())?;
                }
                Some(())
            }
        }
    }

    /// Some encoders repeat the parameter sets there.
    pub fn write_to_key_frame(self, packet: &mut [u8]) {
        self.write_to_units(packet, 4, usize::MAX);
    }

    /// In `count` NAL units, each after its length in `length_bytes`. Returns what follows them.
    fn write_to_units(self, mut bytes: &mut [u8], length_bytes: usize, count: usize) -> Option<&mut [u8]> {
        for _ in 0..count {
            let (length, rest) = bytes.split_at_mut_checked(length_bytes)?;
            let length = length.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
            let (unit, rest) = rest.split_at_mut_checked(length)?;
            let profile_at = match (self.standard, *unit.first()?) {
                // The sequence parameter set.
                (Standard::H264, kind) if kind & 0x1f == 7 => Some(1),
                // The video and the sequence parameter set.
                (Standard::H265, kind) if kind >> 1 == 32 => Some(6),
                (Standard::H265, kind) if kind >> 1 == 33 => Some(3),
                _ => None,
            };
            if let Some(at) = profile_at {
                self.write_to_profile(unit.get_mut(at..)?)?;
            }
            bytes = rest;
        }
        Some(bytes)
    }

    /// `bytes` start with the one that names the profile in a parameter set.
    fn write_to_profile(self, bytes: &mut [u8]) -> Option<()> {
        if self.standard == Standard::H264 {
            let [profile, constraints, number] = bytes.first_chunk_mut()?;
            *number = self.number;
            if *profile < H264_HIGH {
                *constraints &= !CONSTRAINT_3;
            }
        } else {
            // Ten bytes of flags come first. A 3 after two zeros is an escape, and not one of them.
            let at = (1..bytes.len()).filter(|&at| !bytes[..=at].ends_with(&[0, 0, 3])).nth(10)?;
            bytes[at] = self.number;
            bytes[0] |= self.tier_bit();
        }
        Some(())
    }

    fn tier_bit(self) -> u8 {
        if self.is_high_tier { HIGH_TIER } else { 0 }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let tier = if self.is_high_tier { " in the High tier" } else { "" };
        match (self.standard, self.number) {
            (Standard::H264, 9) => write!(f, "level 1b"),
            (Standard::H264, number) => write!(f, "level {}", f64::from(number) / 10.0),
            (Standard::H265, number) => write!(f, "level {}{tier}", f64::from(number / 3) / 10.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For seconds of 60 frames with these Mbit each.
    fn needed(codec: Id, header: &[u8], seconds: &[usize]) -> Option<String> {
        let frames = Vec::from_iter(seconds.iter().flat_map(|megabits| [megabits * 1_000_000 / 480; 60]));
        Some(Levels::of(codec, header)?.needed(&frames, 60.0)?.to_string())
    }

    #[test]
    fn a_burst_may_drain_the_buffer_but_not_empty_it() {
        // High at level 4.2 has 62.5 Mbit/s, and a buffer of 78 Mbit.
        let level = |seconds: &[usize]| needed(Id::H264, &[1, 100, 0, 42], seconds);
        assert_eq!(level(&[1]).unwrap(), "level 4.2");
        assert_eq!(level(&[1, 1, 1, 130, 1]).unwrap(), "level 4.2");
        assert_eq!(level(&[1, 1, 1, 150, 1]).unwrap(), "level 5");
        assert_eq!(level(&[80]).unwrap(), "level 5");
        assert_eq!(level(&[1100]), None);
    }

    #[test]
    fn h265_takes_the_high_tier_before_the_next_level() {
        let header = [1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 123];
        let levels = [15, 45, 80].map(|megabits| needed(Id::HEVC, &header, &[megabits]).unwrap());
        assert_eq!(levels, ["level 4.1", "level 4.1 in the High tier", "level 5 in the High tier"]);
    }
}
