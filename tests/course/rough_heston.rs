//! The three solvers against outside values, the closed form and each other.

use affine_vol::prelude::*;

use crate::support::*;

fn flat(row: &Row) -> AffineModel {
    row.rough_heston().with_curve(ForwardCurve::flat(row.number("xi"))).unwrap()
}

fn sloped() -> ForwardCurve {
    ForwardCurve::from_fn(|t| 0.04 - 0.0336 * (-3.0 * t).exp())
}

const AFV: RoughHeston = RoughHeston { hurst: 0.05, nu: 0.4, rho: -0.65, lambda: 1.0 };

fn assert_row(model: &AffineModel, row: &Row) {
    let vol = model.implied_vol(row.number("expiry"), row.number("log_strike")).unwrap();
    assert_close(
        vol,
        row.number("implied_vol"),
        if row.number("otm_price") > 1e-6 { 1e-9 } else { 1e-8 },
    );
}

#[test]
fn reference_smiles() {
    reference("rough_heston_smiles.csv").iter().for_each(|row| assert_row(&flat(row), row));
}

#[test]
fn reference_smiles_on_a_sloped_curve_also_as_a_users_kernel() {
    for row in reference("rough_heston_sloped_curve.csv") {
        assert_row(&AFV.with_curve(sloped()).unwrap(), &row);
        assert_row(&AffineModel::new(Opaque(AFV.kernel()), AFV.rho, sloped()).unwrap(), &row);
    }
}

#[test]
fn reference_skews_and_stickiness() {
    for row in reference("rough_heston_ssr.csv") {
        let (model, expiry) = (flat(&row), row.number("expiry"));
        assert_close(model.implied_vol(expiry, 0.0).unwrap(), row.number("atm_vol"), 1e-9);
        assert_relative(model.atm_skew(expiry).unwrap(), row.number("atm_skew"), 1e-8);
        assert_relative(model.skew_stickiness(expiry).unwrap(), row.number("ssr"), 1e-8);
    }
}

#[test]
fn pade_matches_the_authors_code() {
    for row in reference("pade.csv") {
        let rough = row.rough_heston();
        let model = rough
            .with_curve(ForwardCurve::flat(0.025))
            .unwrap()
            .solved_by(Solver::Pade(row.number("order") as usize));
        let a = Complex64::new(row.number("a_re"), row.number("a_im"));
        let h = model.riccati(row.number("tau"), a).unwrap().convolution / rough.nu;
        let expected = Complex64::new(row.number("h_re"), row.number("h_im"));
        assert_complex(h, expected, 1e-12 * expected.norm());
    }
}

#[test]
fn pade_takes_the_limit_at_the_poles_of_gamma_and_without_vol_of_vol() {
    let h = |rough: RoughHeston, order| {
        let model = rough.with_curve(sloped()).unwrap().solved_by(Solver::Pade(order));
        model.riccati(1.0, Complex64::new(3.0, -0.5)).unwrap().g
    };
    for (hurst, order) in [0.5, 1.0 / 6.0, 0.25, 1.0]
        .into_iter()
        .flat_map(|hurst| (2..=6).map(move |order| (hurst, order)))
    {
        assert_complex(
            h(RoughHeston { hurst, ..AFV }, order),
            h(RoughHeston { hurst: hurst - 1e-7, ..AFV }, order),
            1e-3,
        );
    }
    for (nu, lambda) in [(0.0, 0.0), (0.0, 1.0), (1e-9, 0.0), (1e-7, 0.0)] {
        (2..=6).for_each(|order| {
            assert_complex(h(RoughHeston { nu, lambda, ..AFV }, order), (-4.625).into(), 1e-5)
        });
    }
}

#[test]
fn every_solver_agrees_with_the_closed_form_at_one_half() {
    let heston = Heston { v0: 0.06, ..Heston::BCC };
    let (k, model) = (linspace(-0.4, 0.3, 8), heston.to_affine().unwrap());
    let exact = heston.smile(1.0, &k).unwrap();
    let cases = [
        (Solver::default(), 1e-9),
        (Solver::Adams(400), 1e-6),
        (Solver::AdamsRichardson(200), 2e-9),
        (Solver::ExplicitAdams(1000), 1e-6),
        (Solver::Pade(2), 2e-2),
        (Solver::Pade(3), 3e-3),
        (Solver::Pade(4), 1e-3),
        (Solver::Pade(5), 3e-4),
        (Solver::Pade(6), 1e-4),
    ];
    for (solver, tolerance) in cases {
        let distance = model.solved_by(solver).smile(1.0, &k).unwrap().distance(&exact).unwrap();
        assert!(distance < tolerance, "{solver:?} is {distance:e} away");
    }
    let own = AffineModel::new(Opaque(heston.kernel()), heston.rho, heston.curve()).unwrap();
    for expiry in [0.01, 1.0, 30.0] {
        assert_close(
            own.implied_vol(expiry, -0.05).unwrap(),
            heston.implied_vol(expiry, -0.05).unwrap(),
            1e-9,
        );
    }
}

#[test]
fn adams_converges_at_order_one_plus_alpha_and_extrapolation_does_better() {
    let steps = ForwardCurve::stepwise(&[0.1, 0.35, 0.4, 1.0], &[0.02, 0.05, 0.03, 0.04]);
    for curve in [sloped(), steps] {
        let (model, k) = (AFV.with_curve(curve).unwrap(), [-0.2, 0.0, 0.1]);
        let exact = model.smile(1.0, &k).unwrap();
        let error =
            |solver| model.solved_by(solver).smile(1.0, &k).unwrap().distance(&exact).unwrap();
        let (coarse, fine) = (error(Solver::Adams(400)), error(Solver::Adams(800)));
        assert_close((coarse / fine).log2(), 1.55, 0.1);
        assert!(error(Solver::AdamsRichardson(400)) < 0.1 * fine);
    }
}

