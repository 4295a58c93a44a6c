//! The text in a file, which for a picture or a video is in its metadata.

use std::{
    fs::File,
    io::{self, Cursor, Read, Seek, SeekFrom},
    path::Path,
};

use base::error::{Error, Result};
use memchr::memmem::find;
use model::limits;

use super::{
    format::{Format, Medium, READABLE},
    gif,
};
use crate::{
    mark::{self, OPENING},
    source::{Source, decode, strict_text, tidy},
};

const PICTURE_BYTES: usize = 1 << 30;
/// Containers keep their tags at the front or at the back.
const VIDEO_END_BYTES: usize = 64 << 20;

pub fn is_media(bytes: &[u8]) -> bool {
    Medium::of(bytes) != Medium::Text
}

/// As much of a file as [`text_of`] needs.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let read = || -> io::Result<Vec<u8>> {
        let mut file = File::open(path)?;
        let mut bytes = Vec::new();
        (&mut file).take(Medium::MAGIC_BYTES as u64).read_to_end(&mut bytes)?;
        let kind = Medium::of(&bytes);
        let most = match kind {
            Medium::Png | Medium::Jpeg | Medium::Gif => PICTURE_BYTES,
            Medium::Container => VIDEO_END_BYTES,
            Medium::Exr => 2 * limits::FILE_BYTES,
            Medium::UltraFractal | Medium::Text => limits::FILE_BYTES,
            Medium::Pnm | Medium::Unread(_) => 0,
        };
        (&mut file).take(most as u64).read_to_end(&mut bytes)?;
        if kind == Medium::Container && bytes.len() > most && file.seek(SeekFrom::End(-(most as i64))).is_ok()
        {
            file.take(most as u64).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    };
    read().map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))
}

/// The text that we wrote into a picture or a video. `None` for any other file, and for one that cannot be read.
pub fn own_metadata(path: &Path) -> Option<String> {
    let bytes = path.is_file().then(|| read_file(path).ok())?.filter(|bytes| is_media(bytes))?;
    text_in(&bytes).ok().filter(|text| text.starts_with(OPENING))
}

/// Refuses a scene that is not valid text. Other programs' files pass: they have such bytes only in comments and names.
pub fn check_encoding(bytes: &[u8], name: &str) -> Result<()> {
    if is_media(bytes) {
        return Ok(());
    }
    if let Err((line, cause)) = strict_text(bytes) {
        let text = decode(bytes);
        if Format::of_file(&text, name) == Format::Scene {
            let at = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
            return Err(Source::new(&text, name, Path::new("")).error(at..at, cause));
        }
    }
    Ok(())
}

pub fn text_of(bytes: &[u8], name: &str) -> Result<String> {
    let is_private = |text: &str| is_media(bytes) && text.starts_with(OPENING) && !mark::has_scene(text);
    let text = match text_in(bytes) {
        Ok(text) if is_private(&text) => {
            Err("it carries no scene; a picture or video does if it is made with --with-scene".into())
        }
        text => text,
    };
    let text = text.map_err(|cause| Error::input(format!("{name}: {cause}")))?;
    check_encoding(bytes, name)?;
    Ok(text)
}

pub fn text_in(bytes: &[u8]) -> Result<String, String> {
    let carried = match Medium::of(bytes) {
        Medium::Png => png_text(bytes).map_err(|cause| format!("the PNG is damaged: {cause}"))?,
        Medium::Jpeg => jpeg_comment(bytes),
        Medium::Gif => {
            let metadata = gif::Metadata::read(bytes).ok_or("the GIF is damaged or cut short")?;
            metadata.fractint_entry().or_else(|| embedded_scene(&metadata.comment))
        }
        Medium::Exr => exr_location(bytes).or_else(|| embedded_scene(bytes)),
        Medium::Container => embedded_scene(bytes),
        Medium::UltraFractal => {
            Some(ultra_fractal_entry(bytes).ok_or("the .ufr file is damaged or cut short")?)
        }
        Medium::Pnm => None,
        Medium::Unread(what) => return Err(format!("this is {what}")),
        Medium::Text if bytes.len() > limits::FILE_BYTES => {
            return Err(format!("the file is larger than the limit of {} MiB", limits::FILE_BYTES >> 20));
        }
        Medium::Text => {
            let text = Some(decode(bytes)).filter(|text| !text.contains('\0'));
            return text.ok_or_else(|| {
                format!("this is not text, nor of a known format (these are read: {READABLE}); save a text as UTF-8")
            });
        }
    };
    carried.ok_or_else(|| "there is no scene or location in its metadata".into())
}

