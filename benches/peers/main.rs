//! mandelreel beside Fraktaler 3, rust-fractal and Imagina, as whole processes that draw the same frames. Run
//! `cargo bench --bench peers` for the usage.

mod counts;
mod place;
mod programs;

use std::{
    env,
    error::Error,
    fs,
    path::{self, Path, PathBuf},
    process::ExitCode,
    thread,
    time::Instant,
};

use clap::{CommandFactory, Parser};

use counts::Counts;
use place::{Place, Size};
use programs::{Drawing, Peer, Product, Programs};

type Outcome<T> = Result<T, Box<dyn Error>>;

const COMPARED_SIZE: Size = Size { width: 320, height: 180 };
/// The share that a right picture of pure noise would reach: 8 of 10 counts are not the lowest or highest.
const LEAST_MATCHED: f64 = 0.8;
const FRAKTALER_BIAS: u32 = 1024;
const MOST_RUNS: usize = 5;
/// No further run starts once a program has had this long on a place.
const ENOUGH_SECONDS: f64 = 10.0;

/// Time mandelreel and other renderers on the same frames, on all cores
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
struct Arguments {
    /// Each with a number of `iterations`, one keyframe with `re`, `im` and `zoom` in quotes, and no more than
    /// `formula` as lines of steps, `rotation`, `stretch` and `stretch_angle`
    #[arg(required = true)]
    scenes: Vec<PathBuf>,
    /// Fraktaler 3's binary
    #[arg(long, value_name = "PATH")]
    fraktaler: Option<PathBuf>,
    /// rust-fractal's binary; it draws only the upright views of the Mandelbrot set
    #[arg(long, value_name = "PATH")]
    rust_fractal: Option<PathBuf>,
    /// Imagina's evaluators as a program that takes `RE IM ZOOM LIMIT WIDTH HEIGHT FILE`, and writes the counts as
    /// `f64`; it draws the same views as rust-fractal
    #[arg(long, value_name = "PATH")]
    imagina: Option<PathBuf>,
    /// mandelreel's binary
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_mandelreel"))]
    mandelreel: PathBuf,
    /// Fraktaler 3's wisdom, made first if the file is missing [default: made anew, in about a minute]
    #[arg(long, value_name = "FILE")]
    wisdom: Option<PathBuf>,
    /// The size of the timed frames
    #[arg(long, default_value = "1920x1080")]
    size: Size,
    /// Give the mean CPU time in place of the best wall time, as a busy machine needs (Linux only)
    #[arg(long)]
    cpu: bool,
    /// Leave every program's input and picture in this folder
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
}

/// Fails unless each peer draws what we draw, at a small size.
fn confirm(programs: &Programs, place: &Place, folder: &Path) -> Outcome<()> {
    let size = COMPARED_SIZE;
    let ours = programs.mandelreel(place, size, &folder.join("mandelreel"), Product::Counts)?.draw()?;
    let ours = Counts::from_floats(&ours, size)?;
    for peer in &programs.peers {
        let Some(mut drawing) = programs.peer(peer, place, size, folder, Product::Counts)? else { continue };
        let picture = drawing.draw()?;
        let peer = peer.0;
        let counts = match peer {
            Peer::Fraktaler => Counts::from_exr(&picture, size, place.limit, FRAKTALER_BIAS)?,
            Peer::RustFractal => Counts::from_exr(&picture, size, place.limit, 0)?.flipped(),
            Peer::Imagina => Counts::from_floats(&picture, size)?,
        };
        let peer = peer.name();
        let matched = ours.share_matched_by(&counts);
        let by_chance = ours.share_matched_by(&counts.flipped());
        eprintln!(
            "{}: {:.1}% of {peer}'s counts match ours; upside down, {:.1}%",
            place.name,
            100.0 * matched,
            100.0 * by_chance
        );
        if matched < LEAST_MATCHED {
            let least = 100.0 * LEAST_MATCHED;
            return Err(format!("{}: {peer} draws another picture; {least}% must match", place.name).into());
        }
    }
    Ok(())
}

/// The CPU seconds of all children that have ended, in Linux's hundredths.
fn cpu_seconds() -> Outcome<f64> {
    let status = fs::read_to_string("/proc/self/stat")?;
    let fields = status.rsplit(')').next().unwrap_or_default().split_whitespace();
    Ok(fields.skip(13).take(2).map(str::parse::<f64>).sum::<Result<f64, _>>()? / 100.0)
}

