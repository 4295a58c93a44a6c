//! `mandelreel check`.

use base::error::{Error, Result};
use draw::frame;

use super::{
    console::{print, warn},
    options::SceneArgs,
    spinner::Spinner,
};
use crate::author::check::Report;

/// Validate a scene, list its legs, and estimate its render time and file size
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel check dive.toml
  mandelreel check dive.toml --size 4k --quality best
  mandelreel check place.kfr --json")]
pub struct CheckArgs {
    /// Print JSON; like --quick, unless --measure is given
    #[arg(long)]
    json: bool,
    /// Draw nothing: no estimate, and no warnings about the pictures
    #[arg(long)]
    quick: bool,
    /// Draw and encode samples also with --json
    #[arg(long, conflicts_with = "quick")]
    measure: bool,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: CheckArgs) -> Result<()> {
    let script = args.scene.load()?;
    let mut report = Report::with_decoded_music(&script)?;
    if !args.json {
        print(format_args!("{report}\n"))?;
    }
    warn(&report.warnings[script.warnings.len()..]);
    if args.measure || !(args.quick || args.json) {
        let shown = report.warnings.len();
        let options = frame::Options::default();
        Spinner::drawing("Starting", &options.progress, || report.measure(&script, &options))?;
        warn(&report.warnings[shown..]);
    }
    match report.estimate {
        _ if args.json => print(serde_json::to_string_pretty(&report).map_err(Error::failed)?),
        Some(estimate) => print(format_args!("Estimate: {estimate}.")),
        None => Ok(()),
    }
}
