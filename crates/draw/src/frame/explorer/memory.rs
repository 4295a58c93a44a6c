//! What one view learns that serves the next: reference orbits, and the survey's stations.

use std::{
    collections::HashMap,
    sync::{
        Arc, Mutex, MutexGuard,
        atomic::{AtomicBool, Ordering},
    },
};

use base::{error::Result, sync::lock};
use engine::{ComplexExp, Formula, Grid, Reference, Stretch};
use model::{Iterations, Keyframe, Scene, View};

use crate::tiles::{Options, References, Site, Station, Survey, TileSource};

/// A station stands for one whose centre is within `2^-SAME_STATION` of its frame. Colours add up along a dive,
/// so even small differences in many stations would show.
const SAME_STATION: f64 = 26.0;
/// A station is dropped once this many surveys have added others without using it.
const PATIENCE: u64 = 100;
/// A survey can stand in for that of a view that is within this many doublings, of depth and of the frame.
const NEARBY: f64 = 4.0;
/// So that a reference which serves a frame's first sample also serves its last.
const SPARE_BITS: i32 = 1;

#[derive(Default)]
pub struct Memory(Mutex<Remembered>);

#[derive(Default)]
struct Remembered {
    formula: Formula,
    keyframes: HashMap<blake3::Hash, Arc<Reference>>,
    /// For the views that no keyframe serves.
    off_path: Option<Arc<Reference>>,
    stations: HashMap<StationKind, Vec<Visited>>,
    age: u64,
    last: Option<(View, Iterations, Arc<Survey>)>,
}

/// The bits of a station's depth, the scene's limit, and the station's stretch and formula.
type StationKind = (u64, Iterations, Stretch, Formula);

struct Visited {
    view: View,
    station: Station,
    used: u64,
}

/// `log₂` of the distance between two centres.
fn distance(a: &View, b: &View) -> f64 {
    ComplexExp::between(&a.re, &a.im, &b.re, &b.im).size()
}

impl Memory {
    fn known(&self) -> MutexGuard<'_, Remembered> {
        lock(&self.0)
    }

    /// A source with the orbits that are known. The keyframe `guest`, whose frame has those samples, gets an
    /// orbit of its own only where none of those serves it.
    pub fn source(
        &self,
        scene: &Scene,
        guest: Option<(usize, &Grid)>,
        options: &Options,
    ) -> Result<TileSource> {
        let mut known = self.known();
        let formula = scene.fractal.formula.clone();
        if known.formula != formula {
            *known = Remembered { formula, ..Remembered::default() };
        }
        let reference = |keyframe: &Keyframe| {
            let new = References::at(&keyframe.formula, &keyframe.view);
            let mut earlier = known.keyframes.get(&new.name).into_iter().chain(&known.off_path);
            earlier.find(|earlier| earlier.name == new.name).cloned().unwrap_or_else(|| Arc::new(new))
        };
        let mut references: Vec<_> = scene.keyframes.iter().map(reference).collect();
        let own = guest.map(|(index, grid)| (references.remove(index), grid));
        known.keyframes = references.iter().map(|reference| (reference.name, reference.clone())).collect();
        if let Some((own, grid)) = own {
            references.extend(known.off_path.clone());
            let serves =
                |it: &Arc<Reference>| it.formula == own.formula && References::serves(it, grid, SPARE_BITS);
            if !references.iter().any(serves) {
                references.push(known.off_path.insert(own).clone());
            }
        }
        TileSource::new(References::new(references), scene.fractal.iterations, options)
    }

    /// The scene's survey, for which only new stations are computed. It is remembered as that of `view`.
    pub fn survey(&self, scene: &Scene, view: Option<&View>, source: &TileSource) -> Result<Arc<Survey>> {
        let iterations = scene.fractal.iterations;
        let grew = AtomicBool::new(false);
        let station = |site: &Site| {
            let view = site.view;
            let key = (site.depth.to_bits(), iterations, site.stretch, site.formula.clone());
            if let Some(station) = self.known().recall(&key, view) {
                return Ok(station);
            }
            let station = Station::visit(site, iterations, source)?;
            grew.store(true, Ordering::Relaxed);
            let mut known = self.known();
            let visited = Visited { view: view.clone(), station: station.clone(), used: known.age };
            known.stations.entry(key).or_default().push(visited);
            Ok(station)
        };
        let survey = Arc::new(Survey::through(scene, source, station)?);
        let mut known = self.known();
        if grew.into_inner() {
            known.grow_older();
        }
        if let Some(view) = view {
            known.last = Some((view.clone(), iterations, survey.clone()));
        }
        Ok(survey)
    }

    /// The last survey, if it was for a view near this one.
    pub fn survey_near(&self, scene: &Scene, view: &View) -> Option<Arc<Survey>> {
        let known = self.known();
        let depth = view.zoom.log2();
        let (last, iterations, survey) =
            known.last.as_ref().filter(|_| known.formula == scene.fractal.formula)?;
        let is_near = (last.zoom.log2() - depth).abs() < NEARBY && distance(last, view) < NEARBY - depth;
        (is_near && *iterations == scene.fractal.iterations).then(|| survey.clone())
    }
}

impl Remembered {
    fn recall(&mut self, key: &StationKind, view: &View) -> Option<Station> {
        let reach = -f64::from_bits(key.0) - SAME_STATION - key.2.most().log2();
        let found = self.stations.get_mut(key)?.iter_mut().find(|old| distance(&old.view, view) < reach)?;
        found.used = self.age;
        Some(found.station.clone())
    }

    fn grow_older(&mut self) {
        self.age += 1;
        self.stations.retain(|_, stations| {
            stations.retain(|visited| visited.used + PATIENCE > self.age);
            !stations.is_empty()
        });
    }
}
