//! The scene that `init` writes.

use crate::scene::{Iterations, Location};

/// A minibrot of period 23 in the seahorse valley.
const FIRST_DIVE: &str = r#"[[keyframe]]

[[keyframe]]
re = "-0.7767804617"
im = "0.1357631414"
zoom = "22060"
rotation = 2.4
"#;

/// A commented scene that renders as it is: a dive to `location`, or else to a place of our choice.
pub fn text(location: Option<&Location>) -> String {
    let iterations = match location.map(|location| location.iterations) {
        Some(Iterations::Fixed(limit)) => format!("or a number; the location was saved with {limit}"),
        _ => "or a number".into(),
    };
    let flip = location.is_some_and(|location| location.flip).to_string();
    let dive = location.map_or(FIRST_DIVE.into(), Location::dive);
    let pace = if dive.contains("\ntime =") {
        ""
    } else {
        "speed = 1.5            # doublings of zoom a second on the way here; or give the time = \"0:30\"\n"
    };
    format!(
        r#"# Look at it with `mandelreel storyboard`, see its cost with `check`, and make the video with `render`.
version = 1

[video]
size = "1080p"         # or "720p", "4k", "1080x1920"
fps = 60
quality = "standard"   # or "draft", "best"

[fractal]
iterations = "auto"    # {iterations}
flip = {flip:<15} # true turns the imaginary axis down

[look]
# palette = ["navy", "white", "orange"]   # a cycle of colours, a built-in name or a palette file

# The camera flies from each keyframe to the next. An empty first one shows the whole set.
# `mandelreel find --append THIS_FILE --depth 1e30` adds one that frames a deep minibrot.
{dive}{pace}# hold = 2             # seconds at rest after it arrives
"#
    )
}
