//! Pictures for someone who is waiting: a rough one at once, then sharper ones, each with the colours and the
//! iteration limit that the video has there.

mod kept;
mod memory;
#[cfg(test)]
mod tests;
mod visit;

use std::{
    borrow::Cow,
    sync::{Arc, atomic::AtomicBool},
};

use base::error::Result;
use engine::Channel;
use model::{Keyframe, Kind, Projection, Scene, Size, View, Zoom};
use motion::{Flat, Framing, Lattices, Motion, Timeline};
use paint::Lens;
use picture::Picture;

use self::{kept::KeptSamples, memory::Memory};
use super::{finish::Finish, renderer::Renderer, resources::Resources};
use crate::tiles::Options;

pub use self::visit::{Framed, ViewRequest, standing_at};

/// A coarse picture's pixel is this many pixels wide.
const COARSE: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    /// A smaller picture. Its colours may be those of the view before.
    Coarse,
    /// One sample a pixel.
    Fine,
    /// Four samples a pixel.
    Smooth,
}

/// Remembers reference orbits, the survey's stations and the last view's samples. Works on the current thread pool.
#[derive(Default)]
pub struct Explorer {
    memory: Memory,
    kept: KeptSamples,
}

impl Explorer {
    /// Hands `show` a picture for each of `passes`, but no coarse one where the next is there as soon.
    pub fn draw(
        &self,
        scene: &Scene,
        request: &ViewRequest,
        passes: &[Pass],
        cancel: &Arc<AtomicBool>,
        mut show: impl FnMut(Pass, Picture) -> Result<()>,
    ) -> Result<()> {
        let options = Options { cancel: cancel.clone(), ..Options::default() };
        let (shown, time) = match &request.visit {
            Some(view) => (Cow::Owned(visit::still(scene, view, request)), request.arrival),
            None => (Cow::Borrowed(scene), request.time),
        };
        let shot = Timeline::new(&shown).at(time);
        let Some(flat) = shot.content.flat() else {
            return draw_whole(&shown, time, request, passes, |scene| Renderer::new(scene, &options), show);
        };
        let channels = flat.channels.iter().chain(request.details.then_some(Channel::Distance)).collect();
        let flat = Flat { channels, ..flat.clone() };
        let view = &shot.framing.view;
        let zoom = Zoom::from_log2(view.zoom.log2() - request.widening.log2());
        let framing = |pass| Framing {
            view: View { zoom, ..view.clone() },
            size: size_of(pass, request.size),
            flip: scene.fractal.flip,
            projection: Projection::Flat,
            blur: Motion::default(),
            lattices: Lattices::one(view.stretch),
        };
        let (path, guest) = with_visit(scene, request);
        let grid = framing(Pass::Smooth).grid(2);
        let source = Arc::new(self.memory.source(&path, guest.zip(Some(&grid)), &options)?);
        if scene.kind != Kind::Flat || shown.video.projection != Projection::Flat {
            let survey = self.memory.survey(&path, None, &source)?;
            let renderer = |scene: &Scene| {
                let resources = Resources::new(scene, source.clone(), survey.clone());
                Ok(Renderer { timeline: Timeline::new(scene), resources })
            };
            return draw_whole(&shown, time, request, passes, renderer, show);
        }
        let kept = request.keep.then(|| self.kept.keep(&framing(Pass::Fine)));
        let is_ready = kept.is_some_and(|view| self.kept.is_whole(view, request.size, &flat.channels));
        let mut own_survey = None;
        for &pass in passes.iter().filter(|&&pass| pass != Pass::Coarse || !is_ready) {
            let borrowed = (pass == Pass::Coarse).then(|| self.memory.survey_near(&path, view)).flatten();
            let survey = match borrowed.or_else(|| own_survey.clone()) {
                Some(survey) => survey,
                None => own_survey
                    .insert(self.memory.survey(&path, request.keep.then_some(view), &source)?)
                    .clone(),
            };
            let resources = Resources::new(scene, source.clone(), survey);
            let framing = framing(pass);
            let sampling = resources.smooth_sampling(&flat, view.zoom.log2());
            let per_pixel = if pass == Pass::Smooth { 2 } else { 1 };
            let lens = Lens {
                per_pixel: per_pixel as f32,
                middle: Lens::middle_of(framing.size, per_pixel as f32),
                ..Lens::new(&framing, per_pixel as f64 / request.widening, 0.0)
            };
            let picture = self.kept.picture(&resources, kept, &framing, &flat, &sampling, lens)?;
            show(pass, Finish::of(&shot, resources.highlights).whole(picture))?;
        }
        Ok(())
    }

