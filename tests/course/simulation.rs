//! RSQE and HQE against the author's code, closed forms and the accurate solver.

use affine_vol::prelude::*;

use crate::support::*;

const STRIKES: [f64; 4] = [-0.2, 0.0, 0.04, 0.2];

#[test]
fn prices_match_the_authors_code() {
    let model = slides_model();
    for rows in reference("qe_prices.csv").chunks(4) {
        let (steps, paths, seed) = (rows[0].number("steps") as usize, 1_000_000, 1);
        let run = if rows[0].text("scheme") == "HQE" {
            Hqe { steps, paths, seed }.path_range(0..paths)
        } else {
            Rsqe { steps, paths, seed }.path_range(0..paths)
        };
        for smile in [
            run.smile(&model, 1.0, &STRIKES).unwrap(),
            run.plain_smile(&model, 1.0, &STRIKES).unwrap(),
        ] {
            for (price, row) in smile.otm_prices().into_iter().zip(rows) {
                let theirs = row.number("std_error");
                assert_consistent(
                    Estimate { std_error: price.std_error.hypot(theirs), ..price },
                    row.number("otm_price"),
                    1.5 * theirs,
                );
            }
        }
    }
}

#[test]
fn both_schemes_converge_to_hestons_closed_form() {
    let heston = Heston { v0: 0.06, ..Heston::BCC };
    let (model, exact) = (heston.to_affine().unwrap(), heston.smile(1.0, &STRIKES).unwrap());
    let (steps, paths, seed) = (200, 400_000, 2);
    for smile in [
        Hqe { steps, paths, seed }.smile(&model, 1.0, &STRIKES),
        Rsqe { steps, paths, seed }.smile(&model, 1.0, &STRIKES),
    ] {
        smile
            .unwrap()
            .minus(&exact)
            .unwrap()
            .into_iter()
            .for_each(|error| assert_consistent(error, 0.0, 2e-4));
    }
}

#[test]
fn hqe_has_order_one_and_extrapolation_removes_most_of_the_error() {
    let (model, steps) = (slides_model(), [25, 50, 100, 200, 500, 1000]);
    let exact = model.smile(1.0, &STRIKES).unwrap();
    let smiles = steps.map(|steps| {
        Hqe { steps, paths: 1_000_000, seed: 3 }.smile(&model, 1.0, &STRIKES).unwrap()
    });
    // The error at any one strike changes sign on the way, so the order is that of the largest.
    let largest = |smile: &SimulatedSmile| {
        smile.minus(&exact).unwrap().iter().map(|error| error.value.abs()).fold(0.0, f64::max)
    };
    let errors = smiles.each_ref().map(largest);
    assert_close(PowerLaw::fit(&steps.map(|n| n as f64), &errors).unwrap().exponent, -1.0, 0.2);
    // The erratum: it is 2S₂ₙ − Sₙ that converges.
    assert!(
        largest(&SimulatedSmile::richardson(&smiles[0], &smiles[1]).unwrap()) < 0.4 * errors[1]
    );
    assert_refused(SimulatedSmile::richardson(&smiles[3], &smiles[4]), "2n");
}

#[test]
fn standard_errors_match_the_scatter_over_seeds_and_variance_is_reduced() {
    let (model, seeds) = (slides_model(), 200);
    let errors =
        [(false, false), (true, false), (false, true), (true, true)].map(|(reduced, in_vol)| {
            let price = |seed| {
                let run = Hqe { steps: 16, paths: 5000, seed };
                let smile = if reduced {
                    run.smile(&model, 1.0, &[0.04])
                } else {
                    run.plain_smile(&model, 1.0, &[0.04])
                }
                .unwrap();
                if in_vol { smile.vols().unwrap()[0] } else { smile.otm_prices()[0] }
            };
            let prices: Vec<Estimate> = (0..seeds).map(price).collect();
            let scatter =
                Estimate::mean(&prices.iter().map(|price| price.value).collect::<Vec<_>>())
                    .unwrap()
                    .std_error
                    * (seeds as f64).sqrt();
            let stated = (prices.iter().map(|price| price.std_error.powi(2)).sum::<f64>()
                / seeds as f64)
                .sqrt();
            // The scatter of 200 seeds is itself known to 5%.
            assert_relative(scatter, stated, 0.2);
            stated
        });
    assert!(errors[1] < 0.5 * errors[0], "{errors:?}");
}

