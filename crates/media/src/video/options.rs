//! FFmpeg's options for an encoder: ours and the user's, merged so that the user's win.
//!
//! Besides plain options, an encoder may take a list of its own parameters, as in `x264-params=ref=1:me=dia`. Which
//! of the two prevails differs by the encoder, so we leave out each of our settings that the user has a word on.

/// A key and its value.
pub type Pair = (String, String);

/// Our keys, each with the other names under which a user can set the same.
const OTHER_NAMES: [(&str, &[&str]); 14] = [
    ("keyint", &["g", "intra-period"]),
    ("g", &["key-frame-interval"]),
    ("scenecut", &["sc-threshold"]),
    ("me", &["me-method", "motion-est"]),
    ("weightp", &["wpredp"]),
    ("b-adapt", &["b-strategy"]),
    ("bframes", &["bf"]),
    ("ref", &["refs", "frameref"]),
    ("subme", &["subq"]),
    ("direct", &["direct-pred"]),
    ("frame-threads", &["threads"]),
    ("pools", &["numa-pools"]),
    ("cpu-used", &["speed"]),
    ("qp", &["quantizer", "bitrate"]),
];
/// What x264's Baseline profile forbids. FFmpeg applies a profile before the list, which would then undo it.
const BEYOND_BASELINE: [&str; 2] = ["bframes", "weightp"];
/// How FFmpeg starts to say that it passes over a parameter in a list.
const COMPLAINTS: [&str; 3] = ["Error parsing option", "Unknown option", "Invalid value for"];

/// In the order in which they were given.
#[derive(Debug, Clone)]
pub struct UserOptions(pub Vec<Pair>);

impl UserOptions {
    /// The last value of a plain option.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().rfind(|option| option.0 == key).map(|option| &option.1[..])
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|option| &option.0[..])
    }

    /// The keys within the lists.
    fn parameters(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|(key, _)| is_list(key)).flat_map(|(_, list)| list.split(':').map(key_of))
    }

    /// Whether there is a plain option or a parameter of this name. Encoders take `_` for `-`, and `no-` as "off".
    pub fn sets(&self, name: &str) -> bool {
        let mut keys = self.keys().chain(self.parameters());
        keys.any(|key| key.replace('_', "-").trim_start_matches("no-") == name)
    }

    fn overrides(&self, own: &str) -> bool {
        let others = OTHER_NAMES.iter().filter(|names| names.0 == own).flat_map(|names| names.1);
        let is_baseline = self.get("profile").is_some_and(|it| it.eq_ignore_ascii_case("baseline"));
        others.chain([&own]).any(|name| self.sets(name)) || (is_baseline && BEYOND_BASELINE.contains(&own))
    }

    /// `own` is `key=value` between spaces.
    pub fn merged_with(&self, own: &str) -> Vec<Pair> {
        let mut merged: Vec<Pair> = Vec::new();
        for (key, value) in own.split(' ').filter_map(|pair| pair.split_once('=')) {
            if is_list(key) {
                let kept = Vec::from_iter(value.split(':').filter(|pair| !self.overrides(key_of(pair))));
                merged.extend((!kept.is_empty()).then(|| (key.into(), kept.join(":"))));
            } else if !self.overrides(key) {
                merged.push((key.into(), value.into()));
            }
        }
        for (key, value) in &self.0 {
            match merged.iter_mut().find(|(earlier, _)| earlier == key && is_list(key)) {
                Some((_, list)) => list.extend([":", value]),
                None => merged.push((key.clone(), value.clone())),
            }
        }
        merged
    }

    /// Whether FFmpeg says in this line of its log that it has passed over one of the parameters.
    pub fn is_ignored_in(&self, line: &str) -> bool {
        let mut subjects = COMPLAINTS.iter().filter_map(|start| line.strip_prefix(start));
        subjects.any(|subject| self.parameters().any(|key| subject.contains(key)))
    }
}

fn is_list(key: &str) -> bool {
    key.ends_with("-params") || key == "x264opts"
}

fn key_of(pair: &str) -> &str {
    pair.split_once('=').map_or(pair, |(key, _)| key)
}
