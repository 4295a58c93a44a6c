//! `mandelreel compose`.

use std::{
    fmt::Display,
    ops::RangeInclusive,
    path::{Path, PathBuf, absolute},
    str::FromStr,
};

use base::{
    error::{Error, Result},
    file::{folder_of, write_atomically},
};
use draw::frame;
use model::{Confidence, Meter, Place, Seconds, Size, Zoom, limits};
use picture::Colour;
use script::{Overrides, Script, check_lyrics, colours_named, colours_of_picture, read_file, style_named};

use super::{
    console::{say_scene_written, warn},
    find::{FormulaArgs, SearchStart, one_formula, read_place},
    spinner::Spinner,
};
use crate::{
    READER,
    author::{
        check::CpuTime,
        compose::{
            self, Album, Brief, Depth, Goal, HeardTrack, KeptLooks, Mood, PACES, Score, Tools, Wardrobe,
            listen, name_from,
        },
    },
    inputs, lint,
    render::check_new_file,
};

/// Write a scene for a song or an album: dives as long as the music, and cut to it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel compose song.flac
  mandelreel compose albums/Tides --lyrics
  mandelreel compose song.flac --mood calm --theme cover.jpg --size 1080x1920
  mandelreel compose song.flac -o second.toml --seed 2 --keep-dive song.toml    other looks
  mandelreel compose song.flac -o third.toml --seed 2 --keep-looks song.toml    another dive")]
pub struct ComposeArgs {
    /// Any files with sound that FFmpeg reads, folders of those, or .m3u playlists
    #[arg(required = true)]
    music: Vec<PathBuf>,
    /// The scene to write [default: the music's name with .toml, or film.toml for several]
    #[arg(short, long, value_name = "SCENE")]
    output: Option<PathBuf>,
    /// Replace SCENE if it exists
    #[arg(long)]
    force: bool,
    /// Each song has a dive and looks of its own, and each number gives it others
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The pace, the styles and the colours [default: what suits the music]
    #[arg(long)]
    mood: Option<Mood>,
    /// The frame, such as 4k or 1080x1920 [default: 1080p]
    #[arg(long)]
    size: Option<Size>,
    /// Show the words of the .lrc, .srt or .vtt file that has each track's name
    #[arg(long)]
    lyrics: bool,
    /// Let the end lead into the start
    #[arg(long = "loop")]
    is_loop: bool,

    /// Colours such as "#10204f,#ffd400", a picture, a built-in palette, or "none" [default: the song's cover, or the mood's]
    #[arg(long, help_heading = "Looks")]
    theme: Option<String>,
    /// Keep to this style, or to several such as neon,lacquer [default: those of the mood]
    #[arg(long, value_name = "NAME", value_parser = style_named, value_delimiter = ',', group = "looks", help_heading = "Looks")]
    style: Vec<(&'static str, &'static str)>,
    /// Keep to the look of this scene, or of another program's file
    #[arg(long, value_name = "FILE", group = "looks", help_heading = "Looks")]
    look: Option<PathBuf>,
    /// Take the looks of this scene, with the times at which they change
    #[arg(long, value_name = "SCENE", group = "looks", help_heading = "Looks")]
    keep_looks: Option<PathBuf>,

    /// Rise out of the flat view and fly over the ground in each drop, or else in the loudest section
    #[arg(long, help_heading = "Dive")]
    flights: bool,

    /// End at this place: RE,IM,ZOOM or a location file. Of a scene, all keyframes are followed
    #[arg(
        long,
        visible_alias = "keep-dive",
        value_name = "PLACE",
        allow_hyphen_values = true,
        help_heading = "Dive"
    )]
    #[arg(conflicts_with_all = ["through", "depth", "pace"])]
    to: Option<String>,
    /// Pass through this view, and go on from there
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, help_heading = "Dive")]
    through: Option<String>,
    /// Make one dive for all the music, which ends at about this zoom, such as 1e100
    #[arg(long, value_name = "ZOOM", conflicts_with = "pace", help_heading = "Dive")]
    depth: Option<Zoom>,
    /// Go about so many doublings a second on average
    #[arg(long, value_name = "N", value_parser = within(PACES), help_heading = "Dive")]
    pace: Option<f64>,
    /// The most CPU time that the render may take on this machine, such as 90min or 4h
    #[arg(long, value_name = "TIME", help_heading = "Dive")]
    cost: Option<CpuTime>,

    /// The tempo, where none is found or a wrong one
    #[arg(long, value_parser = within(limits::BPM), help_heading = "Beat")]
    bpm: Option<f64>,
    /// The time at which bar 1 starts
    #[arg(long, value_name = "TIME", help_heading = "Beat")]
    first_beat: Option<Seconds>,
    /// Such as 3 for a waltz
    #[arg(long, value_name = "N", value_parser = within(limits::BEATS_PER_BAR), help_heading = "Beat")]
    beats_per_bar: Option<u32>,
    #[command(flatten, next_help_heading = "Dive")]
    formula: FormulaArgs,
}

