//! The pictures that a scene names. The scene that a video carries holds them as `data:` text.

use std::sync::Arc;

use base64::{Engine, prelude::BASE64_STANDARD};

use crate::{
    error::Result,
    picture::Texture,
    scene::{
        field::Field,
        source::{Source, excerpt},
    },
};

const DATA: &str = "data:;base64,";
/// A larger file keeps its name, since a scene's text has a limit.
const LARGEST_CARRIED: usize = 2 << 20;

impl Source<'_> {
    pub fn texture(&mut self, key: &'static str, name: &Field<String>) -> Result<Arc<Texture>> {
        self.picture(key, name, Texture::decode)
    }

    pub fn picture<T>(
        &mut self,
        key: &'static str,
        name: &Field<String>,
        decode: fn(&[u8]) -> Result<T, String>,
    ) -> Result<Arc<T>> {
        let bytes = match name.strip_prefix("data:").and_then(|rest| rest.split_once(";base64,")) {
            Some((_, data)) => {
                BASE64_STANDARD.decode(data).map_err(|cause| self.error(name.span(), cause))?
            }
            None => self.read(name)?,
        };
        let picture =
            decode(&bytes).map_err(|cause| self.error(name.span(), format!("{}: {cause}", excerpt(name))))?;
        if bytes.len() <= LARGEST_CARRIED {
            self.inline(key, name, None, format!("{DATA}{}", BASE64_STANDARD.encode(bytes)).into());
        }
        Ok(Arc::new(picture))
    }
}
