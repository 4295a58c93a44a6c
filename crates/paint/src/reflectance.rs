//! What the lamps and the environment make of ground that faces each way: a reflectance map (Horn, 1977).
//!
//! Lamps are far away and the eye is straight above, so a sample's light depends on its normal alone. With the
//! map, eight lamps and a panorama cost a sample no more than one lamp does.

use std::{
    array::from_fn,
    f32::consts::{PI, TAU},
};

use model::{Environment, Lamp, LampNumbers, Look, smoothstep};

use crate::table::LookupTable;

/// Cells along each side. A larger map would not stay in a core's cache.
pub const SIDE: usize = 97;
/// The sine of the steepest slope, at a relief of 1.
const STEEPEST: f32 = 0.94;
/// The share of a reflection that ground which is no metal shows from straight above.
const FACING_REFLECTANCE: f32 = 0.18;

type Vector = [f32; 3];

/// All that the map is made from.
#[derive(PartialEq)]
pub struct Material {
    lamps: Vec<Lamp>,
    environment: Environment,
    /// Ambient, gloss, shine, metal, rim and reflection.
    numbers: [f32; 6],
}

impl Material {
    /// `None` for a look without lamps.
    pub fn of(Look { lamps, environment, numbers: it, .. }: &Look) -> Option<Self> {
        let numbers =
            [it.ambient, it.gloss, it.shine, it.metal, it.rim, it.reflection].map(|number| number as f32);
        (!lamps.is_empty()).then(|| Self { lamps: lamps.clone(), environment: environment.clone(), numbers })
    }

    /// Plaster under one white lamp.
    pub fn matt() -> Self {
        let numbers = LampNumbers { direction: 0.0, elevation: 40.0, strength: 1.0 };
        let lamps = vec![Lamp { name: "".into(), colour: [1.0; 3], numbers }];
        Self { lamps, environment: Environment::Studio, numbers: [0.2, 0.0, 1.0, 0.0, 0.0, 0.0] }
    }

    /// For each lamp: the direction to it, that halfway to the eye, and its light.
    pub fn beams(&self) -> Vec<(Vector, Vector, Vector)> {
        let beam = |Lamp { colour, numbers, .. }: &Lamp| {
            let [(across, along), (up, level)] =
                [numbers.direction % 360.0, numbers.elevation].map(|it| (it as f32).to_radians().sin_cos());
            let towards = [along * level, across * level, up];
            let halfway = [towards[0], towards[1], up + 1.0].map(|part| part / (2.0 + 2.0 * up).sqrt());
            (towards, halfway, colour.map(|part| part * numbers.strength as f32))
        };
        self.lamps.iter().map(beam).collect()
    }
}

pub struct Reflectance {
    pub material: Material,
    /// In rows across the look's light, each along it. For red, green and blue, a cell has a factor on the ground's
    /// colour, and what is added to that. One more cell at the end leaves a colour as it is.
    pub cells: LookupTable<8, { (SIDE * SIDE).next_power_of_two() }>,
}

impl Reflectance {
    pub fn new(material: Material) -> Self {
        let lamps = material.beams();
        let cell = |cell: usize| {
            let [x, y] =
                [cell % SIDE, cell / SIDE].map(|at| (2.0 * at as f32 / (SIDE - 1) as f32 - 1.0) * STEEPEST);
            let within = (STEEPEST / x.hypot(y)).min(1.0);
            light(
                &material,
                &lamps,
                [x * within, y * within, (1.0 - (x * x + y * y) * within * within).sqrt()],
            )
        };
        let cells = (0..SIDE * SIDE).map(cell).chain([[1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0]]);
        Self { cells: LookupTable::new(&Vec::from_iter(cells)), material }
    }
}

