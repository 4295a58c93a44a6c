//! An orbit that took long, on disk: a line that names the format, the ending, the points, and a checksum.
//! Numbers are little-endian. A file that does not fit is ignored, and the orbit is computed again.

use std::path::Path;

use num_complex::Complex64;

use super::points::{Ending, Points};
use crate::{engine::wide::Wide, error::Result, file::write_atomically};

const FORMAT: &[u8] = b"mandelreel orbit 1\n";
const ENDINGS: [Ending; 3] = [Ending::Cut, Ending::Restart, Ending::Captured];
/// The two parts of a point's mantissa as `f64`, and its exponent as `i32`.
const POINT_BYTES: usize = 20;

pub fn save(points: &Points, path: &Path) -> Result<()> {
    let mut bytes = FORMAT.to_vec();
    bytes.extend(ENDINGS.iter().position(|&ending| ending == points.ending).map(|index| index as u8));
    for Wide { mantissa, exponent } in (1..=points.last_index()).map(|index| points.at(index)) {
        bytes.extend(mantissa.re.to_le_bytes());
        bytes.extend(mantissa.im.to_le_bytes());
        bytes.extend(exponent.to_le_bytes());
    }
    bytes.extend(blake3::hash(&bytes).as_bytes());
    write_atomically(path, &bytes)
}

pub fn load(path: &Path) -> Option<Points> {
    let bytes = std::fs::read(path).ok()?;
    let (contents, _) = bytes.split_last_chunk().filter(|(contents, sum)| blake3::hash(contents) == **sum)?;
    let (&ending, rest) = contents.strip_prefix(FORMAT)?.split_first()?;
    let mut points = Points { ending: *ENDINGS.get(usize::from(ending))?, ..Points::default() };
    for point in rest.as_chunks::<POINT_BYTES>().0 {
        let (&[re, im], exponent) = point.as_chunks() else { return None };
        let mantissa = Complex64::new(f64::from_le_bytes(re), f64::from_le_bytes(im));
        points.push(Wide { mantissa, exponent: i32::from_le_bytes(exponent.try_into().ok()?) });
    }
    Some(points)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_file_gives_the_same_points_and_a_torn_one_none() {
        let mut points = Points { ending: Ending::Restart, ..Points::default() };
        for exponent in [0, -3, -899, -5000, 1] {
            points.push(Wide::new(Complex64::new(-0.7, 1e-9), exponent));
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.orbit");
        save(&points, &path).unwrap();
        assert_eq!(load(&path), Some(points));
        let bytes = std::fs::read(&path).unwrap();
        for len in 0..bytes.len() {
            std::fs::write(&path, &bytes[..len]).unwrap();
            assert_eq!(load(&path), None);
        }
    }
}
