//! The draft's size, on machines that are made up.

use crate::studio::pacer::{Pacer, Verdict};

const STEP: f64 = 1.0 / 30.0;

/// Plays a minute, where `load` gives the work's share of the time at a side of 360. Returns the side at the end, and the
/// share of the frames that came in time.
fn play(load: impl Fn(f64) -> f64) -> (usize, f64) {
    let mut pacer = Pacer::new(360, 1000, STEP, None);
    let (mut frame, mut in_time, mut clock, mut is_start) = (0, 0, 0.0, true);
    while frame < 1800 {
        let time = frame as f64 * STEP;
        let work = load(time) * (pacer.side() as f64 / 360.0).powi(2) * if is_start { 1.5 } else { STEP };
        clock += if pacer.is_playing() { work } else { 0.0 };
        in_time += u32::from(clock <= time + 1e-9);
        frame += 1;
        match pacer.judge(work) {
            Verdict::GoOn(wait) => (clock, is_start) = (clock + wait, false),
            Verdict::Restart(skipped) => (frame, is_start) = (frame + skipped, true),
        }
        assert!(frame as f64 * STEP - clock < 30.0, "it has run away");
    }
    (pacer.side(), f64::from(in_time) / 1800.0)
}

#[test]
fn the_size_suits_the_machine_and_the_frames_come_in_time() {
    for (load, side) in [(0.1, 504), (0.8, 360), (2.0, 180), (9.0, 90)] {
        assert_eq!(play(|_| load), (side, 1.0), "{load}");
    }
}

#[test]
fn a_hard_stretch_shrinks_the_size_only_while_it_lasts() {
    let (side, in_time) = play(|time| if (15.0..30.0).contains(&time) { 2.5 } else { 0.4 });
    assert!(side == 360 && in_time > 0.99, "{side}, {in_time}");
}
