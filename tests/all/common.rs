//! Running the program in a scratch folder, and reading what it wrote with FFmpeg's own programs.

use std::{
    fs,
    path::PathBuf,
    process::{Command, Output},
};

use image::RgbImage;
use serde_json::Value;
use tempfile::TempDir;

/// `scripts/test-dist` names another.
pub const PROGRAM: &str = match option_env!("PROGRAM_UNDER_TEST") {
    Some(program) => program,
    None => env!("CARGO_BIN_EXE_mandelreel"),
};

/// Whether the program has the encoders that `options` name. That of an archive lacks some.
pub fn can_encode(options: &str) -> bool {
    option_env!("PROGRAM_UNDER_TEST").is_none()
        || !["h265", "hevc", "mpeg4", "h261", "qtrle", "vaapi"].iter().any(|name| options.contains(name))
}

/// A scratch folder. Command lines are split at spaces.
pub struct Desk(TempDir);

impl Desk {
    /// With `scene` as `scene.toml`.
    pub fn new(scene: &str) -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("scene.toml", scene);
        desk
    }

    /// Also with `song.flac`: a drum at 120 beats a minute from 0.25 s on, which is louder on the first beat of each bar.
    pub fn with_song(scene: &str, seconds: u32) -> Self {
        let desk = Self::new(scene);
        let beat = "mod(t-0.25\\,0.5)";
        let drum = format!(
            "gte(t\\,0.25)*(sin(440*{beat})+random(0)/4)*exp(-25*{beat})*(0.3+0.3*lt(mod(t-0.25\\,2)\\,0.5))"
        );
        desk.ffmpeg(&format!("-f lavfi -i aevalsrc={drum}:s=16000:d={seconds} -sample_fmt s16 song.flac"));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names in `folder` that end in `ending`, sorted.
    pub fn list(&self, folder: &str, ending: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        let names = entries.map(|entry| entry.file_name().into_string().unwrap());
        let mut names: Vec<_> = names.filter(|name| name.ends_with(ending)).collect();
        names.sort();
        names
    }

    pub fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Runs mandelreel, which must succeed.
    pub fn run(&self, line: &str) -> Output {
        succeed(&mut self.command(PROGRAM, line))
    }

    /// Runs mandelreel, and returns what it says on standard error.
    pub fn said(&self, line: &str) -> String {
        String::from_utf8(self.run(line).stderr).unwrap()
    }

    /// Runs mandelreel, and returns what it prints.
    pub fn printed(&self, line: &str) -> String {
        String::from_utf8(self.run(line).stdout).unwrap()
    }

    /// The log₂ of the zoom in each frame, as `path` prints it with these `arguments`.
    pub fn depths(&self, arguments: &str) -> Vec<f64> {
        let depth = |line: &str| line.split(',').nth(4).unwrap().parse::<f64>().unwrap().log2();
        self.printed(&format!("path {arguments}")).lines().skip(1).map(depth).collect()
    }

    /// Runs mandelreel, and returns the JSON that it prints.
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_slice(&self.run(line).stdout).unwrap()
    }

    /// Renders `scene.toml`, and returns the summary.
    pub fn render(&self, options: &str) -> Value {
        self.json(&format!("render scene.toml --json {options}"))
    }

    pub fn picture(&self, name: &str) -> RgbImage {
        image::load_from_memory(&self.read(name)).unwrap().to_rgb8()
    }

    /// Previews `scene.toml`, as `frame.png`.
    pub fn preview(&self, options: &str) -> RgbImage {
        self.run(&format!("preview scene.toml -o frame.png {options}"));
        self.picture("frame.png")
    }

    /// The count at each pixel of a preview.
    pub fn counts(&self, options: &str) -> Vec<f64> {
        self.run(&format!("preview scene.toml -o out.npy {options}"));
        let bytes = self.read("out.npy");
        let header = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
        bytes[header..].as_chunks().0.iter().map(|&count| f64::from_le_bytes(count)).collect()
    }

    /// Runs mandelreel, which must refuse its input with a message that has all of `words`.
    pub fn refuses(&self, line: &str, words: &[&str]) {
        let done = self.command(PROGRAM, line).output().unwrap();
        let message = String::from_utf8_lossy(&done.stderr);
        assert_eq!(done.status.code(), Some(2), "{line}: {message}");
        assert!(words.iter().all(|word| message.contains(word)), "{line}: {message}");
    }

    /// What `ffmpeg` writes to standard output. It must have no warning to give.
    pub fn ffmpeg(&self, line: &str) -> Vec<u8> {
        let done = succeed(&mut self.command("ffmpeg", &format!("-nostdin -v warning {line}")));
        assert!(done.stderr.is_empty(), "{line}: {}", String::from_utf8_lossy(&done.stderr));
        done.stdout
    }

    /// The time and a hash of each packet of a video. Its mark does not count.
    pub fn packets(&self, video: &str) -> Vec<u8> {
        succeed(self.command("ffmpeg", "-v error -i").arg(video).args(["-c", "copy", "-f", "framemd5", "-"]))
            .stdout
    }

    pub fn ffprobe(&self, line: &str) -> Value {
        let done = succeed(&mut self.command("ffprobe", &format!("-v error -of json {line}")));
        serde_json::from_slice(&done.stdout).unwrap()
    }
}

/// A PNG of seeded noise, with `text` in a chunk called `keyword`.
pub fn noise_png(side: u32, keyword: &str, text: &str) -> Vec<u8> {
    let mut pixels = vec![0; 3 * (side * side) as usize];
    fastrand::Rng::with_seed(side.into()).fill(&mut pixels);
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, side, side);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fastest);
    encoder.add_itxt_chunk(keyword.into(), text.into()).unwrap();
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
    file
}

/// In 8-bit levels.
pub fn mean_difference(one: &RgbImage, other: &RgbImage) -> f64 {
    one.iter().zip(other.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / one.len() as f64
}

pub fn succeed(command: &mut Command) -> Output {
    let done = command.output().unwrap();
    assert!(done.status.success(), "{command:?}: {}", String::from_utf8_lossy(&done.stderr));
    done
}

/// A tiny, shallow dive at 5 frames a second, so that a part has 10 frames.
pub fn small_dive(seconds: f64) -> String {
    format!(
        "[video]\nsize = '96x64'\nfps = 5\nquality = 'draft'\n[fractal]\niterations = 100\n\
         [[keyframe]]\nease = 0\n[[keyframe]]\nre = -0.75\nim = 0.2\nzoom = 8\ntime = {seconds}\nease = 0\n"
    )
}
