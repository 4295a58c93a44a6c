//! An orbit that took long, on disk: a line that names the format, the ending, the repeats, the tracer's state if
//! there are none, the points outside the repeats, and a checksum. A file that does not fit is ignored, and the orbit
//! is computed again.

use std::path::Path;

use super::{
    bytes::{read_complex, take, write_complex},
    points::{Ending, Points, SPELLED_OUT},
    tracer::Tracer,
};
use crate::{error::Result, file::write_atomically};

const FORMAT: &[u8] = b"mandelreel orbit 3\n";
const ENDINGS: [Ending; 3] = [Ending::Cut, Ending::Restart, Ending::Captured];

pub fn save(points: &Points, tracer: &Tracer, path: &Path) -> Result<()> {
    let mut bytes = FORMAT.to_vec();
    bytes.extend(ENDINGS.iter().position(|&ending| ending == points.ending).map(|index| index as u8));
    let numbers = points.repeats.iter().flat_map(|repeat| [repeat.index, repeat.source]);
    bytes.extend([points.repeats.len()].into_iter().chain(numbers).flat_map(|it| (it as u32).to_le_bytes()));
    if points.repeats.is_empty() {
        tracer.write_state(&mut bytes);
    }
    let mut first = 1;
    for end in points.repeats.iter().map(|repeat| repeat.index).chain([points.last_index() + 1]) {
        (first..end).for_each(|index| write_complex(points.at(index), &mut bytes));
        first = end + 1 + SPELLED_OUT;
    }
    bytes.extend(blake3::hash(&bytes).as_bytes());
    write_atomically(path, &bytes)
}

/// `tracer` is at the start of the same orbit. It comes back at the last point, if the file has its state.
pub fn load(path: &Path, tracer: Tracer) -> Option<(Points, Option<Tracer>)> {
    let bytes = std::fs::read(path).ok()?;
    let (contents, _) = bytes.split_last_chunk().filter(|(contents, sum)| blake3::hash(contents) == **sum)?;
    let mut rest = contents.strip_prefix(FORMAT)?;
    let [ending] = take(&mut rest)?;
    let mut number = || take(&mut rest).map(|bytes| u32::from_le_bytes(bytes) as usize);
    let repeats: Vec<_> = (0..number()?).map(|_| number().zip(number())).collect::<Option<_>>()?;
    let tracer = if repeats.is_empty() { Some(tracer.with_state(&mut rest)?) } else { None };
    let mut points = Points::default();
    for (index, source) in repeats {
        while points.last_index() + 1 < index {
            points.push(read_complex(&mut rest)?);
        }
        let period = source + SPELLED_OUT;
        (source > 1 && period <= points.last_index()).then(|| points.repeat(period))?;
    }
    while !rest.is_empty() {
        points.push(read_complex(&mut rest)?);
    }
    points.ending = *ENDINGS.get(usize::from(ending))?;
    Some((points, tracer))
}
