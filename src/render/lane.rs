//! The making of parts. A lane is a thread that draws and one that encodes, which work through neighbouring parts.

use std::{
    ops::Range,
    sync::{
        OnceLock,
        mpsc::{self, SyncSender},
    },
    thread,
};

use base::error::{Error, Result};
use draw::frame::Reel;
use picture::Picture;
use rayon::ThreadPool;

use super::{job::DiveJob, options::Event, output::Part, split};

/// Pictures that wait for the encoder. Few, so that they are still in the cache.
pub const QUEUE: usize = 2;
/// Those, and one at each end of the queue.
pub const WAITING: usize = QUEUE + 2;
/// The tiles of a lane's first frame cost about one part, so a lane must have several to be worth it.
const LEAST_PARTS_A_LANE: usize = 2;

pub struct LaneScheduler<'a> {
    pub job: &'a DiveJob<'a>,
    pub pool: &'a ThreadPool,
    /// How many the memory holds.
    pub most: usize,
    pub report: &'a (dyn Fn(Event) + Sync),
}

impl LaneScheduler<'_> {
    /// Gives every part its file. The first failure stops all lanes, and is the one returned.
    pub fn render(&self, mut parts: &mut [&mut Part]) -> Result<()> {
        let lanes = self
            .pool
            .current_num_threads()
            .div_ceil(self.job.output.threads())
            .min(parts.len() / LEAST_PARTS_A_LANE)
            .min(self.job.output.most_lanes())
            .min(self.most);
        let lengths = if lanes > 1 {
            let cuts: Vec<_> = parts.iter().map(|part| part.frames.clone()).collect();
            let costs = self.pool.install(|| self.job.costs(&cuts));
            split::balance(&costs, lanes).iter().map(Range::len).collect()
        } else {
            vec![parts.len()]
        };
        let failure = OnceLock::new();
        thread::scope(|scope| {
            for lane in lengths.into_iter().filter_map(|length| parts.split_off_mut(..length)) {
                scope.spawn(|| {
                    let mut runs = lane.chunk_by_mut(|one, next| one.frames.end == next.frames.start);
                    if let Err(error) = runs.try_for_each(|run| self.render_run(run, &failure)) {
                        failure.get_or_init(|| error);
                    }
                });
            }
        });
        failure.into_inner().map_or(Ok(()), Err)
    }

    /// Consecutive parts, which share their tiles.
    fn render_run(&self, run: &mut [&mut Part], failure: &OnceLock<Error>) -> Result<()> {
        let frames = run[0].frames.start..run[run.len() - 1].frames.end;
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(QUEUE);
            scope.spawn(move || draw(&self.job.reel, self.pool, frames, &sender));
            let mut queue = receiver.into_iter();
            run.iter_mut().try_for_each(|part| {
                let mut pictures = part.frames.clone().zip(&mut queue).map(|(frame, picture)| {
                    self.job.options.go_on()?;
                    failure.get().cloned().map_or(Ok(()), Err)?;
                    self.job
                        .options
                        .drawing
                        .progress
                        .take_warnings()
                        .into_iter()
                        .for_each(|it| (self.report)(Event::Note(it)));
                    picture.inspect(|_| (self.report)(Event::Frame(frame)))
                });
                let draft = self.job.folder.draft();
                let written = self.job.output.write_part(
                    draft.path(),
                    part.frames.clone(),
                    &mut pictures,
                    self.job.folder,
                )?;
                if written != part.len() {
                    self.job.options.go_on()?;
                    let Range { start, end } = part.frames;
                    return Err(Error::failed(format!(
                        "the part from frame {start} to {end} got {written} frames"
                    )));
                }
                let file = self.job.place_of(draft.path(), &part.frames)?;
                draft.publish(&file)?;
                part.file = Some(file);
                Ok(())
            })
        })
    }
}

/// Waits for the encoder outside the pool, whose threads other lanes need. Returns whether that has taken every frame.
pub fn draw(
    reel: &Reel,
    pool: &ThreadPool,
    frames: Range<u64>,
    encoder: &SyncSender<Result<Picture>>,
) -> bool {
    let mut pictures = pool.install(|| reel.frames(frames));
    while let Some(picture) = pool.install(|| pictures.next()) {
        let failed = picture.is_err();
        if encoder.send(picture).is_err() || failed {
            return false;
        }
    }
    true
}
