//! The numbers by which Fractint's GIFs give their `type`. They are those of `fractype.h` in its source.

/// By number, five to a line. Most types have two numbers, for whole and for floating-point arithmetic.
const NAMES: &str = "
    mandel julia newtbasin lambda mandel
    newton julia plasma mandelfn manowar
    manowar test sierpinski barnsleym1 barnsleyj1
    barnsleym2 barnsleyj2 sqr(fn) sqr(fn) fn+fn
    mandellambda marksmandel marksjulia unity mandel4
    julia4 ifs ifs3d barnsleym3 barnsleyj3
    fn(z*z) fn(z*z) bifurcation fn+fn fn*fn
    fn*fn sqr(1/fn) sqr(1/fn) fn*z+z fn*z+z
    kamtorus kamtorus kamtorus3d kamtorus3d lambdafn
    manfn+zsqrd julfn+zsqrd manfn+zsqrd julfn+zsqrd lambdafn
    mandelfn manzpower julzpower manzpower julzpower
    manzzpwr julzzpwr manfn+exp julfn+exp manfn+exp
    julfn+exp popcorn popcorn lorenz lorenz
    lorenz3d newton newtbasin complexnewton complexbasin
    cmplxmarksmand cmplxmarksjul formula formula sierpinski
    lambda barnsleym1 barnsleyj1 barnsleym2 barnsleyj2
    barnsleym3 barnsleyj3 mandellambda julibrot lorenz3d
    rossler3d rossler3d henon henon pickover
    gingerbreadman diffusion unity spider spider
    tetrate magnet1m magnet1j magnet2m magnet2j
    bifurcation biflambda biflambda bif+sinpi bif=sinpi
    popcornjul popcornjul lsystem manowarj manowarj
    fn(z)+fn(pix) fn(z)+fn(pix) marksmandelpwr marksmandelpwr tim's_error
    tim's_error bif=sinpi bif+sinpi bifstewart bifstewart
    hopalong circle martin lyapunov lorenz3d1
    lorenz3d3 lorenz3d4 lambda(fn||fn) lambda(fn||fn) julia(fn||fn)
    julia(fn||fn) manlam(fn||fn) manlam(fn||fn) mandel(fn||fn) mandel(fn||fn)
    bifmay bifmay halley halley dynamic
    quat quatjul cellular julibrot julia_inverse
    julia_inverse mandelcloud phoenix phoenix mandphoenix
    mandphoenix hypercomplex hypercomplexj frothybasin frothybasin
    mandel4 julia4 marksmandel marksjulia icons
    icons3d phoenixcplx phoenixcplx mandphoenixclx mandphoenixclx
    ant chip quadruptwo threeply volterra-lotka
    escher_julia latoocarfian
";

/// The first version of the settings' record with those numbers, which Fractint 14 wrote.
const RENUMBERED: i16 = 4;

/// `version` is that of the settings' record.
pub fn name(number: i16, version: i16) -> Option<&'static str> {
    match (number, version) {
        // Each function once had a type of its own. Fractint reads those as the general types.
        (8..=10 | 34 | 36 | 38 | 40 | 42 | 44 | 50, ..RENUMBERED) => Some("lambdafn"),
        (17..=19 | 33 | 35 | 37 | 39 | 41 | 43 | 49, ..RENUMBERED) => Some("mandelfn"),
        (30, ..RENUMBERED) => Some("demm"),
        (31, ..RENUMBERED) => Some("demj"),
        _ => NAMES.split_whitespace().nth(number.try_into().ok()?),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_has_the_name_of_its_time() {
        let named = [(8, 17), (8, 3), (53, 3), (107, 17), (156, 17), (171, 17)]
            .map(|(it, version)| name(it, version));
        assert_eq!(
            named,
            ["mandelfn", "lambdafn", "manzpower", "lsystem", "julia4", "latoocarfian"].map(Some)
        );
        assert_eq!([-1, 500].map(|number| name(number, 17)), [None; 2]);
    }
}
