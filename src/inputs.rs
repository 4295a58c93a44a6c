//! No output takes the place of a file that it is made from.

use std::path::{Path, PathBuf};

use base::{
    error::{Error, Result},
    file::ending,
};
use same_file::is_same_file;

/// By whatever name, link or letter case it is reached.
fn is_among(inputs: &[PathBuf], file: &Path) -> bool {
    // Only plain files are opened, since a FIFO would wait for its other end.
    let is_it = |input: &PathBuf| input.is_file() && is_same_file(input, file).unwrap_or(false);
    file.is_file() && inputs.iter().any(is_it)
}

/// Refuses an `output` that is one of the `inputs`.
pub fn protect(inputs: &[PathBuf], output: &Path) -> Result<()> {
    if is_among(inputs, output) {
        let output = output.display();
        return Err(Error::input(format!(
            "{output} is read to make this file, so it cannot be the output too"
        )));
    }
    Ok(())
}

/// For a name that the user did not choose: `art.png`, or if that is an input, `art.out.png`.
pub fn avoid(inputs: &[PathBuf], mut output: PathBuf) -> PathBuf {
    while is_among(inputs, &output) {
        output.set_extension(format!("out.{}", ending(&output)));
    }
    output
}
