//! The scene that `init` writes.

use std::path::{Path, absolute};

use base::file::with_slashes;
use model::Iterations;
use script::{Location, Overrides};

use crate::READER;

/// A minibrot of period 23 in the seahorse valley.
const FIRST_DIVE: &str = r#"[[keyframe]]

[[keyframe]]
re = "-0.7767804617"
im = "0.1357631414"
zoom = "22060"
rotation = 2.4
"#;

const FIRST_STYLE: &str = "style = \"porcelain\"    # `mandelreel styles THIS_FILE` draws them all\n";

/// The keys by which a scene at `path` takes its look from `file`, and the warnings about that look. `None` if the
/// file has no look of its own.
pub fn look_from(file: &Path, entry: Option<&str>, path: &Path) -> Option<(String, Vec<String>)> {
    let (file, path) = (absolute(file).ok()?, absolute(path).ok()?);
    let folder = path.parent()?;
    let quoted = |text: &str| toml::Value::from(text);
    let mut keys = format!("from = {}\n", quoted(&with_slashes(file.strip_prefix(folder).unwrap_or(&file))));
    keys.extend(entry.map(|entry| format!("entry = {}\n", quoted(entry))));
    let scene =
        READER.read(&format!("[look]\n{keys}[[keyframe]]"), "", folder, &Overrides::default()).ok()?;
    Some((keys, scene.warnings))
}

/// A commented scene that renders as it is: a dive to `location`, or else to a place of our choice. `look` has the
/// keys of its look.
pub fn text(location: Option<&Location>, look: Option<&str>) -> String {
    let look = look.unwrap_or(FIRST_STYLE);
    let iterations = match location.map(|location| location.iterations) {
        Some(Iterations::Fixed(limit)) => format!("or a number; the location was saved with {limit}"),
        _ => "or a number".into(),
    };
    let formula = location.map(Location::formula_keys).unwrap_or_default();
    let flip = location.is_some_and(|location| location.flip).to_string();
    let dive = location.map_or(FIRST_DIVE.into(), Location::dive);
    let pace = if dive.contains("\ntime =") {
        ""
    } else {
        "speed = 1.5            # doublings of zoom a second on the way here; or give the time = \"0:30\"\n"
    };
    let hold = if dive.contains("\nhold =") {
        ""
    } else {
        "# hold = 2             # seconds at rest after it arrives\n"
    };
    format!(
        r##"# Look at it with `mandelreel storyboard`, see its cost with `check`, and make the video with `render`.
version = 1

[video]
size = "1080p"         # or "720p", "4k", "1080x1920"
fps = 60
quality = "standard"   # or "draft", "best"

[fractal]
{formula}iterations = "auto"    # {iterations}
flip = {flip:<15} # true turns the imaginary axis down

[camera]
keep_width = 1         # an upright or square frame still shows the subject whole
# spin = 3             # degrees a second

[look]
{look}# palette = ["#000080", "#ffffff", "#ffa500"]   # a cycle of colours, a built-in name or a palette file

# The camera flies from each keyframe to the next. An empty first one shows the whole set.
# `mandelreel find --append THIS_FILE --depth 1e30` adds one that frames a deep minibrot.
{dive}{pace}{hold}"##
    )
}