pub fn run(args: ComposeArgs) -> Result<()> {
    let path = args.output.clone().unwrap_or_else(|| usual_name(&args.music));
    check_new_file(&path, args.force)?;
    let folder = absolute(folder_of(&path)).unwrap_or_default();
    let mut album = Album::of(&args.music)?;
    let mut files = Vec::from_iter(
        album.tracks.iter().flat_map(|it| [Some(it.file.clone()), it.lyrics.clone()]).flatten(),
    );
    files.extend(args.music.clone());
    album.tracks.iter_mut().for_each(|track| _ = track.lyrics.take_if(|_| !args.lyrics));
    let brief = args.brief(&album, &folder, &mut files)?;
    inputs::protect(&files, &path)?;
    let is_album = album.tracks.len() > 1;
    let tracks = Spinner::during("Listening", |spinner| {
        listen(&album, &brief, &folder, |track| spinner.say(summary(track, is_album)))
    })?;
    let tools = Tools { folder: &folder, options: &frame::Options::default(), report: &|_| Ok(()) };
    let text = Spinner::during("Comparing dives", |spinner| {
        compose::compose(&brief, &tracks, tools, |index, count| {
            spinner.show(format_args!("Comparing ways for dive {} of {count}", index + 1))
        })
    })?;
    let script = READER.read_film(&text, &path.display().to_string(), &folder, &Overrides::default())?;
    write_atomically(&path, text.as_bytes())?;
    warn(&script.warnings);
    warn(lint::of_film(&script)?);
    say_scene_written(&path);
    Ok(())
}

fn usual_name(music: &[PathBuf]) -> PathBuf {
    match music {
        [folder] if folder.is_dir() => {
            let mut name =
                folder.canonicalize().unwrap_or_default().file_name().unwrap_or("film".as_ref()).to_owned();
            name.push(".toml");
            name.into()
        }
        [file] => Path::new(file.file_name().unwrap_or_default()).with_extension("toml"),
        _ => "film.toml".into(),
    }
}

impl ComposeArgs {
    /// For a scene in `folder`. Adds to `files` those that the scene must not replace.
    fn brief(&self, album: &Album, folder: &Path, files: &mut Vec<PathBuf>) -> Result<Brief> {
        let meter = Meter {
            bpm: self.bpm,
            first_beat: self.first_beat.map(|time| time.0),
            beats_per_bar: self.beats_per_bar,
        };
        if album.tracks.len() > 1 && meter != Meter::default() {
            return Err(Error::input(
                "--bpm, --first-beat and --beats-per-bar are for one track; in a film, each [[track]] has those keys",
            ));
        }
        album.tracks.iter().filter_map(|track| track.lyrics.as_deref()).try_for_each(check_lyrics)?;
        if self.lyrics && album.tracks.iter().all(|track| track.lyrics.is_none()) {
            let example = album.tracks[0].file.with_extension("lrc");
            return Err(Error::input(format!(
                "--lyrics: no track has a file of words beside it, such as {}",
                example.display()
            )));
        }
        let mut formulas = Vec::from_iter(self.formula.given()?.map(|formula| ("the command line", formula)));
        let mut goal = Goal::Anywhere;
        if let Some(typed) = self.to.as_ref().or(self.through.as_ref()) {
            let SearchStart { place, has_zoom, formula, files: read } = read_place(typed, None)?;
            if !has_zoom {
                return Err(Error::input(format!("{typed} has no zoom; write RE,IM,ZOOM")));
            }
            formulas.extend(formula.map(|formula| (typed.as_str(), formula)));
            files.extend(read.into_iter().filter(|file| file != Path::new(typed) || !is_scene(file)));
            goal = if self.to.is_some() { way_to(place, typed)? } else { Goal::Through(place) };
        }
        let mut signals = String::new();
        let mut take_from = |file: &Path, scene: &Script| {
            files.extend(scene.files.iter().filter(|it| *it != file || !is_scene(file)).cloned());
            compose::signals(scene, file, folder).map(|own| signals = own)
        };
        let wardrobe = match (&self.look, &self.keep_looks) {
            (Some(file), _) => {
                // Another program's file has no signals.
                READER
                    .load(file, &Overrides::default())
                    .iter()
                    .try_for_each(|scene| take_from(file, scene))?;
                Wardrobe::File(name_from(folder, file)?)
            }
            (_, Some(file)) => {
                let scene = READER.load(file, &Overrides::default())?;
                take_from(file, &scene)?;
                Wardrobe::Kept(KeptLooks::of(&scene)?)
            }
            _ if self.style.is_empty() => Wardrobe::OfMood,
            _ => Wardrobe::Styles(self.style.iter().map(|style| style.0).collect()),
        };
        files.extend(self.look.clone());
        let formula = one_formula(formulas)?;
        if self.flights && !formula.is_holomorphic() {
            return Err(Error::input(
                "--flights: a formula with folds changes its stretch on the way, and a landscape cannot",
            ));
        }
        Ok(Brief {
            music: name_from(folder, &album.tracks[0].file)?,
            meter,
            sections: Vec::new(),
            is_loop: self.is_loop,
            title: album.title(),
            lyrics: None,
            seed: self.seed,
            mood: self.mood,
            theme: self.theme.as_deref().map(|typed| theme(typed, files)).transpose()?,
            wardrobe,
            signals,
            formula,
            goal,
            depth: self.depth.map(Depth::Zoom).or(self.pace.map(Depth::Pace)),
            size: self.size,
            has_flights: self.flights,
            most_cost: self.cost.map(|cost| cost.0),
        })
    }
}

