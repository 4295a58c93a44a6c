//! Orbits that are kept in files.

use std::fs;

use num_complex::Complex64;

use super::*;
use crate::{ComplexExp, tests::spot::points};

/// A chaotic orbit, in which any lost bit soon shows.
fn reference(radius: i32, folder: Option<&Path>) -> Reference {
    let [re, im] = [-1.9, 0.0].map(|part| Float::with_val(53, part));
    Reference::new(&Formula::default(), re, im, radius).kept_in(folder).keeping_all()
}

#[test]
fn a_kept_orbit_goes_on_from_where_it_ended() {
    // In limbs, and with GMP.
    for radius in [-3000, -12_000] {
        let folder = tempfile::tempdir().unwrap();
        let kept = || reference(radius, Some(folder.path()));
        let path = kept().file.unwrap();
        points(&kept(), 700);
        // An orbit that is computed again would lose this mark.
        let mark = Complex64::new(0.5, 0.5);
        let (mut short, tracer) = file::load(&path, kept().tracer()).unwrap();
        short.doubled[5] = mark;
        file::save(&short, &tracer.unwrap(), &path).unwrap();
        let mut expected = points(&reference(radius, None), 3000);
        expected.doubled[5] = mark;
        assert_eq!(points(&kept(), 1500).last_index(), 1501);
        assert!(points(&kept(), 3000) == expected, "radius {radius}");
    }
}

#[test]
fn a_file_of_an_earlier_format_is_ignored() {
    let folder = tempfile::tempdir().unwrap();
    let kept = || reference(-3000, Some(folder.path()));
    let path = kept().file.unwrap();
    points(&kept(), 100);
    let saved = fs::read(&path).unwrap();
    for (version, is_read) in [(b'3', true), (b'2', false)] {
        let mut bytes = saved[..saved.len() - blake3::OUT_LEN].to_vec();
        bytes["mandelreel orbit ".len()] = version;
        bytes.extend(blake3::hash(&bytes).as_bytes());
        fs::write(&path, bytes).unwrap();
        assert_eq!(file::load(&path, kept().tracer()).is_some(), is_read);
    }
}

#[test]
fn a_whole_file_gives_the_same_points_and_a_torn_one_none() {
    let mut points = Points::default();
    points.ending = Ending::Restart;
    for exponent in [0, -3, -899, -5000, 1] {
        points.push(ComplexExp::new(Complex64::new(-0.7, 1e-9), exponent));
    }
    let folder = tempfile::tempdir().unwrap();
    let tracer = || reference(-100, None).tracer();
    let path = folder.path().join("a.orbit");
    let load = || file::load(&path, tracer()).map(|(points, _)| points);
    file::save(&points, &tracer(), &path).unwrap();
    assert_eq!(load(), Some(points));
    let bytes = fs::read(&path).unwrap();
    for len in 0..bytes.len() {
        fs::write(&path, &bytes[..len]).unwrap();
        assert_eq!(load(), None);
    }
}

#[test]
fn an_orbit_that_cannot_be_kept_still_serves() {
    let folder = tempfile::tempdir().unwrap();
    let homeless = reference(-3000, Some(&folder.path().join("missing")));
    assert_eq!(points(&homeless, 100), points(&reference(-3000, None), 100));
}
