//! What a GIF holds besides its pixels: a comment, or the settings that Fractint saves in it.

use std::{f64::consts::LOG10_2, fmt::Write};

use model::Decimal;
use picture::Colour;
use rug::{Float, Integer, integer::Order};

use super::fractint_types;

/// How many long numbers a deep zoom has. The first are its corners and its parameters.
const LONG_NUMBERS: usize = 22;

#[derive(Default)]
pub struct Metadata<'a> {
    colours: &'a [u8],
    pub comment: Vec<u8>,
    /// The application extensions `fractint001` and `fractint005`.
    settings: Vec<u8>,
    long_numbers: Vec<u8>,
}

impl<'a> Metadata<'a> {
    /// `None` if the file is cut short or is out of step.
    pub fn read(bytes: &'a [u8]) -> Option<Self> {
        let table_bytes = |flags: u8| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
        let (colours, mut rest) = bytes.get(13..)?.split_at_checked(table_bytes(bytes[10]))?;
        let mut found = Self { colours, ..Self::default() };
        loop {
            let (start, mut contents) = match rest {
                [b';', ..] => return Some(found),
                [b',', ..] => (11 + table_bytes(*rest.get(9)?), None),
                [b'!', 0xfe, ..] => (2, Some(&mut found.comment)),
                _ if rest.starts_with(b"!\xff\x0bfractint001") => (14, Some(&mut found.settings)),
                _ if rest.starts_with(b"!\xff\x0bfractint005") => (14, Some(&mut found.long_numbers)),
                [b'!', ..] => (2, None),
                _ => return None,
            };
            rest = rest.get(start..)?;
            loop {
                let (&length, after) = rest.split_first()?;
                let (block, after) = after.split_at_checked(length.into())?;
                rest = after;
                match &mut contents {
                    _ if length == 0 => break,
                    Some(contents) => contents.extend(block),
                    None => {}
                }
            }
        }
    }

    /// Fractint's settings as the entry of a `.par` file. They are a packed record, to which each version added.
    pub fn fractint_entry(&self) -> Option<String> {
        if !self.settings.starts_with(b"Fractal") {
            return None;
        }
        let short = |at| self.field(at).map(i16::from_le_bytes);
        let single = |at| self.field(at).map(|bytes| f64::from(f32::from_le_bytes(bytes)));
        let double = |at| self.field(at).map(f64::from_le_bytes);
        let number = |index, at| self.long_number(index).or_else(|| Some(format!("{:e}", double(at)?)));
        let kind = short(10)?;
        let version = short(76)?;

        let name = fractint_types::name(kind, version).map_or(format!("number-{kind}"), String::from);
        let corners = [12, 20, 28, 36, 184, 192].into_iter().take(if version > 3 { 6 } else { 4 });
        let corners = (0..).zip(corners).map(|(index, at)| number(index, at)).collect::<Option<Vec<_>>>()?;
        let mut text = format!("picture {{\ntype={name}\ncorners={}\n", corners.join("/"));
        let power = match version {
            ..1 => [2.0, 0.0],
            1..7 => [single(78)?, single(82)?],
            7.. => [double(270)?, double(278)?],
        };
        _ = writeln!(text, "params={}/{}/{:e}/{:e}", number(6, 44)?, number(7, 52)?, power[0], power[1]);
        let limit = if version > 9 { i32::from_le_bytes(self.field(408)?) } else { short(8)?.into() };
        _ = writeln!(text, "maxiter={limit}");
        if version > 0 {
            _ = writeln!(
                text,
                "invert={:e}\npotential={}\ndecomp={}",
                single(108)?,
                single(86)?,
                short(120)?
            );
            _ = writeln!(text, "biomorph={}\ninside={}\nlogmap={}", short(102)?, short(104)?, short(106)?);
        }
        if version > 3 {
            _ = writeln!(
                text,
                "outside={}\ndistest={}\nfinattract={}",
                short(182)?,
                short(208)?,
                short(222)?
            );
            let [passes, start] = self.field(200)?;
            text += if passes == b'o' { "passes=o\n" } else { "" };
            if start == 1 {
                _ = writeln!(text, "initorbit={}/{}", double(224)?, double(232)?);
            }
        }
        if version > 4 {
            _ = writeln!(text, "3d={}", short(252)?);
        }
        if version > 9 {
            _ = writeln!(
                text,
                "bailout={}\nbailoutest={}",
                i32::from_le_bytes(self.field(402)?),
                short(406)?
            );
        }
        if !self.colours.is_empty() {
            let colours = self.colours.as_chunks().0.iter().map(|&levels| Colour(levels).to_string());
            _ = writeln!(text, "colors={}", colours.collect::<String>());
        }
        Some(text + "}\n")
    }

    fn field<const BYTES: usize>(&self, at: usize) -> Option<[u8; BYTES]> {
        self.settings.get(at..)?.first_chunk().copied()
    }

    /// In two's complement with two bytes before the point, and then a power of 256. The lowest bytes come first.
    fn long_number(&self, index: usize) -> Option<String> {
        let length = Some(self.long_numbers.len() / LONG_NUMBERS).filter(|it| (4..1 << 15).contains(it))?;
        let (digits, &power) = self.long_numbers[index * length..][..length].split_last_chunk()?;
        let bits = 8 * digits.len() as u32;
        let whole = Integer::from_digits(digits, Order::Lsf).keep_signed_bits(bits);
        let shift = 8 * i32::from(i16::from_le_bytes(power)) + 16 - bits as i32;
        let places = (f64::from((-shift).max(0)) * LOG10_2).ceil() as usize;
        Some(Decimal::round(&(Float::with_val(bits, whole) << shift), places).to_string())
    }
}
