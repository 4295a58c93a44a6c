use model::{DRUMS, Moment};

use super::*;
use crate::{Overrides, Reader, Script};

const DIVE: &str = "[[keyframe]]\nhold = 10\n";

fn scene_with(keys: &str, name: &str, contents: &[u8]) -> Result<Script> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), contents).unwrap();
    let text = format!("[[signal]]\nname = 'own'\n{keys}\n{DIVE}");
    Reader::DEAF.read(&text, "scene.toml", folder.path(), &Overrides::default())
}

fn value(scene: &Script, time: f64) -> f64 {
    scene.music.now(time, 0.0).get(Moment::Signal(DRUMS.len() as u8))
}

/// The times at which it is at its highest, to a hundredth of a second.
fn peaks(scene: &Script) -> Vec<f64> {
    let at = |step: i32| value(scene, f64::from(step) / 100.0);
    (1..1000).filter(|&step| at(step) > at(step - 1) + 0.1).map(|step| f64::from(step) / 100.0).collect()
}

/// At 96 ticks a quarter note. The tempo doubles after the first second.
fn midi_file() -> Vec<u8> {
    let tempos = [0x81, 0x40, 0xff, 0x51, 3, 0x03, 0xd0, 0x90, 0, 0xff, 0x2f, 0];
    // A kick at tick 96, a note of another channel at 192, and at 288 a soft kick, in running status after a note's end.
    let notes = [96, 0x99, 36, 120, 96, 0x90, 60, 120, 0, 0x99, 36, 0, 96, 36, 60, 0, 0xff, 0x2f, 0];
    let track = |events: &[u8]| [b"MTrk", &(events.len() as u32).to_be_bytes()[..], events].concat();
    [&b"MThd\0\0\0\x06\0\x01\0\x02\0\x60"[..], &track(&tempos), &track(&notes)].concat()
}

#[test]
fn a_midi_file_hits_at_its_notes_by_its_own_tempos() {
    let read = |keys: &str| scene_with(&format!("file = 'a.MID'\n{keys}"), "a.MID", &midi_file()).unwrap();
    assert_eq!(peaks(&read("")), [0.5, 1.0, 1.25]);
    assert_eq!(peaks(&read("channel = 1")), [1.0]);
    let kicks = read("notes = [35, 36]");
    assert_eq!(peaks(&kicks), [0.5, 1.25]);
    assert!(
        value(&kicks, 0.5) == 1.0 && (value(&kicks, 1.25) - 0.5).abs() < 0.01 && value(&kicks, 0.7) == 0.0
    );
}

#[test]
fn a_damaged_midi_file_is_read_or_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let mut bytes = midi_file();
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
        let hits = midi::hits(&bytes, None, None).unwrap_or_default();
        assert!(hits.iter().all(|hit| hit.time <= limits::SECONDS && (0.0..=1.0).contains(&hit.strength)));
    }
}

#[test]
fn markers_read_alike_from_each_editor() {
    for text in [
        "1.5\n4\n",
        "\u{feff}0:01.5\r\n\r\n00:00:04\r\n",
        "1.500000\t1.500000\tdrop, at last\n\\\t200\t400\n4.000000\t5.000000\t\n",
        "1,500000\t1,500000\tdrop\n4,000000\t4,000000\tend\n",
        "#,Name,Start,End,Length\nM1,\"drop, at last\",0:01.500,,\nM2,,0:04.000,,\n",
        "Name,Time\na\tb; c,1.5\nd,4",
        "Name;Time\ndrop;1,5\nend;4\n",
        "1.5 drop\n4 the end\n",
        "Timeline name,Start (s)\nA,1.5\n,\nB,4\n",
    ] {
        let scene = scene_with("file = 'a.txt'", "a.txt", text.as_bytes());
        assert_eq!(peaks(&scene.unwrap()), [1.5, 4.0], "{text}");
    }
}

#[test]
fn markers_that_could_mean_two_things_or_nothing_are_refused() {
    for text in ["1,Intro,12.5\n2,Drop,30", "10,1\n20,2", "1.5, 3.5, 5.5", "Start of verse\t1.5", "Name,Time"]
    {
        assert!(markers::hits(text).is_err(), "{text}");
    }
}

#[test]
fn typed_times_may_be_bars_and_it_falls_as_long_as_it_is_told() {
    let keys = "times = [1, 'bar 3']\nfall = '2 beats'\n[audio]\nbpm = 120";
    let scene = scene_with(keys, "unused", b"").unwrap();
    assert_eq!(peaks(&scene), [1.0, 4.0]);
    assert!((value(&scene, 4.5) - 0.5).abs() < 0.01 && value(&scene, 5.0) == 0.0);
}

#[test]
fn mistakes_are_named() {
    let many: String =
        (0..limits::SIGNALS).map(|it| format!("[[signal]]\nname = 's{it}'\ntimes = []\n")).collect();
    for (keys, words) in [
        ("", ":2: a signal needs either a `file` or `times`"),
        ("file = 'a.txt'", ":3: a.txt: line 2: `soon` is not a time"),
        ("file = 'gone.mid'", "gone.mid"),
        ("file = 'a.txt'\nchannel = 2", ":4: `notes` and `channel` choose from a MIDI file"),
        ("times = [1]\nfall = 20", ":4: fall is 20"),
        ("times = []\n[[signal]]\nname = 'own'", ":5: `own` already means something"),
        ("times = []\n[[signal]]\nname = 'sin'", "`sin` already means something"),
        ("times = []\n[[signal]]\nname = 'a b'", "`a b` cannot be a name"),
        (&format!("times = []\n{many}"), "there are 17 signals; the limit is 16"),
    ] {
        let message = scene_with(keys, "a.txt", b"1\nsoon").unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
