//! The machine's best instruction set against the lower ones of the build.

use std::mem::{Discriminant, discriminant};

use fearless_simd::{Level, Simd, dispatch};

use super::{minibrots::Minibrot, spot::*, valleys::long_passage};
use crate::*;

/// The instruction set that runs for a level, which is a lower one if the build leaves that out.
fn in_use(level: Level) -> Discriminant<Level> {
    discriminant(&dispatch!(level, simd => simd.level()))
}

fn check(spot: &Spot) {
    for method in [Method::Scan, Method::Auto] {
        let fill = |level, channels| {
            let sampling = spot.sampling(method, channels);
            Job { level, ..Job::new(&sampling, &GO_ON) }.fill(&spot.grid, spot.orbit.as_deref()).unwrap()
        };
        let best = spot.fill(method, true);
        // Without fused multiplication the last bits differ, which shows only next to the set.
        let lowest = fill(Level::baseline(), Channels::default());
        let clear = Vec::from_iter((0..best.counts.len()).filter(|&at| distance(&best, at).norm() >= 0.1));
        assert!(!clear.is_empty());
        for at in clear {
            let error = (lowest.counts[at] - best.counts[at]).abs();
            assert!(error < 0.002 + 0.01 / distance(&best, at).norm(), "{error} in {:?}", spot.grid);
        }
        // AVX2 must give the very bits of AVX-512, where that is the best.
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = Level::new().as_avx2().map(Level::Avx2)
            && in_use(avx2) != in_use(Level::new())
        {
            assert_eq!(fill(avx2, [Channel::Distance].into()).counts, best.counts);
        }
    }
}

#[test]
#[cfg_attr(not(target_arch = "x86_64"), ignore = "there is only one instruction set")]
fn the_best_and_the_lowest_agree() {
    assert_ne!(in_use(Level::new()), in_use(Level::baseline()), "only one instruction set runs here");
    check(&Spot::whole_set());
    Spot::whole_set().dive(9, 54, 1, check);
    check(&long_passage());
    for minibrot in [Minibrot::large(), Minibrot::near_the_tip(14), Minibrot::near_the_tip(60)] {
        check(&minibrot.spot(0.27, 0.005, 11.0, 2000));
        check(&minibrot.spot(-0.75, 0.1, 10.0, 2000));
    }
}
