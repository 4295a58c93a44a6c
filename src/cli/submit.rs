//! `mandelreel submit`: the shards as a Slurm job array, and a job that joins them.

use std::{
    env,
    ffi::OsStr,
    io::Write,
    process::{Command, Stdio},
};

use clap::{ArgMatches, Args as _, CommandFactory, parser::ValueSource};

use super::{Cli, options::count_up_to, print, render::VideoArgs, say};
use crate::{
    error::{Error, Result},
    render::{self, Shard},
};

/// Render on a Slurm cluster with a shared file system
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mandelreel submit dive.toml --jobs 16 -- --cpus-per-task=8")]
pub struct Args {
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

/// One call of `sbatch`, but for the dependency.
struct Job {
    options: Vec<String>,
    script: String,
}

pub fn run(args: Args) -> Result<()> {
    let (scene, options) = args.video.resolve()?;
    render::check(&scene, &options)?;
    let taken = |option: &&String| ["--array", "-a", "--wrap"].iter().any(|own| option.starts_with(own));
    if let Some(option) = args.sbatch.iter().find(taken) {
        return Err(Error::input(format!(
            "{option} cannot go to sbatch: submit makes the array and the script"
        )));
    }

    let script = script(options.threads.is_none())?;
    let job = |name: &str, array: Option<String>, last_words: &str| {
        let own = ["--parsable".into(), "--requeue".into(), format!("--job-name={name}")];
        let options = own.into_iter().chain(args.sbatch.iter().cloned()).chain(array).collect();
        Job { options, script: format!("{script}{last_words}\n") }
    };
    let share = format!(" --shard \"$SLURM_ARRAY_TASK_ID/{}\"", args.jobs);
    let shards = job("mandelreel", Some(format!("--array=1-{}", args.jobs)), &share);
    let join = job("mandelreel-join", None, "");
    // After any end, not only a good one: the join renders whatever a cancelled or failed task left undone.
    let after = |array: &str| format!("--dependency=afterany:{array}");

    if args.dry_run {
        let (shards, join) =
            (shards.as_shell(""), join.as_shell(&format!(" \"{}\"", after("${shards%%;*}"))));
        return print(format_args!(
            "#!/bin/sh\nset -e\nsubmit_shards() {{\n{shards}}}\nshards=$(submit_shards)\n{join}"
        ));
    }
    let array = shards.submit(None)?;
    let joiner = join.submit(Some(after(&array))).map_err(|error| {
        Error::failed(format!(
            "{error}\nThe shards run as job {array}; a plain render joins them afterwards."
        ))
    })?;
    let output = options.output.display();
    say(format_args!("Job {array} renders {} shards, and job {joiner} joins them into {output}.", args.jobs));
    print(format_args!("{array}\n{joiner}"))
}

/// A batch script that runs `render` as this `submit` was run, up to the end of its last line.
fn script(threads_from_slurm: bool) -> Result<String> {
    let unknown = |cause| Error::failed(format!("cannot find the current folder or this program: {cause}"));
    let (folder, program) = (env::current_dir().map_err(unknown)?, env::current_exe().map_err(unknown)?);
    let matches = Cli::command().get_matches();
    let words = matches.subcommand().map_or(Ok(Vec::new()), |(_, matches)| render_words(matches))?;
    let words: Vec<String> = words.iter().map(|word| quote(word)).collect();
    let threads = if threads_from_slurm { " --threads \"${SLURM_CPUS_ON_NODE:-1}\"" } else { "" };
    let (folder, program) = (quote(text(folder.as_os_str())?), quote(text(program.as_os_str())?));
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

/// One word for the shell, whatever it holds.
fn quote(word: &str) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}

impl Job {
    fn as_shell(&self, last_words: &str) -> String {
        let options: Vec<String> = self.options.iter().map(|option| quote(option)).collect();
        format!("sbatch {}{last_words} <<'END'\n{}END\n", options.join(" "), self.script)
    }

    /// Returns the job's number.
    fn submit(&self, dependency: Option<String>) -> Result<String> {
        let failure = |cause| Error::failed(format!("cannot run Slurm's sbatch: {cause}"));
        let mut command = Command::new("sbatch");
        command.args(&self.options).args(dependency).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut sbatch = command.spawn().map_err(failure)?;
        // If sbatch refuses its options it does not read; its status then tells the real cause.
        let _ = sbatch.stdin.take().map(|mut input| input.write_all(self.script.as_bytes()));
        let done = sbatch.wait_with_output().map_err(failure)?;
        // With --parsable it prints `number` or `number;cluster`.
        let answer = String::from_utf8_lossy(&done.stdout);
        let number = answer.lines().last().and_then(|line| line.split(';').next()?.parse::<u64>().ok());
        match number {
            Some(number) if done.status.success() => Ok(number.to_string()),
            _ => Err(Error::failed(format!("sbatch did not take the job ({})", done.status))),
        }
    }
}
