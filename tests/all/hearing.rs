//! Beats, metres and hits, and what follows them.

use crate::{
    band::{Band, Part::Loud},
    common::Desk,
};

const AUDIO: &str = "[video]\nsize = '32x18'\nfps = 50\n[audio]\nfile = 'song.wav'\n";

#[test]
fn slow_and_fast_songs_a_waltz_and_a_miswired_channel_are_heard() {
    let desk = Desk::new(&format!("{AUDIO}[[keyframe]]\nhold = 5"));
    let inverted = "-af pan=stereo|c0=c0|c1=-1*c0";
    for (bpm, beats_per_bar, options) in [(76.0, 4, ""), (172.0, 4, ""), (141.0, 3, ""), (118.0, 4, inverted)]
    {
        Band { beats_per_bar, ..Band::of(bpm, &[(Loud, 12)]) }.play(&desk, &format!("{options} song.wav"));
        let heard = &desk.json("check scene.toml --json --quick")["audio"];
        assert!(heard["bpm"] == bpm && heard["beats_per_bar"] == beats_per_bar, "{bpm}: {heard}");
        assert!(heard["first_beat"].as_f64().unwrap().abs() < 0.02, "{bpm}: {heard}");
        assert!(heard["beat_confidence"].as_f64().unwrap() > 0.5, "{bpm}: {heard}");
    }
}

#[test]
fn bars_that_cannot_be_heard_are_said_to_be_unclear() {
    let desk = Desk::new(&format!("{AUDIO}[[keyframe]]\nhold = 5"));
    desk.ffmpeg("-f lavfi -i aevalsrc=sin(5000*mod(t\\,0.6))*exp(-80*mod(t\\,0.6)):s=16000:d=30 song.wav");
    let said = desk.printed("check scene.toml --quick");
    assert!(said.contains("100.0 beats a minute") && said.contains("The bars are unclear"), "{said}");
}

#[test]
fn each_drum_hits_where_it_is_struck_and_nowhere_else() {
    let desk = Desk::new("");
    Band::of(125.0, &[(Loud, 8)]).play(&desk, "song.wav");
    // A beat has 24 frames. By way of the punch, the depth is the drum's value.
    for (drum, period, first) in [("kick", 24, 0), ("snare", 48, 24), ("hat", 24, 12)] {
        desk.write("scene.toml", format!("{AUDIO}[camera]\npunch = '{drum}'\n[[keyframe]]\nhold = 14"));
        let values = desk.depths("scene.toml");
        for hit in (96 + first..600).step_by(period) {
            let top = values[hit - 1..=hit + 1].iter().copied().fold(0.0, f64::max);
            assert!(
                top > 0.5 && values[hit + 9] < 0.05,
                "{drum} at frame {hit}: {:?}",
                &values[hit - 1..hit + 10]
            );
        }
        assert!(drum == "hat" || values[96 + first + period / 2] < 0.3, "{drum}");
    }
}

#[test]
fn a_video_carries_its_hits_and_signals_and_an_edit_of_one_redraws_its_part() {
    let signals =
        "[[signal]]\nname = 'voice'\nfile = 'voice.wav'\n[[signal]]\nname = 'mark'\nfile = 'marks.txt'\n";
    let camera = "[camera]\npunch = '0.1 * kick + voice + 0.5 * mark'\nspin = '40 * snare'\n";
    let desk =
        Desk::new(&format!("{AUDIO}{signals}{camera}[fractal]\niterations = 50\n[[keyframe]]\nhold = 6"));
    Band::of(120.0, &[(Loud, 4)]).play(&desk, "song.wav");
    desk.ffmpeg("-f lavfi -i aevalsrc=0.1*sin(2000*t)*between(t\\,1\\,2):d=6 voice.wav");
    desk.write("marks.txt", "3.3\n");
    let live = desk.depths("scene.toml");
    assert!(live[40] < 0.05 && live[90] > 0.9 && (live[165] - 0.5).abs() < 0.05, "{live:?}");

    desk.render("--fps 10 --keep-parts");
    desk.write("marks.txt", "3.3\n5.3\n");
    assert_eq!(desk.render("--fps 10 --keep-parts --force")["frames_rendered"], 20);

    let path = desk.printed("path scene.toml --fps 10");
    desk.render("--fps 10 --force --with-scene");
    ["song.wav", "voice.wav", "marks.txt"]
        .iter()
        .for_each(|name| std::fs::remove_file(desk.path(name)).unwrap());
    assert_eq!(desk.printed("path scene.mp4"), path);
}
