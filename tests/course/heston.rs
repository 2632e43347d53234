//! Black, the Heston transform and Lewis's formula.

use affine_vol::prelude::*;
use proptest::prelude::*;

use crate::support::*;

fn call(strike: f64) -> EuropeanOption {
    EuropeanOption { strike, ..Default::default() }
}

#[test]
fn the_lectures_two_forms_of_c() {
    let a = Complex64::from(10.0);
    assert_complex(
        Heston::BCC.exponents(3.0, a).unwrap().c,
        Complex64::new(-47.5424985325402, 26.838817444334),
        1e-11,
    );
    assert_complex(
        Heston::BCC.original_exponents(3.0, a).unwrap().c,
        Complex64::new(-47.5424985325402, 121.850824061777),
        1e-11,
    );
}

#[test]
fn the_lectures_black_prices() {
    for (strike, vol, price) in [
        (0.9, 0.23, 0.145896960390544),
        (1.0, 0.2, 0.079655674554058),
        (1.1, 0.18, 0.0355767789605738),
    ] {
        assert_close(Black { vol }.price(&call(strike)).unwrap(), price, 1e-14);
        assert_close(call(strike).implied_vol(price).unwrap(), vol, 1e-13);
    }
}

#[test]
fn the_lectures_first_smile() {
    let model = Heston { v0: 0.0654, v_bar: 0.0707, lambda: 0.6067, eta: 0.2928, rho: -0.7571 };
    assert_close(model.price(&call(1.0)).unwrap(), 0.0970140580426301, 1e-10);
    assert_close(model.implied_vol(1.0, 0.0).unwrap(), 0.243780488551484, 1e-10);
    assert_eq!(model.smile(1.0, &linspace(-3.0, 1.0, 41)).unwrap().vols().unwrap().len(), 41);
}

#[test]
fn published_prices() {
    for row in reference("published_prices.csv") {
        let [spot, strike, expiry, rate, dividend] =
            ["spot", "strike", "expiry", "rate", "dividend"].map(|name| row.number(name));
        let kind = if row.text("kind") == "call" { OptionKind::Call } else { OptionKind::Put };
        let option = EuropeanOption { kind, spot, strike, expiry, rate, dividend };
        let (rough, v0, v_bar) = (row.rough_heston(), row.number("v0"), row.number("v_bar"));
        let RoughHeston { hurst, nu, rho, lambda } = rough;
        let model = rough
            .with_curve(ForwardCurve::mean_reverting(MeanReversion { v0, v_bar, lambda, hurst }))
            .unwrap();
        let mut prices =
            vec![model.solved_by(Solver::Accurate { tolerance: 1e-11 }).price(&option)];
        prices.push(if hurst == 0.5 {
            Heston { v0, v_bar, lambda, eta: nu, rho }.price(&option)
        } else {
            model.price(&option)
        });
        for price in prices {
            let (price, expected) =
                (price.unwrap_or_else(|error| panic!("{error} for {row:?}")), row.number("price"));
            assert!(
                (price - expected).abs() <= row.number("abs_tolerance"),
                "{price:e} for {row:?}"
            );
        }
    }
}

/// Against Lewis's integral in mpmath at 40 digits, on lines near the saddle points. QuantLib's published
/// prices for these parameters are good to 1e-12 absolute only.
#[test]
fn tiny_prices_are_right_to_many_digits() {
    let model = Heston { v0: 0.04, v_bar: 0.06, lambda: 2.5, eta: 0.75, rho: -0.6 };
    for (expiry, k, price) in [
        (1.0 / 365.0, 0.25, 4.63817312197937e-140),
        (1.0 / 365.0, -0.25, 4.355294617936619e-56),
        (1.0, 5.0, 1.181693475484606e-29),
    ] {
        assert_relative(model.smile(expiry, &[k]).unwrap().otm_prices()[0], price, 1e-9);
        assert_relative(
            model.to_affine().unwrap().smile(expiry, &[k]).unwrap().otm_prices()[0],
            price,
            1e-8,
        );
    }
}

