//! The joint transform and claims on variance.

use std::f64::consts::PI;

use affine_vol::prelude::*;

use crate::support::*;

fn rough() -> AffineModel {
    RoughHeston { hurst: 0.2, nu: 0.3, rho: -0.65, lambda: 1.0 }
        .with_curve(ForwardCurve::from_fn(|t| 0.04 + 0.01 * t))
        .unwrap()
}

/// Heston's VIX² is `floor + slope·v`, and v is `scale` times a noncentral chi-square.
struct VixLaw {
    floor: f64,
    slope: f64,
    scale: f64,
    degrees: f64,
    noncentrality: f64,
}

impl VixLaw {
    fn new(Heston { v0, v_bar, lambda, eta, .. }: Heston, expiry: f64) -> Self {
        let slope = -(-lambda * VIX_WINDOW).exp_m1() / (lambda * VIX_WINDOW);
        let scale = -eta * eta * (-lambda * expiry).exp_m1() / (4.0 * lambda);
        let (degrees, noncentrality) =
            (4.0 * lambda * v_bar / (eta * eta), v0 * (-lambda * expiry).exp() / scale);
        Self { floor: v_bar * (1.0 - slope), slope, scale, degrees, noncentrality }
    }

    fn density(&self, x: f64) -> f64 {
        let half = 0.5 * self.degrees;
        let mut term = 0.5 * (0.5 * x).powf(half - 1.0) * (-0.5 * (x + self.noncentrality)).exp()
            / gamma(half);
        let mut sum = 0.0;
        for j in (0..300).map(f64::from) {
            sum += term;
            term *= 0.25 * x * self.noncentrality / ((j + 1.0) * (j + half));
        }
        sum
    }

    fn call(&self, strike: f64) -> f64 {
        let from = ((strike * strike - self.floor) / (self.slope * self.scale)).max(0.0);
        integrate(
            |x| ((self.floor + self.slope * self.scale * x).sqrt() - strike) * self.density(x),
            from,
            400.0,
        )
        .unwrap()
    }
}

#[test]
fn vix_options_match_the_noncentral_chi_square_law() {
    let strikes = [0.02, 0.1, 0.15, 0.2, 0.3, 0.5];
    let cases = [
        (Heston::BCC, 0.25),
        (Heston { v0: 0.09, lambda: 3.0, eta: 0.3, ..Heston::BCC }, 1.0),
        (Heston { eta: 0.8, ..Heston::BCC }, 0.5),
    ];
    for (heston, expiry) in cases {
        let (law, options) =
            (VixLaw::new(heston, expiry), heston.vix_options(expiry, &strikes).unwrap());
        assert_close(options.future, law.call(0.0), 1e-8);
        strikes
            .iter()
            .zip(&options.calls)
            .for_each(|(&strike, &call)| assert_close(call, law.call(strike), 1e-8));
        assert!(
            law.floor.sqrt() > strikes[0]
                && options.puts[0] == 0.0
                && options.implied_vols[0].is_none()
        );
        let option =
            EuropeanOption { spot: options.future, strike: 0.2, expiry, ..Default::default() };
        assert_close(
            options.implied_vols[3].unwrap(),
            option.implied_vol(law.call(0.2)).unwrap(),
            1e-6,
        );
    }
}

#[test]
fn the_volatility_swap_matches_the_closed_form_laplace_transform() {
    for (heston, expiry) in [
        (Heston::BCC, 1.0),
        (Heston { v0: 0.01, eta: 1.0, ..Heston::BCC }, 3.0),
        (Heston::BCC, 0.01),
    ] {
        let Heston { v0, v_bar, lambda, eta, .. } = heston;
        // The bond price of Cox, Ingersoll and Ross, arranged to keep its digits at small s.
        let log_laplace = |s: f64| {
            let d = (lambda * lambda + 2.0 * eta * eta * s).sqrt();
            let (root, decay) = (2.0 * s / (lambda + d), -(-d * expiry).exp_m1() / d);
            let z = -0.5 * eta * eta * root * decay;
            -v0 * s * decay / (1.0 + z)
                - v_bar * lambda * (root * expiry + 2.0 / (eta * eta) * z.ln_1p())
        };
        let integral =
            integrate(|x| -log_laplace(x.exp()).exp_m1() * (-0.5 * x).exp(), -70.0, 70.0).unwrap();
        assert_close(
            heston.volatility_swap(expiry).unwrap(),
            integral / (2.0 * (PI * expiry).sqrt()),
            1e-8,
        );
    }
}