/// Our own chunk; or else that of XaoS, or the comment that Kalles Fraktaler and Fraktaler 3 write.
fn png_text(bytes: &[u8]) -> Result<Option<String>, png::DecodingError> {
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info()?;
    if let Some(text) = png_chunk(reader.info(), "mandelreel")? {
        return Ok(Some(text));
    }
    // Text may also follow the pixels.
    let finished = reader.finish();
    let of_xaos = png_chunk(reader.info(), "metadata")?.filter(|text| Format::of(text) == Format::Xaos);
    match png_chunk(reader.info(), "mandelreel")?.or(of_xaos).or(png_chunk(reader.info(), "comment")?) {
        None => finished.map(|()| None),
        text => Ok(text),
    }
}

fn png_chunk(info: &png::Info, keyword: &str) -> Result<Option<String>, png::DecodingError> {
    let wanted = |name: &str| name.eq_ignore_ascii_case(keyword);
    let text = if let Some(mut chunk) = info.utf8_text.iter().find(|chunk| wanted(&chunk.keyword)).cloned() {
        chunk.decompress_text_with_limit(limits::FILE_BYTES)?;
        Some(chunk.get_text()?)
    } else if let Some(mut chunk) =
        info.compressed_latin1_text.iter().find(|chunk| wanted(&chunk.keyword)).cloned()
    {
        chunk.decompress_text_with_limit(limits::FILE_BYTES)?;
        Some(chunk.get_text()?)
    } else {
        info.uncompressed_latin1_text
            .iter()
            .find(|chunk| wanted(&chunk.keyword))
            .map(|chunk| chunk.text.clone())
    };
    Ok(text.map(|text| tidy(text.trim_end_matches('\0'))))
}

/// The comment segments before the pixels, joined.
fn jpeg_comment(bytes: &[u8]) -> Option<String> {
    const COMMENT: u8 = 0xfe;
    const START_OF_SCAN: u8 = 0xda;
    let mut rest = &bytes[2..];
    let mut comment = Vec::new();
    loop {
        match *rest {
            [0xff, 0xff, ..] => rest = &rest[1..],
            [0xff, marker, high, low, ..] if marker != START_OF_SCAN => {
                let end = 2 + usize::from(u16::from_be_bytes([high, low]));
                let segment = rest.get(4..end)?;
                if marker == COMMENT {
                    comment.extend(segment.iter().filter(|&&byte| byte != 0));
                }
                rest = &rest[end..];
            }
            _ => return (!comment.is_empty()).then(|| decode(&comment)),
        }
    }
}

/// A text attribute of the header is its name, its type, its length and its contents.
fn exr_location(bytes: &[u8]) -> Option<String> {
    ["KallesFraktaler2+\0string\0", "Fraktaler3\0string\0"].into_iter().find_map(|start| {
        let (&length, rest) = bytes[find(bytes, start.as_bytes())? + start.len()..].split_first_chunk()?;
        Some(decode(rest.get(..u32::from_le_bytes(length) as usize)?))
    })
}

/// The header gives the start and the length of an entry, as a `.upr` file would have it. The pixels follow that.
fn ultra_fractal_entry(bytes: &[u8]) -> Option<String> {
    let number = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    Some(decode(bytes.get(number(16)?..)?.get(..number(20)?)?))
}

/// Every container stores a tag as plain UTF-8, so no demuxer is needed to find it.
fn embedded_scene(bytes: &[u8]) -> Option<String> {
    mark::text_at(&bytes[find(bytes, OPENING.as_bytes())?..]).map(tidy)
}