#[test]
fn hard_cases_of_other_libraries() {
    let model = Heston { v0: 0.04, v_bar: 0.04, lambda: 1.5, eta: 0.3, rho: -0.7 };
    let short = EuropeanOption {
        spot: 100.0,
        strike: 100.0,
        expiry: 0.02,
        rate: 0.05,
        ..Default::default()
    };
    assert_close(model.price(&short).unwrap(), 1.17751562384, 1e-11);
    let far = model.price(&EuropeanOption { strike: 200.0, expiry: 1.0 / 365.0, ..short }).unwrap();
    assert!((0.0..1e-100).contains(&far));

    let deep = EuropeanOption {
        spot: 4753.63,
        strike: 4085.0,
        expiry: 0.13870843734533175,
        rate: 0.0525,
        ..short
    };
    assert_close(deep.implied_vol(701.3994).unwrap(), 0.2151797535, 1e-10);
    assert_refused(call(0.5).implied_vol(0.4), "at least 0.5 and below 1, the no-arbitrage bounds");
    assert_refused(call(2.0).implied_vol(1.0), "no-arbitrage");
    assert_refused(call(2.0).implied_vol(f64::NAN), "price = NaN");
    assert_refused(model.smile(0.0, &[0.0]), "expiry = 0");
    assert_refused(model.smile(1.0, &[f64::NAN]), "log_strike = NaN");
}

#[test]
fn limits_are_taken_without_dividing_by_zero() {
    let k = [-0.3, 0.0, 0.1];
    let base = Heston { v0: 0.09, ..Heston::BCC };
    let vols = |model: Heston| model.smile(1.0, &k).unwrap().vols().unwrap();
    for (eta, lambda) in [(0.0, 1.15), (1e-9, 1.15), (0.0, 0.0), (1e-9, 0.0), (1e-9, 1e-9)] {
        let model = Heston { eta, lambda, ..base };
        vols(model)
            .into_iter()
            .for_each(|vol| assert_close(vol, model.curve().integral(1.0).unwrap().sqrt(), 2e-9));
    }
    let pairs = [
        (Heston { lambda: 0.0, ..base }, Heston { lambda: 1e-9, ..base }),
        (Heston { rho: -1.0, ..base }, Heston { rho: -1.0 + 1e-9, ..base }),
        (Heston { rho: 1.0, eta: 0.1, ..base }, Heston { rho: 1.0 - 1e-9, eta: 0.1, ..base }),
        (
            Heston { rho: 0.5, lambda: 0.195, ..base },
            Heston { rho: 0.5, lambda: 0.195 + 1e-9, ..base },
        ),
    ];
    for (limit, near) in pairs {
        vols(limit).into_iter().zip(vols(near)).for_each(|(a, b)| assert_close(a, b, 1e-8));
    }
    assert_eq!(vols(Heston { v0: 0.0, v_bar: 0.0, ..base }), [0.0; 3]);
}

#[test]
fn the_moment_explosion_is_an_error_for_the_closed_form_and_the_solver_alike() {
    // With λ = ρ = 0, E[S²] explodes at π/(η√2).
    let model = Heston { lambda: 0.0, rho: 0.0, eta: 1.0, ..Heston::BCC };
    let (a, time) = (Complex64::new(3.0, -2.0), std::f64::consts::PI / 2_f64.sqrt());
    let solved = model.to_affine().unwrap();
    assert_complex(
        solved.log_characteristic(0.9 * time, a).unwrap(),
        model.log_characteristic(0.9 * time, a).unwrap(),
        1e-9,
    );
    for factor in [1.01, 1.5, 3.0, 10.0] {
        assert_refused(model.characteristic(factor * time, a), "moment explosion: E[exp(2 X)]");
        assert_refused(solved.characteristic(factor * time, a), "moment explosion: E[exp(2 X)]");
    }
}