#[test]
fn threads_do_not_change_the_numbers_and_ranges_merge() {
    let (model, run) = (slides_model(), Hqe { steps: 20, paths: 10_001, seed: 4 });
    let on = |threads| with_threads(threads, || run.smile(&model, 1.0, &STRIKES).unwrap()).unwrap();
    let whole = on(1);
    assert!(whole == on(2) && whole == on(5));

    let part = |paths| run.path_range(paths).smile(&model, 1.0, &STRIKES).unwrap();
    let merged = part(777..10_001).merge(&part(0..777)).unwrap();
    for (a, b) in merged.otm_prices().into_iter().zip(whole.otm_prices()) {
        assert_relative(a.value, b.value, 1e-12);
        assert_relative(a.std_error, b.std_error, 1e-10);
    }
    assert_refused(merged.merge(&part(5..50)), "overlap");
    assert_refused(
        part(0..50).merge(
            &run.path_range(50..99)
                .smile(&Heston::BCC.to_affine().unwrap(), 1.0, &STRIKES)
                .unwrap(),
        ),
        "one model",
    );

    let mean = |paths| run.path_range(paths).expectation(&model, 1.0, |end| end.vix).unwrap();
    let (pooled, all) = (
        Estimate::pool(&[(mean(0..100), 100), (mean(100..10_001), 9901)]).unwrap(),
        mean(0..10_001),
    );
    assert_relative(pooled.value, all.value, 1e-13);
    assert_relative(pooled.std_error, all.std_error, 1e-11);
    assert_eq!(
        run.path_range(70..72).paths(&model, 1.0).unwrap(),
        run.paths(&model, 1.0).unwrap()[70..72]
    );
}

#[test]
fn variance_keeps_its_sign_and_mean_far_from_the_feller_condition() {
    let heston = Heston { v0: 0.09, v_bar: 0.04, lambda: 0.5, eta: 1.0, rho: -0.9 };
    let (model, run) = (heston.to_affine().unwrap(), Hqe { steps: 200, paths: 400_000, seed: 5 });
    let [negative, variance, price] = run
        .expectations(&model, 2.0, |end| {
            [(end.variance < 0.0).into(), end.variance, end.log_price.exp()]
        })
        .unwrap();
    assert_eq!(negative.value, 0.0);
    assert_consistent(variance, heston.curve().value(2.0).unwrap(), 5e-4);
    assert_consistent(price, 1.0, 1e-3);
}

#[test]
fn another_kernel_and_curve_agree_with_the_solver() {
    let curve = ForwardCurve::from_fn(|t| 0.03 + 0.02 * t);
    let model =
        AffineModel::new(GammaKernel { hurst: 0.25, nu: 0.25, lambda: 2.0 }, -0.6, curve).unwrap();
    let smile =
        |steps| Hqe { steps, paths: 300_000, seed: 7 }.smile(&model, 1.0, &STRIKES).unwrap();
    let errors = SimulatedSmile::richardson(&smile(100), &smile(200))
        .unwrap()
        .minus(&model.smile(1.0, &STRIKES).unwrap());
    errors.unwrap().into_iter().for_each(|error| assert_consistent(error, 0.0, 4e-4));
}

#[test]
fn the_curve_at_the_horizon_is_hestons_and_gives_the_vix() {
    // In Heston's model the whole curve follows from the last variance. The lag of the weights
    // shows here: the slides' b*ₙ₊₁₋ₖ would leave it off by a factor e^(λΔ).
    let heston = Heston { eta: 0.1, lambda: 3.0, ..Heston::BCC };
    let (model, run) = (heston.to_affine().unwrap(), Rsqe { steps: 10, paths: 100, seed: 8 });
    let curves = run.forward_curves(&model, 1.0, &[1.01, 1.5]).unwrap();
    for (end, curve) in run.terminal_values(&model, 1.0).unwrap().iter().zip(curves) {
        let later = Heston { v0: end.variance, ..heston }.curve();
        assert_close(curve[0], later.value(0.01).unwrap(), 1e-7);
        assert_close(curve[1], later.value(0.5).unwrap(), 1e-7);
        // The VIX weighs a shock at the middle of its step, which is right to (λΔ)²/12.
        let vix_squared = later.integral(VIX_WINDOW).unwrap() / VIX_WINDOW;
        assert_close(end.vix.powi(2), vix_squared, 0.01 * (vix_squared - 0.04).abs() + 1e-7);
    }
}

