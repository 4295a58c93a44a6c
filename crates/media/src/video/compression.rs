//! Which of FFmpeg's encoders makes a codec, and with what options.

use base::error::{Error, Result};
use ffmpeg_next::{codec::Id, encoder};
use model::{Codec, Hdr, Quality, Video};

use super::{
    container::Container,
    ffi::{self, Card},
    hdr,
    libav::ffmpeg_version,
    light_levels::LightLevels,
    options::{Pair, UserOptions},
};

/// From fastest to slowest. Encoders that count their effort instead get the number at the same place.
const PRESETS: [&str; 10] = [
    "ultrafast",
    "superfast",
    "veryfast",
    "faster",
    "fast",
    "medium",
    "slow",
    "slower",
    "veryslow",
    "placebo",
];
const AOM_SPEEDS: [u8; 10] = [6, 6, 6, 6, 6, 5, 4, 3, 2, 0];
const SVT_SPEEDS: [u8; 10] = [12, 11, 10, 9, 9, 8, 6, 4, 2, 0];
const RAV1E_SPEEDS: [u8; 10] = [10, 10, 10, 9, 9, 8, 6, 4, 2, 0];
const VP9_SPEEDS: [u8; 10] = [5, 5, 5, 4, 4, 3, 2, 1, 0, 0];
/// For each pixel, without threads. A slower preset looks further ahead, and keeps more references.
const X264_BYTES: [u64; 10] = [60, 90, 115, 150, 175, 205, 240, 300, 370, 700];
const PRORES_PROFILES: [&str; 6] = ["proxy", "lt", "standard", "hq", "4444", "4444xq"];

/// What draft, standard and best change in x264's preset. All of a frame moves smoothly, and nothing is ever
/// uncovered. So the nearest reference and the smallest search find the motion, and runs of B-frames always pay.
/// On fine detail the trellis takes a third of the time, and narrow dead zones do nearly as well. The presets give
/// colour more bits by way of their psychovisual search, which we skip, and so we give them outright.
/// `qcomp` gives a rate factor the quality that it has in the plain preset. Draft's preset has nothing left to save.
const X264_FOR_ZOOMS: [&str; 3] = [
    "",
    "me=dia:weightp=0:b-adapt=0:bframes=4:qcomp=0.55:ref=1:subme=3:direct=temporal:aq-strength=0.6:trellis=0:\
     deadzone-inter=13:deadzone-intra=8:dct-decimate=0:chroma-qp-offset=-3:partitions=p8x8,b8x8,i8x8:rc-lookahead=16",
    "me=dia:weightp=0:b-adapt=0:bframes=5:qcomp=0.63:ref=2:subme=6:direct=temporal:trellis=1",
];
/// What earlier releases had in their place, to finish their renders with. A part tells its settings by its header,
/// so no two of a quality may write the same one. Settings with today's header need no entry, since their parts join.
const EARLIER_X264: [[&str; 3]; 3] = [
    [""; 3],
    [
        "",
        "me=dia:weightp=0:b-adapt=0:bframes=4:qcomp=0.585:ref=1:subme=4:direct=temporal:aq-strength=0.75:trellis=0:\
         deadzone-inter=13:deadzone-intra=8:dct-decimate=0",
        "",
    ],
    [
        "me=dia:weightp=0:b-adapt=0:bframes=7:qcomp=0.62",
        "me=dia:weightp=0:b-adapt=0:bframes=7:qcomp=0.64:ref=1:subme=3:direct=temporal:aq-strength=0.9",
        "me=dia:weightp=0:b-adapt=0:bframes=7:qcomp=0.63:ref=2:subme=6:direct=temporal:trellis=1",
    ],
];
/// That of FFmpeg 7. Older ones come with versions of SVT-AV1 that can hang.
const FIRST_WITH_SOUND_SVT: u32 = 61 << 16;
/// The options with which encoders take their rate or quality. Those in hardware also read `global_quality`.
const RATE_OPTIONS: [&str; 5] = ["b", "crf", "cq", "qp", "qp_i"];

/// What the user asks of the encoder.
#[derive(Debug, Clone, Default)]
pub struct EncoderSettings {
    /// As FFmpeg calls it.
    pub name: Option<String>,
    pub crf: Option<f64>,
    pub preset: Option<String>,
    /// FFmpeg's own, which override ours.
    pub options: Vec<(String, String)>,
}

impl EncoderSettings {
    pub fn is_empty(&self) -> bool {
        self.name.is_none() && self.crf.is_none() && self.preset.is_none() && self.options.is_empty()
    }
}

/// The encoders whose options we know.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Family {
    X264,
    X265,
    Svt,
    Aom,
    Rav1e,
    Vpx,
    Prores,
    Other,
}

