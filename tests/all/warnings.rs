//! A render says what `check` would, and every command takes the times and the sizes that the manual allows.

use crate::common::{Desk, small_dive};

#[test]
fn a_render_warns_as_check_does() {
    let start = "[video]\nsize = '32x18'\nfps = 30\n";
    for (scene, words) in [
        ("[look]\nexposure = '3 * sin(tau * 6 * time)'\n[[keyframe]]\nhold = 1", "flashes"),
        ("[[keyframe]]\nre = 0\nzoom = 100\nhold = 0.2", "all interior"),
        ("[[keyframe]]\nre = 1.123\nzoom = 1e9\nhold = 0.2", "too few for zoom"),
    ] {
        let desk = Desk::new(&format!("{start}{scene}"));
        let checked = desk.said("check scene.toml");
        let warning = checked.lines().find(|line| line.contains(words)).unwrap();
        for output in ["a.mp4", "-"] {
            assert!(desk.said(&format!("render scene.toml -o {output}")).contains(warning), "{warning}");
        }
    }
    assert!(!Desk::new(&small_dive(4.0)).said("render scene.toml").contains("warning"));
}

#[test]
fn only_the_stretch_that_is_rendered_is_looked_at() {
    let desk = Desk::new(
        "video.size = '32x18'\nvideo.fps = 5\n[[keyframe]]\n[[keyframe]]\nre = 0\nzoom = 100\ntime = 8",
    );
    assert!(!desk.said("render scene.toml --end 1 -o a.y4m").contains("interior"));
    assert!(desk.said("render scene.toml --start 7.5 -o b.y4m").contains("interior"));
}

#[test]
fn every_time_may_be_a_bar() {
    let desk = Desk::new(&format!("{}[audio]\nbpm = 240", small_dive(4.0)));
    let both = |in_bars: &str, in_seconds: &str, ending: &str| {
        desk.run(&format!("{in_bars} -o bars.{ending}"));
        desk.run(&format!("{in_seconds} -o seconds.{ending}"));
        assert!(desk.read(&format!("bars.{ending}")) == desk.read(&format!("seconds.{ending}")), "{in_bars}");
    };
    both("render scene.toml --start bar2 --end bar3beat3", "render scene.toml --start 1 --end 2.5", "y4m");
    for command in ["styles", "palettes"] {
        let line = format!("{command} scene.toml --size 16x16 --time");
        both(&format!("{line} bar2"), &format!("{line} 1"), "png");
    }
    desk.refuses("render scene.toml --start 2bars", &["--start", "a length"]);
}

#[test]
fn a_jpeg_that_libjpeg_would_not_open_is_refused() {
    let desk = Desk::new(&small_dive(1.0));
    desk.refuses("preview scene.toml --size 65501x2 -o a.jpg", &["65500"]);
}
