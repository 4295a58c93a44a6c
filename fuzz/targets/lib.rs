//! What the fuzz targets share. A refusal is a right answer; a panic, a hang or a huge allocation is a finding.

use std::{fs, path::PathBuf, sync::LazyLock};

use base::error::Result;
use motion::Timeline;
use script::{FilmScript, Overrides, Reader};
use tempfile::TempDir;

/// The name by which a scene finds the input that was [written](write).
pub const INPUT: &str = "input.file";

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());

pub fn write(bytes: &[u8]) -> PathBuf {
    let path = FOLDER.path().join(INPUT);
    fs::write(&path, bytes).unwrap();
    path
}

/// As a file that is given on the command line.
pub fn open(bytes: &[u8], entry: Option<&str>) {
    let overrides = Overrides { entry: entry.map(String::from), ..Overrides::default() };
    describe_frames(Reader::DEAF.load_film(&write(bytes), &overrides));
}

pub fn read(text: &str) {
    describe_frames(Reader::DEAF.read_film(text, "scene.toml", FOLDER.path(), &Overrides::default()));
}

/// What is accepted must be valid, so that the steps before drawing can rely on it.
fn describe_frames(script: Result<FilmScript>) {
    script.iter().flat_map(|script| &script.dives).for_each(describe_dive);
}

fn describe_dive(dive: &model::Dive) {
    let scene = &dive.scene;
    let timeline = Timeline::new(scene);
    for share in [0.0, 0.37, 1.0] {
        let time = share * scene.duration();
        let view = timeline.at(time).framing.view;
        assert!(view.re.is_finite() && view.im.is_finite(), "the centre at {time} s");
        assert!(view.zoom.log2().is_finite() && view.rotation.is_finite(), "the view at {time} s");
        for (look, _) in timeline.styling(time).looks {
            for layer in look.layers {
                assert!(layer.palette.at(share).iter().all(|part| part.is_finite()), "{:?}", layer.palette);
            }
        }
    }
}
