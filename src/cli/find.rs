//! `mandelreel find`.

use std::{
    f64::consts::LOG2_10,
    path::{Path, PathBuf},
};

use base::error::{Error, Result};
use draw::frame;
use engine::Formula;
use find::{Form, Landmark, Minibrot, Misiurewicz, Search, WIDE, Way};
use model::{Iterations, Place, Scene, View, Zoom};
use script::{Location, formula_from_flags, formula_in_words, formula_keys};
use serde_json::json;

use super::{
    candidates::{self, Sheet},
    console::{print, say, warn},
    options::count_up_to,
    spinner::Spinner,
};
use crate::{
    READER,
    author::{dive::Dive, edit::Editor, endless},
};

/// A minibrot's outline needs about this many iterations for each of its period.
const ITERATIONS_A_PERIOD: u64 = 100;
/// Powers of ten.
const FAR_BEYOND: f64 = 7.0;

/// Find the nearest minibrot, or one at a chosen depth, and print a keyframe that frames it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel find -1.77,0.01                         the minibrot that shapes this point's surroundings
  mandelreel find place.kfr                          the largest one in that view
  mandelreel find --depth 1e100 --seed 7             one at this depth, with no coordinates at all
  mandelreel find --depth 1e40 --formula tricorn     the same in another formula
  mandelreel find --depth 1e60 --append dive.toml    go on from the scene's last keyframe, and add to it
  mandelreel find --shape tree                       one whose way passes a tree
  mandelreel find --depth 1e80 --candidates 6        a sheet of six dives to choose from
  mandelreel find dive.toml --keep 1e30 --depth 1e80 the same way down to 1e30, and another from there
  mandelreel find --loop -0.1011,0.9563              a scene that zooms without end")]
#[command(group = clap::ArgGroup::new("descent").multiple(true).args(["depth", "shape"]))]
pub struct FindArgs {
    /// RE,IM or RE,IM,ZOOM; or a location file, scene or picture [default: the end of --append, or the whole set]
    #[arg(allow_hyphen_values = true, required_unless_present_any = ["depth", "append", "shape"])]
    place: Option<String>,
    /// Which place to take from a file that holds several
    #[arg(long, value_name = "NAME", requires = "place")]
    entry: Option<String>,
    /// Go on, from minibrot to minibrot, to one at this zoom or a little beyond, such as 1e100
    #[arg(long, value_name = "ZOOM")]
    depth: Option<Zoom>,
    /// Each number gives another way down
    #[arg(long, value_name = "N", default_value_t = 0, requires = "descent")]
    seed: u64,
    /// A form that the way must pass: julia, doubling, x, chain, tree or star. Repeat it for several
    #[arg(long)]
    shape: Vec<Form>,
    /// Keep the way to PLACE down to this zoom, and choose anew from there
    #[arg(long, value_name = "ZOOM", requires = "place", requires = "descent")]
    keep: Option<Zoom>,
    /// Draw a sheet of the dives of so many seeds, ranked by interest
    #[arg(long, value_name = "N", value_parser = count_up_to(candidates::MOST), requires = "descent")]
    #[arg(conflicts_with = "append")]
    candidates: Option<usize>,
    /// That sheet: a .png, .jpg or .ppm file [default: candidates.png]
    #[arg(short, long, value_name = "OUT", requires = "candidates")]
    output: Option<PathBuf>,
    /// Put the scene of the best dive into that sheet
    #[arg(long, requires = "candidates")]
    with_scene: bool,
    /// Print a scene that zooms without end, at the self-similar point nearest to PLACE
    #[arg(long = "loop", requires = "place", conflicts_with_all = ["descent", "append", "json"])]
    is_loop: bool,
    #[command(flatten)]
    formula: FormulaArgs,
    /// Add the keyframe to this scene, and keep its comments
    #[arg(long, value_name = "SCENE")]
    append: Option<PathBuf>,
    /// Print the period, the nucleus and the keyframe as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct FormulaArgs {
    /// A formula's name, or a line of steps; repeat it for a hybrid [default: that of the file that is read, or mandelbrot]
    #[arg(long)]
    formula: Vec<String>,
    /// The power of a named formula [default: 2]
    #[arg(long, value_name = "N")]
    power: Option<u32>,
}

impl FormulaArgs {
    pub fn given(&self) -> Result<Option<Formula>> {
        let is_given = !self.formula.is_empty() || self.power.is_some();
        is_given.then(|| formula_from_flags(&self.formula, self.power).map_err(Error::input)).transpose()
    }
}