#[derive(Debug, Clone)]
pub struct Compression {
    pub encoder: String,
    pub family: Family,
    /// `None` for one that only `--encoder` can ask for.
    pub codec: Option<Codec>,
    /// A place in `PRESETS`, or in `PRORES_PROFILES`.
    preset: usize,
    crf: f64,
    /// Draft, standard or best, from 0.
    grade: usize,
    /// What we change in x264's preset.
    tuning: &'static str,
    /// The user has given `--crf`.
    has_chosen_crf: bool,
    pub user_options: UserOptions,
}

/// The best first.
fn encoders_of(codec: Codec) -> &'static [&'static str] {
    match codec {
        Codec::H264 => &["libx264", "h264_videotoolbox", "libopenh264"],
        Codec::H265 => &["libx265", "hevc_videotoolbox", "libkvazaar"],
        Codec::Av1 if ffmpeg_version() >= FIRST_WITH_SOUND_SVT => &["libsvtav1", "libaom-av1", "librav1e"],
        Codec::Av1 => &["libaom-av1", "librav1e", "libsvtav1"],
        Codec::Vp9 => &["libvpx-vp9", "vp9_qsv"],
        Codec::Prores => &["prores_ks", "prores_aw"],
    }
}

pub(super) fn can_encode(codec: Codec) -> bool {
    encoders_of(codec).iter().any(|name| encoder::find_by_name(name).is_some())
}

/// What an encoder makes, if a scene can name that.
pub fn codec_of(name: &str) -> Result<Option<Codec>> {
    let found = encoder::find_by_name(name).filter(|found| found.is_video()).ok_or_else(|| {
        let advice = match cfg!(feature = "static") {
            true => "a build from source has all those of the system's",
            false => "`ffmpeg -encoders` lists its own",
        };
        Error::input(format!("--encoder {name}: this FFmpeg has no such video encoder; {advice}"))
    })?;
    Ok(match found.id() {
        Id::H264 => Some(Codec::H264),
        Id::HEVC => Some(Codec::H265),
        Id::AV1 => Some(Codec::Av1),
        Id::VP9 => Some(Codec::Vp9),
        Id::PRORES => Some(Codec::Prores),
        _ => None,
    })
}

impl Compression {
    /// The ways in which this FFmpeg can do what is asked, the best first. There is at least one.
    pub fn all(codec: Option<Codec>, quality: Quality, settings: &EncoderSettings) -> Result<Vec<Self>> {
        let names = settings
            .name
            .as_deref()
            .map_or_else(|| codec.map_or(&[][..], encoders_of).to_vec(), |it| vec![it]);
        let mut all = Vec::new();
        for name in names.iter().filter(|name| encoder::find_by_name(name).is_some()) {
            let plain = match Self::new(name, codec, quality, settings) {
                Err(_) if !all.is_empty() => continue,
                plain => plain?,
            };
            if plain.family == Family::X264 && settings.preset.is_none() {
                // The user's preset comes first. Ours still serves a render that was begun with it.
                let has_preset = ["preset", "tune"].iter().any(|key| plain.user_options.get(key).is_some());
                let mut tunings = Vec::from_iter(has_preset.then_some(""));
                tunings.push(X264_FOR_ZOOMS[plain.grade]);
                tunings.extend(EARLIER_X264.map(|earlier| earlier[plain.grade]));
                tunings.dedup();
                all.extend(tunings.into_iter().map(|tuning| Self { tuning, ..plain.clone() }));
            } else {
                all.push(plain);
            }
        }
        match codec.filter(|_| all.is_empty()) {
            Some(codec) => {
                let others = Container::Mkv.codecs().iter().filter(|&&other| can_encode(other));
                Err(Error::input(format!(
                    "{codec} needs one of the encoders {}, which this mandelreel's FFmpeg lacks; it can write {}",
                    names.join(", "),
                    Vec::from_iter(others.map(Codec::to_string)).join(", ")
                )))
            }
            None => Ok(all),
        }
    }

