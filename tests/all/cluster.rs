//! `submit`. The tests with `slurm` in their names need a Slurm, which `scripts/with-slurm` provides.

use std::{
    env, fs,
    os::unix::fs::PermissionsExt,
    process::{Command, Output},
    thread::sleep,
    time::{Duration, Instant},
};

use crate::common::{Desk, PROGRAM, small_dive, succeed};

const FOLDER: &str = "it's \"here\" $(touch x) %j";
const OUTPUT: &str = "-a `b`; c's.mp4";

/// `submit` from a folder, and to a file, with names that a shell would love to read.
fn submit(desk: &Desk, options: &str) -> Command {
    fs::create_dir_all(desk.path(FOLDER)).unwrap();
    let mut command = desk.command(PROGRAM, "submit ../scene.toml --crf 30 --keep-parts");
    command.arg(format!("--output={OUTPUT}")).args(options.split(' ')).current_dir(desk.path(FOLDER));
    command
}

fn assert_whole(desk: &Desk) {
    desk.render("--crf 30");
    assert!(desk.packets(&format!("file:{FOLDER}/{OUTPUT}")) == desk.packets("scene.mp4"));
    assert!(!desk.path(FOLDER).join("x").exists() && !desk.path("x").exists());
}

fn slurm(desk: &Desk, program: &str, line: &str) -> String {
    String::from_utf8(succeed(&mut desk.command(program, line)).stdout).unwrap()
}

fn wait_for(what: &str, holds: impl Fn() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(300), "gave up waiting for {what}");
        sleep(Duration::from_millis(20));
    }
}

#[test]
fn the_scripts_of_a_dry_run_keep_odd_names_as_text() {
    let desk = Desk::new(&small_dive(4.0));
    let printed =
        String::from_utf8(succeed(&mut submit(&desk, "--jobs 2 --dry-run -- -pfast")).stdout).unwrap();
    assert!(printed.contains("-pfast --array=1-2") && printed.contains("afterany"), "{printed}");
    assert!(desk.list(FOLDER, "").is_empty());

    let scripts: Vec<_> =
        printed.split("<<'END'\n").skip(1).map(|rest| rest.split("\nEND").next().unwrap()).collect();
    succeed(desk.command("sh", "-c").arg(scripts[0]).env("SLURM_ARRAY_TASK_ID", "2"));
    let said = succeed(desk.command("sh", "-c").arg(scripts[1])).stderr;
    assert!(String::from_utf8_lossy(&said).contains("10 of them reused"));
    assert_whole(&desk);
}

/// Runs `command` with an `sbatch` that runs the shell lines `answer`. Returns the lines that it was called with too.
fn with_mock(desk: &Desk, answer: &str, command: &mut Command) -> (Output, Vec<String>) {
    let note = r#"echo "$* wait=$SBATCH_WAIT array=$SBATCH_ARRAY_INX" >>calls"#;
    // Another process writes the program: one that this process has open while a test forks could not be run.
    desk.write("sbatch.txt", format!("#!/bin/sh\ncat >/dev/null\n{note}\n{answer}\n"));
    succeed(&mut desk.command("cp", "sbatch.txt sbatch"));
    fs::set_permissions(desk.path("sbatch"), fs::Permissions::from_mode(0o755)).unwrap();
    desk.write("calls", "");
    let path = format!("{}:{}", desk.path("").display(), env::var("PATH").unwrap());
    let done = command.env("PATH", path).output().unwrap();
    (done, desk.text("calls").lines().map(String::from).collect())
}

#[test]
fn the_join_follows_the_shards_to_their_cluster_and_alone_is_waited_for() {
    let desk = Desk::new(&small_dive(4.0));
    let line = |dry_run| format!("submit scene.toml --jobs 2 {dry_run} -- --quiet -M east,west -W");
    desk.write("submit.sh", desk.run(&line("--dry-run")).stdout);
    for (answer, cluster) in [("echo Welcome; echo '41;west'", " --clusters=west"), ("echo 41", "")] {
        for mut command in [desk.command(PROGRAM, &line("")), desk.command("sh", "submit.sh")] {
            command.env("SBATCH_WAIT", "1").env("SBATCH_ARRAY_INX", "1-9");
            let (done, calls) = with_mock(&desk, answer, &mut command);
            assert!(done.status.success(), "{done:?}");
            let own = "--parsable --requeue --job-name=mandelreel";
            let shards = format!("{own} -M east,west --array=1-2 wait= array=1-9");
            let join =
                format!("{own}-join -M east,west --wait --dependency=afterany:41{cluster} wait=1 array=");
            assert_eq!(calls, [shards, join]);
        }
    }
}