#[test]
fn the_corridor_swap_is_its_strip_of_options() {
    let model = rough();
    let price = |k: f64| model.smile(0.5, &[k]).unwrap().otm_prices()[0] * (-k).exp();
    let simpson = |from: f64, to: f64| {
        let weight =
            |i: usize| if i.is_multiple_of(200) { 1.0 } else { 2.0 + 2.0 * (i % 2) as f64 };
        linspace(from, to, 201)
            .into_iter()
            .enumerate()
            .map(|(i, k)| weight(i) * price(k))
            .sum::<f64>()
            * (to - from)
            / 600.0
    };
    let swap = |low, high| model.corridor_variance_swap(0.5, Corridor { low, high }).unwrap();
    assert_close(
        swap(0.8, 1.1),
        4.0 * (simpson(0.8_f64.ln(), 0.0) + simpson(0.0, 1.1_f64.ln())),
        1e-9,
    );
    assert_close(swap(0.0, 0.8) + swap(0.8, 1.1) + swap(1.1, f64::INFINITY), 0.0425, 1e-12);
    assert_refused(
        model.corridor_variance_swap(0.5, Corridor { low: 1.1, high: 0.9 }),
        "high = 0.9",
    );
}

#[test]
fn every_payoff_agrees_with_extrapolated_hqe() {
    let (model, expiry) = (rough(), 0.5);
    let run = |steps| Hqe { steps, paths: 400_000, seed: 6 };
    let at_horizon = |steps| {
        let payoffs = |end: &Terminal| {
            let (variance, price) = (end.integrated_variance / expiry, end.log_price.exp());
            let both = price >= 0.95 && variance >= 0.04;
            [
                variance.sqrt(),
                (variance - 0.05).max(0.0),
                (price - 1.0).max(0.0) * 0.2 / variance.sqrt(),
                both.into(),
                end.vix,
                (end.vix - 0.25).max(0.0),
            ]
        };
        run(steps).expectations(&model, expiry, payoffs).unwrap()
    };
    let exact = [
        model.volatility_swap(expiry).unwrap(),
        model.variance_options(expiry, &[0.05]).unwrap().calls[0],
        model.target_vol_call(expiry, TargetVolCall { strike: 1.0, target_vol: 0.2 }).unwrap(),
        model
            .double_digital_call(expiry, DoubleDigital { strike: 0.95, variance_strike: 0.04 })
            .unwrap(),
        model.vix_future(expiry).unwrap(),
        model.vix_options(expiry, &[0.25]).unwrap().calls[0],
    ];
    for ((coarse, fine), exact) in at_horizon(128).into_iter().zip(at_horizon(256)).zip(exact) {
        assert_consistent(Estimate::richardson(coarse, fine), exact, 0.01 * exact);
    }

    let corridor = |steps: usize| {
        let accrued = |path: &SimulatedPath| {
            let inside = path
                .log_prices()
                .iter()
                .zip(path.variances())
                .take(steps)
                .filter(|(x, _)| (-0.1..=0.05).contains(*x));
            inside.map(|(_, variance)| variance).sum::<f64>() / steps as f64
        };
        run(steps).price(&model, expiry, accrued).unwrap()
    };
    let exact = model
        .corridor_variance_swap(expiry, Corridor { low: (-0.1_f64).exp(), high: 0.05_f64.exp() })
        .unwrap();
    assert_consistent(Estimate::richardson(corridor(128), corridor(256)), exact, 0.005 * exact);
}

