//! The writing of packets into a video file.

use std::path::Path;

use base::error::Result;
use ffmpeg_next::{self as ffmpeg, Dictionary, Packet, Rational, codec::Parameters, format};
use model::Chapter;

use super::{
    container::Container,
    encoding::VideoEncoding,
    libav::{ffmpeg_failure, file_url},
    track,
};

/// The texts of a finished video.
pub struct Labels {
    pub comment: String,
    pub title: Option<String>,
    pub chapters: Vec<Chapter>,
}

/// What a finished video has, and a part has not.
pub(super) struct Finish<'a> {
    pub labels: &'a Labels,
    pub sound: Option<(Parameters, Rational)>,
}

/// An open file with a video stream and perhaps a sound stream.
pub(super) struct Muxer<'a> {
    file: format::context::Output,
    path: &'a Path,
    frame_time: Rational,
    reorder_delay: i64,
    pub frames: u64,
}

impl<'a> Muxer<'a> {
    const VIDEO: usize = 0;
    const SOUND: usize = 1;

    pub fn create(
        path: &'a Path,
        encoding: &VideoEncoding,
        video: Parameters,
        finish: Option<Finish>,
    ) -> Result<Self> {
        let failure = ffmpeg_failure("write", path);
        let format_name =
            if encoding.container == Container::Mkv { "matroska" } else { encoding.container.ending() };
        let mut file = format::output_as(&file_url(path)?, format_name).map_err(failure)?;
        let frame_time = encoding.rate.invert();
        let mut stream = file.add_stream(None::<ffmpeg::Codec>).map_err(failure)?;
        stream.set_parameters(video);
        stream.set_time_base(frame_time);
        stream.set_rate(encoding.rate);
        stream.set_avg_frame_rate(encoding.rate);
        let title = track::placeholder(encoding).filter(|_| finish.is_some());
        stream.set_metadata(Dictionary::from_iter(title.as_deref().map(|title| ("title", title))));

        // Together these start the first frame at time 0 with no edit list, which some sites mishandle.
        let mut flags = String::from("+negative_cts_offsets+write_colr");
        let mut options = Dictionary::from_iter([("use_editlist", "0"), ("avoid_negative_ts", "disabled")]);
        // No random identifiers: equal frames give equal files.
        options.set("fflags", "+bitexact");
        if title.is_some() {
            options.set("write_crc32", "0");
        }
        if let Some(Finish { labels, sound }) = finish {
            flags += "+faststart";
            if encoding.container == Container::Mov {
                // QuickTime's older form of a tag has a length of 16 bits.
                flags += "+use_metadata_tags";
            }
            let mut tags = Dictionary::from_iter([("comment", labels.comment.replace('\0', "").as_str())]);
            labels.title.iter().for_each(|title| tags.set("title", title));
            file.set_metadata(tags);
            for (number, Chapter { times, title }) in (1..).zip(&labels.chapters) {
                let [start, end] = [times.start, times.end].map(|time| (time * 1000.0).round() as i64);
                file.add_chapter(number, Rational(1, 1000), start, end, title).map_err(failure)?;
            }
            if let Some((parameters, sample_time)) = sound {
                let mut stream = file.add_stream(None::<ffmpeg::Codec>).map_err(failure)?;
                stream.set_parameters(parameters);
                stream.set_time_base(sample_time);
            }
        }
        options.set("movflags", &flags);
        file.write_header_with(options).map_err(failure)?;
        Ok(Self { file, path, frame_time, reorder_delay: encoding.reorder_delay(), frames: 0 })
    }

    /// Packets come in decoding order, and `frame` says when each is shown. Decoding times are counted
    /// afresh, as those of the encoder depend on a part's length.
    pub fn write_video(&mut self, mut packet: Packet, frame: i64) -> Result<()> {
        packet.set_pts(Some(frame));
        packet.set_dts(Some(self.frames as i64 - self.reorder_delay));
        packet.set_duration(1);
        self.frames += 1;
        self.write(packet, Self::VIDEO, self.frame_time)
    }

    pub fn write_sound(&mut self, packet: Packet, sample_time: Rational) -> Result<()> {
        self.write(packet, Self::SOUND, sample_time)
    }

    fn write(&mut self, mut packet: Packet, stream: usize, unit: Rational) -> Result<()> {
        packet.rescale_ts(unit, self.file.stream(stream).map_or(unit, |stream| stream.time_base()));
        packet.set_stream(stream);
        packet.set_position(-1);
        packet.write_interleaved(&mut self.file).map_err(ffmpeg_failure("write", self.path))
    }

    pub fn close(mut self) -> Result<()> {
        self.file.write_trailer().map_err(ffmpeg_failure("write", self.path))
    }
}
