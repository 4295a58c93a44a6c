//! `mandelreel verify`.

use base::error::{Error, Result};
use draw::frame::{self, Finding, Trial};
use engine::judge::Verdict;
use model::Seconds;

use super::{
    console::print,
    options::{Engine, Numbers, SceneArgs, count_up_to},
    spinner::Spinner,
};
use crate::render::{MAX_THREADS, thread_pool};

const MOST: usize = 10_000;

/// Check pixels along the path against plain iteration in fixed point or arbitrary precision
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel verify dive.toml
  mandelreel verify dive.toml --engine tesseral --frames 40 --pixels 50 --seed 7")]
pub struct VerifyArgs {
    /// How many frames to take, spread along the path
    #[arg(long, value_name = "N", default_value = "12", value_parser = count_up_to(MOST))]
    frames: usize,
    /// How many pixels to take from each
    #[arg(long, value_name = "N", default_value = "16", value_parser = count_up_to(MOST))]
    pixels: usize,
    /// Another seed takes other pixels
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// The drawing method to check
    #[arg(long, value_enum, ignore_case = true, default_value = "auto")]
    engine: Engine,
    /// What to check it against; auto is fixed128 as far as that reaches, and then rug
    #[arg(long, value_enum, ignore_case = true, default_value = "auto")]
    arithmetic: Numbers,
    /// [default: all cores]
    #[arg(long, value_name = "N", value_parser = count_up_to(MAX_THREADS))]
    threads: Option<usize>,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: VerifyArgs) -> Result<()> {
    let film = args.scene.load()?.film;
    let pool = thread_pool(args.threads)?;
    let options = frame::Options { method: args.engine.into(), ..Default::default() };
    let trial =
        Trial { frames: args.frames, pixels: args.pixels, seed: args.seed, judge: args.arithmetic.into() };
    let progress = &options.progress;
    let step = |_: &Spinner| progress.step().filter(|_| progress.has_pieces());
    let findings = Spinner::watching("Iterating pixels one by one", progress, step, |_| {
        pool.install(|| frame::verify(&film, &options, trial))
    })?;
    report(&findings)
}

fn report(findings: &[Finding]) -> Result<()> {
    let interior = findings.iter().filter(|finding| finding.truth.is_infinite()).count();
    print(format_args!("Checked {} pixels, {interior} of them interior.", findings.len()))?;
    let badness = |finding: &Finding| match finding.verdict {
        Verdict::Wrong => f64::INFINITY,
        _ => finding.error().unwrap_or(-1.0),
    };
    if let Some(worst) = findings.iter().max_by(|a, b| badness(a).total_cmp(&badness(b))) {
        print(format_args!("{}", describe(worst)))?;
    }
    Finding::failure(findings).map_or(Ok(()), |cause| Err(Error::failed(cause)))
}

fn describe(worst: &Finding) -> String {
    let Finding { time, zoom, pixel, count, truth, verdict } = *worst;
    let [count, truth] = [count, truth]
        .map(|count| if count.is_infinite() { "interior".into() } else { format!("{count:.4}") });
    let (error, remark) = match verdict {
        Verdict::Measured(pixels) | Verdict::Confirmed(pixels) => {
            (format!("{pixels:.4} pixels"), "which is true that far from it")
        }
        Verdict::Unconfirmed => ("unknown".into(), "which may be chance so near the set"),
        Verdict::Wrong => ("a wrong count".into(), "which no point close by has"),
    };
    format!(
        "Worst error: {error}, at {} (zoom {zoom:.3}), pixel {pixel:?}.\n\
         Its sample is {count}, {remark}; at its very place the truth is {truth}.",
        Seconds(time),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use model::Zoom;

    fn finding(verdict: Verdict) -> Finding {
        Finding {
            time: 1.0,
            zoom: Zoom::from_log2(3.0),
            pixel: (1, 2),
            count: f64::INFINITY,
            truth: 6.0,
            verdict,
        }
    }

    #[test]
    fn one_wrong_pixel_is_a_failure_and_one_unconfirmed_is_not() {
        let right = [Verdict::Measured(0.5), Verdict::Confirmed(0.1), Verdict::Unconfirmed].map(finding);
        assert!(report(&right).is_ok());
        for verdict in [Verdict::Measured(0.6), Verdict::Wrong, Verdict::Unconfirmed] {
            assert!(matches!(report(&[&right[..], &[finding(verdict)]].concat()), Err(Error::Failed(_))));
        }
    }

    #[test]
    fn a_wrongly_black_pixel_is_told_in_words() {
        let text = describe(&finding(Verdict::Wrong));
        assert!(text.contains("is interior, which no point close by has") && !text.contains("inf"), "{text}");
    }
}
