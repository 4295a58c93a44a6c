//! `mandelreel submit`: the shards as a Slurm job array, and a job that joins them.

use std::{env, ffi::OsStr};

use base::error::{Error, Result};
use clap::{ArgMatches, Args as _, parser::ValueSource};
use media::video::{self, Container};

use super::{
    console::{print, say, warn},
    options::count_up_to,
    render::VideoArgs,
    sbatch::{SbatchOptions, SlurmJob},
};
use crate::{
    lint,
    render::{self, Shard},
    shell::quote_for_sh,
};

/// Render on a Slurm cluster with a shared file system
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mandelreel submit dive.toml --jobs 16 -- --cpus-per-task=8")]
pub struct SubmitArgs {
    /// How many shards to render side by side
    #[arg(long, value_name = "N", value_parser = count_up_to(Shard::MOST))]
    jobs: usize,
    /// Print a shell script that submits the jobs, and submit nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    video: VideoArgs,
    /// Options for sbatch, such as -- --partition=long --cpus-per-task=16
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    sbatch: Vec<String>,
}

/// `typed` is the whole command line.
pub fn run(args: SubmitArgs, typed: &ArgMatches) -> Result<()> {
    let (script, options) = args.video.resolve()?;
    render::check(&script, &options)?;
    let SbatchOptions { words, waits } = SbatchOptions::read(&args.sbatch)?;
    let script = if args.dry_run { script } else { args.video.with_kept_colours(script, &options)? };
    // The shards give no warnings, and the join comes too late for them.
    warn(lint::of_film(&script)?);
    let has_sound = Container::of(&options.output).is_some_and(Container::holds_sound);
    for track in (0..script.soundtrack.len()).filter(|_| has_sound) {
        warn(video::music_warnings(&script, track, || Ok(()))?);
    }

    let batch = batch_script(typed, options.threads.is_none())?;
    let job = |name: &str, last_option: Option<String>, last_words: &str, unset| {
        let own = ["--parsable".into(), "--requeue".into(), format!("--job-name={name}")];
        let options = own.into_iter().chain(words.iter().cloned()).chain(last_option).collect();
        SlurmJob { options, script: format!("{batch}{last_words}\n"), unset }
    };
    let share = format!(" --shard \"$SLURM_ARRAY_TASK_ID/{}\"", args.jobs);
    // Only the join is waited for: it must be queued however the shards end. And it must not be an array.
    let shards = job("mandelreel", Some(format!("--array=1-{}", args.jobs)), &share, "SBATCH_WAIT");
    let join = job("mandelreel-join", waits.then(|| "--wait".into()), "", "SBATCH_ARRAY_INX");
    if args.dry_run {
        return print(shards.shell_script_followed_by(&join));
    }

    let array = shards.submit(None)?;
    let joiner = join.submit(Some(&array)).map_err(|error| {
        Error::failed(format!("{error}\nThe shards are job {array}; a plain render joins them afterwards."))
    })?;
    let output = options.output.display();
    say(format_args!("Job {array} renders {} shards, and job {joiner} joins them into {output}.", args.jobs));
    print(format_args!("{}\n{}", array.number, joiner.number))
}

/// A batch script that runs `render` as this `submit` was run, up to the end of its last line.
fn batch_script(typed: &ArgMatches, threads_from_slurm: bool) -> Result<String> {
    let unknown = |cause| Error::failed(format!("cannot find the current folder or this program: {cause}"));
    let folder = env::current_dir().map_err(unknown)?;
    let program = env::current_exe().map_err(unknown)?;
    let words = typed.subcommand().map_or(Ok(Vec::new()), |(_, matches)| render_words(matches))?;
    let words: Vec<String> = words.iter().map(|word| quote_for_sh(word)).collect();
    let threads = if threads_from_slurm { " --threads \"${SLURM_CPUS_ON_NODE:-1}\"" } else { "" };
    let folder = quote_for_sh(text(folder.as_os_str())?);
    let program = quote_for_sh(text(program.as_os_str())?);
    Ok(format!("#!/bin/sh\ncd {folder} || exit 1\nexec {program} render {}{threads}", words.join(" ")))
}

/// The arguments that were typed for `VideoArgs`, so that an option added there needs no line here.
fn render_words(matches: &ArgMatches) -> Result<Vec<String>> {
    let mut words = Vec::new();
    for argument in VideoArgs::augment_args(clap::Command::new("render")).get_arguments() {
        let id = argument.get_id().as_str();
        if matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        for value in matches.get_raw(id).into_iter().flatten() {
            let value = text(value)?;
            words.push(match argument.get_long() {
                Some(long) if argument.get_action().takes_values() => format!("--{long}={value}"),
                Some(long) => format!("--{long}"),
                None if value.starts_with('-') => format!("./{value}"),
                None => value.into(),
            });
        }
    }
    Ok(words)
}

fn text(word: &OsStr) -> Result<&str> {
    // sbatch refuses a script with DOS line ends, and a line of its own could end the dry run's here-document.
    word.to_str().filter(|word| !word.contains(['\n', '\r'])).ok_or_else(|| {
        Error::input(format!("{word:?} cannot stand in a batch script: it must be one line of UTF-8"))
    })
}
