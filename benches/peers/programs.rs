//! How each program is told what to draw, and run. Each works in a folder of its own, on all cores:
//! Fraktaler 3 has no setting for fewer.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use toml::toml;

use crate::{
    Outcome,
    place::{Place, Size},
};

/// Runs a command to its end, and returns its standard output.
fn run(command: &mut Command) -> Outcome<Vec<u8>> {
    let output = command.output().map_err(|cause| format!("{command:?}: {cause}"))?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?}: {}\n{}", output.status, message.trim()).into());
    }
    Ok(output.stdout)
}

/// A command whose input has been written.
pub struct Drawing {
    command: Command,
    /// Holds the picture and nothing else, since rust-fractal chooses the file's name itself.
    output: PathBuf,
}

impl Drawing {
    const INPUT: &str = "input.toml";

    fn new(binary: &Path, folder: &Path, input: &toml::Table) -> Outcome<Self> {
        let output = folder.join("output");
        fs::create_dir_all(&output)?;
        fs::write(folder.join(Self::INPUT), input.to_string())?;
        let mut command = Command::new(binary);
        command.current_dir(folder);
        Ok(Self { command, output })
    }

    /// Returns the picture that it wrote.
    pub fn draw(&mut self) -> Outcome<PathBuf> {
        fs::remove_dir_all(&self.output)?;
        fs::create_dir(&self.output)?;
        run(&mut self.command)?;
        let picture = fs::read_dir(&self.output)?.next();
        Ok(picture.ok_or_else(|| format!("{:?} wrote no picture", self.command))??.path())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    Counts,
    Picture,
    /// Ours alone: a look that needs the distance estimate.
    LinedPicture,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Peer {
    Fraktaler,
    RustFractal,
    Imagina,
}

impl Peer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fraktaler => "Fraktaler 3",
            Self::RustFractal => "rust-fractal",
            Self::Imagina => "Imagina",
        }
    }
}

pub struct Programs {
    pub mandelreel: PathBuf,
    /// Each with its binary.
    pub peers: Vec<(Peer, PathBuf)>,
    pub wisdom: PathBuf,
    pub threads: usize,
}

impl Programs {
    pub fn mandelreel(&self, place: &Place, size: Size, folder: &Path, product: Product) -> Outcome<Drawing> {
        let lines = u8::from(product == Product::LinedPicture);
        let mut drawing = Drawing::new(&self.mandelreel, folder, &scene(place, lines))?;
        let output = if product == Product::Counts { "output/frame.npy" } else { "output/frame.png" };
        drawing.command.args(["preview", "-o", output]).args(frame_arguments(size, self.threads));
        Ok(drawing)
    }

    /// Nothing if the peer cannot draw the place.
    pub fn peer(
        &self,
        (peer, binary): &(Peer, PathBuf),
        place: &Place,
        size: Size,
        folder: &Path,
        product: Product,
    ) -> Outcome<Option<Drawing>> {
        let folder = &folder.join(peer.name());
        match peer {
            Peer::Fraktaler => self.fraktaler(binary, place, size, folder).map(Some),
            _ if !place.is_plain() => Ok(None),
            Peer::RustFractal => self.rust_fractal(binary, place, size, folder, product).map(Some),
            Peer::Imagina => {
                let mut drawing = Drawing::new(binary, folder, &toml::Table::new())?;
                let numbers =
                    [place.limit as usize, size.width, size.height].map(|number| number.to_string());
                drawing
                    .command
                    .args([&place.re, &place.im, &place.zoom.to_string()])
                    .args(numbers)
                    .arg("output/frame");
                Ok(Some(drawing))
            }
        }
    }

    /// Lets Fraktaler 3 measure its number types, so that it picks the fastest at each depth.
    pub fn make_wisdom(&self, fraktaler: &Path) -> Outcome<()> {
        // Under another name until it is whole, so that an interrupted run is not taken for a measurement.
        let unmeasured = self.wisdom.with_extension("unmeasured");
        for step in ["--generate-wisdom", "--benchmark-wisdom"] {
            run(Command::new(fraktaler).args([step, "--wisdom"]).arg(&unmeasured))?;
        }
        Ok(fs::rename(unmeasured, &self.wisdom)?)
    }

    /// It writes EXR only, always with a distance estimate.
    fn fraktaler(&self, binary: &Path, place: &Place, size: Size, folder: &Path) -> Outcome<Drawing> {
        let lines: Vec<_> = place.formula.iter().map(|line| toml! { opcodes = (line.as_str()) }).collect();
        let input = toml! {
            formula = lines

            [transform]
            rotate = (place.rotation)
            stretch_amount = (100.0 * place.stretch.log2())
            // Its stretch turns with the view, and ours is fixed in the plane.
            stretch_angle = (place.stretch_angle - place.rotation)

            [location]
            real = (place.re.as_str())
            imag = (place.im.as_str())
            zoom = (place.zoom.to_string())

            [bailout]
            iterations = (place.limit)
            maximum_reference_iterations = (place.limit)
            maximum_perturb_iterations = (place.limit)
            maximum_bla_steps = (place.limit)
            escape_radius = 256.0

            [image]
            width = (size.width as i64)
            height = (size.height as i64)
            subframes = 1

            [render]
            filename = "output/frame"
            // With these and no colours, version 3.1 needs no display.
            save_exr = true
            exr_channels = ["N0", "NF", "DEX", "DEY"]
        };
        let mut drawing = Drawing::new(binary, folder, &input)?;
        drawing.command.args(["--batch", "--quiet", "--no-persistence", "--wisdom"]);
        drawing.command.arg(&self.wisdom).arg(Drawing::INPUT);
        Ok(drawing)
    }

    /// With the settings of its own benchmarks, under which it makes no distance estimate. It writes PNG a
    /// little faster than EXR.
    fn rust_fractal(
        &self,
        binary: &Path,
        place: &Place,
        size: Size,
        folder: &Path,
        product: Product,
    ) -> Outcome<Drawing> {
        // Its frame is 4 / zoom tall between the centres of the outer rows, not between their edges.
        let zoom = place.zoom.times(size.height as f64 / (size.height - 1) as f64);
        let input = toml! {
            real = (place.re.as_str())
            imag = (place.im.as_str())
            zoom = (zoom.to_string())
            iterations = (place.limit)
            auto_adjust_iterations = false
            image_width = (size.width as i64)
            image_height = (size.height as i64)
            export = (if product == Product::Counts { "exr" } else { "png" })
            show_output = false

            approximation_order = 64
            probe_sampling = 15
            valid_iteration_probe_multiplier = 0.01
            data_storage_interval = 100
            glitch_tolerance = 1.4e-6
        };
        let mut drawing = Drawing::new(binary, folder, &input)?;
        drawing.command.arg(Drawing::INPUT).env("RAYON_NUM_THREADS", self.threads.to_string());
        Ok(drawing)
    }
}

fn scene(place: &Place, lines: u8) -> toml::Table {
    toml! {
        [fractal]
        iterations = (place.limit)
        formula = (place.formula.clone())

        [look]
        lines = lines

        [[keyframe]]
        re = (place.re.as_str())
        im = (place.im.as_str())
        zoom = (place.zoom.to_string())
        rotation = (place.rotation)
        stretch = (place.stretch)
        stretch_angle = (place.stretch_angle)
    }
}

fn frame_arguments(size: Size, threads: usize) -> [String; 5] {
    [
        Drawing::INPUT.into(),
        "--direct".into(),
        "--samples=1".into(),
        format!("--size={size}"),
        format!("--threads={threads}"),
    ]
}
