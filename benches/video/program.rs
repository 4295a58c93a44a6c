//! Runs the program on a scene, and measures it through Linux's `/proc`.

use std::{
    fs,
    path::Path,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use crate::Outcome;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_mandelreel");

pub struct Cost {
    pub wall: f64,
    pub cpu: f64,
    pub megabytes: f64,
    pub output: String,
    /// Entry `n` is the seconds for which `n` of its threads were running or ready to.
    pub ready: Vec<f64>,
}

impl Cost {
    /// How many times as fast as on one core it would be on so many. While `n` threads are ready, they share the cores that
    /// there are, so the same work would take less time by the ratio of the cores that they can use.
    pub fn speed_on(&self, cores: usize) -> Outcome<f64> {
        let present = thread::available_parallelism()?.get();
        let wall = |cores: usize| {
            let share = |n: usize| n.clamp(1, present) as f64 / n.clamp(1, cores) as f64;
            self.ready.iter().enumerate().map(|(n, seconds)| seconds * share(n)).sum::<f64>()
        };
        Ok(wall(1) / wall(cores))
    }

    /// A number from the summary of `render --json`, such as `/stages/orbit`.
    pub fn reported(&self, pointer: &str) -> Outcome<f64> {
        let summary: serde_json::Value = serde_json::from_str(&self.output)?;
        Ok(summary
            .pointer(pointer)
            .and_then(serde_json::Value::as_f64)
            .ok_or(format!("no {pointer} in the summary"))?)
    }
}

/// The CPU seconds of all children that have ended.
fn children_cpu() -> Outcome<f64> {
    let stat = fs::read_to_string("/proc/self/stat")?;
    let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
    Ok(fields.skip(13).take(2).map(str::parse::<f64>).sum::<Result<f64, _>>()? / 100.0)
}

/// The threads of a process that run or are ready to.
fn ready_threads(process: u32) -> usize {
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let states = threads.filter_map(|thread| fs::read_to_string(thread.path().join("stat")).ok());
    states.filter(|stat| stat.rsplit(')').next().is_some_and(|rest| rest.starts_with(" R"))).count()
}

/// `line` is split at spaces.
pub fn run(folder: &Path, program: &str, line: &str) -> Outcome<Cost> {
    let start = Instant::now();
    let cpu_before = children_cpu()?;
    let mut kilobytes = 0.0;
    let mut command = Command::new(program);
    command.args(line.split_whitespace()).current_dir(folder).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn()?;
    let mut ready = Vec::new();
    let mut looked = start;
    while child.try_wait()?.is_none() {
        let threads = ready_threads(child.id());
        ready.resize(ready.len().max(threads + 1), 0.0);
        ready[threads] += std::mem::replace(&mut looked, Instant::now()).elapsed().as_secs_f64();
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
        kilobytes = peak.unwrap_or(kilobytes);
        thread::sleep(Duration::from_millis(10));
    }
    let wall = start.elapsed().as_secs_f64();
    let done = child.wait_with_output()?;
    if !done.status.success() {
        return Err(format!("{program} {line} failed").into());
    }
    let output = String::from_utf8(done.stdout)?;
    Ok(Cost { wall, cpu: children_cpu()? - cpu_before, megabytes: kilobytes / 1024.0, output, ready })
}
