//! The starting points: regular grids over a disc, each shifted by one random vector. Nothing here depends on
//! time, since fresh points in every frame would make the video boil.

const GRIDS: usize = 8;
const SEED: u64 = 0x6275_6464_6861;

/// Points `(first + n·spacing, i)` for `n` below `count`, with `i > 0`. Each stands for its mirror image at `−i`
/// too, whose orbit is the mirror image of its own.
#[derive(Debug, Clone, Copy)]
pub struct StartRow {
    pub first: f64,
    pub spacing: f64,
    pub count: usize,
    pub i: f64,
}

#[derive(Debug, Clone)]
pub struct Starts {
    pub rows: Vec<StartRow>,
    /// Points in a unit square of the plane.
    pub density: f64,
}

impl Starts {
    pub fn new(radius: f64, wanted_density: f64) -> Self {
        let mut random = fastrand::Rng::with_seed(SEED);
        let mut starts = Self { rows: Vec::new(), density: 0.0 };
        for grid in 0..GRIDS {
            // Grids of one spacing would all beat against the pixels in the same moiré.
            let share = (0.6 + 0.8 * (grid as f64 + 0.5) / GRIDS as f64) / GRIDS as f64;
            let spacing = (wanted_density * share).sqrt().recip().min(radius / 16.0);
            let [across, up] = [(); 2].map(|()| f64::from(random.u32(1..)) / 2f64.powi(32));
            starts.density += spacing.powi(-2);
            let heights = (0..).map(|row| (f64::from(row) + up) * spacing).take_while(|&i| i < radius);
            starts.rows.extend(heights.map(|i| {
                let reach = (radius * radius - i * i).sqrt() / spacing;
                let first = (-reach - across).ceil();
                let end = (reach - across).ceil();
                StartRow { first: (first + across) * spacing, spacing, count: (end - first) as usize, i }
            }));
        }
        starts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_disc_is_covered_at_the_wanted_density() {
        let starts = Starts::new(2.0, 50_000.0);
        let points = 2 * starts.rows.iter().map(|row| row.count).sum::<usize>();
        assert!((starts.density / 50_000.0 - 1.0).abs() < 1e-9);
        assert!((points as f64 / (4.0 * std::f64::consts::PI * 50_000.0) - 1.0).abs() < 0.005);
    }
}