#[test]
fn barriers_and_lookbacks_match_blacks_formulas_with_the_continuity_correction() {
    let (model, run) = (
        Heston { eta: 0.0, ..Heston::BCC }.to_affine().unwrap(),
        Hqe { steps: 100, paths: 200_000, seed: 9 },
    );
    // Broadie, Glasserman and Kou: watching every Δ moves a level by 0.5826 σ√Δ.
    let shift = (-0.5826 * 0.2 * 0.1_f64).exp();
    let call =
        |spot| Black { vol: 0.2 }.price(&EuropeanOption { spot, ..Default::default() }).unwrap();
    let knocked_in = call((0.9 * shift).powi(2)) / (0.9 * shift);
    let barrier = |knock| {
        run.price(&model, 1.0, Barrier { kind: OptionKind::Call, strike: 1.0, barrier: 0.9, knock })
            .unwrap()
    };
    assert_consistent(barrier(Knock::DownAndIn), knocked_in, 2e-4);
    assert_consistent(barrier(Knock::DownAndOut), call(1.0) - knocked_in, 4e-4);
    let expected_highest = 1.0 + call(1.0) + 0.2 * (0.1 * normal_cdf(0.1) + normal_pdf(0.1));
    assert_consistent(
        run.price(&model, 1.0, Lookback::FloatingPut).unwrap(),
        expected_highest * shift - 1.0,
        4e-4,
    );
}

#[test]
fn the_qe_law_has_its_mean_and_variance() {
    for psi in [0.0, 0.2, 1.49, 1.5, 20.0] {
        let draws: Vec<f64> = (0..400_000)
            .map(|i| Qe { mean: 2.0, psi }.draw((f64::from(i) + 0.5) / 4e5).unwrap())
            .collect();
        let mean = Estimate::mean(&draws).unwrap();
        assert_close(mean.value, 2.0, 1e-4);
        assert_close(mean.std_error.powi(2) * 4e5, 4.0 * psi, 2e-3 * psi);
        assert!(draws.iter().all(|&draw| draw >= -1e-15));
    }
}

#[test]
fn the_first_correlation_has_a_closed_form() {
    for hurst in [0.01, 0.1, 0.5] {
        let found = StepCorrelations::of(&PowerLawKernel { hurst, nu: 0.3 }, 0.02).unwrap();
        let alpha = hurst + 0.5;
        assert_relative(found.u_chi, (2.0 * hurst).sqrt() / alpha, 1e-12);
        assert_relative(
            found.xi_chi,
            (2_f64.powf(alpha) - 1.0) / alpha / ((4_f64.powf(hurst) - 1.0) / (2.0 * hurst)).sqrt(),
            1e-12,
        );
    }
}

#[test]
fn impossible_runs_are_refused_at_once() {
    let model = slides_model();
    assert_refused(Hqe { steps: 1000, paths: 1 << 36, seed: 1 }.paths(&model, 1.0), "GB of memory");
    assert_refused(
        Hqe { steps: 10, paths: usize::MAX, seed: 1 }.terminal_values(&model, 1.0),
        "GB of memory",
    );
    assert_refused(Hqe { steps: 0, paths: 10, seed: 1 }.smile(&model, 1.0, &[0.0]), "steps = 0");
    assert_refused(Rsqe { steps: 10, paths: 1, seed: 1 }.smile(&model, 1.0, &[0.0]), "paths = 1");
    let small = Hqe { steps: 10, paths: 100, seed: 1 };
    assert_refused(small.path_range(50..200).smile(&model, 1.0, &[0.0]), "path range");
    assert_refused(small.expectation(&model, 1.0, |end| 1.0 / (end.variance * 0.0)), "not finite");
    assert_refused(small.plain_smile(&model, 1.0, &[0.0, 5.0]).unwrap().vols(), "take more paths");
}
