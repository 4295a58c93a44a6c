//! What a file says of its picture track about 360 degrees and HDR10. ffmpeg-next has no safe way to tell a muxer.
//!
//! So the muxer gives the track a long title, and that is then traded for these elements. Nothing else moves.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    path::Path,
};

use model::Projection;

use super::{
    container::Container,
    encoding::VideoEncoding,
    hdr::{BLACK_NITS, CHROMATICITIES, PEAK_NITS},
    light_levels::LightLevels,
};

const TITLE_BYTES: usize = 512;

/// The boxes of MP4 and MOV, or the EBML of Matroska and WebM.
#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    Boxes,
    Ebml,
}

/// In a path, whichever element is last.
const LAST: &[u8] = b"";
const SEGMENT_TRACKS_ENTRY: [&[u8]; 3] = [b"\x18\x53\x80\x67", b"\x16\x54\xae\x6b", b"\xae"];
const NAME: &[u8] = b"\x53\x6e";
const VOID: &[u8] = b"\xec";
const VIDEO: &[u8] = b"\xe0";
const COLOUR: &[u8] = b"\x55\xb0";
const MAX_CLL: &[u8] = b"\x55\xbc";
const MAX_FALL: &[u8] = b"\x55\xbd";
const MASTERING_METADATA: &[u8] = b"\x55\xd0";
const PROJECTION: &[u8] = b"\x76\x70";
const PROJECTION_TYPE: &[u8] = b"\x76\x71";

/// Elements, each with the path within the track of the one that it goes into.
type Additions = Vec<(&'static [&'static [u8]], Vec<u8>)>;

/// The title that the muxer must write, if there is anything to add.
pub fn placeholder(encoding: &VideoEncoding) -> Option<String> {
    let has_additions = encoding.is_hdr10() || encoding.video.projection == Projection::Equirectangular;
    has_additions.then(|| " ".repeat(TITLE_BYTES))
}

/// An element that readers pass over.
pub fn filler(container: Container, contents: &[u8]) -> Vec<u8> {
    let syntax = syntax_of(container);
    syntax.element(if syntax == Syntax::Boxes { b"free" } else { VOID }, contents)
}

fn syntax_of(container: Container) -> Syntax {
    if matches!(container, Container::Mkv | Container::Webm) { Syntax::Ebml } else { Syntax::Boxes }
}

/// By Google's Spherical Video V2, SMPTE ST 2086 and CTA-861.3.
fn additions(
    VideoEncoding { container, video, .. }: &VideoEncoding,
    levels: Option<LightLevels>,
) -> Additions {
    const SAMPLE_ENTRY: &[&[u8]] = &[b"mdia", b"minf", b"stbl", b"stsd", LAST];
    let syntax = syntax_of(*container);
    let mut additions = Additions::new();
    let of = |id: &[u8], parts: &[Vec<u8>]| syntax.element(id, &parts.concat());
    if video.projection == Projection::Equirectangular {
        let whole_sphere = of(b"proj", &[of(b"prhd", &[vec![0; 16]]), of(b"equi", &[vec![0; 20]])]);
        additions.push(match syntax {
            Syntax::Boxes => {
                (SAMPLE_ENTRY, of(b"sv3d", &[of(b"svhd", &[b"\0\0\0\0mandelreel\0".into()]), whole_sphere]))
            }
            Syntax::Ebml => (&[VIDEO], of(PROJECTION, &[of(PROJECTION_TYPE, &[vec![1]])])),
        });
    }
    if let Some(levels) = levels {
        let [red, green, blue, white] = CHROMATICITIES;
        let nits = [PEAK_NITS.into(), BLACK_NITS];
        let levels = [levels.peak, levels.mean].map(|level| level.to_be_bytes().to_vec());
        if syntax == Syntax::Boxes {
            let corners = [green, blue, red, white]
                .concat()
                .into_iter()
                .flat_map(|part| ((part * 5e4).round() as u16).to_be_bytes());
            let range = nits.into_iter().flat_map(|nits: f64| ((nits * 1e4).round() as u32).to_be_bytes());
            additions.push((
                SAMPLE_ENTRY,
                [of(b"mdcv", &[corners.chain(range).collect()]), of(b"clli", &levels)].concat(),
            ));
        } else {
            // Their ids follow that of their parent.
            let numbers =
                [red, green, blue, white, nits].concat().into_iter().zip(MASTERING_METADATA[1] + 1..);
            let numbers = numbers
                .map(|(number, id)| syntax.element(&[MASTERING_METADATA[0], id], &number.to_be_bytes()));
            let display = of(MASTERING_METADATA, &Vec::from_iter(numbers));
            additions.push((
                &[VIDEO, COLOUR],
                [of(MAX_CLL, &levels[..1]), of(MAX_FALL, &levels[1..]), display].concat(),
            ));
        }
    }
    additions
}