pub fn run(args: FindArgs) -> Result<()> {
    let script = args.append.as_deref().map(|path| Editor::open(path)?.script()).transpose()?;
    let scene = script.map(|script| script.scene);
    let last = scene.as_ref().and_then(|scene| scene.keyframes.last()).map(|keyframe| keyframe.place.clone());
    let SearchStart { place: start, has_zoom, formula: place_formula, files } = match &args.place {
        Some(typed) => read_place(typed, args.entry.as_deref())?,
        None => SearchStart::at(last.clone().unwrap_or_else(Place::whole_set), true),
    };
    let formula = agreed_formula(&args, scene.as_ref(), place_formula)?;
    let view = start.view().map_err(|(_, cause)| Error::input(cause))?;
    if args.is_loop {
        return print_loop(&formula, &start, &view, has_zoom);
    }
    let view = View { zoom: args.keep.unwrap_or(view.zoom), ..view };
    let has_zoom = has_zoom || args.keep.is_some();
    let forms = args.shape.clone();
    let search =
        Search { has_zoom, depth: args.depth, seed: args.seed, forms, ..Search::in_view(formula, view) };
    if let Some(count) = args.candidates {
        let sheet =
            Sheet { given_name: args.output.as_deref(), inputs: &files, carries_scene: args.with_scene };
        return candidates::run(&search, count, sheet, args.json);
    }
    let Way { end: found, landmarks } = Spinner::searching("Searching", |report| match search.descends() {
        true => Dive::find(&search, &frame::Options::default(), report).map(|dive| dive.way),
        false => search.way(report),
    })?;

    // A scene that widens its frames by itself needs no more of that.
    let size =
        scene.filter(|scene| scene.camera_settings.keep_width == 0.0).map_or(WIDE, |scene| scene.video.size);
    let place = found.framed(size, last.as_ref().map_or(0.0, |last| last.rotation));
    let comment =
        format!("A minibrot of period {}, {:.3} times smaller than the whole set.", found.period, found.zoom);
    let passed = |it: &Landmark| format!("\n# On the way, at zoom {}: {}.", it.view.zoom, it.form);
    let comments = comment.clone() + &landmarks.iter().map(passed).collect::<String>();
    match &args.append {
        Some(path) if last.as_ref() == Some(&place) => {
            let path = path.display();
            return Err(Error::input(format!(
                "{path} ends on this minibrot already; a greater --depth goes on from it"
            )));
        }
        Some(path) => {
            // Read again, since the search may have taken long.
            let mut editor = Editor::open(path)?;
            // A keyframe inherits what it leaves out.
            let is_undone = place.stretch.is_none() && last.is_some_and(|last| !last.stretch.is_none());
            editor.append_keyframe(
                &comments,
                &format!("{place}{}", if is_undone { "stretch = 1\n" } else { "" }),
            )?;
            let scene = editor.save()?.scene;
            say(format_args!("{comment} It is now keyframe {} of {}.", scene.keyframes.len(), scene.name));
            warn(low_limit(&scene, &found));
        }
        None if !args.json => {
            let keys = formula_keys(&search.formula);
            let fractal = if keys.is_empty() { keys } else { format!("[fractal]\n{keys}\n") };
            print(format!("{fractal}# {comments}\n[[keyframe]]\n{place}").trim_end())?
        }
        None => {}
    }
    search.remark(&found).into_iter().for_each(say);
    if let Some(depth) =
        args.depth.filter(|depth| found.zoom.log10() > depth.log10() + FAR_BEYOND.max(0.02 * depth.log10()))
    {
        say(format_args!("It lies well below {depth}, since the place or the shapes allow no nearer one."));
    }
    if args.json { print(format_args!("{:#}", as_json(&found, &place, &landmarks))) } else { Ok(()) }
}

fn print_loop(formula: &Formula, typed: &Place, view: &View, has_zoom: bool) -> Result<()> {
    if !formula.is_mandelbrot() {
        return Err(Error::input("--loop works only in the Mandelbrot set of power 2"));
    }
    // A bare point is as exact as its last digit.
    let last_digit = -LOG2_10 * typed.re.places().max(typed.im.places()) as f64;
    let point = Misiurewicz::near(view, if has_zoom { -view.zoom.log2() } else { last_digit })?;
    print(endless::scene_text(&point).trim_end())
}

