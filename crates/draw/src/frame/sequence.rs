//! Draws frames in order, and reads their descriptions ahead, so that the pyramid knows which tiles to keep.

use std::collections::VecDeque;

use base::error::Result;
use model::Projection;
use motion::{Content, Flat, Shot};
use picture::Picture;

use super::{
    direct, finish::Finish, flat::Strategy, landscape, pyramid::Pyramid, resources::Resources, window::Window,
};
use crate::tiles::missing_tile;

/// Frames that are planned before their turn. A tile that none of them reads is dropped.
const AHEAD: usize = 240;

struct Planned {
    shot: Shot,
    /// As in a hold: but for its overlay, it is the frame before once more.
    repeats: bool,
}

pub struct Sequence<'a, I> {
    resources: &'a Resources,
    /// `None` after a failure.
    shots: Option<I>,
    planned: VecDeque<Planned>,
    pyramid: Pyramid<'a>,
    landscape: landscape::Drawer<'a>,
    /// The pyramid's frames that are drawn and not handed out yet.
    drawn: VecDeque<Picture>,
    repeated: Option<Picture>,
}

impl<'a, I: Iterator<Item = Shot>> Sequence<'a, I> {
    /// `has_one_look` promises that all shots have the same look. That saves work, and changes no pixel.
    pub fn new(resources: &'a Resources, shots: I, has_one_look: bool) -> Self {
        Self {
            resources,
            shots: Some(shots),
            planned: VecDeque::new(),
            pyramid: Pyramid::new(resources, has_one_look),
            landscape: landscape::Drawer::new(resources),
            drawn: VecDeque::new(),
            repeated: None,
        }
    }

    fn plan_ahead(&mut self) {
        for shot in self.shots.iter_mut().flatten().take(AHEAD - self.planned.len()) {
            let before = self.planned.back().map(|before| &before.shot);
            let repeats = before
                .is_some_and(|before| (&before.framing, &before.content) == (&shot.framing, &shot.content));
            let dissolving = shot.dissolving();
            if let Content::Flat(flat) = &dissolving.as_ref().map_or(&shot, |(flat, _)| flat).content
                && !repeats
                && Strategy::of(self.resources.options(), &shot.framing, flat) == Strategy::Pyramid
            {
                self.pyramid.announce(&shot.framing, flat, Window::whole(shot.framing.size));
            }
            self.planned.push_back(Planned { shot, repeats });
        }
    }

    /// With all of its `finish` but the overlay.
    fn draw_whole(
        &mut self,
        shot @ Shot { framing, content, .. }: &Shot,
        finish: &Finish,
    ) -> Result<Picture> {
        let mut picture = self.draw(shot)?;
        let lacks_heights = |flat: &&Flat| {
            flat.has_heights() && picture.alpha.is_some() && framing.projection == Projection::Flat
        };
        if let Some(flat) = content.flat().filter(lacks_heights) {
            picture.heights = direct::heights(self.resources, framing, flat)?;
        }
        let mut picture = finish.with_effects(picture);
        if let Some((flat, share)) = shot.dissolving() {
            let flat = self.draw_whole(&flat, &Finish::of(&flat, self.resources.highlights))?;
            picture.blend(&flat, |_, _| share as f32);
        }
        Ok(picture)
    }

    fn draw(&mut self, Shot { framing, content, .. }: &Shot) -> Result<Picture> {
        match content {
            Content::Flat(flat) => match Strategy::of(self.resources.options(), framing, flat) {
                Strategy::Direct(per_pixel) => {
                    direct::picture(self.resources, framing, flat, per_pixel, Window::whole(framing.size))
                }
                Strategy::Pyramid => {
                    if self.drawn.is_empty() {
                        self.drawn = self.pyramid.draw()?.into();
                    }
                    self.drawn.pop_front().ok_or_else(missing_tile)
                }
            },
            Content::Landscape(flat, moments) => self.landscape.draw(framing.size, flat, moments),
            Content::Buddhabrot(shot) => {
                self.resources.buddhabrot(shot).picture(framing, shot, &self.resources.options().cancel)
            }
        }
    }
}

impl<I: Iterator<Item = Shot>> Iterator for Sequence<'_, I> {
    type Item = Result<Picture>;

    fn next(&mut self) -> Option<Self::Item> {
        self.plan_ahead();
        let Planned { shot, .. } = self.planned.pop_front()?;
        let finish = Finish::of(&shot, self.resources.highlights);
        let picture = match self.repeated.take() {
            Some(repeated) => Ok(repeated),
            None => self.draw_whole(&shot, &finish),
        };
        match &picture {
            Ok(picture) => {
                let next = self.planned.front().filter(|next| next.repeats);
                self.repeated = next.map(|_| Picture { home: Default::default(), ..picture.clone() });
            }
            Err(_) => (self.shots, self.planned) = (None, VecDeque::new()),
        }
        Some(picture.map(|picture| finish.with_overlay(picture)))
    }
}
