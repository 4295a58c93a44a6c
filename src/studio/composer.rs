//! From a song to a scene: dives to choose among, and the text for the one that is chosen.

use std::{
    path::Path,
    sync::{Arc, Mutex},
};

use base::{
    error::{Error, Result},
    sync::lock,
};
use base64::{Engine, prelude::BASE64_STANDARD};
use draw::frame;
use engine::Formula;
use find::OnProgress;
use media::video::StillFormat;
use model::{Bits, Meter, Place, Zoom};
use motion::Camera;
use picture::Picture;
use schemars::JsonSchema;
use script::style_named;
use serde::{Deserialize, Serialize};

use super::places::PlaceText;
use crate::author::{
    check::CpuTime,
    compose::{Brief, Commission, Journey, Score, Tools, Wardrobe},
    dive::Outline,
};

const THUMBNAILS: usize = 4;
/// So many dives are remembered, so that choosing one needs no second search.
const KEPT: usize = 24;

/// Names one dive.
#[derive(Clone, PartialEq, Deserialize, JsonSchema)]
pub struct DiveOrder {
    /// A file beside the scene.
    song: String,
    bpm: Option<f64>,
    seed: u64,
}

#[derive(Serialize, JsonSchema)]
pub struct DiveAnswer {
    /// None for music without a clear beat.
    bpm: Option<f64>,
    zoom: String,
    cost: String,
    shapes: Vec<String>,
    /// On its way, to try styles on.
    place: PlaceText,
    /// As `data:` addresses.
    thumbnails: Vec<String>,
}

#[derive(Default)]
pub struct Composer(Mutex<Vec<FoundDive>>);

struct FoundDive {
    order: DiveOrder,
    formula: Formula,
    dive: Arc<Journey>,
}

/// What a search for a dive needs besides its order.
pub struct DiveContext<'a> {
    pub formula: Formula,
    pub folder: &'a Path,
    pub options: &'a frame::Options,
    pub report: OnProgress<'a>,
}

impl DiveContext<'_> {
    fn tools(&self) -> Tools<'_> {
        Tools { folder: self.folder, options: self.options, report: self.report }
    }
}

impl Composer {
    fn find(&self, order: &DiveOrder, context: &DiveContext) -> Result<(Brief, Score, Arc<Journey>)> {
        let DiveOrder { song, bpm, seed } = order.clone();
        let formula = context.formula.clone();
        let brief = Brief {
            music: song,
            meter: Meter { bpm, ..Meter::default() },
            seed,
            formula,
            ..Brief::default()
        };
        let score = Score::of(&brief, context.folder)?;
        let is_same = |found: &&FoundDive| found.order == *order && found.formula == brief.formula;
        let known = lock(&self.0).iter().find(is_same).map(|found| found.dive.clone());
        let dive = match known {
            Some(dive) => dive,
            None => {
                let dive = Arc::new(Commission::of_song(&brief, &score).journey(context.tools())?);
                let mut kept = lock(&self.0);
                kept.insert(
                    0,
                    FoundDive { order: order.clone(), formula: brief.formula.clone(), dive: dive.clone() },
                );
                kept.truncate(KEPT);
                dive
            }
        };
        Ok((brief, score, dive))
    }

    pub fn candidate(&self, order: &DiveOrder, context: &DiveContext) -> Result<DiveAnswer> {
        let (_, score, dive) = self.find(order, context)?;
        let scene = &dive.course.scene;
        let shapes =
            Vec::from_iter(dive.course.stops.iter().filter(|it| it.is_turn && it.depth <= dive.end().log2()));
        let depths = Vec::from_iter(shapes.iter().map(|shape| shape.depth));
        let Outline { cost, thumbnails } =
            Outline::of(scene, 0.0..dive.end().log2(), &depths, THUMBNAILS, context.options)?;
        let address = |(_, picture): &(Zoom, Picture)| {
            let file = StillFormat::Jpeg.encode(picture, Bits::Eight, None)?;
            Ok(format!("data:image/jpeg;base64,{}", BASE64_STANDARD.encode(file)))
        };
        let camera = Camera::of(scene);
        let shown = camera.view(thumbnails.get(1).and_then(|it| camera.time_of(it.0)).unwrap_or(0.0));
        Ok(DiveAnswer {
            bpm: score.has_beat.then(|| score.beats.bpm()),
            zoom: format!("{:.2}", dive.end()),
            cost: CpuTime(cost).to_string(),
            shapes: shapes.iter().map(|shape| shape.name.clone()).collect(),
            place: PlaceText::of(&Place::of(&shown)),
            thumbnails: thumbnails.iter().map(address).collect::<Result<_>>()?,
        })
    }

    /// Without a `style`, that changes with the music.
    pub fn scene_text(
        &self,
        order: &DiveOrder,
        style: Option<&str>,
        context: &DiveContext,
    ) -> Result<String> {
        let style = style.map(style_named).transpose().map_err(Error::input)?.map(|style| style.0);
        let (brief, score, dive) = self.find(order, context)?;
        let wardrobe = style.map_or(Wardrobe::OfMood, |style| Wardrobe::Styles(vec![style]));
        Commission::of_song(&Brief { wardrobe, ..brief }, &score).text_for(&dive, context.folder)
    }
}