/// Such an input may be replaced, so that a scene can be composed again in its own place.
fn is_scene(file: &Path) -> bool {
    file.extension().is_some_and(|it| it == "toml")
}

fn theme(typed: &str, files: &mut Vec<PathBuf>) -> Result<Vec<Colour>> {
    let colours = match colours_named(typed) {
        _ if typed.eq_ignore_ascii_case("none") => Ok(Vec::new()),
        Some(colours) if !typed.trim().is_empty() => colours,
        _ if !Path::new(typed).exists() => Err(
            "it must be colours such as \"#10204f,#ffd400\", a picture's file, a built-in palette, or none"
                .into(),
        ),
        _ => {
            files.push(typed.into());
            colours_of_picture(&read_file(typed.as_ref())?)
        }
    };
    colours.map_err(|cause| Error::input(format!("--theme {typed}: {cause}")))
}

/// If the file `typed` is a scene, its keyframes are passed.
fn way_to(end: Place, typed: &str) -> Result<Goal> {
    let keyframes = READER.load(typed.as_ref(), &Overrides::default()).map(|script| script.scene.keyframes);
    Goal::down_to(end, &keyframes.unwrap_or_default())
        .ok_or_else(|| Error::input(format!("{typed}: a dive must end at a zoom of 2 or more")))
}

/// In an album, each track has one line.
fn summary(track @ HeardTrack { seconds, score, .. }: &HeardTrack, is_in_album: bool) -> String {
    let title = track.name();
    let Some(Score { beats, has_beat, sections, mood, .. }) = score else {
        return format!("{title}: too short for a dive of its own.");
    };
    if is_in_album {
        let beat =
            if *has_beat { format!("{:.1} beats a minute", beats.bpm()) } else { "no clear beat".into() };
        return format!("{title}: {}, {beat}, {mood}.", Seconds(*seconds));
    } else if !has_beat {
        return format!(
            "Heard no clear beat, so the times are in seconds; --bpm gives one. The mood is {mood}."
        );
    }
    let roles = Vec::from_iter(sections.iter().take(30).map(|section| section.role.to_string())).join(", ");
    let more = if sections.len() > 30 { ", and more" } else { "" };
    let doubt = beats.confidence.and_then(Confidence::doubt);
    let doubt =
        doubt.map(|doubt| format!("\n{doubt} --bpm, --first-beat and --beats-per-bar put that right."));
    format!(
        "Heard {:.1} beats a minute, in bars of {} from {:.2} s on: {roles}{more}. The mood is {mood}.{}",
        beats.bpm(),
        beats.per_bar,
        beats.time_of(0.0).max(0.0),
        doubt.unwrap_or_default()
    )
}

fn within<T>(range: RangeInclusive<T>) -> impl Fn(&str) -> Result<T, String> + Clone
where
    T: FromStr + PartialOrd + Display + Clone,
{
    move |typed| {
        let refusal = || format!("it must be from {} to {}", range.start(), range.end());
        typed.parse().ok().filter(|number| range.contains(number)).ok_or_else(refusal)
    }
}