#[test]
fn a_solver_that_cannot_answer_says_why() {
    let model = slides_model();
    let a = Complex64::new(500.0, -0.5);
    assert_refused(model.solved_by(Solver::ExplicitAdams(200)).characteristic(1.0, a), "blows up");
    assert!(model.solved_by(Solver::Adams(200)).characteristic(1.0, a).unwrap().norm() < 1e-9);
    assert_refused(model.solved_by(Solver::ExplicitAdams(200)).smile(1.0, &[0.0]), "blows up");
    assert_refused(model.solved_by(Solver::Pade(7)).smile(1.0, &[0.0]), "order = 7");
    assert_refused(model.solved_by(Solver::Adams(0)).smile(1.0, &[0.0]), "steps = 0");
    assert_refused(
        model.solved_by(Solver::Accurate { tolerance: 0.0 }).smile(1.0, &[0.0]),
        "tolerance = 0",
    );
    assert_refused(model.characteristic(1.0, Complex64::new(0.0, 30.0)), "moment explosion");
    let gamma =
        AffineModel::new(GammaKernel { hurst: 0.1, nu: 0.3, lambda: 1.0 }, -0.5, sloped()).unwrap();
    assert_refused(
        gamma.solved_by(Solver::Pade(3)).smile(1.0, &[0.0]),
        "needs a rough Heston kernel",
    );
}

#[test]
fn far_wings_keep_their_digits_and_the_rest_is_marked() {
    let heston = Heston { eta: 0.6, ..Heston::BCC };
    let (day, k) = (1.0 / 365.0, [-50.0, -0.5, -0.3, -0.1, 0.0, 0.1, 0.2, 5.0]);
    let (exact, solved) =
        (heston.smile(day, &k).unwrap(), heston.to_affine().unwrap().smile(day, &k).unwrap());
    assert!(exact.points()[1].otm_price < 1e-100);
    for (a, b) in exact.points()[1..7].iter().zip(&solved.points()[1..7]) {
        assert_close(a.implied_vol.unwrap(), b.implied_vol.unwrap(), 1e-9);
    }
    assert!(solved.points()[0].implied_vol.is_none() && solved.points()[7].implied_vol.is_none());
    assert!(solved.points()[7].price_error < 1e-200);
    assert_refused(solved.vols(), "log-strike -50");

    // A strike's vol does not depend on which others are asked for.
    let k = linspace(-1.0, 0.3, 66);
    let together = slides_model().smile(day, &k).unwrap().vols().unwrap();
    for i in (0..66).step_by(13) {
        assert_close(slides_model().implied_vol(day, k[i]).unwrap(), together[i], 2e-9);
    }

    // A rough model has no closed form, but its kernel can take the other route.
    let rough = RoughHeston { hurst: 0.1, nu: 0.3, rho: -0.65, lambda: 0.5 };
    let k = [-1.5, -0.8, 0.3, 0.6];
    let direct = rough.with_curve(sloped()).unwrap().smile(day, &k).unwrap();
    let own = AffineModel::new(Opaque(rough.kernel()), rough.rho, sloped())
        .unwrap()
        .smile(day, &k)
        .unwrap();
    assert!(direct.otm_prices().iter().all(|&price| price < 1e-15));
    assert!(direct.distance(&own).unwrap() < 2e-9);
}

#[test]
fn the_implicit_equation_gives_the_implied_vol() {
    let model = slides_model();
    for (expiry, k) in [(1.0, -0.4), (1.0, 0.0), (1.0, 0.3), (0.02, -0.05)] {
        assert_close(
            model.implicit_vol(expiry, k).unwrap(),
            model.implied_vol(expiry, k).unwrap(),
            2e-9,
        );
    }
    assert_refused(Heston::BCC.implicit_vol(0.01, 0.5), "rounding hides the root");
}

#[test]
fn skew_and_stickiness_match_finite_differences() {
    // A move dX in the price moves the curve by ρ κ(t) dX on average.
    let kernel = GammaKernel { hurst: 0.3, nu: 0.4, lambda: 1.0 };
    let moved = |dx: f64| {
        let curve = ForwardCurve::from_fn(move |t| {
            (0.04 - 0.7 * dx * kernel.value(t.max(1e-20)).unwrap()).max(0.0)
        });
        AffineModel::new(kernel, -0.7, curve)
            .unwrap()
            .solved_by(Solver::Accurate { tolerance: 1e-11 })
    };
    let vol = |dx: f64, k: f64| moved(dx).implied_vol(0.5, k).unwrap();
    let skew = (vol(0.0, 1e-4) - vol(0.0, -1e-4)) / 2e-4;
    assert_relative(moved(0.0).atm_skew(0.5).unwrap(), skew, 1e-6);
    assert_relative(
        moved(0.0).skew_stickiness(0.5).unwrap(),
        (vol(1e-5, 0.0) - vol(-1e-5, 0.0)) / 2e-5 / skew,
        1e-5,
    );
}

#[test]
fn erratum_the_ssr_is_positive_and_starts_at_h_plus_three_halves() {
    let model = RoughHeston { hurst: 0.3, nu: 0.3, rho: -0.65, lambda: 0.0 }
        .with_curve(ForwardCurve::flat(0.025))
        .unwrap();
    assert_close(model.skew_stickiness(1e-6).unwrap(), 1.8, 1e-3);
    assert_refused(Heston { rho: 0.0, ..Heston::BCC }.skew_stickiness(1.0), "no skew");
}
