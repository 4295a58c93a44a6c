//! Slurm's `sbatch`: the user's options for it, its call, and its answer.

use std::{
    fmt,
    io::Write,
    process::{Command, Stdio},
};

use base::error::{Error, Result};

use super::console::say;
use crate::shell::quote_for_sh;

/// What an option does that `submit` must know of.
#[derive(Clone, Copy)]
enum Effect {
    /// sbatch would keep the job's number to itself.
    Quiet,
    Wait,
    Refused(&'static str),
}

const OURS: Effect = Effect::Refused("submit makes the array and the script");
const NO_JOB: Effect = Effect::Refused("it would queue no job; submit --dry-run shows the calls");

/// Each long option, the shortest abbreviation that sbatch takes for it, and its letter.
const EFFECTS: [(&str, &str, Option<char>, Effect); 8] = [
    ("quiet", "qu", Some('Q'), Effect::Quiet),
    ("wait", "wait", Some('W'), Effect::Wait),
    ("array", "ar", Some('a'), OURS),
    ("wrap", "wr", None, OURS),
    ("test-only", "te", None, NO_JOB),
    ("help", "he", Some('h'), NO_JOB),
    ("usage", "usa", None, NO_JOB),
    ("version", "vers", Some('V'), NO_JOB),
];
/// The letters that take no value, so that another letter may follow them in one word.
const FLAG_LETTERS: &str = "HOQVWhsv";
/// The letter whose value is optional, and so never the next word.
const NO_KILL: char = 'k';

/// What the user typed for sbatch.
#[derive(Default)]
pub struct SbatchOptions {
    /// For both jobs: all but `--quiet` and `--wait`.
    pub words: Vec<String>,
    pub waits: bool,
}

impl SbatchOptions {
    pub fn read(typed: &[String]) -> Result<Self> {
        let mut options = Self::default();
        let mut typed = typed.iter().peekable();
        while let Some(word) = typed.next() {
            let refusal = |cause: &str| Error::input(format!("{word} cannot go to sbatch: {cause}"));
            let mut passes = |effect: Option<Effect>| match effect {
                Some(Effect::Refused(cause)) => Err(refusal(cause)),
                _ => {
                    options.waits |= matches!(effect, Some(Effect::Wait));
                    Ok(effect.is_none())
                }
            };
            if word.len() < 2 || word == "--" || !word.starts_with('-') {
                return Err(refusal("it is no option, and submit makes the script"));
            } else if let Some(long) = word.strip_prefix("--") {
                let name = long.split('=').next().unwrap_or_default();
                let known =
                    EFFECTS.iter().find(|known| known.0.starts_with(name) && name.starts_with(known.1));
                if passes(known.map(|known| known.3))? {
                    // Sites add long options, so which of them take a value cannot be known.
                    let value = typed.next_if(|next| name == long && !next.starts_with('-'));
                    options.words.extend([word].into_iter().chain(value).cloned());
                }
            } else {
                let mut kept = String::new();
                let mut value = None;
                let mut letters = word[1..].chars();
                while let Some(letter) = letters.next() {
                    if passes(EFFECTS.iter().find(|known| known.2 == Some(letter)).map(|known| known.3))? {
                        kept.push(letter);
                    }
                    if !FLAG_LETTERS.contains(letter) {
                        if letters.as_str().is_empty() && letter != NO_KILL {
                            value = Some(typed.next().ok_or_else(|| refusal("it needs a value"))?);
                        }
                        kept.extend(letters.by_ref());
                    }
                }
                options.words.extend((!kept.is_empty()).then(|| format!("-{kept}")));
                options.words.extend(value.cloned());
            }
        }
        Ok(options)
    }
}

/// A job in the queue. Its number means something only on its cluster.
pub struct JobId {
    pub number: u64,
    cluster: Option<String>,
}

impl JobId {
    /// With `--parsable`, sbatch's last line is `number` or `number;cluster`.
    fn from_answer(answer: &str) -> Option<Self> {
        let mut fields = answer.trim_end().lines().last()?.split(';');
        Some(Self { number: fields.next()?.parse().ok()?, cluster: fields.next().map(String::from) })
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, " on {cluster}"))
    }
}

/// After any end, not only a good one: the join renders whatever a cancelled or failed task left undone.
const AFTER: &str = "--dependency=afterany:";
const CLUSTER: &str = "--clusters=";

