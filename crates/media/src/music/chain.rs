//! An Ogg file may be a *chain* of whole files, its *links*, as `cat` and recorders of web radio make them
//! (RFC 3533). FFmpeg would go on with the first link's rate and clock, so each link is opened by itself.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use base::error::{Error, Result};

use crate::libav::file_url;

/// Every page starts so. Then come a byte of flags, and 8 of the time.
const PAGE: &[u8] = b"OggS\0";
const FIRST_OF_A_STREAM: [u8; 9] = [2, 0, 0, 0, 0, 0, 0, 0, 0];

/// A link of a chain, or else a whole file.
#[derive(Default)]
pub struct Link {
    /// What FFmpeg must open to read it.
    pub url: String,
    pub(super) path: PathBuf,
    start: u64,
}

impl Link {
    /// In their order. There is at least one.
    pub fn all_in(path: &Path) -> Result<Vec<Self>> {
        let url = file_url(path)?;
        let starts = link_starts(path).map_err(|cause| Error::input(Error::io("read", path)(cause)))?;
        if starts.len() < 2 {
            return Ok(vec![Self { url, path: path.into(), start: 0 }]);
        }
        // For FFmpeg, an end of 0 is that of the file.
        let ends = starts[1..].iter().chain([&0]);
        let link = |(&start, end)| Self {
            url: format!("subfile,,start,{start},end,{end},,:{url}"),
            path: path.into(),
            start,
        };
        Ok(starts.iter().zip(ends).map(link).collect())
    }

    /// The length of the Ogg pages before the first that has a time, and so has sound.
    pub(super) fn header_bytes(&self) -> io::Result<u64> {
        let mut file = File::open(&self.path)?;
        let mut passed = 0;
        loop {
            let mut head = [0; 27];
            file.seek(SeekFrom::Start(self.start + passed))?;
            file.read_exact(&mut head)?;
            // A page in which no packet ends has the time -1.
            let has_no_time = [[0; 8], [0xff; 8]].iter().any(|time| head[6..14] == *time);
            if !head.starts_with(PAGE) || !has_no_time {
                return Ok(passed);
            }
            // The last byte counts the page's segments, whose lengths follow.
            let mut lengths = vec![0; head[26].into()];
            file.read_exact(&mut lengths)?;
            passed += head.len() as u64 + lengths.iter().map(|&length| 1 + u64::from(length)).sum::<u64>();
        }
    }
}

/// Pages are searched for, since a damaged one does not tell where the next is.
fn link_starts(path: &Path) -> io::Result<Vec<u64>> {
    let mut file = BufReader::new(File::open(path)?);
    let mut starts = Vec::new();
    if !file.fill_buf()?.starts_with(PAGE) {
        return Ok(starts);
    }
    let mut window = [0; PAGE.len() + FIRST_OF_A_STREAM.len()];
    // A link with several streams starts with the first page of each.
    let mut last_was_first = false;
    for (read, byte) in (1_u64..).zip(file.bytes()) {
        window.copy_within(1.., 0);
        window[window.len() - 1] = byte?;
        if let Some(rest) = window.strip_prefix(PAGE) {
            let is_first = rest == FIRST_OF_A_STREAM;
            if is_first && !last_was_first {
                starts.push(read - window.len() as u64);
            }
            last_was_first = is_first;
        }
    }
    Ok(starts)
}