/// The formula of the flags, of the scene and of the place's file, as far as each gives one.
fn agreed_formula(args: &FindArgs, scene: Option<&Scene>, of_place: Option<Formula>) -> Result<Formula> {
    let mut given: Vec<(&str, Formula)> = Vec::new();
    given.extend(args.formula.given()?.map(|formula| ("the command line", formula)));
    given.extend(scene.map(|scene| (scene.name.as_str(), scene.fractal.formula.clone())));
    given.extend(args.place.as_deref().zip(of_place));
    one_formula(given)
}

/// The one on which all agree, where each is `given` with the name of its source.
pub fn one_formula(mut given: Vec<(&str, Formula)>) -> Result<Formula> {
    given.iter().try_for_each(|(name, formula)| Search::check(formula, name))?;
    if let Some([(one, first), (other, second)]) = given.windows(2).find(|pair| pair[0].1 != pair[1].1) {
        let [first, second] = [first, second].map(formula_in_words);
        return Err(Error::input(format!(
            "the formulas differ: {one} has {first}, but {other} has {second}"
        )));
    }
    Ok(given.pop().map(|(_, formula)| formula).unwrap_or_default())
}

/// Where the search begins.
pub struct SearchStart {
    pub place: Place,
    pub has_zoom: bool,
    /// That of the place's file, if it has one.
    pub formula: Option<Formula>,
    /// Those that were read for it.
    pub files: Vec<PathBuf>,
}

impl SearchStart {
    fn at(place: Place, has_zoom: bool) -> Self {
        Self { place, has_zoom, formula: None, files: Vec::new() }
    }
}

pub fn read_place(typed: &str, entry: Option<&str>) -> Result<SearchStart> {
    let is_number = typed.trim_start().starts_with(|c: char| c.is_ascii_digit() || "+-−.".contains(c));
    if Path::new(typed).exists() || !(is_number && typed.contains(',')) {
        let hint = if is_number { "; coordinates are written RE,IM or RE,IM,ZOOM" } else { "" };
        let location = READER
            .location(Path::new(typed), entry)
            .map_err(|cause| Error::input(format!("{cause}{hint}")))?;
        warn(&location.warnings);
        let Location { place, formula, files, .. } = location;
        return Ok(SearchStart { place, has_zoom: true, formula: Some(formula), files });
    }
    let parts: Vec<&str> = typed.split(',').collect();
    let (re, im, zoom) = match parts[..] {
        [re, im] => (re, im, "1"),
        [re, im, zoom] => (re, im, zoom),
        _ => {
            return Err(Error::input(
                "coordinates are written RE,IM or RE,IM,ZOOM, with points in the numbers",
            ));
        }
    };
    let [re, im, zoom] = [re, im, zoom].map(|part| part.parse().map_err(Error::input));
    Ok(SearchStart::at(Place { re: re?, im: im?, zoom: zoom?, ..Place::whole_set() }, parts.len() == 3))
}

fn low_limit(scene: &Scene, found: &Minibrot) -> Option<String> {
    let needed = ITERATIONS_A_PERIOD * found.period;
    matches!(scene.fractal.iterations, Iterations::Fixed(limit) if limit < needed).then(|| {
        format!("{}: to show this minibrot, iterations must be \"auto\" or above {needed}", scene.name)
    })
}

fn as_json(found: &Minibrot, place: &Place, landmarks: &[Landmark]) -> serde_json::Value {
    let [re, im] = found.nucleus();
    let shape = |landmark: &Landmark| {
        let Place { re, im, zoom, .. } = landmark.place();
        json!({ "name": landmark.form.name(), "re": re.as_str(), "im": im.as_str(), "zoom": zoom.as_str() })
    };
    let mut json = json!({
        "shapes": Vec::from_iter(landmarks.iter().map(shape)),
        "period": found.period,
        "nucleus": { "re": re.as_str(), "im": im.as_str() },
        "size": format!("{:.6}", Zoom::from_log2(-found.zoom.log2())),
        "orientation": found.rotation,
        "keyframe": {
            "re": place.re.as_str(), "im": place.im.as_str(), "zoom": place.zoom.as_str(), "rotation": place.rotation,
        },
    });
    if !place.stretch.is_none() {
        json["keyframe"]["stretch"] = place.stretch.factor.into();
        json["keyframe"]["stretch_angle"] = place.stretch.degrees.into();
    }
    json
}
