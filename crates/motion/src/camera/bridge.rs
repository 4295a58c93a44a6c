//! The camera across a matched transition. A minibrot is a copy of the whole set, so one way can be flown in both their planes.
//!
//! The way leaves the earlier dive's own and meets the later one's, each at its own speed. So nothing jumps, and neither dive
//! changes any further from the join.

use engine::ComplexExp;
use model::{Bridge, Cubic, Scene, View, ViewOffset, Zoom};
use num_complex::Complex64;
use rug::Float;

use super::{
    Camera,
    ramp::{Easing, End},
};

/// In seconds, for the speeds.
const STEP: f64 = 1e-4;
/// An end's own speed holds for at most this share of the time that the whole way would take at it. So the zoom never turns back.
const EASE: f64 = 0.8;

/// Two dives that meet.
pub struct Match<'a> {
    pub earlier: &'a Scene,
    pub later: &'a Scene,
    /// The earlier one's minibrot: its nucleus, how many times smaller it is than the whole set, and by how much it is turned.
    pub minibrot: &'a View,
    /// When the later one starts, by the earlier one's clock.
    pub join: f64,
    /// The seconds that the way may differ from their own, on each side of that.
    pub reach: f64,
}

impl Match<'_> {
    /// For the earlier and for the later dive.
    pub fn bridges(&self) -> [Bridge; 2] {
        let Self { earlier, later, join, reach, .. } = *self;
        let leaving = Camera::of(earlier);
        let arriving = Camera::of(later);
        let end = framed(later, arriving.view(reach));
        let copy = self.copy_of(&end);
        let (mut from, start_rates) = with_rates(join - reach, |time| {
            self.in_whole_set(offset(&framed(earlier, leaving.view(time)), &copy))
        });
        let (_, end_rates) = with_rates(reach, |time| offset(&framed(later, arriving.view(time)), &end));
        // Of all ways round, it takes the one that is nearest to how it is turning anyway.
        let usual = -(start_rates[1] + end_rates[1]) * reach;
        let whole_turns = 360.0 * ((usual - from[1]) / 360.0).round();
        from[1] += whole_turns;

        let bridge = |scene: &Scene, join: f64, end: View, in_plane: &dyn Fn(ViewOffset) -> ViewOffset| {
            let widening = scene.widening_for_shape();
            let [start, rates @ ..] =
                [from, start_rates, end_rates].map(in_plane).map(|[depth, turn, re, im]| {
                    [depth, turn, re * libm::exp2(widening), im * libm::exp2(widening)]
                });
            Bridge {
                join,
                reach,
                end: View { zoom: Zoom::from_log2(end.zoom.log2() + widening), ..end },
                start,
                rates,
            }
        };
        let copy = View { rotation: copy.rotation - self.sign() * whole_turns, ..copy };
        [bridge(earlier, join, copy, &|it| self.in_minibrot(it)), bridge(later, 0.0, end, &|it| it)]
    }

    /// -1 where only one of them is flipped. The set is its own mirror image, so that one shows the other half.
    fn sign(&self) -> f64 {
        if self.earlier.fractal.flip == self.later.fractal.flip { 1.0 } else { -1.0 }
    }

    fn turn(&self) -> Complex64 {
        let (sin, cos) = libm::sincos(self.minibrot.rotation.to_radians());
        Complex64::new(cos, sin)
    }

    fn in_minibrot(&self, [depth, turn, re, im]: ViewOffset) -> ViewOffset {
        let shift = Complex64::new(re, self.sign() * im) * self.turn();
        [depth, self.sign() * turn, shift.re, shift.im]
    }

    fn in_whole_set(&self, [depth, turn, re, im]: ViewOffset) -> ViewOffset {
        let shift = Complex64::new(re, im) * self.turn().conj();
        [depth, self.sign() * turn, shift.re, self.sign() * shift.im]
    }

    /// The view that shows of the minibrot what `view` shows of the whole set.
    fn copy_of(&self, view: &View) -> View {
        let minibrot = self.minibrot;
        let [depth, turn, re, im] =
            self.in_minibrot([view.zoom.log2(), view.rotation, view.re.to_f64(), view.im.to_f64()]);
        let zoom = Zoom::from_log2(minibrot.zoom.log2() + depth);
        let moved = |part: &Float, by: f64| moved(part, by / 4.0, minibrot.zoom, zoom);
        let rotation = minibrot.rotation + turn;
        View {
            re: moved(&minibrot.re, re),
            im: moved(&minibrot.im, im),
            zoom,
            rotation,
            stretch: view.stretch,
        }
    }
}

/// None outside the bridge's times. The earlier dive has no way of its own to go back to, and rests at the end.
pub fn view(Bridge { join, reach, end, start, rates }: &Bridge, time: f64) -> Option<View> {
    let seconds = 2.0 * reach;
    let flown = time - join + reach;
    let flown = if *join > 0.0 { flown.min(seconds) } else { flown };
    (0.0..=seconds).contains(&flown).then(|| {
        let ends =
            rates.map(|[rate, ..]| End { rate, ease: (reach / 2.0).min(EASE * (start[0] / rate).abs()) });
        let zoom = Zoom::from_log2(
            end.zoom.log2() + start[0] + Easing::new(-start[0], seconds, ends).covered(flown),
        );
        let [turn, re, im] = [1, 2, 3].map(|part| {
            Cubic::new([start[part], 0.0], rates.map(|it| it[part] * seconds)).at(flown / seconds)
        });
        View {
            re: moved(&end.re, re, zoom, zoom),
            im: moved(&end.im, im, zoom, zoom),
            zoom,
            rotation: end.rotation + turn,
            stretch: end.stretch,
        }
    })
}

/// By so many `heights` of a frame at the zoom `unit`, and with the digits that `zoom` needs.
fn moved(part: &Float, heights: f64, unit: Zoom, zoom: Zoom) -> Float {
    Float::with_val(zoom.bits(), part + &(unit.height() * heights))
}

/// As the frame shows it.
fn framed(scene: &Scene, view: View) -> View {
    View { zoom: Zoom::from_log2(view.zoom.log2() - scene.widening_for_shape()), ..view }
}

fn offset(view: &View, origin: &View) -> ViewOffset {
    let height = ComplexExp::from_floats(&view.zoom.height(), &Float::new(53));
    let shift = ComplexExp::between(&view.re, &view.im, &origin.re, &origin.im).ratio_to(height);
    [view.zoom.log2() - origin.zoom.log2(), view.rotation - origin.rotation, shift.re, shift.im]
}

/// That at a time, and its change in a second.
fn with_rates(time: f64, at: impl Fn(f64) -> ViewOffset) -> (ViewOffset, ViewOffset) {
    let [before, after] = [time - STEP, time + STEP].map(&at);
    (at(time), std::array::from_fn(|part| (after[part] - before[part]) / (2.0 * STEP)))
}
