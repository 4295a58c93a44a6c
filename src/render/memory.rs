//! How much memory a command may use, and what fits in that.

use std::{fs, path::Path};

use base::error::{Error, Result};
use script::FilmScript;

/// The program, FFmpeg's libraries and the survey.
const BASE: u64 = 100_000_000;
/// The scratch of one thread that draws.
const THREAD: u64 = 8_000_000;

#[derive(Debug, Clone, Copy)]
pub struct Budget {
    /// What `--memory` says.
    asked: Option<u64>,
    /// What the machine or its control group has, if that is known.
    present: Option<u64>,
    /// What is needed however much work runs at once.
    fixed: u64,
}

impl Budget {
    pub fn new(script: &FilmScript, asked: Option<u64>, threads: usize) -> Self {
        let fixed = BASE + THREAD * threads as u64 + script.picture_bytes();
        Self { asked, present: present(Path::new("/")), fixed }
    }

    /// With so many more bytes that are needed only once.
    pub fn besides(self, bytes: u64) -> Self {
        Self { fixed: self.fixed + bytes, ..self }
    }

    /// How many pieces of work may run at once, if each needs `bytes`. One may pass the default budget, for as long
    /// as the machine can hold it. `what` names it in a refusal.
    pub fn fit(self, bytes: u64, what: &str) -> Result<usize> {
        let fixed = self.fixed;
        if let Some(most) = self.asked.or(self.present).filter(|&most| fixed + bytes > most) {
            let (limit, cure) = match self.asked {
                Some(_) => ("--memory allows", "allow more"),
                None => {
                    ("this machine, or this job's share of it, has", "try it anyway with a larger --memory")
                }
            };
            let [needed, most] = [fixed + bytes, most].map(|bytes| bytes.div_ceil(1_000_000));
            return Err(Error::input(format!(
                "{what} needs about {needed} MB of memory, and {limit} {most} MB; lower the size or the quality, or {cure}"
            )));
        }
        let budget = self.asked.or(self.present.map(|bytes| bytes / 2)).unwrap_or(u64::MAX);
        Ok(usize::try_from(budget.saturating_sub(fixed) / bytes.max(1)).unwrap_or(usize::MAX).max(1))
    }
}

/// The least of the machine's memory and the limits of this process's control groups, as the files under `root` say.
fn present(root: &Path) -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(root.join(path)).ok();
    let installed = read("proc/meminfo".as_ref())
        .and_then(|text| text.strip_prefix("MemTotal:")?.split_whitespace().next()?.parse::<u64>().ok())
        .map(|kibibytes| kibibytes << 10);
    let groups = read("proc/self/cgroup".as_ref()).unwrap_or_default();
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (top, file) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|it| it == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit = |group| read(&Path::new(top).join::<&Path>(group).join(file))?.trim().parse::<u64>().ok();
        Path::new(group).ancestors().filter_map(limit).min()
    });
    limits.chain(installed).chain(elsewhere()).min()
}

/// The machine's memory, on the systems that have no such files.
fn elsewhere() -> Option<u64> {
    #[cfg(target_os = "linux")]
    return None;
    #[cfg(not(target_os = "linux"))]
    {
        let mut system = sysinfo::System::new();
        system.refresh_memory();
        Some(system.total_memory()).filter(|&bytes| bytes > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_above_the_process_counts() {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            fs::write(root.path().join(name), text).unwrap();
            present(root.path())
        };
        assert_eq!(write("proc/meminfo", "MemTotal:    8 kB\nMemFree: 1 kB\n"), Some(8192));
        write("proc/self/cgroup", "5:cpu,memory:/old/step\n0::/job/step\n");
        assert_eq!(write("sys/fs/cgroup/job/step/memory.max", "max\n"), Some(8192));
        assert_eq!(write("sys/fs/cgroup/job/memory.max", "5000\n"), Some(5000));
        assert_eq!(write("sys/fs/cgroup/other/memory.max", "10\n"), Some(5000));
        assert_eq!(write("sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n"), Some(4000));
    }

    #[test]
    fn lanes_fill_half_the_machine_and_one_may_take_all() {
        const GB: u64 = 1_000_000_000;
        let fit = |asked, lane| {
            Budget { asked, present: Some(16 * GB), fixed: BASE + 64 * THREAD }.fit(lane, "it").ok()
        };
        assert_eq!([GB, 10 * GB, 16 * GB].map(|lane| fit(None, lane)), [Some(7), Some(1), None]);
        assert_eq!([GB, 3 * GB].map(|lane| fit(Some(3 * GB), lane)), [Some(2), None]);
        assert_eq!(fit(Some(20 * GB), 16 * GB), Some(1));
    }
}