#[test]
fn each_failure_of_sbatch_is_told_as_what_it_is() {
    let desk = Desk::new(&small_dive(4.0));
    for (answer, status, words) in [
        ("echo 'sbatch: error: Invalid job array specification' >&2; exit 1", 2, "MaxArraySize"),
        ("echo 'no such partition' >&2; exit 1", 1, "no such partition"),
        ("true", 1, "look with squeue"),
        ("case $* in *--array*) echo '7;west' ;; *) exit 1 ;; esac", 1, "The shards are job 7 on west"),
        ("case $* in *--array*) echo 7 ;; *) echo 8; exit 3 ;; esac", 1, "job 8 failed"),
    ] {
        let (done, _) = with_mock(&desk, answer, &mut desk.command(PROGRAM, "submit scene.toml --jobs 2"));
        assert_eq!(done.status.code(), Some(status), "{done:?}");
        assert!(String::from_utf8_lossy(&done.stderr).contains(words), "{done:?}");
    }
}

#[test]
#[ignore = "needs Slurm"]
fn slurm_takes_quiet_and_wait_and_refuses_too_large_an_array() {
    let desk = Desk::new(&small_dive(4.0));
    desk.refuses("submit scene.toml --jobs 1001", &["MaxArraySize"]);
    let jobs = succeed(&mut submit(&desk, "--jobs 2 -- --quiet --wait")).stdout;
    assert_eq!(String::from_utf8(jobs).unwrap().lines().count(), 2);
    assert_whole(&desk);
}

#[test]
#[ignore = "needs Slurm"]
fn slurm_runs_what_a_dry_run_prints() {
    let desk = Desk::new(&small_dive(6.0));
    desk.write("submit.sh", succeed(&mut submit(&desk, "--jobs 3 --dry-run -- --output=job-%j.log")).stdout);
    let join = slurm(&desk, "sh", "submit.sh");
    wait_for("the join", || slurm(&desk, "squeue", &format!("--noheader --jobs {join}")).is_empty());
    assert!(desk.text(&format!("job-{}.log", join.trim())).contains("30 of them reused"));
    assert_whole(&desk);
}

#[test]
#[ignore = "needs Slurm"]
fn slurm_finishes_in_spite_of_a_requeued_and_a_cancelled_task() {
    let desk = Desk::new(&small_dive(900.0));
    let jobs = String::from_utf8(succeed(&mut submit(&desk, "--jobs 3 -- --hold")).stdout).unwrap();
    let (array, join) = jobs.trim().split_once('\n').unwrap();
    let parts = || desk.list(&format!("{FOLDER}/{OUTPUT}.parts"), ".mp4").len();
    let control = |line: String| slurm(&desk, "scontrol", &line);
    let state = |job: &str| slurm(&desk, "squeue", &format!("--noheader --format %T --jobs {job}"));

    control(format!("release {array}_1"));
    wait_for("the first task", || parts() > 0);
    control(format!("requeue {array}_1"));
    wait_for("the requeue", || state(&format!("{array}_1")) == "PENDING\n");
    let of_the_first = parts();
    control(format!("release {array}_2"));
    wait_for("the second task", || parts() > of_the_first);
    slurm(&desk, "scancel", &format!("{array}_2"));
    // Slurm lets a requeued job wait for a while.
    control(format!("update JobId={array}_1 StartTime=now"));
    control(format!("release {array}_3,{join}"));
    wait_for("the join", || state(join).is_empty());

    let log = |job: &str| desk.text(&format!("{FOLDER}/slurm-{job}.out"));
    assert!(log(&format!("{array}_1")).contains("frames are there already"));
    assert!(log(join).contains("4500 frames") && !log(join).contains("4500 of them reused"));
    assert_whole(&desk);
}
