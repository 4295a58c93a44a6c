//! Draws what is laid over the fractal.

use model::{Backing, PlacedLogo, Position, TextStyle};
use motion::{Overlay, Readout, ShownCaption, ShownLogo};
use picture::{Picture, Plate, Text};

/// The space that text leaves at the frame's edges, as a share of its shorter side.
const MARGIN: f32 = 0.05;
/// How far a backing reaches beyond its text, sideways and upright, in sizes; and beyond a logo, in its shorter side.
const TEXT_PADDING: [f32; 2] = [0.45, 0.15];
const LOGO_PADDING: f32 = 0.15;

pub fn draw(overlay: &Overlay, picture: &mut Picture) {
    if let Some(ShownLogo { placed: PlacedLogo { logo, position, size, backing }, opacity }) = &overlay.logo {
        let [width, height] = room(picture);
        let height = pixels(picture, *size).min(height).min(width / logo.aspect());
        let size = [height * logo.aspect(), height];
        let corner = corner(size, *position, picture);
        let padding = [(LOGO_PADDING * size[0].min(size[1])).min(margin(picture) / 2.0); 2];
        back(picture, Plate::around(corner, size, padding), *backing, *opacity);
        logo.draw(picture, corner, size, *opacity as f32);
    }
    if let Some(Readout { text, widest, style }) = &overlay.readout {
        let [widest, text] = [widest, text].map(|text| styled(text, style, picture).with_even_digits());
        write(picture, &text, [widest.width(), widest.height()], style, 1.0);
    }
    for ShownCaption { text, style, opacity } in &overlay.captions {
        let [width, height] = room(picture);
        let text = styled(text, style, picture).aligned(style.position.0[0]).fitted(width, height);
        write(picture, &text, [text.width(), text.height()], style, *opacity);
    }
    // Scaling the encoded levels, not the light, is what looks like an even fade.
    let factor = (overlay.brightness * 65536.0) as u32;
    if factor < 65536 {
        for plane in &mut picture.planes {
            plane.iter_mut().for_each(|level| *level = ((u32::from(*level) * factor) >> 16) as u16);
        }
    }
}

/// `taken` is the width and the height of its box.
fn write(picture: &mut Picture, text: &Text, taken: [f32; 2], style: &TextStyle, opacity: f64) {
    let corner = corner(taken, style.position, picture);
    let padding = TEXT_PADDING.map(|share| share * pixels(picture, style.size));
    back(picture, Plate::around(corner, taken, padding), style.backing.filter(|_| taken[0] > 0.0), opacity);
    text.draw_with_halo(picture, corner, style.colour, opacity as f32);
}

fn back(picture: &mut Picture, plate: Plate, backing: Option<Backing>, opacity: f64) {
    backing.inspect(|backing| plate.draw(picture, backing.colour, (backing.opacity * opacity) as f32));
}

fn styled(text: &str, style: &TextStyle, picture: &Picture) -> Text {
    Text::new(text, pixels(picture, style.size)).in_fonts(&style.fonts)
}

/// From those of a frame whose shorter side is 1080.
fn pixels(picture: &Picture, size: f64) -> f32 {
    size as f32 * picture.width.min(picture.height) as f32 / 1080.0
}

fn margin(picture: &Picture) -> f32 {
    MARGIN * picture.width.min(picture.height) as f32
}

/// The width and height between the margins.
fn room(picture: &Picture) -> [f32; 2] {
    [picture.width, picture.height].map(|side| side as f32 - 2.0 * margin(picture))
}

fn corner(taken: [f32; 2], position: Position, picture: &Picture) -> [f32; 2] {
    [0, 1].map(|axis| margin(picture) + (room(picture)[axis] - taken[axis]) * position.0[axis])
}

#[cfg(test)]
mod tests {
    use model::Scene;

    use super::*;
    use motion::Timeline;

    fn scene(tables: &str) -> script::Script {
        let text = format!("{tables}\n[[keyframe]]\nzoom = 100\nhold = 10");
        script::read(&text).unwrap()
    }

    /// The red plane of a flat picture, `height` high, after the overlay.
    fn shown(scene: &Scene, time: f64, level: u16, height: usize) -> Vec<u16> {
        let mut picture = Picture::black(2 * height, height);
        picture.planes[0].fill(level);
        draw(&Timeline::new(scene).at(time).overlay, &mut picture);
        picture.planes[0].clone()
    }

    #[test]
    fn a_caption_comes_and_goes_and_stands_out_even_on_its_own_colour() {
        let scene = scene("[[caption]]\ntext = 'Долина морских коньков'\ntime = 2\nduration = 3\nfade = 1");
        assert!(scene.warnings.is_empty());
        let brightest = |time| shown(&scene, time, 0, 540).into_iter().max().unwrap() / 257;
        assert_eq!([1.9, 2.0, 2.5, 3.0, 4.0, 4.5, 5.0].map(brightest), [0, 0, 127, 255, 255, 127, 0]);
        let on_white = shown(&scene, 3.0, u16::MAX, 540);
        assert!(on_white.iter().filter(|&&level| level < 25000).count() > 1000);
        assert!(on_white[..1080 * 440].iter().all(|&level| level == u16::MAX));
    }

    #[test]
    fn text_scales_with_the_frame() {
        let scene = scene("[readout]\n[[caption]]\ntext = 'Spirals'");
        let ink = |height| shown(&scene, 1.0, 0, height).into_iter().map(f64::from).sum::<f64>();
        assert!((ink(800) / ink(200) / 16.0 - 1.0).abs() < 0.02);
    }

    #[test]
    fn the_first_and_the_last_frame_are_black() {
        let scene = scene("[video]\nfps = 10\nfade_in = 2\nfade_out = 1");
        let level = |time| shown(&scene, time, 40000, 2)[0];
        assert_eq!([0.0, 1.0, 2.0, 8.0, 9.9, 10.0].map(level), [0, 20000, 40000, 40000, 0, 40000]);
    }

    #[test]
    fn an_edit_changes_the_description_only_where_it_shows() {
        let at = |text: &str, time| Timeline::new(&scene(&format!("[[caption]]\ntext = '{text}'"))).at(time);
        assert_ne!(at("a", 1.0), at("b", 1.0));
        assert_eq!(at("a", 5.0), at("b", 5.0));
    }

    #[test]
    fn a_caption_that_cannot_be_shown_is_warned_of() {
        let warnings = scene("[[caption]]\ntext = '分形'\ntime = 11").warnings.join("\n");
        assert!(
            warnings.contains("scene.toml:2: the font has no '分'")
                && warnings.contains("after the video's end")
        );
    }
}