/// For a finished file whose first track has the [`placeholder`] as its title. `levels` are those of HDR10.
pub fn describe(path: &Path, encoding: &VideoEncoding, levels: Option<LightLevels>) -> io::Result<()> {
    let syntax = syntax_of(encoding.container);
    let mut file = File::options().read(true).write(true).open(path)?;
    let (to_track, title): (&[&[u8]], &[u8]) = match syntax {
        Syntax::Boxes => (&[b"moov", b"trak"], b"udta"),
        Syntax::Ebml => (&SEGMENT_TRACKS_ENTRY, NAME),
    };
    let unexpected = || io::Error::other("FFmpeg has laid the file out in a way that we do not know");
    let mut start = 0;
    let mut len = 0;
    for &wanted in to_track {
        loop {
            let mut bytes = [0; 16];
            file.seek(SeekFrom::Start(start))?;
            file.read_exact(&mut bytes)?;
            let (id, header, contents) = syntax.header(&bytes).ok_or_else(unexpected)?;
            (start, len) = (start + header as u64, contents);
            if id == wanted {
                break;
            }
            start += len as u64;
        }
    }
    let mut track = vec![0; len];
    file.seek(SeekFrom::Start(start))?;
    file.read_exact(&mut track)?;
    levels.inspect(|levels| levels.replace_stand_ins(&mut track));
    let edited = || {
        let others = syntax.children(&track)?.into_iter().filter(|child| child.id != title);
        let mut edited: Vec<u8> = others.flat_map(|child| child.whole).copied().collect();
        for (path, elements) in additions(encoding, levels) {
            edited = syntax.added(&edited, path, &elements)?;
        }
        let room = len.checked_sub(edited.len() + filler(encoding.container, &[]).len())?;
        Some([edited, filler(encoding.container, &vec![0; room])].concat())
    };
    file.seek(SeekFrom::Start(start))?;
    file.write_all(&edited().ok_or_else(unexpected)?)
}

struct Child<'a> {
    id: &'a [u8],
    contents: &'a [u8],
    whole: &'a [u8],
}

impl Syntax {
    fn element(self, id: &[u8], contents: &[u8]) -> Vec<u8> {
        match self {
            Self::Boxes => [&(contents.len() as u32 + 8).to_be_bytes(), id, contents].concat(),
            Self::Ebml => [id, &(1 << 56 | contents.len() as u64).to_be_bytes(), contents].concat(),
        }
    }

    /// The id of the element at the start of `bytes`, and the lengths of its header and its contents.
    fn header(self, bytes: &[u8]) -> Option<(&[u8], usize, usize)> {
        let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
        if self == Self::Boxes {
            // The version and the count at the start of `stsd` pass for an empty box.
            return Some((bytes.get(4..8)?, 8, number(&bytes[..4]).saturating_sub(8) as usize));
        }
        // A number's leading zeros say how long it is, and the 1 after them is not part of a size.
        let field = |at: usize| bytes.get(at..at + 1 + bytes.get(at)?.leading_zeros().min(7) as usize);
        let id = field(0)?;
        let size = field(id.len())?;
        Some((id, id.len() + size.len(), (number(size) & ((1 << (7 * size.len())) - 1)) as usize))
    }

    fn children(self, mut bytes: &[u8]) -> Option<Vec<Child<'_>>> {
        let mut children = Vec::new();
        while !bytes.is_empty() {
            let (id, header, len) = self.header(bytes)?;
            let (whole, rest) = bytes.split_at_checked(header + len)?;
            children.push(Child { id, contents: &whole[header..], whole });
            bytes = rest;
        }
        Some(children)
    }

    /// The length of what must stay at the end. Boxes are only added to a sample entry, where `sv3d` must come before
    /// the optional `clap` and `pasp`.
    fn closing_bytes(self, contents: &[u8]) -> Option<usize> {
        /// Those of a visual sample entry, before its boxes.
        const FIELD_BYTES: usize = 78;
        if self == Self::Ebml {
            return Some(0);
        }
        let boxes = contents.get(FIELD_BYTES..)?;
        // QuickTime may end them with four zeros.
        let children = self.children(boxes).or_else(|| self.children(boxes.strip_suffix(&[0; 4])?))?;
        let leading = children.iter().take_while(|child| child.id != b"clap" && child.id != b"pasp");
        Some(boxes.len() - leading.map(|child| child.whole.len()).sum::<usize>())
    }

    /// `contents` with `elements` in the one that `path` leads to, as late as they may stand.
    fn added(self, contents: &[u8], path: &[&[u8]], elements: &[u8]) -> Option<Vec<u8>> {
        let Some((&wanted, deeper)) = path.split_first() else {
            let (before, after) = contents.split_at(contents.len() - self.closing_bytes(contents)?);
            return Some([before, elements, after].concat());
        };
        let children = self.children(contents)?;
        let index = children.iter().rposition(|child| wanted == LAST || child.id == wanted)?;
        let grown =
            self.element(children[index].id, &self.added(children[index].contents, deeper, elements)?);
        let mut parts: Vec<&[u8]> = children.iter().map(|child| child.whole).collect();
        parts[index] = &grown;
        Some(parts.concat())
    }
}