/// One call of sbatch, but for the dependency.
pub struct SlurmJob {
    pub options: Vec<String>,
    pub script: String,
    /// An environment variable that sbatch must not see in this call.
    pub unset: &'static str,
}

impl SlurmJob {
    /// Queues it to start when `after` has ended, on that job's cluster.
    pub fn submit(&self, after: Option<&JobId>) -> Result<JobId> {
        let failure = |cause| Error::failed(format!("cannot run Slurm's sbatch: {cause}"));
        let mut command = Command::new("sbatch");
        command.args(&self.options).env_remove(self.unset);
        if let Some(JobId { number, cluster }) = after {
            command
                .arg(format!("{AFTER}{number}"))
                .args(cluster.iter().map(|name| format!("{CLUSTER}{name}")));
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut sbatch = command.spawn().map_err(failure)?;
        // If sbatch refuses its options it does not read; its status then tells the real cause.
        let _ = sbatch.stdin.take().map(|mut input| input.write_all(self.script.as_bytes()));
        let done = sbatch.wait_with_output().map_err(failure)?;
        let [answer, messages] = [&done.stdout, &done.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        messages.lines().for_each(say);
        match (JobId::from_answer(&answer), done.status.success()) {
            (Some(job), true) => Ok(job),
            // With --wait, the status is the job's own.
            (Some(job), false) => Err(Error::failed(format!("job {job} failed ({})", done.status))),
            (None, true) => Err(Error::failed(format!(
                "sbatch answered {answer:?}, which is no job's number; look with squeue whether it queued the job"
            ))),
            (None, false) if messages.contains("Invalid job array specification") => Err(Error::input(
                "--jobs is more than this cluster allows in one array. It must be below MaxArraySize, which is \
                 1001 by default, and at most max_array_tasks; `scontrol show config` shows them",
            )),
            (None, false) => Err(Error::failed(format!("sbatch did not take the job ({})", done.status))),
        }
    }

    /// A script that submits this job, and `next` after it, as two calls of [`SlurmJob::submit`] would.
    pub fn shell_script_followed_by(&self, next: &Self) -> String {
        let first = self.as_shell("");
        let next = next.as_shell(&format!(r#" "{AFTER}${{shards%%;*}}" ${{cluster:+"{CLUSTER}$cluster"}}"#));
        format!(
            r#"#!/bin/sh
set -e
submit_shards() {{
{first}}}
answer=$(submit_shards)
shards=$(printf '%s\n' "$answer" | tail -n 1)
case $shards in *';'*) cluster=${{shards#*;}} ;; *) cluster= ;; esac
{next}"#
        )
    }

    fn as_shell(&self, last_words: &str) -> String {
        let options: Vec<String> = self.options.iter().map(|option| quote_for_sh(option)).collect();
        format!(
            "unset {}\nsbatch {}{last_words} <<'END'\n{}END\n",
            self.unset,
            options.join(" "),
            self.script
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Result<(String, bool)> {
        let typed: Vec<String> = line.split(' ').map(String::from).collect();
        SbatchOptions::read(&typed).map(|options| (options.words.join(" "), options.waits))
    }

    #[test]
    fn quiet_and_wait_are_found_in_every_spelling_but_not_in_values() {
        for (typed, passed, waits) in [
            ("--quiet -Q --qu --hold --quie", "--hold", false),
            ("-HQv -QpQ -k -Q", "-Hv -pQ -k", false),
            (
                "-J -Q -Aa --qos quiet --comment=-W --wait-all-nodes=1",
                "-J -Q -Aa --qos quiet --comment=-W --wait-all-nodes=1",
                false,
            ),
            ("--wait --mem 6G", "--mem 6G", true),
            ("-WQc 4", "-c 4", true),
        ] {
            assert_eq!(read(typed).unwrap(), (passed.into(), waits), "{typed}");
        }
    }

    #[test]
    fn what_would_change_the_jobs_or_queue_none_is_refused() {
        let own = [
            "--array=1-3",
            "--ar 1",
            "-a1",
            "-Ha 1",
            "--wrap=true",
            "--wr x",
            "job.sh",
            "-p a job.sh",
            "--",
            ":",
        ];
        for typed in own.into_iter().chain(["--test-only", "--te", "--help", "-V", "--usage", "-J"]) {
            assert!(matches!(read(typed), Err(Error::Input(_))), "{typed}");
        }
    }
}