    fn new(
        encoder: &str,
        codec: Option<Codec>,
        quality: Quality,
        settings: &EncoderSettings,
    ) -> Result<Self> {
        // The rate factors of draft, standard and best, and the highest.
        let (family, factors, worst) = match encoder {
            "libx264" => (Family::X264, [23.0, 18.0, 15.0], 51.0),
            "libx265" => (Family::X265, [25.0, 20.0, 16.0], 51.0),
            "libsvtav1" => (Family::Svt, [34.0, 26.0, 20.0], 63.0),
            "libaom-av1" => (Family::Aom, [34.0, 26.0, 20.0], 63.0),
            "librav1e" => (Family::Rav1e, [34.0, 26.0, 20.0], 63.0),
            "libvpx-vp9" => (Family::Vpx, [34.0, 26.0, 20.0], 63.0),
            "prores_ks" | "prores_aw" => (Family::Prores, [0.0; 3], 0.0),
            _ => (Family::Other, [0.0; 3], 0.0),
        };
        let (names, presets) = if family == Family::Prores {
            (&PRORES_PROFILES[..], [1, 2, 3])
        } else {
            (&PRESETS[..], [2, 5, 6])
        };
        let grade = quality as usize;
        let mut own = Self {
            encoder: encoder.into(),
            family,
            codec,
            preset: presets[grade],
            crf: settings.crf.unwrap_or(factors[grade]),
            grade,
            tuning: "",
            has_chosen_crf: settings.crf.is_some(),
            user_options: UserOptions(settings.options.clone()),
        };
        let codec = codec.map_or(encoder.into(), |codec| codec.to_string());
        if family == Family::Other {
            own.pass_on("crf", settings.crf.map(|crf| crf.to_string()))?;
            own.pass_on("preset", settings.preset.clone())?;
            return Ok(own);
        }
        if let Some(name) = &settings.preset {
            if own.user_options.sets("preset") {
                return Err(Error::input(
                    "--preset and --encoder-option preset are the same; give one of them",
                ));
            }
            own.preset =
                names.iter().position(|known| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
                    Error::input(format!("--preset {name}: the presets of {codec} are {}", names.join(", ")))
                })?;
        }
        // The memory and the alpha follow from the preset, however it is given.
        if let Some(value) = own.user_options.get(if family == Family::Prores { "profile" } else { "preset" })
        {
            let numbered =
                value.parse().ok().filter(|&place| family == Family::Prores && place < names.len());
            own.preset = names.iter().position(|&name| name == value).or(numbered).unwrap_or(own.preset);
        }
        // libaom and libvpx take a bit rate as the bound of a rate factor.
        let rival = own.rate_option().filter(|_| !matches!(family, Family::Aom | Family::Vpx));
        let rival = rival.or(["crf", "qp", "bitrate"].into_iter().find(|key| own.user_options.sets(key)));
        match settings.crf {
            Some(_) if family == Family::Prores => {
                Err(Error::input("ProRes has no --crf; choose its quality with --preset"))
            }
            Some(crf) if !(0.0..=worst).contains(&crf) => {
                Err(Error::input(format!("--crf {crf}: for {codec} it must be from 0 to {worst}")))
            }
            Some(_) if rival.is_some() => Err(Error::input(format!(
                "--crf and --encoder-option {} both set the rate of {encoder}; give one of them",
                rival.unwrap_or_default()
            ))),
            _ => Ok(own),
        }
    }

    /// Gives an encoder that we do not know the value of `--crf` or `--preset`, as its option of that name.
    fn pass_on(&mut self, key: &str, value: Option<String>) -> Result<()> {
        let Some(value) = value else { return Ok(()) };
        let name = &self.encoder;
        if !self.has_option(key) {
            return Err(Error::input(format!(
                "--{key} {value}: {name} has no such option; --encoder-option takes those of `ffmpeg -h encoder={name}`, \
                 and a bit rate as in b=20M"
            )));
        }
        self.user_options.0.insert(0, (key.into(), value));
        Ok(())
    }

    fn has_option(&self, key: &str) -> bool {
        encoder::find_by_name(&self.encoder).is_some_and(|found| ffi::has_option(found, key))
    }

    /// FFmpeg would pass over an option that the encoder lacks.
    pub fn check_option_names(&self) -> Result<()> {
        let name = &self.encoder;
        if self.family == Family::X265 && self.user_options.get("level").is_some() {
            return Err(Error::input(format!(
                "--encoder-option level: {name} ignores it; write it as in x265-params=level-idc=5.1"
            )));
        }
        let is_ours = |key: &str| key == "pix_fmt" || (key == "hw_device" && Card::of(name).is_some());
        match self.user_options.keys().find(|key| !is_ours(key) && !self.has_option(key)) {
            Some(key) => Err(Error::input(format!(
                "--encoder-option: {name} has no option `{key}`; `ffmpeg -h encoder={name}` lists its own"
            ))),
            None => Ok(()),
        }
    }

    pub fn is_hardware(&self) -> bool {
        encoder::find_by_name(&self.encoder).is_some_and(ffi::is_hardware)
    }

    /// The option with which the user has set the rate or the quality.
    fn rate_option(&self) -> Option<&str> {
        let sets_rate =
            |key: &&str| RATE_OPTIONS.contains(key) || (*key == "global_quality" && self.is_hardware());
        // `b=0` is FFmpeg's way to ask for a constant quality.
        let is_unbounded = |key: &str| key == "b" && self.user_options.get(key) == Some("0");
        self.user_options.keys().filter(|key| !is_unbounded(key)).find(sets_rate)
    }

    pub fn has_alpha(&self) -> bool {
        self.family == Family::Prores && PRORES_PROFILES[self.preset].starts_with("4444")
    }

    /// A rough guess at the CPU nanoseconds for each pixel, the same on every machine.
    pub fn cost(&self) -> f64 {
        let effort = 1.6_f64.powi(self.preset as i32 - 5);
        match self.family {
            Family::X264 if !self.tuning.is_empty() => 18.0 * effort,
            Family::X264 => 45.0 * effort,
            Family::X265 => 120.0 * effort,
            Family::Svt => 100.0 * effort,
            Family::Vpx => 200.0 * effort,
            Family::Aom | Family::Rav1e => 500.0 * effort,
            Family::Prores | Family::Other => 50.0,
        }
    }

    /// About the most bytes that it holds for each pixel of 8 bits.
    pub fn bytes(&self, threads: usize) -> u64 {
        // Each thread has a frame of its own in hand.
        let with_threads = |bytes: u64| bytes + bytes * threads as u64 / 23;
        match self.family {
            Family::X264 => with_threads(X264_BYTES[self.preset]),
            Family::X265 => with_threads(X264_BYTES[self.preset].max(200) + 35),
            Family::Svt => 900,
            Family::Vpx => 230,
            Family::Aom | Family::Rav1e => 450,
            Family::Prores => 40,
            Family::Other => 100,
        }
    }

    /// FFmpeg's options. A later one overrides an earlier.
    pub fn options(&self, video: &Video, threads: usize) -> Vec<Pair> {
        let own = self.settings(video, threads);
        self.user_options.merged_with(&format!("{own} threads={threads} chroma_sample_location=center"))
    }

    /// As `key=value` between spaces.
    fn settings(&self, video: &Video, threads: usize) -> String {
        let Self { crf, preset, .. } = *self;
        let whole_crf = crf.round();
        let is_hdr10 = video.hdr == Some(Hdr::Pq);
        let only_if =
            |holds: bool, parameters: String| if holds { format!(":{parameters}") } else { String::new() };
        let display = hdr::mastering_display(50_000.0, 10_000.0);
        let levels = format!("{},{}", LightLevels::STAND_IN.peak, LightLevels::STAND_IN.mean);
        let has_rate = self.rate_option().is_some() && !self.has_chosen_crf;
        let rate = |own: String| if has_rate { String::new() } else { own };
        match self.family {
            // `stitchable` gives all parts the same headers; `cpu-independent` the same bits on all machines.
            Family::X264 => format!(
                "{} preset={} x264-params=stitchable=1:cpu-independent=1:scenecut=0:keyint=infinite{}{}",
                rate(format!("crf={crf}")),
                PRESETS[preset],
                only_if(!self.tuning.is_empty(), self.tuning.into()),
                only_if(is_hdr10, format!("mastering-display={display}:cll={levels}")),
            ),
            Family::X265 => format!(
                "{} preset={} x265-params=log-level=error:info=0:open-gop=0:scenecut=0:keyint=-1:\
                 pools={threads}:frame-threads={}{}",
                rate(format!("crf={crf}")),
                PRESETS[preset],
                threads.div_ceil(4),
                only_if(
                    is_hdr10,
                    format!("hdr10-opt=1:repeat-headers=1:master-display={display}:max-cll={levels}")
                ),
            ),
            Family::Svt => format!(
                "{} preset={} svtav1-params=keyint=-1:lp={}{}",
                rate(format!("crf={}", whole_crf.max(1.0))),
                SVT_SPEEDS[preset],
                threads.div_ceil(2).clamp(2, 5),
                only_if(
                    is_hdr10,
                    format!("mastering-display={}:content-light={levels}", hdr::mastering_display(1.0, 1.0))
                ),
            ),
            Family::Aom => {
                format!("{} b=0 row-mt=1 cpu-used={}", rate(format!("crf={whole_crf}")), AOM_SPEEDS[preset])
            }
            // It counts its quantisers up to 255.
            Family::Rav1e => {
                format!("{} g=9999 speed={}", rate(format!("qp={}", 4.0 * whole_crf)), RAV1E_SPEEDS[preset])
            }
            Family::Vpx => format!(
                "{} b=0 row-mt=1 g=9999 cpu-used={}",
                rate(format!("crf={whole_crf}")),
                VP9_SPEEDS[preset]
            ),
            // Threads by frame would hold on to the frame that we fill again.
            Family::Prores => format!("profile={preset} vendor=apl0 thread_type=slice"),
            Family::Other if self.rate_option().is_some() => String::new(),
            // FFmpeg's own default is 200 kbit/s at any size.
            Family::Other => {
                let pixels_a_second = (video.size.width * video.size.height) as f64 * video.fps.to_f64();
                format!("b={:.0}", (pixels_a_second * [0.2, 0.5, 0.9][self.grade]).clamp(2e5, 2e9))
            }
        }
    }
}
