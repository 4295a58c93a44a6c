//! What all uses of FFmpeg's libraries share.

use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    env,
    fs::{self, File},
    io,
    path::Path,
    sync::Once,
};

use base::{
    error::{Error, Result},
    file::Draft,
};
use ffmpeg_next as ffmpeg;

/// Readies FFmpeg, and keeps it from printing: its failures reach the user as our errors.
pub fn start_ffmpeg() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        // This only fills a table of messages, and cannot fail.
        let _ = ffmpeg::init();
        ffmpeg::log::set_level(ffmpeg::log::Level::Quiet);
    });
}

/// A line that FFmpeg would have printed.
pub struct Message {
    /// And not just a warning.
    pub is_error: bool,
    pub text: String,
}

thread_local! {
    /// Each thread has its own, so that a lane's failure has that lane's reasons.
    static LOG: RefCell<VecDeque<Message>> = const { RefCell::new(VecDeque::new()) };
}

/// Keeps the last few. `video::hear_ffmpeg` has FFmpeg call this.
pub fn log(message: Message) {
    const MOST_MESSAGES: usize = 16;
    // FFmpeg may speak while a thread ends.
    let _ = LOG.try_with(|log| {
        let mut log = log.borrow_mut();
        if log.len() == MOST_MESSAGES {
            log.pop_front();
        }
        log.push_back(message);
    });
}

/// Empties this thread's log. Call it after a failure that is passed over, or the next would get its reasons.
pub fn take_log() -> VecDeque<Message> {
    LOG.take()
}

/// FFmpeg's errors are mere codes, such as "Invalid argument". This adds a line for each reason that it has logged.
pub fn with_reasons(cause: ffmpeg::Error) -> String {
    let errors = take_log().into_iter().filter(|message| message.is_error);
    let mut lines = vec![cause.to_string()];
    lines.extend(errors.map(|message| message.text));
    lines.dedup();
    lines.join("\n  ")
}

/// Also returns all that encoders print by themselves meanwhile, past FFmpeg's log. SVT-AV1 prints a page as it
/// opens. Our own messages wait until `work` is done, so it must be short. Of nested calls, the outermost gets all.
pub fn with_messages<T>(work: impl FnOnce() -> T) -> (T, String) {
    thread_local!(static IS_DIVERTED: Cell<bool> = const { Cell::new(false) });
    if IS_DIVERTED.get() {
        return (work(), String::new());
    }
    let stderr = io::stderr().lock();
    let draft = Draft::inside(&env::temp_dir());
    let Some(restore) = File::create(draft.path()).ok().and_then(|file| divert(&stderr, &file)) else {
        return (work(), String::new());
    };
    IS_DIVERTED.set(true);
    let outcome = work();
    IS_DIVERTED.set(false);
    restore();
    (outcome, String::from_utf8_lossy(&fs::read(draft.path()).unwrap_or_default()).into())
}

/// Sends standard error to `file`, and returns what undoes that.
#[cfg(unix)]
fn divert(stderr: &io::StderrLock, file: &File) -> Option<impl FnOnce() + use<>> {
    let before = std::os::fd::AsFd::as_fd(stderr).try_clone_to_owned().ok()?;
    nix::unistd::dup2_stderr(file).ok()?;
    Some(move || _ = nix::unistd::dup2_stderr(before))
}

#[cfg(not(unix))]
fn divert(_: &io::StderrLock, _: &File) -> Option<fn()> {
    None
}

/// A path as FFmpeg takes it. Without the prefix it would read `take:1.mp4` as an address.
pub fn file_url(path: &Path) -> Result<String> {
    match path.to_str() {
        Some(text) if !text.contains('\0') => Ok(format!("file:{text}")),
        _ => Err(Error::input(format!("{}: FFmpeg needs a file name in UTF-8", path.display()))),
    }
}

/// For `map_err`: "cannot `action` `path`: the cause", [`with_reasons`].
pub fn ffmpeg_failure<'a>(action: &'a str, path: &'a Path) -> impl Fn(ffmpeg::Error) -> Error + Copy + 'a {
    move |cause| Error::failed(format!("cannot {action} {}: {}", path.display(), with_reasons(cause)))
}

/// Turns FFmpeg's "not yet" and "no more" into `false`, so that only real failures are errors.
pub fn arrived(outcome: Result<(), ffmpeg::Error>) -> Result<bool, ffmpeg::Error> {
    match outcome {
        Ok(()) => Ok(true),
        Err(ffmpeg::Error::Eof | ffmpeg::Error::Other { errno: ffmpeg::error::EAGAIN }) => Ok(false),
        Err(cause) => Err(cause),
    }
}

/// Another version may encode the same pictures otherwise.
pub fn ffmpeg_version() -> u32 {
    ffmpeg::codec::version()
}
