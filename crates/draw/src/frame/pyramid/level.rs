//! The tiles of one level that a frame reads, and the reading of them across their edges.

use std::{ops::Range, sync::Arc};

use base::error::Result;
use engine::TILE;
use paint::{Brush, Colours, Lens, Paint};

use super::{
    coat::{BAND, Coat, Four},
    texels::{ColumnPair, Rows},
    tile::{Part, Tile},
};
use crate::tiles::{Extent, missing_tile};

pub struct LevelTiles {
    /// In row order, for the columns and rows of `places`.
    tiles: Vec<Option<HeldTile>>,
    places: Extent,
    /// 1 if the texels are the halved copy, else 0.
    halvings: u32,
    colouring: LevelColouring,
}

#[derive(Clone)]
pub struct HeldTile {
    pub tile: Arc<Tile>,
    /// One for each pose that the frame blends.
    pub coats: Vec<Arc<Coat>>,
}

/// How a frame gets a level's colours.
pub enum LevelColouring {
    /// It paints them for itself.
    Own {
        paint: Arc<Paint>,
        lens: Lens,
        /// Whether they go through [`ColumnPair`]s. A steady look's do, so it gives the same bits whether its tiles
        /// are painted or not.
        is_packed: bool,
    },
    /// The last of each tile's coats has this share, and the first has the rest.
    Blended(f32),
}

/// Room for the pairs of tiles that are not painted.
#[derive(Default)]
pub struct Packer {
    rows: Box<Rows>,
    pairs: Vec<ColumnPair>,
}

/// Paints rows of texels, of whichever tile they are in.
pub struct Painter<'a> {
    tiles: &'a LevelTiles,
    last: Option<((i32, i32), Brush<'a>)>,
}

impl LevelTiles {
    /// Each tile comes with its column and row.
    pub fn new(placed: Vec<((i32, i32), HeldTile)>, halvings: u32, colouring: LevelColouring) -> Self {
        let range = |part: fn(&(i32, i32)) -> i32| {
            let all = placed.iter().map(|(place, _)| part(place));
            all.clone().min().unwrap_or(0)..all.max().map_or(0, |last| last + 1)
        };
        let places = Extent { columns: range(|it| it.0), rows: range(|it| it.1) };
        let mut own =
            Self { tiles: vec![None; places.columns.len() * places.rows.len()], places, halvings, colouring };
        for (place, tile) in placed {
            if let Some(index) = own.index(place) {
                own.tiles[index] = Some(tile);
            }
        }
        own
    }

    pub fn is_packed(&self) -> bool {
        matches!(self.colouring, LevelColouring::Own { is_packed: true, .. })
    }

    /// Those of the two coats, if it blends any.
    pub fn shares(&self) -> Option<[f32; 2]> {
        if let LevelColouring::Blended(share) = self.colouring { Some([1.0 - share, share]) } else { None }
    }

    /// The [band](BAND) of both coats that has a row of the level, in the tile at a `place`.
    #[inline]
    pub fn bands(&self, place: (i32, i32), row: i32) -> Result<[&[Four]; 2]> {
        let HeldTile { tile, coats } = self.held(place)?;
        let (Tile::Shaded(shades), Some(first), Some(last)) = (&**tile, coats.first(), coats.last()) else {
            return Err(missing_tile());
        };
        Ok([first, last].map(|coat| coat.band(shades, (row & (self.side() - 1)) as usize / BAND)))
    }

    /// Texels along a tile's side.
    pub fn side(&self) -> i32 {
        TILE as i32 >> self.halvings
    }

    #[inline]
    fn index(&self, (column, row): (i32, i32)) -> Option<usize> {
        let Extent { columns, rows } = &self.places;
        (columns.contains(&column) && rows.contains(&row))
            .then(|| (row - rows.start) as usize * columns.len() + (column - columns.start) as usize)
    }

    #[inline]
    fn held(&self, place: (i32, i32)) -> Result<&HeldTile> {
        self.index(place).and_then(|index| self.tiles[index].as_ref()).ok_or_else(missing_tile)
    }

    /// For texels of one tile.
    #[inline]
    fn part(&self, Extent { columns, rows }: Extent) -> Part {
        let within = |range: Range<i32>| {
            let start = (range.start & (self.side() - 1)) as usize;
            start..start + range.len()
        };
        Part { columns: within(columns), rows: within(rows), halvings: self.halvings }
    }

    /// Hands the pairs under `extent` to `take`, from left to right. Its rows lie in one group.
    #[inline(always)]
    pub fn pairs<'a>(
        &'a self,
        extent: &Extent,
        Packer { rows, pairs }: &'a mut Packer,
        mut take: impl FnMut(&'a [ColumnPair]),
    ) -> Result<()> {
        pairs.clear();
        for (place, texels) in extent.parts(self.side()) {
            match &*self.held(place)?.tile {
                Tile::Painted(tile) => take(tile.pairs(self.part(texels))),
                Tile::Shaded(_) => self.part(texels).pack(&mut self.brush(place)?, rows, pairs),
            }
        }
        take(pairs);
        Ok(())
    }

    /// How far ahead of the pairs of some rows those of the next group lie, if they are in the same tile and begin
    /// before the row `end`. Otherwise 0.
    #[inline]
    pub fn next_group(&self, rows: &Range<i32>, end: i32) -> usize {
        if rows.end < end && rows.end & (self.side() - 1) != 0 { self.side() as usize / 2 } else { 0 }
    }

    /// For colours that are not packed.
    pub fn painter(&self) -> Painter<'_> {
        Painter { tiles: self, last: None }
    }

    fn brush(&self, place: (i32, i32)) -> Result<Brush<'_>> {
        match (&*self.held(place)?.tile, &self.colouring) {
            (Tile::Shaded(shades), LevelColouring::Own { paint, lens, .. }) => {
                Ok(Brush::new(paint, shades, lens.starting_at(place.0 * TILE as i32, place.1 * TILE as i32)))
            }
            _ => Err(missing_tile()),
        }
    }
}

impl Painter<'_> {
    /// The columns lie in one tile.
    pub fn paint(&mut self, columns: Range<i32>, row: i32, out: &mut Colours) -> Result<()> {
        let shift = self.tiles.side().ilog2();
        let place = (columns.start >> shift, row >> shift);
        let (_, brush) = match &mut self.last {
            Some(last) if last.0 == place => last,
            last => last.insert((place, self.tiles.brush(place)?)),
        };
        self.tiles.part(Extent { columns, rows: row..row + 1 }).paint(brush, out);
        Ok(())
    }
}