#[test]
fn the_density_is_blacks_in_the_limit_and_the_curvature_of_prices_otherwise() {
    let x = [-0.5, -0.1, 0.0, 0.3];
    let normal = Heston { eta: 0.0, ..Heston::BCC }.density(1.0, &x).unwrap();
    let heston = Heston::BCC.density(1.0, &x).unwrap();
    for (i, x) in x.into_iter().enumerate() {
        assert_close(normal.values[i], normal_pdf((x + 0.02) / 0.2) / 0.2, 1e-11);
        let price = |bump: f64| Heston::BCC.price(&call(x.exp() + bump)).unwrap();
        assert_close(
            heston.values[i],
            x.exp() * (price(2e-4) - 2.0 * price(0.0) + price(-2e-4)) / 4e-8,
            1e-5,
        );
    }
}

#[test]
fn greeks_match_finite_differences() {
    for kind in [OptionKind::Call, OptionKind::Put] {
        let option = EuropeanOption {
            kind,
            spot: 100.0,
            strike: 110.0,
            expiry: 0.7,
            rate: 0.03,
            dividend: 0.01,
        };
        let greeks = Heston::BCC.greeks(&option).unwrap();
        let price = |spot, v0| {
            Heston { v0, ..Heston::BCC }.price(&EuropeanOption { spot, ..option }).unwrap()
        };
        assert_close(greeks.delta, (price(100.01, 0.04) - price(99.99, 0.04)) / 0.02, 1e-7);
        assert_close(
            greeks.gamma,
            (price(100.01, 0.04) - 2.0 * greeks.price + price(99.99, 0.04)) / 1e-4,
            1e-7,
        );
        assert_relative(
            greeks.variance_sensitivity,
            (price(100.0, 0.04001) - price(100.0, 0.03999)) / 2e-5,
            1e-7,
        );
    }
}

#[test]
fn a_students_model_is_priced_through_the_trait() {
    /// Merton's jump diffusion, by the principal logarithm of φ.
    struct Merton;
    impl CharacteristicFunction for Merton {
        fn log_characteristic(&self, expiry: f64, a: Complex64) -> Result<Complex64> {
            let jump = |z: Complex64| (-0.2 * z + 0.005 * z * z).exp() - 1.0;
            let z = I * a;
            Ok((expiry * (0.01 * z * (z - 1.0) + 2.0 * (jump(z) - z * jump(1.0.into()))))
                .exp()
                .ln())
        }
    }
    for strike in [0.5, 1.0, 1.4] {
        let (mut weight, mut exact) = ((-2.0_f64).exp(), 0.0);
        for n in (0..40).map(f64::from) {
            let spot = (-0.195 * n - 2.0 * (-0.195_f64).exp_m1()).exp();
            exact += weight
                * Black { vol: (0.02 + 0.01 * n).sqrt() }
                    .price(&EuropeanOption { spot, ..call(strike) })
                    .unwrap();
            weight *= 2.0 / (n + 1.0);
        }
        assert_close(Merton.price(&call(strike)).unwrap(), exact, 1e-12);
    }
}

proptest! {
    #![proptest_config(proptest_config(200))]

    #[test]
    fn parity_holds_and_implied_vol_inverts_black(
        vol in 0.01..2.0, strike in 50.0..200.0, expiry in 0.01..10.0, rate in -0.05..0.1, dividend in 0.0..0.1,
    ) {
        let call = EuropeanOption { kind: OptionKind::Call, spot: 100.0, strike, expiry, rate, dividend };
        let put = EuropeanOption { kind: OptionKind::Put, ..call };
        let forward = 100.0 * f64::exp(-dividend * expiry) - strike * f64::exp(-rate * expiry);
        assert_close(Heston::BCC.price(&call)? - Heston::BCC.price(&put)?, forward, 1e-11);
        let cheaper = if forward > 0.0 { put } else { call };
        let price = Black { vol }.price(&cheaper)?;
        if price > 1e-290 {
            assert_relative(cheaper.implied_vol(price)?, vol, 1e-11);
        }
    }

    #[test]
    fn blacks_transform_gives_a_flat_smile_however_far_out(vol in 0.02..1.5, log_expiry in -9.0..3.0_f64) {
        let expiry = log_expiry.exp();
        let k = linspace(-25.0, 25.0, 21).iter().map(|z| z * vol * expiry.sqrt()).collect::<Vec<f64>>();
        for found in (Black { vol }).smile(expiry, &k)?.vols()? {
            assert_close(found, vol, 1e-10);
        }
    }
}
