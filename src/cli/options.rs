//! The options that several commands share.

use std::path::{Path, PathBuf};

use base::error::{Error, Result};
use clap::builder::RangedU64ValueParser;
use draw::{frame, tiles::CacheOptions};
use engine::{Arithmetic, Method};
use model::{Bits, Codec, Fps, Iterations, Quality, Size, Time};
use script::{FilmScript, Overrides};

use super::console::warn;
use crate::{READER, inputs, render::MAX_THREADS};

const MAX_SAMPLES: u32 = 1024;

/// For every command that reads a scene.
#[derive(clap::Args)]
pub struct SceneArgs {
    /// A scene file, or another program's location file
    #[arg(value_name = "SCENE")]
    pub path: PathBuf,
    /// Which place to take from a file that holds several
    #[arg(long, value_name = "NAME", help_heading = "Scene")]
    entry: Option<String>,
    /// Put the scene, with its coordinates, into the file that is made, so that it opens again
    #[arg(long, help_heading = "Scene")]
    with_scene: bool,
    /// Keep the scene out of that file, even if it says `private = false`
    #[arg(long, help_heading = "Scene")]
    private: bool,
    /// Such as 1920x1080, 720p or 4k
    #[arg(long, help_heading = "Scene")]
    size: Option<Size>,
    /// Such as 60, 29.97 or 30000/1001
    #[arg(long, help_heading = "Scene")]
    fps: Option<Fps>,
    /// draft, standard or best
    #[arg(long, help_heading = "Scene")]
    quality: Option<Quality>,
    /// auto, or a number
    #[arg(long, value_name = "LIMIT", help_heading = "Scene")]
    iterations: Option<Iterations>,
    /// h264, h265, av1, vp9 or prores
    #[arg(long, help_heading = "Scene")]
    codec: Option<Codec>,
    /// 8 or 10 for a video, where 10 plays best with --codec h265 or av1; 8 or 16 for PNG and PPM
    #[arg(long, help_heading = "Scene")]
    bits: Option<Bits>,
}

impl SceneArgs {
    /// Reads the scene and shows its warnings.
    pub fn load(&self) -> Result<FilmScript> {
        self.read().inspect(|script| warn(&script.warnings))
    }

    pub fn read(&self) -> Result<FilmScript> {
        READER.load_film(&self.path, &self.overrides())
    }

    pub fn overrides(&self) -> Overrides {
        let Self { size, fps, quality, iterations, codec, bits, .. } = *self;
        Overrides {
            size,
            fps,
            quality,
            iterations,
            codec,
            bits,
            carries_scene: (self.private || self.with_scene).then_some(!self.private),
            entry: self.entry.clone(),
        }
    }

    /// `given`, or else the scene's name with `ending`, in the current folder. That is never a file that it reads.
    pub fn output(&self, script: &FilmScript, given: Option<&Path>, ending: &str) -> PathBuf {
        let name = Path::new(self.path.file_name().unwrap_or_default());
        given.map_or_else(|| inputs::avoid(&script.files, name.with_extension(ending)), Path::to_owned)
    }
}

/// For every command that draws frames.
#[derive(clap::Args)]
pub struct DrawArgs {
    /// [default: all cores]
    #[arg(long, value_name = "N", value_parser = count_up_to(MAX_THREADS), help_heading = "Drawing")]
    pub threads: Option<usize>,
    /// The most memory to use, such as 8GB [default: half of what the machine or the job has]
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = "Drawing")]
    memory: Option<u64>,
    /// The drawing method; scan computes every sample and guesses none
    #[arg(long, value_enum, ignore_case = true, default_value = "auto", help_heading = "Drawing")]
    engine: Engine,
    /// The numbers; fixed128 and rug iterate each sample on its own, and are very slow
    #[arg(long, value_enum, ignore_case = true, default_value = "auto", help_heading = "Drawing")]
    arithmetic: Numbers,
    /// Compute each frame on its own, with no reuse of samples
    #[arg(long, help_heading = "Drawing")]
    direct: bool,
    /// Samples a pixel with --direct: 1, 4, 9, …
    #[arg(long, value_name = "N", default_value = "4", value_parser = square, requires = "direct")]
    #[arg(help_heading = "Drawing")]
    samples: u32,
    /// Keep samples in this folder, so that a change of look computes none again
    #[arg(long, value_name = "DIR", help_heading = "Drawing")]
    cache: Option<PathBuf>,
    /// The most that the cache may hold; what was used longest ago goes first
    #[arg(long, value_name = "SIZE", default_value = "20GB", value_parser = bytes, requires = "cache")]
    #[arg(help_heading = "Drawing")]
    cache_size: u64,
}

impl DrawArgs {
    pub fn drawing_options(&self) -> frame::Options {
        frame::Options {
            method: self.engine.into(),
            arithmetic: self.arithmetic.into(),
            direct: self.direct.then_some(self.samples),
            cache: self.cache.clone().map(|folder| CacheOptions { folder, bytes: self.cache_size }),
            memory: self.memory,
            ..Default::default()
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Engine {
    Auto,
    Soi,
    Interleave,
    Scan,
    Tesseral,
    Boundary,
}

impl From<Engine> for Method {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Auto => Self::Auto,
            Engine::Soi => Self::Soi,
            Engine::Interleave => Self::Interleave,
            Engine::Scan => Self::Scan,
            Engine::Tesseral => Self::Tesseral,
            Engine::Boundary => Self::Boundary,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Numbers {
    Auto,
    Fixed128,
    Rug,
}

impl From<Numbers> for Arithmetic {
    fn from(numbers: Numbers) -> Self {
        match numbers {
            Numbers::Auto => Self::Auto,
            Numbers::Fixed128 => Self::Fixed128,
            Numbers::Rug => Self::Rug,
        }
    }
}

/// Such as `500MB`, `1.5 GiB` or `20g`.
fn bytes(typed: &str) -> Result<u64, String> {
    let lower = typed.to_lowercase();
    let (number, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
    let unit = unit.trim().strip_suffix('b').unwrap_or(unit.trim());
    let (prefix, base) = unit.strip_suffix('i').map_or((unit, 1000f64), |prefix| (prefix, 1024.0));
    let power = ["k", "m", "g", "t"].into_iter().zip(1..).find(|&(known, _)| known == prefix);
    let bytes =
        number.trim().parse::<f64>().ok().zip(power).map(|(number, (_, power))| number * base.powi(power));
    let bytes = bytes.filter(|bytes| (1e6..=1e15).contains(bytes));
    bytes.map(|bytes| bytes as u64).ok_or("it must be from 1MB to 1000TB, with its unit, such as 20GB".into())
}

/// The seconds of the `time` that was given with `flag`.
pub fn moment(script: &FilmScript, flag: &str, time: Option<Time>) -> Result<Option<f64>> {
    let seconds = time.map(|time| script.song.moment(time)).transpose();
    seconds.map_err(|cause| Error::input(format!("{flag}: {cause}")))
}

pub fn count_up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

fn square(typed: &str) -> Result<u32, String> {
    let fits = |samples: &u32| (1..=MAX_SAMPLES).contains(samples) && samples.isqrt().pow(2) == *samples;
    typed
        .parse()
        .ok()
        .filter(fits)
        .ok_or(format!("it must be a square from 1 to {MAX_SAMPLES}, such as 4 or 9"))
}
