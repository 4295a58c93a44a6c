//! All that decides a video, as plain and valid data. It knows no TOML, reads no file and draws nothing.

mod audio;
mod buddhabrot;
mod camera;
mod codec;
mod cubic;
mod cue;
mod expression;
mod extra_channel;
mod film;
mod geodesic;
mod iterations;
mod keyframe;
mod landscape;
pub mod limits;
mod look;
mod moment;
mod music;
mod number;
mod overlay;
mod pacing;
mod palette;
mod place;
mod projection;
mod scene;
mod spans;
mod spin;
mod spread;
mod time;
mod transition;
mod video;
mod view;
mod zoomasm;

pub use self::{
    audio::{Audio, AudioTrack, Tags},
    buddhabrot::{BuddhabrotSettings, DEEPEST_BUDDHABROT, Formula, OrbitRules, Orbits},
    camera::CameraSettings,
    codec::{Bits, Codec, Hdr},
    cubic::{Cubic, passing_slope, smoothstep},
    cue::Cue,
    expression::{Expression, Mistake, ROW, Stack},
    extra_channel::ExtraChannel,
    film::{Chapter, Dive, Film, FilmTime, Listening},
    geodesic::{Geodesic, Heading, Point},
    iterations::Iterations,
    keyframe::{Keyframe, LookStop},
    landscape::{Landscape, LandscapeNumbers, LandscapeStop, Terrain},
    look::{
        Look, LookNumbers,
        lamp::{Environment, Lamp, LampNumbers},
        layer::{Blend, CYCLING_STEP, Compositing, Layer, LayerNumbers, Mixing},
        pattern::{
            Colouring, DISTANCE_CYCLE, DISTANCE_DOUBLINGS, LayerSource, OrbitSettings, Pattern, QUANTITIES,
            Quantity, Reading, Transfer, Variable, variables,
        },
        theme::{Theme, Themed},
        value::{Change, Evaluate, Value, Varying},
    },
    moment::{DRUMS, MOMENTS, Moment, Now},
    music::{
        Hearing, Meter, Music,
        beats::{Beats, Confidence},
        loudness::Loudness,
        signal::{Hit, Signal},
    },
    number::{Decimal, Number, Seconds},
    overlay::{Backing, Caption, Overlays, PlacedLogo, Position, Showing, TextStyle, TimedLogo},
    pacing::{Cruise, PaceChange, PaceChanges, Pacing},
    palette::{
        Palette,
        builtin::BUILT_INS,
        ramp::{Interpolation, PaletteShape, Space},
        stop::Stop,
    },
    place::Place,
    projection::Projection,
    scene::{Fractal, Kind, Scene},
    spans::Spans,
    spin::{Spin, SpinChange},
    spread::Spread,
    time::Time,
    transition::{Bridge, Transition, TransitionKind, ViewOffset},
    video::{Extras, Fps, Quality, Size, Video},
    view::{View, Zoom},
};