    /// As [`Renderer::new`], with the orbits and the stations that are known.
    pub fn renderer(&self, scene: &Scene, options: &Options) -> Result<Renderer> {
        if !scene.kind.has_counts() {
            return Renderer::new(scene, options);
        }
        let source = Arc::new(self.memory.source(scene, None, options)?);
        let survey = self.memory.survey(scene, None, &source)?;
        Ok(Renderer { timeline: Timeline::new(scene), resources: Resources::new(scene, source, survey) })
    }

    /// A scene that shows the `view` of a visit at the time of its arrival, in the colours that [`Self::draw`] gives it.
    pub fn scene_of(
        &self,
        scene: &Scene,
        view: &View,
        request: &ViewRequest,
        options: &Options,
    ) -> Result<Scene> {
        let mut still = visit::still(scene, view, request);
        still.keyframes[0].hold = request.arrival;
        if scene.kind.has_counts() {
            still.survey = Some(self.renderer(&with_visit(scene, request).0, options)?.spreads().to_vec());
        }
        Ok(still)
    }
}

fn size_of(pass: Pass, size: Size) -> Size {
    let height = if pass == Pass::Coarse { size.height.div_ceil(COARSE) } else { size.height };
    Size { width: (size.width * height).div_ceil(size.height), height }
}

/// The scene whose survey the visit would have as a keyframe, and that keyframe's index, unless it is one already.
fn with_visit<'a>(scene: &'a Scene, request: &ViewRequest) -> (Cow<'a, Scene>, Option<usize>) {
    let next = scene.keyframes.partition_point(|keyframe| keyframe.time <= request.time).max(1);
    let before = &scene.keyframes[next - 1];
    let formula = request.formula.as_ref().unwrap_or(&before.formula).clone();
    match request.visit.clone().filter(|view| *view != before.view || formula != before.formula) {
        None => (Cow::Borrowed(scene), None),
        Some(view) => {
            let mut longer = scene.clone();
            let stretches = vec![before.view.stretch, view.stretch];
            longer.keyframes.insert(next, Keyframe { view, stretches, formula, ..before.clone() });
            (Cow::Owned(longer), Some(next))
        }
    }
}

/// A Buddhabrot, a landscape or a projection, as the video has it. Its samples belong to the whole frame, so there is
/// nothing to keep and nothing to smooth.
fn draw_whole(
    scene: &Scene,
    time: f64,
    request: &ViewRequest,
    passes: &[Pass],
    renderer: impl Fn(&Scene) -> Result<Renderer>,
    mut show: impl FnMut(Pass, Picture) -> Result<()>,
) -> Result<()> {
    let mut scene = scene.clone();
    scene.video.shutter = 0.0;
    if request.visit.is_some() {
        let view = &mut scene.keyframes[0].view;
        view.zoom = Zoom::from_log2(view.zoom.log2() - request.widening.log2());
    }
    for &pass in passes.iter().filter(|&&pass| pass != Pass::Fine || !passes.contains(&Pass::Smooth)) {
        scene.video.size = size_of(pass, request.size);
        show(pass, renderer(&scene)?.still(time)?)?;
    }
    Ok(())
}
