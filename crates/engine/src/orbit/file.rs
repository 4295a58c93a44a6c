//! An orbit that took long, on disk: a line that names the format, the tracer's state, the ending, the points, and
//! a checksum. A file that does not fit is ignored, and the orbit is computed again.

use std::path::Path;

use super::{
    bytes::{read_complex, take, write_complex},
    points::{Ending, Points},
    tracer::Tracer,
};
use crate::{error::Result, file::write_atomically};

const FORMAT: &[u8] = b"mandelreel orbit 2\n";
/// The same without the tracer's state.
const POINTS_ONLY: &[u8] = b"mandelreel orbit 1\n";
const ENDINGS: [Ending; 3] = [Ending::Cut, Ending::Restart, Ending::Captured];

pub fn save(points: &Points, tracer: &Tracer, path: &Path) -> Result<()> {
    let mut bytes = FORMAT.to_vec();
    tracer.write_state(&mut bytes);
    bytes.extend(ENDINGS.iter().position(|&ending| ending == points.ending).map(|index| index as u8));
    (1..=points.last_index()).for_each(|index| write_complex(points.at(index), &mut bytes));
    bytes.extend(blake3::hash(&bytes).as_bytes());
    write_atomically(path, &bytes)
}

/// `tracer` is at the start of the same orbit. It comes back at the last point, if the file has its state.
pub fn load(path: &Path, tracer: Tracer) -> Option<(Points, Option<Tracer>)> {
    let bytes = std::fs::read(path).ok()?;
    let (contents, _) = bytes.split_last_chunk().filter(|(contents, sum)| blake3::hash(contents) == **sum)?;
    let (format, mut rest) = contents.split_at_checked(FORMAT.len())?;
    let tracer = match format {
        FORMAT => Some(tracer.with_state(&mut rest)?),
        POINTS_ONLY => None,
        _ => return None,
    };
    let [ending] = take(&mut rest)?;
    let mut points = Points::default();
    while !rest.is_empty() {
        points.push(read_complex(&mut rest)?);
    }
    points.ending = *ENDINGS.get(usize::from(ending))?;
    Some((points, tracer))
}
