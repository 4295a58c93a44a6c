//! Output as Y4M on standard output or to a FIFO. Frames go out as they are drawn, so there are no parts.

use std::{
    fs::File,
    io::{self, BufWriter, IsTerminal, Write},
    ops::Range,
    sync::mpsc,
    thread,
};

use base::error::{Error, Result};
use draw::frame::FilmRenderer;
use media::video::{Container, VideoEncoding, write_y4m};
use model::Film;
use rayon::ThreadPool;

use super::{
    lane::{QUEUE, draw},
    options::{Event, RenderOptions},
    output::is_standard_output,
};

pub struct Stream<'a> {
    options: &'a RenderOptions,
    encoding: VideoEncoding,
    sink: Box<dyn Write>,
}

impl<'a> Stream<'a> {
    /// Of a FIFO, this waits for the reader. So a render that fails later still ends that reader's wait.
    pub fn open(film: &Film, options: &'a RenderOptions, note: impl Fn(String)) -> Result<Self> {
        let path = &options.output;
        let encoding = VideoEncoding::all(Container::Y4m, &film.video, &options.encoder)?.swap_remove(0);
        if is_standard_output(path) && io::stdout().is_terminal() {
            return Err(Error::input("-o - writes raw video, so it needs a pipe, as in `-o - | ffplay -`"));
        }
        note("A stream keeps no parts, so this render cannot be resumed.".into());
        encoding.warning().inspect(|warning| note(format!("warning: {warning}")));
        if !film.soundtrack.is_empty() {
            note("warning: Y4M has no soundtrack".into());
        }
        let sink: Box<dyn Write> = match is_standard_output(path) {
            true => standard_output(),
            false => Box::new(open_fifo(options)?),
        };
        Ok(Self { options, encoding, sink })
    }

    /// `review` is called with the frames of each dive, before they are written.
    pub fn write(
        self,
        renderer: &FilmRenderer,
        frames: Range<u64>,
        pool: &ThreadPool,
        report: impl Fn(Event),
        mut review: impl FnMut(&Range<u64>) -> Result<()>,
    ) -> Result<()> {
        let Self { options, encoding, sink } = self;
        let failure = |cause: io::Error| match cause.kind() {
            io::ErrorKind::BrokenPipe => Error::failed("the program that reads the stream has closed it"),
            _ => Error::io("write", &options.output)(cause),
        };
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(QUEUE);
            let wanted = frames.clone();
            let draw_dive = move |frames: Range<u64>| match pool
                .install(|| renderer.reel(renderer.film.at_frame(frames.start)))
            {
                Ok(reel) => draw(&reel, pool, frames, &sender),
                Err(cause) => {
                    _ = sender.send(Err(cause));
                    false
                }
            };
            scope.spawn(move || renderer.film.by_dive(wanted).all(draw_dive));
            let mut dives = renderer.film.by_dive(frames.clone()).peekable();
            let pictures = frames.clone().zip(receiver).map(|(frame, picture)| {
                options.go_on()?;
                dives.next_if(|dive| dive.start == frame).as_ref().map(&mut review).transpose()?;
                options.drawing.progress.take_warnings().into_iter().for_each(|it| report(Event::Note(it)));
                picture.inspect(|_| report(Event::Frame(frame)))
            });
            let written = write_y4m(BufWriter::with_capacity(1 << 18, sink), &encoding, pictures, failure)?;
            if written == frames.end - frames.start { Ok(()) } else { Err(Error::Interrupted) }
        })
    }
}

/// Rust's own searches all that it is given for the ends of lines, and writes up to each.
fn standard_output() -> Box<dyn Write> {
    #[cfg(unix)]
    let own = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let own = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    match own {
        Ok(own) => Box::new(File::from(own)),
        Err(_) => Box::new(io::stdout()),
    }
}

/// Opening blocks until there is a reader, so it is left to a thread that Ctrl-C need not wait for.
fn open_fifo(options: &RenderOptions) -> Result<File> {
    let (sender, opened) = mpsc::channel();
    let path = options.output.clone();
    options.drawing.progress.begin("Waiting for a program to read the FIFO", "");
    thread::spawn(move || sender.send(File::options().write(true).open(path)));
    loop {
        options.go_on()?;
        if let Ok(file) = opened.recv_timeout(std::time::Duration::from_millis(100)) {
            return file.map_err(Error::io("write", &options.output));
        }
    }
}
