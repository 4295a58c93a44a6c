//! The `font` key: a file, or a list of files to fall back on in turn.

use std::{collections::HashMap, fs::File, io::Read, sync::Arc};

use base::error::Result;
use picture::{Fonts, Typeface};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{field::Field, source::Source};

const MOST_IN_A_LIST: usize = 8;
/// Of all the scene's fonts. One for Chinese, Japanese and Korean has some 20 MiB.
const MOST_BYTES: u64 = 512 << 20;

#[derive(Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a font's file, or a list of them")]
#[schemars(rename = "Font")]
pub enum RawFont {
    File(String),
    Files(Vec<String>),
}

/// Reads each file once, however many captions name it.
#[derive(Default)]
pub struct FontFiles {
    by_name: HashMap<String, Arc<Typeface>>,
    bytes: u64,
}

impl FontFiles {
    pub fn resolve(&mut self, typed: &Field<RawFont>, source: &mut Source) -> Result<Fonts> {
        let names = match &**typed {
            // A scene that gives only its place need not have its fonts beside it.
            _ if source.is_nested => &[],
            RawFont::File(name) => std::slice::from_ref(name),
            RawFont::Files(names) => names,
        };
        if names.len() > MOST_IN_A_LIST {
            return Err(source.error(typed.span(), format!("font takes at most {MOST_IN_A_LIST} files")));
        }
        let typefaces =
            names.iter().map(|name| self.typeface(&Field::new(typed.span(), name.clone()), source));
        typefaces.collect::<Result<_>>().map(Fonts)
    }

    fn typeface(&mut self, name: &Field<String>, source: &mut Source) -> Result<Arc<Typeface>> {
        if let Some(known) = self.by_name.get(&**name) {
            return Ok(known.clone());
        }
        if !name.contains(['.', '/', '\\']) {
            let cause = "font takes a file, such as \"Lato.ttf\"; the system's fonts differ between machines";
            source.path(name).map_err(|_| source.error(name.span(), cause))?;
        }
        let path = source.path(name)?;
        let mut bytes = Vec::new();
        let refusal = |cause: String| source.error(name.span(), format!("{}: {cause}", path.display()));
        let read =
            File::open(&path).and_then(|file| file.take(MOST_BYTES + 1 - self.bytes).read_to_end(&mut bytes));
        self.bytes += read.map_err(|cause| refusal(cause.to_string()))? as u64;
        if self.bytes > MOST_BYTES {
            return Err(refusal(format!("the fonts are larger than the limit of {} MiB", MOST_BYTES >> 20)));
        }
        let typeface = Arc::new(Typeface::new(bytes.into()).map_err(refusal)?);
        self.by_name.insert(name.to_string(), typeface.clone());
        Ok(typeface)
    }
}
