//! The looks of one frame, with the tables that their layers and lamps need.

use std::sync::Arc;

use model::{Colouring, Layer, Look};
use motion::Styling;
use picture::Rgb;

use crate::{
    reflectance::{Material, Reflectance},
    table::LookupTable,
};

pub const ENTRIES: usize = 4096;

/// One cycle of a palette, and then what a sample gets that the layer does not apply to.
pub type PaletteTable = LookupTable<4, { 2 * ENTRIES }>;

pub struct Paint {
    pub styling: Styling,
    /// For each look, those of its layers.
    pub(super) tables: Vec<Vec<Arc<PaletteTable>>>,
    /// For each look that has lamps.
    pub(super) reflectances: Vec<Option<Arc<Reflectance>>>,
}

impl Paint {
    /// Takes what it can from the paint of the frame `before`.
    pub fn new(styling: &Styling, before: Option<&Self>) -> Self {
        let earlier = || before.into_iter().flat_map(|paint| paint.styling.looks.iter().zip(&paint.tables));
        let table = |look: &Look, index: usize| {
            let known = earlier()
                .find(|((old, _), _)| index < old.layers.len() && inputs(old, index) == inputs(look, index));
            known.map_or_else(|| table(look, index), |(_, tables)| tables[index].clone())
        };
        let reflectance = |look: &Look| {
            let material = Material::of(look)?;
            let known = before
                .into_iter()
                .flat_map(|paint| &paint.reflectances)
                .flatten()
                .find(|it| it.material == material);
            Some(known.cloned().unwrap_or_else(|| Arc::new(Reflectance::new(material))))
        };
        let looks = || styling.looks.iter().map(|(look, _)| look);
        Self {
            tables: looks()
                .map(|look| (0..look.layers.len()).map(|index| table(look, index)).collect())
                .collect(),
            reflectances: looks().map(reflectance).collect(),
            styling: styling.clone(),
        }
    }
}

/// All that a layer's table is made from.
fn inputs(look: &Look, index: usize) -> impl PartialEq {
    let Layer { palette, pattern, numbers, .. } = &look.layers[index];
    (palette, pattern.colouring(), pattern.is_interior(), numbers.brightness, look.interior)
}

fn table(look: &Look, index: usize) -> Arc<PaletteTable> {
    let Layer { palette, pattern, numbers, .. } = &look.layers[index];
    let colour_at = palette.baked();
    let entry = |entry: usize| {
        let position = (entry as f64 + 0.5) / ENTRIES as f64;
        let grey = |level: f64| [level as f32, level as f32, level as f32, 1.0];
        let [colour @ .., opacity] = match pattern.colouring() {
            _ if entry == ENTRIES => return beneath(look, index),
            Some(Colouring::Monochrome) => grey(position.round()),
            // A power of 2.2 makes the grey that is seen proportional.
            Some(Colouring::Grey) => grey(position.powf(2.2)),
            _ => colour_at(position),
        };
        let [red, green, blue] = colour.map(|part| part * numbers.brightness as f32);
        [red, green, blue, opacity]
    };
    Arc::new(LookupTable::new(&Vec::from_iter((0..=ENTRIES).map(entry))))
}

/// What a layer gives where it does not apply: nothing, or if it is the first, the colour of the interior.
pub fn beneath(look: &Look, index: usize) -> Rgb {
    let [red, green, blue] =
        if index == 0 && !look.layers[0].pattern.is_interior() { look.interior } else { [0.0; 3] };
    [red, green, blue, 0.0]
}
