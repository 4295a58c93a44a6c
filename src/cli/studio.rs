//! `mandelreel studio`.

use std::{
    env, fs,
    path::PathBuf,
    process::{Command, Stdio},
    sync::{Arc, mpsc},
    thread,
};

use base::error::{Error, Result};

use super::{
    console::{print, say},
    options::SceneArgs,
};
use crate::studio::{self, Workspace};

#[cfg(unix)]
use nix::sys::signal::{SIGHUP, SIGTERM, raise};

/// Explore, set keyframes and render, in the browser
#[derive(clap::Args)]
#[command(mut_arg("path", |scene| scene.required(false).default_value("scene.toml")
    .help("A scene file, which need not exist yet, a song, an album's folder or playlist, or another program's location file")))]
pub struct StudioArgs {
    /// Only print the address
    #[arg(long)]
    no_open: bool,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    #[command(flatten)]
    scene: SceneArgs,
    /// Further songs of an album
    songs: Vec<PathBuf>,
}

pub fn run(args: StudioArgs) -> Result<()> {
    // Before there are other threads, which inherit this.
    hold_termination(true);
    // A write past `ulimit -f` then fails as on a full disk, instead of killing us and the unsaved changes.
    #[cfg(unix)]
    let _ = nix::sys::signal::SigSet::from(nix::sys::signal::SIGXFSZ).thread_block();
    let (interrupt, interrupted) = mpsc::channel();
    ctrlc::set_handler(move || _ = interrupt.send(())).map_err(Error::failed)?;
    let files = [vec![args.scene.path.clone()], args.songs].concat();
    let (workspace, address) = studio::start(&files, args.scene.overrides(), args.port.unwrap_or(0))?;
    rescue_on_termination(workspace.clone());
    print(&address)?;
    say("The studio is at this address until you press Ctrl-C.");
    if !args.no_open {
        open_browser(&address);
    }
    let _ = interrupted.recv();
    let rescued = rescue(&workspace);
    workspace.job.stop_and_wait();
    rescued.and(Err(Error::Interrupted))
}

fn rescue(workspace: &Workspace) -> Result<()> {
    if let Some(copy) = workspace.rescue()? {
        say(format_args!("Your unsaved changes are in {}.", copy.display()));
    }
    Ok(())
}

/// Keeps SIGHUP and SIGTERM from this thread, or lets them through again.
fn hold_termination(_hold: bool) {
    #[cfg(unix)]
    let _ = if _hold { (SIGHUP | SIGTERM).thread_block() } else { (SIGHUP | SIGTERM).thread_unblock() };
}

/// After the rescue the signal takes its usual course: it ends the process, or under `nohup` does nothing. A handler,
/// such as that of `ctrlc`, would replace that course for every command.
#[cfg(unix)]
fn rescue_on_termination(workspace: Arc<Workspace>) {
    thread::spawn(move || {
        while let Ok(signal) = (SIGHUP | SIGTERM).wait() {
            rescue(&workspace).unwrap_or_else(say);
            hold_termination(false);
            let _ = raise(signal);
            hold_termination(true);
        }
    });
}

/// When its window is closed, Windows ends a program as soon as its handler returns. That of `ctrlc` returns at once,
/// and tokio's never, which leaves us five seconds. The last handler to be set is asked first.
#[cfg(windows)]
fn rescue_on_termination(workspace: Arc<Workspace>) {
    thread::spawn(move || -> std::io::Result<()> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
        runtime.block_on(async {
            tokio::signal::windows::ctrl_close()?.recv().await;
            rescue(&workspace).unwrap_or_else(say);
            std::process::exit(super::console::INTERRUPTED.into())
        })
    });
}

/// The programs that may open an address, the best first. WSL runs those of Windows, where its user's browser is.
fn openers() -> &'static [(&'static str, &'static [&'static str])] {
    const WINDOWS: (&str, &[&str]) = ("rundll32.exe", &["url.dll,FileProtocolHandler"]);
    let is_wsl = || {
        env::var_os("WSL_DISTRO_NAME").is_some()
            || fs::read_to_string("/proc/sys/kernel/osrelease")
                .is_ok_and(|it| it.to_lowercase().contains("microsoft"))
    };
    match env::consts::OS {
        "macos" => &[("open", &[])],
        "windows" => &[WINDOWS],
        _ if is_wsl() => &[WINDOWS, ("wslview", &[]), ("xdg-open", &[])],
        _ => &[("xdg-open", &[])],
    }
}

fn open_browser(address: &str) {
    let start = |&(program, options): &(&str, &[&str])| {
        let mut command = Command::new(program);
        command.args(options).arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        // Ctrl-C is for us, and must not close a browser that we started.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.spawn().ok()
    };
    // The browser would inherit held signals.
    hold_termination(false);
    let opener = openers().iter().find_map(start);
    hold_termination(true);
    thread::spawn(move || {
        if !opener.and_then(|mut opener| opener.wait().ok()).is_some_and(|status| status.success()) {
            say("No browser could be opened; paste the address into one.");
        }
    });
}
