//! Finding what expressions need of the music: at once, or in a film when their dive is drawn.

use std::{ops::Range, sync::Arc};

use base::error::{Error, Result};
use model::{Listening, Moment, Scene};

use crate::{Song, finite::check_expressions, source::Source};

/// Something that an expression reads.
#[derive(Debug, Clone)]
pub struct Need {
    pub moment: Moment,
    /// Where it does, as the start of a message.
    place: String,
}

impl Need {
    fn meet(&self, song: &Song) -> Result<()> {
        song.prepare(self.moment).map_err(|cause| Error::input(format!("{} {cause}", self.place)))
    }
}

impl Source<'_> {
    /// Finds what an expression at `span` needs in order to read `moment`. In a film, listening is put off.
    pub fn prepare(&self, moment: Moment, span: Range<usize>) -> Result<()> {
        match &self.put_off {
            Some(needs) if self.song.must_listen_for(moment) => {
                let mut needs = needs.borrow_mut();
                if needs.iter().all(|need| need.moment != moment) {
                    needs.push(Need { moment, place: self.remark(span, self.reading(moment)) });
                }
                Ok(())
            }
            _ => self.prepare_at_once(moment, span),
        }
    }

    pub fn prepare_at_once(&self, moment: Moment, span: Range<usize>) -> Result<()> {
        self.at(span, self.song.prepare(moment).map_err(|cause| format!("{} {cause}", self.reading(moment))))
    }

    fn reading(&self, moment: Moment) -> String {
        let name =
            self.song.moments().into_iter().find(|known| known.1 == moment).map_or("", |known| known.0);
        format!("an expression here reads `{name}`, but")
    }

    /// What has been put off since this was last asked.
    pub fn take_needs(&self) -> Vec<Need> {
        self.put_off.iter().flat_map(|needs| needs.take()).collect()
    }
}

/// For a dive with that `song` and those `needs`. The film's logo reads `of_film`, which is 0 where the song lacks it.
pub fn put_off(song: Song, needs: Vec<Need>, of_film: Vec<Moment>) -> Option<Listening> {
    (!needs.is_empty() || !of_film.is_empty()).then(|| {
        Listening(Arc::new(move |scene: &Scene| {
            // What is heard goes with the copy, so a long film's memory does not grow.
            let song = song.clone();
            needs.iter().try_for_each(|need| need.meet(&song))?;
            of_film.iter().for_each(|&moment| _ = song.prepare(moment));
            let heard = Scene { music: song.heard(), ..scene.clone() };
            check_expressions(&heard, &[]).map(|()| heard.music)
        }))
    })
}
