//! The one place that tells what a file is. It goes by the content.

/// For the message about a file of no known format.
pub const READABLE: &str = "scenes; locations of Kalles Fraktaler, Fraktaler 3, Fractint, XaoS, Ultra Fractal, \
                            rust-fractal and DeepDrill; and pictures and videos that carry one of those";

/// How a file holds its text.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Medium {
    Png,
    Jpeg,
    Gif,
    Exr,
    /// A video or a WebP, whose tags are plain text.
    Container,
    /// A `.ufr` file: a fractal with its pixels.
    UltraFractal,
    /// A picture without any metadata.
    Pnm,
    /// What it is, as the end of "this is …".
    Unread(&'static str),
    Text,
}

impl Medium {
    /// As many bytes as tell any medium.
    pub const MAGIC_BYTES: usize = 16;

    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Self::Gif,
            [0x76, 0x2f, 0x31, 0x01, ..] => Self::Exr,
            [0, _, _, _, b'f', b't', b'y', b'p', ..]
            | [0x1a, 0x45, 0xdf, 0xa3, ..]
            | [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::Container,
            // A text may begin with this word too, but has no version after it.
            _ if matches!(bytes.strip_prefix(b"UltraFractal"), Some([_, 0, 0, 0, ..])) => Self::UltraFractal,
            [b'P', b'1'..=b'7', b' ' | b'\n' | b'\r', ..] => Self::Pnm,
            _ => {
                let unread = UNREAD_MEDIA.iter().find(|(magic, _)| bytes.starts_with(magic));
                unread.map_or(Self::Text, |(_, what)| Self::Unread(what))
            }
        }
    }
}

const MANDEL_MACHINE: &str = "a file of Mandel Machine; copy its centre and its zoom into a [[keyframe]]";
const TIFF: &str = "a TIFF picture; save the place as a location file or a PNG";
const UNREAD_MEDIA: [(&[u8], &str); 7] = [
    (b"KFB", "a .kfb map of Kalles Fraktaler, which holds counts and no place"),
    (b"DeepDrill", "a drill map of DeepDrill; use the .ini file that it was made from"),
    (b"\xffIMPV", "a location of Imagina, which can also save it as a .kfr"),
    (b"II*\0", TIFF),
    (b"MM\0*", TIFF),
    (b"PK\x03\x04", "a ZIP archive; unpack it first"),
    (b"YUV4MPEG2", "a Y4M video, which carries no scene"),
];

/// What a text is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Format {
    Scene,
    /// A `.kfr`, or a `.kfp`, which has the same form.
    KallesFraktaler,
    Fraktaler3,
    /// A location or a palette.
    RustFractal,
    DeepDrill,
    Fractint,
    Xaos,
    /// Parameters or gradients.
    UltraFractal,
    /// Fractint's lines of `R G B`.
    Map,
    GimpPalette,
    GimpGradient,
    /// What it is, as the end of "this is …".
    Unread(&'static str),
    Unknown,
}

/// By how their first line begins.
const UNREAD_TEXTS: [(&str, &str); 6] = [
    ("#mandelbulber", "a settings file of Mandelbulber"),
    ("mandelbulb3d", "a parameter set of Mandelbulb 3D"),
    ("gnofract4d", "a parameter file of Gnofract 4D"),
    ("jasc-pal", "a palette of Paint Shop Pro; save it as a .gpl"),
    ("<", "an XML or HTML page; if it was downloaded, take the raw file"),
    ("versionhttps://git-lfs", "a pointer of Git LFS, not the file that it stands for"),
];

impl Format {
    /// Mandel Machine's format is not published, so its ending counts where the content says nothing else.
    pub fn of_file(text: &str, name: &str) -> Self {
        let is_mmf = name.to_lowercase().ends_with(".mmf") && !text.to_lowercase().contains("keyframe");
        match Self::of(text) {
            Self::Scene | Self::Unknown if is_mmf => Self::Unread(MANDEL_MACHINE),
            format => format,
        }
    }

    /// By how the lines begin, so that a damaged file still gets its own format's error.
    pub fn of(text: &str) -> Self {
        let first_line = text.lines().map(squeezed).find(|line| !line.is_empty()).unwrap_or_default();
        let mut starts = String::from("\n");
        for line in text.lines().map(squeezed).filter(|it| !it.is_empty() && !it.starts_with(['#', ';'])) {
            starts.extend([&line, "\n"]);
        }
        let has = |words: &[&str]| words.iter().any(|word| starts.contains(&format!("\n{word}")));
        let opens_entry =
            |line: &str| line.find('{').is_some_and(|brace| !line[..brace].contains(['=', '[']));
        let has_entry = starts.lines().any(opens_entry);

        if has(&[
            "[[keyframe",
            "[keyframe",
            "keyframe=",
            "[[dive",
            "[dive",
            "dive=",
            "[fractal]",
            "[look",
            "[[look",
        ]) {
            Self::Scene
        } else if let Some((_, what)) = UNREAD_TEXTS.iter().find(|(start, _)| first_line.starts_with(start)) {
            Self::Unread(what)
        } else if first_line.starts_with("gimppalette") {
            Self::GimpPalette
        } else if first_line.starts_with("gimpgradient") {
            Self::GimpGradient
        } else if starts.starts_with("\n(") {
            Self::Xaos
        } else if has(&["location:\n"]) {
            Self::Unread("a text location of Imagina, which can also save it as a .kfr")
        } else if has(&["position.re=", "position.im=", "position.magnification="]) {
            Self::Unread(MANDEL_MACHINE)
        } else if has(&["re:", "im:", "colors:", "fractaltype:"]) {
            Self::KallesFraktaler
        } else if begins_with_colour(text) {
            Self::Map
        } else if has(&[
            "program=\"fraktaler",
            "location.",
            "location=",
            "[bailout]",
            "[transform]",
            "[[formula",
        ]) {
            Self::Fraktaler3
        } else if has(&["[location]"]) {
            let quotes = has(&["real=\"", "real='", "imag=\"", "zoom=\""]) && !has(&["depth="]);
            if quotes { Self::Fraktaler3 } else { Self::DeepDrill }
        } else if has_entry && has(&["mapping:", "gradient:", "::"]) {
            Self::UltraFractal
        } else if has_entry && has(&["init:\n", "loop:\n", "final:\n"]) {
            Self::Unread("a formula file of Ultra Fractal")
        } else if starts.starts_with("\n{") && starts.contains("\":") {
            Self::Unread("JSON, where a scene is TOML")
        } else if has_entry {
            Self::Fractint
        } else if has(&["real=", "imag=", "palette=["]) {
            Self::RustFractal
        } else if has(&["[video]", "version=", "re=", "im=", "zoom="])
            || toml::de::DeTable::parse(text).is_ok()
        {
            Self::Scene
        } else {
            Self::Unknown
        }
    }
}

/// The start of a line in lower case, without its spaces.
fn squeezed(line: &str) -> String {
    line.chars().filter(|c| !c.is_whitespace()).take(100).flat_map(char::to_lowercase).collect()
}

fn begins_with_colour(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with(['#', ';']));
    words(first.unwrap_or_default()).take(3).filter(|word| word.parse::<u16>().is_ok()).count() == 3
}

/// The numbers of a list of colours, however they are separated.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c == ',' || c == ';').filter(|word| !word.is_empty())
}
