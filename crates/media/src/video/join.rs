//! The joining of clips into one video, without encoding again.

use std::{fs::File, path::Path};

use base::error::{Error, Result};
use ffmpeg_next::{Packet, Rescale, codec::Parameters};

use super::{
    clip::Clip,
    encoding::VideoEncoding,
    ffi::{Header, extradata_mut},
    level::{Level, Levels},
    libav::ffmpeg_failure,
    light_levels::LightLevels,
    muxer::{Finish, Labels, Muxer},
    sound::Soundtrack,
    track, y4m,
};

/// Writes `clips`, of which there is at least one, to `path`. `go_on` is asked before each. Returns what the user
/// should be warned of.
pub fn join(
    clips: &[Clip],
    path: &Path,
    encoding: &VideoEncoding,
    labels: &Labels,
    mut sound: Option<Soundtrack>,
    go_on: impl Fn() -> Result<()>,
) -> Result<Option<String>> {
    if encoding.compression.is_none() {
        return join_y4m(clips, path, encoding, go_on).map(|()| None);
    }

    let mut video = clips[0].open(true)?.stream(0).ok_or_else(|| torn(&clips[0]))?.parameters().clone();
    let Leveling { raised, warning } = raise_level(&mut video, clips, encoding, &go_on)?;
    let finish = Finish { labels, sound: sound.as_ref().map(Soundtrack::stream) };
    let mut muxer = Muxer::create(path, encoding, video, Some(finish))?;
    let frame_time = encoding.rate.invert();
    let header = clips[0].header();
    let noted = clips.iter().map(|clip| LightLevels::noted_in(&clip.path).unwrap_or(LightLevels::BOUND));
    let light = encoding.is_hdr10().then(|| noted.fold(LightLevels::LEAST, LightLevels::max));
    for clip in clips {
        go_on()?;
        let mut file = clip.open(false)?;
        let stream = file.stream(0).ok_or_else(|| torn(clip))?;
        let unit = stream.time_base();
        if Some(Header::of(&stream.parameters())) != header {
            let [first, other] = [&clips[0], clip].map(|clip| clip.path.display());
            return Err(Error::failed(format!(
                "{first} and {other} are from encoders that differ; run the same again"
            )));
        }
        let first_frame = muxer.frames as i64;
        let mut first_time = None;
        for _ in 0..clip.frames {
            let mut packet = Packet::empty();
            packet.read(&mut file).map_err(ffmpeg_failure("read", &clip.path))?;
            let time = packet.pts().ok_or_else(|| torn(clip))?;
            let frame = first_frame + (time - *first_time.get_or_insert(time)).rescale(unit, frame_time);
            if packet.is_key()
                && let Some(bytes) = packet.data_mut()
            {
                light.inspect(|light| light.replace_stand_ins(bytes));
                raised.inspect(|level| level.write_to_key_frame(bytes));
            }
            muxer.write_video(packet, frame)?;
            if let Some(sound) = &mut sound {
                sound.write_until(muxer.frames as f64 * f64::from(frame_time), &mut muxer)?;
            }
        }
    }
    if let Some(sound) = sound {
        sound.finish(&mut muxer)?;
    }
    muxer.close()?;
    if track::placeholder(encoding).is_some() {
        track::describe(path, encoding, light).map_err(Error::io("write", path))?;
    }
    Ok(warning)
}

fn join_y4m(
    clips: &[Clip],
    path: &Path,
    encoding: &VideoEncoding,
    go_on: impl Fn() -> Result<()>,
) -> Result<()> {
    let mut file = y4m::create(path, encoding).map_err(Error::io("write", path))?;
    clips.iter().try_for_each(|clip| {
        go_on()?;
        let part = File::open(&clip.path).map_err(Error::io("read", &clip.path))?;
        y4m::append(&mut file, part, encoding).map_err(Error::io("write", path))
    })
}

fn torn(clip: &Clip) -> Error {
    Error::failed(format!("{} lacks frames; run the same again", clip.path.display()))
}

#[derive(Default)]
struct Leveling {
    /// The level that the header now states, if that has changed.
    raised: Option<Level>,
    /// If it is still too low.
    warning: Option<String>,
}

/// Gives the header of `video` the level that the clips need, unless the user has chosen one.
fn raise_level(
    video: &mut Parameters,
    clips: &[Clip],
    encoding: &VideoEncoding,
    go_on: impl Fn() -> Result<()>,
) -> Result<Leveling> {
    let Some(levels) = Levels::of(video.id(), extradata_mut(video)) else { return Ok(Leveling::default()) };
    let needed = levels.needed(&frame_bytes(clips, go_on)?, encoding.rate.into());
    let stated = if encoding.has_chosen_level() { levels.own() } else { needed.unwrap_or(levels.highest()) };
    let raised = (stated != levels.own()).then_some(stated);
    if let Some(level) = raised {
        let unknown =
            || Error::failed(format!("{} has a header of an unknown form", clips[0].path.display()));
        level.write_to_header(extradata_mut(video)).ok_or_else(unknown)?;
    }
    let warning = (needed != Some(stated)).then(|| {
        let need = needed.map_or("is beyond every level".into(), |level| format!("needs {level}"));
        format!(
            "the video states {stated}, but its bit rate {need}, so some players may stall; \
             the encoder's options maxrate and bufsize limit the rate"
        )
    });
    Ok(Leveling { raised, warning })
}

fn frame_bytes(clips: &[Clip], go_on: impl Fn() -> Result<()>) -> Result<Vec<usize>> {
    let mut sizes = Vec::new();
    for clip in clips {
        go_on()?;
        let mut file = clip.open(false)?;
        for _ in 0..clip.frames {
            let mut packet = Packet::empty();
            packet.read(&mut file).map_err(ffmpeg_failure("read", &clip.path))?;
            sizes.push(packet.size());
        }
    }
    Ok(sizes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use picture::Picture;

    use crate::video::Container;

    #[test]
    fn a_comment_of_16_mib_is_stored_in_one_piece() {
        let text = "[video]\nsize = '32x32'\n[[keyframe]]";
        let scene = script::read(text).unwrap().scene;
        let folder = tempfile::tempdir().unwrap();
        let comment = "é".repeat(8 << 20);
        for container in [Container::Mp4, Container::Mov, Container::Mkv, Container::Webm] {
            let encoding = VideoEncoding::new(container, &scene.video).unwrap();
            let [part, whole] = ["part", "whole"].map(|name| folder.path().join(name));
            let frames = Clip::write(&part, &encoding, [Ok(Picture::black(32, 32))].into_iter()).unwrap();
            let labels = Labels { comment: comment.clone(), title: None, chapters: Vec::new() };
            join(&[Clip { path: part, frames }], &whole, &encoding, &labels, None, || Ok(())).unwrap();
            let file = ffmpeg_next::format::input(&whole).unwrap();
            assert!(file.metadata().get("comment") == Some(&comment), "{container:?}");
            assert!(
                String::from_utf8_lossy(&std::fs::read(&whole).unwrap()).contains(&comment),
                "{container:?}"
            );
        }
    }
}