/// Blinn's highlights (1977) and Schlick's Fresnel term (1994), with a gentler power, as the ground is seldom steep.
pub fn light(material: &Material, lamps: &[(Vector, Vector, Vector)], normal: Vector) -> [f32; 8] {
    let [ambient, gloss, shine, metal, rim, reflection] = material.numbers;
    let facing = |to: &Vector| (normal[0] * to[0] + normal[1] * to[1] + normal[2] * to[2]).max(0.0);
    let steepness = 1.0 - normal[2];
    let [mut matt, mut highlight, mut edge] = [[0.0; 3]; 3];
    for (towards, halfway, colour) in lamps {
        let behind = (-(normal[0] * towards[0] + normal[1] * towards[1])).max(0.0);
        let shares = [facing(towards), gloss * facing(halfway).powf(shine), rim * 4.0 * steepness * behind];
        for (sum, share) in [&mut matt, &mut highlight, &mut edge].into_iter().zip(shares) {
            *sum = from_fn(|part| sum[part] + share * colour[part]);
        }
    }
    let mirrored = if reflection > 0.0 {
        environment(&material.environment, normal).map(|part| part * reflection)
    } else {
        [0.0; 3]
    };
    let fresnel = FACING_REFLECTANCE + (1.0 - FACING_REFLECTANCE) * steepness * steepness;
    let times =
        |part: usize| ambient + (1.0 - 0.8 * metal) * matt[part] + metal * (highlight[part] + mirrored[part]);
    let plus = |part: usize| (1.0 - metal) * (highlight[part] + fresnel * mirrored[part]) + edge[part];
    [times(0), plus(0), times(1), plus(1), times(2), plus(2), 0.0, 0.0]
}

/// What a mirror with this normal shows. The environment's top lies towards the look's light.
fn environment(environment: &Environment, [up, left, out]: Vector) -> Vector {
    let high = 2.0 * out * up;
    let right = -2.0 * out * left;
    let behind = 2.0 * out * out - 1.0;
    let rise = |from: f32, to: f32, value: f32| smoothstep(((value - from) / (to - from)).into()) as f32;
    let mix =
        |from: Vector, to: Vector, share: f32| from_fn(|part| from[part] + (to[part] - from[part]) * share);
    // The horizon lies below the middle, so that level ground mirrors the sky.
    let outdoors = |[ground, far_ground, horizon, zenith]: [Vector; 4]| {
        let height = high + 0.25 + 0.04 * (7.0 * right).sin();
        let (below, above) =
            (mix(far_ground, ground, rise(0.0, -0.7, height)), mix(horizon, zenith, rise(-0.3, 1.0, height)));
        mix(below, above, rise(-0.05, 0.05, height))
    };
    match environment {
        Environment::Studio => {
            let soft_box = |place: [f32; 2], half: [f32; 2]| {
                rise(half[0] + 0.12, half[0], (high - place[0]).abs())
                    * rise(half[1] + 0.12, half[1], (right - place[1]).abs())
            };
            let boxes = 2.2 * soft_box([0.62, 0.0], [0.14, 0.5])
                + 1.3 * soft_box([-0.15, 0.72], [0.35, 0.05])
                + 0.9 * soft_box([-0.45, -0.6], [0.1, 0.2]);
            [0.02 + 0.42 * rise(-0.45, 0.35, high) * rise(-0.6, 0.8, behind) + boxes; 3]
        }
        Environment::Sky => {
            outdoors([[0.5, 0.3, 0.14], [0.03, 0.015, 0.01], [1.15, 1.2, 1.25], [0.08, 0.25, 0.8]])
        }
        Environment::Sunset => {
            outdoors([[0.22, 0.06, 0.25], [0.01, 0.005, 0.03], [1.9, 0.8, 0.25], [0.14, 0.08, 0.55]])
        }
        Environment::Grey(coloured) => [picture::luminance(self::environment(coloured, [up, left, out])); 3],
        Environment::Picture(texture) => {
            let is_panorama = 2 * texture.width >= 3 * texture.height;
            let [colour @ .., _] = match is_panorama {
                true => texture.at(
                    0.5 + right.atan2(behind) / TAU,
                    (high.clamp(-1.0, 1.0).acos() / PI).clamp(0.01, 0.99),
                ),
                false => texture.at(0.5 - left / 2.0, 0.5 - up / 2.0),
            };
            colour
        }
    }
}