#[test]
fn with_little_vol_of_vol_the_claims_are_blacks() {
    let model = Heston { eta: 1e-7, ..Heston::BCC };
    let call =
        Black { vol: 0.2 }.price(&EuropeanOption { strike: 1.1, ..Default::default() }).unwrap();
    assert_close(
        model.target_vol_call(1.0, TargetVolCall { strike: 1.1, target_vol: 0.3 }).unwrap(),
        1.5 * call,
        1e-7,
    );
    assert_close(model.volatility_swap(1.0).unwrap(), 0.2, 1e-9);
    assert_close(model.vix_future(1.0).unwrap(), 0.2, 1e-9);
    let digital = model
        .double_digital_call(1.0, DoubleDigital { strike: 1.0, variance_strike: 0.0 })
        .unwrap();
    assert_close(digital, normal_cdf(-0.1), 1e-6);
}

#[test]
fn the_joint_transform_is_the_same_by_adams_and_for_a_users_kernel() {
    let (model, [z, b, c]) =
        (rough(), [(0.5, 2.0), (-1.0, 3.0), (5.0, -40.0)].map(|(re, im)| Complex64::new(re, im)));
    let argument = JointArgument { z, b, c, ..Default::default() };
    let exact = model.log_joint_transform(0.5, argument).unwrap();
    assert_complex(
        model.solved_by(Solver::AdamsRichardson(1000)).log_joint_transform(0.5, argument).unwrap(),
        exact,
        1e-7,
    );
    let own = AffineModel::new(
        Opaque(model.as_rough_heston().unwrap().kernel()),
        model.rho(),
        model.curve().clone(),
    )
    .unwrap();
    assert_complex(own.log_joint_transform(0.5, argument).unwrap(), exact, 1e-9);
    // exp(zX − z(z − 1)⟨X⟩/2) is a martingale.
    let martingale = JointArgument { z, b: -0.5 * z * (z - 1.0), ..Default::default() };
    assert_complex(model.log_joint_transform(0.5, martingale).unwrap(), Complex64::ZERO, 1e-12);
}

#[test]
fn the_joint_transform_explodes_where_the_chi_square_law_does() {
    let law = VixLaw::new(Heston::BCC, 0.5);
    let critical = 0.5 / (law.slope * law.scale * VIX_WINDOW);
    let at = |share: f64| {
        Heston::BCC.log_joint_transform(
            0.5,
            JointArgument { c: (share * critical).into(), ..Default::default() },
        )
    };
    let exact = 0.8 * critical * VIX_WINDOW * law.floor + 0.4 * law.noncentrality / 0.2
        - 0.5 * law.degrees * 0.2_f64.ln();
    assert_complex(at(0.8).unwrap(), exact.into(), 1e-9);
    assert_refused(at(1.05), "moment explosion");
    assert_refused(
        rough().log_joint_transform(1.0, JointArgument { b: 500.0.into(), ..Default::default() }),
        "E[exp(500 ⟨X⟩)] is infinite",
    );
    assert_refused(rough().solved_by(Solver::Pade(3)).vix_future(1.0), "Padé cannot");
}

#[test]
fn claims_are_priced_in_very_rough_models_and_on_stepwise_curves() {
    let steps = ForwardCurve::stepwise(&[0.1, 0.27, 1.0], &[0.02, 0.05, 0.04]);
    let models = [
        slides_model(),
        RoughHeston { hurst: 0.3, nu: 0.65, rho: -0.9, lambda: 2.0 }.with_curve(steps).unwrap(),
    ];
    for (model, expiry) in
        models.iter().flat_map(|model| [0.02, 0.25, 2.0].map(|expiry| (model, expiry)))
    {
        let vix = model.vix_options(expiry, &linspace(0.05, 0.5, 10)).unwrap();
        let variance = model.variance_options(expiry, &linspace(0.0, 0.1, 11)).unwrap();
        for calls in [&vix.calls, &variance.calls] {
            assert!(
                calls.windows(3).all(|c| c[0] - 2.0 * c[1] + c[2] > -1e-9 && c[1] > c[2]),
                "{calls:?}"
            );
        }
        assert!(model.volatility_swap(expiry).unwrap() < variance.swap.sqrt());
    }
}
