//! The pictures that a scene names. Each is decoded once, however often and under whatever names it is used.

use std::{collections::BTreeMap, sync::Arc};

use base::{
    error::{Error, Result},
    spelling::excerpt,
};
use base64::{Engine, prelude::BASE64_STANDARD};
use picture::{Logo, Texture};
use toml::Table;

use crate::{field::Field, file_keys::Mention, source::Source};

/// The `[pictures]` table: `data:` texts, by the names under which the scene uses them.
pub type HeldPictures = BTreeMap<String, Field<String>>;

/// By names that follow from their contents.
#[derive(Debug, Clone, Default)]
pub struct Pictures {
    textures: BTreeMap<String, Arc<Texture>>,
    logos: BTreeMap<String, Arc<Logo>>,
}

impl Pictures {
    /// The memory that they take.
    pub fn bytes(&self) -> u64 {
        let textures = self.textures.values().map(|texture| texture.bytes());
        textures.chain(self.logos.values().map(|logo| logo.bytes())).sum()
    }

    /// As a `[pictures]` table. They are encoded anew, so nothing of their files remains but the pixels.
    pub fn table(&self) -> Result<Table> {
        let textures = self.textures.iter().map(|(name, texture)| (name, texture.png()));
        // A logo keeps more pixels than a texture, so it stands for both.
        let logo = self.logos.iter().map(|(name, logo)| (name, logo.png()));
        let as_data = |(name, png): (&String, image::ImageResult<Vec<u8>>)| {
            let data = BASE64_STANDARD.encode(png.map_err(Error::failed)?);
            Ok((name.clone(), format!("data:;base64,{data}").into()))
        };
        textures.chain(logo).map(as_data).collect()
    }
}

impl Source<'_> {
    pub fn texture(&mut self, key: &str, name: &Field<String>) -> Result<Arc<Texture>> {
        let own_name = self.inlined.get(&Mention::new(key, name, None)).and_then(toml::Value::as_str);
        if let Some(known) = own_name.and_then(|own_name| self.pictures.textures.get(own_name)) {
            return Ok(known.clone());
        }
        let (own_name, bytes) = self.picture_file(key, name)?;
        if !self.pictures.textures.contains_key(&own_name) {
            let texture = self.decoded(name, Texture::decode(&bytes))?;
            self.pictures.textures.insert(own_name.clone(), texture);
        }
        Ok(self.pictures.textures[&own_name].clone())
    }

    pub fn logo(&mut self, name: &Field<String>) -> Result<Arc<Logo>> {
        let (own_name, bytes) = self.picture_file("file", name)?;
        let logo = self.decoded(name, Logo::decode(&bytes))?;
        Ok(self.pictures.logos.entry(own_name).or_insert(logo).clone())
    }

    /// Its name among the [`Pictures`], and its bytes.
    fn picture_file(&mut self, key: &str, name: &Field<String>) -> Result<(String, Vec<u8>)> {
        let text = self.held_pictures.get(&name.to_lowercase()).unwrap_or(name);
        let bytes = match text.strip_prefix("data:").and_then(|rest| rest.split_once(";base64,")) {
            Some((_, data)) => {
                BASE64_STANDARD.decode(data).map_err(|cause| self.error(text.span(), cause))?
            }
            None => self.read(name)?,
        };
        let own_name = format!("{}.png", &blake3::hash(&bytes).to_hex()[..32]);
        self.inlined.insert(Mention::new(key, name, None), own_name.clone().into());
        Ok((own_name, bytes))
    }

    fn decoded<T>(&self, name: &Field<String>, outcome: Result<T, String>) -> Result<Arc<T>> {
        outcome.map(Arc::new).map_err(|cause| self.error(name.span(), format!("{}: {cause}", excerpt(name))))
    }
}