fn seconds(mut drawing: Drawing, by_cpu: bool) -> Outcome<f64> {
    let mut runs = Vec::new();
    let before = if by_cpu { cpu_seconds()? } else { 0.0 };
    while runs.len() < MOST_RUNS && runs.iter().sum::<f64>() < ENOUGH_SECONDS {
        let start = Instant::now();
        drawing.draw()?;
        runs.push(start.elapsed().as_secs_f64());
    }
    Ok(match by_cpu {
        true => (cpu_seconds()? - before) / runs.len() as f64,
        false => runs.into_iter().fold(f64::INFINITY, f64::min),
    })
}

/// Our three times, each peer's, and its ratio to ours for the same product.
fn timed_row(
    programs: &Programs,
    place: &Place,
    arguments: &Arguments,
    folder: &Path,
) -> Outcome<Vec<String>> {
    let ours = |name, product| {
        seconds(programs.mandelreel(place, arguments.size, &folder.join(name), product)?, arguments.cpu)
    };
    let [counts, plain, lined] = [
        ours("counts", Product::Counts)?,
        ours("plain", Product::Picture)?,
        ours("lined", Product::LinedPicture)?,
    ];
    let mut row = vec![place.name.clone()];
    row.extend([counts, plain, lined].map(|seconds| format!("{seconds:.3}")));
    for peer in &programs.peers {
        let drawing = programs.peer(peer, place, arguments.size, folder, Product::Picture)?;
        let own = match peer.0 {
            Peer::Fraktaler => lined,
            Peer::RustFractal => plain,
            Peer::Imagina => counts,
        };
        let seconds = drawing.map(|drawing| seconds(drawing, arguments.cpu)).transpose()?;
        row.extend(seconds.map(|it| [format!("{it:.2}"), format!("{:.1}", it / own)]).unwrap_or_default());
    }
    Ok(row)
}

fn compare(arguments: Arguments) -> Outcome<()> {
    let places = arguments.scenes.iter().map(|path| Place::load(path)).collect::<Outcome<Vec<_>>>()?;
    let temporary = tempfile::tempdir()?;
    let root = arguments.keep.as_deref().unwrap_or(temporary.path());
    // Absolute, because each program runs in a folder of its own.
    let binary = |path: &Path| fs::canonicalize(path).map_err(|cause| format!("{}: {cause}", path.display()));
    let given = [
        (Peer::Fraktaler, &arguments.fraktaler),
        (Peer::RustFractal, &arguments.rust_fractal),
        (Peer::Imagina, &arguments.imagina),
    ];
    let peers =
        given.into_iter().filter_map(|(peer, path)| Some(binary(path.as_ref()?).map(|path| (peer, path))));
    let programs = Programs {
        mandelreel: binary(&arguments.mandelreel)?,
        peers: peers.collect::<Result<_, _>>()?,
        wisdom: path::absolute(
            arguments.wisdom.clone().unwrap_or_else(|| temporary.path().join("wisdom.toml")),
        )?,
        threads: thread::available_parallelism()?.get(),
    };
    if let Some((_, fraktaler)) = programs.peers.iter().find(|peer| peer.0 == Peer::Fraktaler)
        && !programs.wisdom.exists()
    {
        eprintln!("Making Fraktaler 3's wisdom");
        programs.make_wisdom(fraktaler)?;
    }
    for place in &places {
        confirm(&programs, place, &root.join(&place.name).join("compared"))?;
    }

    let clock = if arguments.cpu { "CPU" } else { "Wall" };
    println!("{clock} seconds for a {} frame on {} threads.\n", arguments.size, programs.threads);
    let of_peers = programs.peers.iter().flat_map(|peer| [peer.0.name(), "ratio"]);
    let headings: Vec<_> =
        ["place", "counts", "picture", "with distances"].into_iter().chain(of_peers).collect();
    println!("| {} |\n|{}", headings.join(" | "), "---|".repeat(headings.len()));
    for place in &places {
        let row = timed_row(&programs, place, &arguments, &root.join(&place.name).join("timed"))?;
        println!("| {} |", row.join(" | "));
    }
    Ok(())
}

fn main() -> ExitCode {
    // Cargo adds `--bench` to whatever the user gave.
    let words: Vec<_> = env::args_os().filter(|word| word != "--bench").collect();
    if words.len() <= 1 {
        print!("{}", Arguments::command().render_help());
    } else if let Err(error) = compare(Arguments::parse_from(words)) {
        eprintln!("{error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
