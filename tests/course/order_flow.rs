//! The marked Hawkes model of order flow, and its affine limit.

use affine_vol::prelude::*;
use proptest::prelude::*;

use crate::support::{assert_close, assert_relative, proptest_config};

const ROUGH: RoughHeston = RoughHeston { hurst: 0.1, nu: 0.3, rho: -0.65, lambda: 1.0 };

const KERNELS: [HawkesKernel; 3] = [
    HawkesKernel::Exponential { mass: 2.0, rate: 5.0 },
    HawkesKernel::MittagLeffler { mass: 2.0, alpha: 0.6, rate: 5.0 },
    HawkesKernel::PowerLaw { mass: 2.0, alpha: 0.6, scale: 0.02 },
];

/// Its orders are large, so that an error in the drift shows. v_J = 0.03 and γ̂ = 0.4.
fn flow(kernel: HawkesKernel) -> OrderFlow {
    OrderFlow {
        base_intensity: 2.0,
        inherited_intensity: 3.0,
        gamma_buy: 1.0,
        gamma_sell: 3.0,
        buy_size: JumpSize::Fixed { size: 0.1 },
        sell_size: JumpSize::Exponential { mean: 0.1 },
        kernel,
    }
}

fn rescaled(epsilon: f64) -> Result<OrderFlow> {
    OrderFlow::rescaled(ROUGH, Rescaling { epsilon, v0: 0.04, v_bar: 0.04 })
}

#[track_caller]
fn assert_mean(samples: &[f64], exact: f64, largest_error: f64) {
    let mean = Estimate::mean(samples).unwrap();
    assert!(mean.z_score(exact).abs() < 4.0, "{mean} against {exact}");
    assert!(mean.std_error < largest_error, "{mean} is too noisy to tell");
}

fn one_year_otm_price(k: f64, vol: f64) -> f64 {
    let d = -k / vol + 0.5 * vol;
    normal_cdf(d) - k.exp() * normal_cdf(d - vol) - (1.0 - k.exp()).max(0.0)
}

/// The Laplace transform at s = 8, by the trapezoid rule in log t.
fn laplace_transform(f: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let term = |j: i32| {
        let t = (0.4 * f64::from(j)).exp();
        f(t).map(|value| 0.4 * t * (-8.0 * t).exp() * value)
    };
    (-100..4).map(term).sum()
}

#[test]
fn unit_jumps_give_the_lectures_eta_and_rho() -> Result<()> {
    let unit = JumpSize::Fixed { size: 1.0 };
    let flow = OrderFlow { buy_size: unit, sell_size: unit, ..flow(KERNELS[0]) };
    assert_close(flow.jump_variance()?, 2.0, 1e-15);
    assert_close(flow.eta()?, 5.0_f64.sqrt(), 1e-15);
    assert_close(flow.rho()?, -2.0 / 20.0_f64.sqrt(), 1e-15);
    assert_close(flow.martingale_drift()?, 2.0 * 1.0_f64.cosh() - 2.0, 1e-14);
    Ok(())
}

#[test]
fn random_sizes_enter_through_second_moments() -> Result<()> {
    let flow = flow(KERNELS[0]);
    assert_close(flow.jump_variance()?, 0.03, 1e-16);
    assert_close(flow.eta()?, (0.19_f64 / 0.03).sqrt(), 1e-14);
    assert_close(flow.rho()?, -0.05 / (0.03_f64 * 0.19).sqrt(), 1e-14);
    assert_close(flow.branching_ratio()?, 0.8, 1e-15);
    assert_eq!(OrderFlow { gamma_buy: 0.0, gamma_sell: 0.0, ..flow }.rho()?, 0.0);
    Ok(())
}

#[test]
fn an_exponential_kernel_gives_the_textbook_mean_count() -> Result<()> {
    // The mean intensity relaxes from 5 to μ/(1 − n) = 10 at the rate 5(1 − n) = 1.
    let flow = flow(KERNELS[0]);
    let left = (-2.0_f64).exp();
    assert_relative(flow.forward_variance(0.0)?, 0.03 * 5.0, 1e-14);
    assert_relative(flow.forward_variance(2.0)?, 0.03 * (10.0 - 5.0 * left), 1e-11);
    assert_relative(flow.expected_orders(2.0)?, 2.0 * (20.0 - 5.0 * (1.0 - left)), 1e-11);
    Ok(())
}

#[test]
fn the_limit_has_the_flows_forward_variance() -> Result<()> {
    let flow = flow(KERNELS[1]);
    let limit = flow.limit()?;
    for time in [1e-4, 0.3, 5.0] {
        assert_relative(flow.forward_variance(time)?, limit.curve().value(time)?, 1e-10);
        let count = 2.0 * limit.curve().integral(time)? / 0.03;
        assert_relative(flow.expected_orders(time)?, count, 1e-10);
    }
    Ok(())
}

#[test]
fn simulated_counts_have_the_expected_mean() -> Result<()> {
    for kernel in KERNELS {
        // A count is a sum over independent families, so a busy flow has little relative noise.
        let busy = OrderFlow { base_intensity: 4e3, inherited_intensity: 6e3, ..flow(kernel) };
        let count = |seed| busy.simulate(1.0, seed).unwrap().order_times.len() as f64;
        let expected = busy.expected_orders(1.0)?;
        assert_mean(&(0..20).map(count).collect::<Vec<_>>(), expected, 0.01 * expected);
    }
    Ok(())
}

#[test]
fn the_price_is_a_martingale_and_the_log_price_has_its_mean() -> Result<()> {
    for kernel in KERNELS {
        let flow = flow(kernel);
        let sample = flow.log_prices(1.0, 100_000, 3)?;
        assert_mean(&sample.values.iter().map(|x| x.exp()).collect::<Vec<_>>(), 1.0, 2e-3);
        // Buys and sells have the same mean size, so only the drift is left.
        let mean = -flow.martingale_drift()? * flow.expected_orders(1.0)? / 2.0;
        assert_mean(&sample.values, mean, 2e-3);
    }
    Ok(())
}

#[test]
fn a_path_obeys_the_models_equations() -> Result<()> {
    type Survival = fn(f64) -> f64;
    let survivals: [Survival; 3] = [
        |t| (-5.0 * t).exp(),
        |t| mittag_leffler(0.6, 1.0, -5.0 * t.powf(0.6)).unwrap(),
        |t| (1.0 + t / 0.02).powf(-0.6),
    ];
    for (kernel, survival) in KERNELS.into_iter().zip(survivals) {
        let flow = OrderFlow { base_intensity: 20.0, ..flow(kernel) };
        let path = flow.simulate(2.0, 5)?;
        assert!(path.order_times.len() > 50 && path.order_times.is_sorted());
        assert_eq!((path.times[500], path.log_price[0], path.intensity[0]), (2.0, 0.0, 23.0));
        for j in [1, 37, 250, 500] {
            let now = path.times[j];
            let mut integral = 20.0 * now + 3.0 * integrate(survival, 0.0, now)?;
            let mut net_jump = 0.0;
            let orders = path.order_times.iter().zip(&path.jumps);
            for (&time, &jump) in orders.filter(|order| *order.0 <= now) {
                let weight = if jump > 0.0 { jump } else { -3.0 * jump };
                integral += 2.0 * weight * (1.0 - survival(now - time));
                net_jump += jump;
            }
            assert_relative(path.intensity[1..=j].iter().sum::<f64>() * 0.004, integral, 1e-9);
            assert_close(path.log_price[j], net_jump - flow.martingale_drift()? * integral, 1e-8);
            assert_relative(path.variance[j], 0.03 * path.intensity[j], 1e-14);
        }
        assert_close(flow.log_prices(2.0, 2, 5)?.values[0], path.log_price[500], 1e-8);
    }
    Ok(())
}

#[test]
fn a_seed_fixes_the_numbers_on_any_number_of_threads() -> Result<()> {
    let flow = flow(KERNELS[1]);
    let one = with_threads(1, || flow.log_prices(1.0, 300, 9))??;
    let three = with_threads(3, || flow.log_prices(1.0, 500, 9))??;
    assert_eq!(one.values[..], three.values[..300]);
    assert_ne!(one, flow.log_prices(1.0, 300, 10)?);
    Ok(())
}

#[test]
fn kappa_and_phi_are_related_through_their_laplace_transforms() -> Result<()> {
    for kernel in KERNELS {
        let flow = flow(kernel);
        let phi = laplace_transform(|t| kernel.value(t))?;
        let kappa = laplace_transform(|t| flow.kappa(t))?;
        assert_relative(kappa, 0.03 * phi / (1.0 - 0.4 * phi), 1e-8);
    }
    Ok(())
}

#[test]
fn a_power_law_kernel_gives_rough_heston_as_its_scale_shrinks() -> Result<()> {
    let gap = |scale: f64| -> Result<f64> {
        // This branching ratio holds λ at 1.
        let ratio = 1.0 - gamma(0.4) * scale.powf(0.6);
        let flow = flow(HawkesKernel::PowerLaw { mass: ratio / 0.4, alpha: 0.6, scale });
        let limit = flow.kappa_kernel()?;
        assert_close(limit.lambda, 1.0, 1e-9);
        Ok((flow.kappa(0.5)? / limit.value(0.5)? - 1.0).abs())
    };
    assert!(gap(1e-7)? < 0.005);
    assert!(gap(1e-7)? < gap(1e-3)? / 10.0);
    Ok(())
}

#[test]
fn the_branching_ratio_rises_to_one_like_the_root_of_epsilon() -> Result<()> {
    let gap = |epsilon| rescaled(epsilon).and_then(|flow| flow.branching_ratio()).map(|n| 1.0 - n);
    assert!(gap(1e-2)? > gap(1e-4)? && gap(1e-4)? > gap(1e-8)? && gap(1e-8)? > 0.0);
    assert_relative(gap(1e-8)? / gap(1e-10)?, 10.0, 1e-3);
    Ok(())
}

#[test]
fn the_law_of_the_rescaled_flow_converges_to_rough_hestons() -> Result<()> {
    let model = ROUGH.with_curve(ForwardCurve::flat(0.04))?;
    let exact = |k| model.implied_vol(1.0, k).map(|vol| one_year_otm_price(k, vol));
    let coarse = rescaled(4e-2)?.log_prices(1.0, 10_000, 1)?;
    let fine = rescaled(1e-4)?.log_prices(1.0, 10_000, 1)?;
    assert!(coarse.otm_price(0.2)?.z_score(exact(0.2)?) > 6.0);
    for k in [-0.3, -0.1, 0.0, 0.1, 0.2] {
        let price = fine.otm_price(k)?;
        assert!(price.z_score(exact(k)?).abs() < 4.0, "{price} at {k}");
        assert!(price.std_error < 1.2e-3);
    }
    Ok(())
}

#[test]
fn the_law_of_the_rescaled_flow_converges_to_hestons() -> Result<()> {
    let heston = Heston { v0: 0.06, rho: -0.9, ..Heston::BCC };
    let sample = OrderFlow::rescaled_heston(heston, 1e-4)?.log_prices(1.0, 10_000, 2)?;
    for k in [-0.2, 0.0, 0.1] {
        let price = sample.otm_price(k)?;
        let exact = one_year_otm_price(k, heston.implied_vol(1.0, k)?);
        assert!(price.z_score(exact).abs() < 4.0, "{price} at {k}");
        assert!(price.std_error < 1.5e-3);
    }
    Ok(())
}

#[test]
fn a_flow_without_excitation_is_a_difference_of_poisson_processes() -> Result<()> {
    let still = OrderFlow {
        base_intensity: 0.5,
        inherited_intensity: 0.0,
        sell_size: JumpSize::Fixed { size: 0.1 },
        ..flow(HawkesKernel::Exponential { mass: 0.0, rate: 1.0 })
    };
    // Buys and sells tie with probability I₀(1)/e, and otherwise each leads half the time.
    let tie = 1.266_065_878 * (-1.0_f64).exp();
    let probability = still.log_prices(1.0, 50_000, 4)?.cdf(0.05)?;
    assert!(probability.z_score(0.5 + 0.5 * tie).abs() < 4.0 && probability.std_error < 3e-3);

    let empty = OrderFlow { base_intensity: 0.0, ..still }.simulate(1.0, 4)?;
    assert!(empty.order_times.is_empty() && empty.log_price.iter().all(|&x| x == 0.0));
    Ok(())
}

#[test]
fn unstable_oversized_and_invalid_flows_are_refused() -> Result<()> {
    #[track_caller]
    fn assert_names<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let stable = flow(KERNELS[0]);
    let unstable = OrderFlow { gamma_sell: 5.0, ..stable };
    assert!(stable.is_stable()? && !unstable.is_stable()?);
    assert_names(unstable.simulate(1.0, 1), "unstable");
    assert_names(unstable.log_prices(1.0, 10, 1), "unstable");
    assert_names(unstable.limit(), "unstable");
    assert_names(stable.with_kappa(RoughHeston { lambda: 0.0, ..ROUGH }.kernel()), "lambda");
    assert_names(stable.with_kappa(RoughHeston { hurst: 0.7, ..ROUGH }.kernel()), "hurst");
    assert_names(rescaled(1e-12)?.simulate(1.0, 1), "memory");
    assert_names(rescaled(1e-7)?.log_prices(1.0, 1_000_000, 1), "fewer paths");
    assert_names(rescaled(0.0), "epsilon");
    assert_names(stable.log_prices(1.0, usize::MAX, 1), "paths");
    assert_names(stable.simulate(f64::NAN, 1), "horizon");
    assert_names(OrderFlow { base_intensity: -1.0, ..stable }.simulate(1.0, 1), "base_intensity");
    let heavy = OrderFlow { buy_size: JumpSize::Exponential { mean: 1.0 }, ..stable };
    assert_names(heavy.martingale_drift(), "buy_size");
    assert_names(HawkesKernel::PowerLaw { mass: 1.0, alpha: 1.0, scale: 1.0 }.value(1.0), "alpha");
    Ok(())
}

proptest! {
    #![proptest_config(proptest_config(64))]

    #[test]
    fn the_kernel_maps_are_inverse(
        mass in 0.01_f64..2.4,
        alpha in 0.51_f64..0.99,
        rate in 0.1_f64..100.0,
    ) {
        let flow = flow(HawkesKernel::MittagLeffler { mass, alpha, rate });
        let back = flow.with_kappa(flow.kappa_kernel().unwrap()).unwrap();
        assert_relative(back.branching_ratio().unwrap(), 0.4 * mass, 1e-12);
        assert_relative(back.kernel.value(1e-3).unwrap(), flow.kernel.value(1e-3).unwrap(), 1e-9);
    }

    #[test]
    fn a_rescaled_flow_has_the_model_as_its_limit(
        rho in prop_oneof![-1.0_f64..1.0, Just(-1.0), Just(1.0)],
        epsilon in 1e-8_f64..1e-3,
    ) {
        let rescaling = Rescaling { epsilon, v0: 0.02, v_bar: 0.05 };
        let flow = OrderFlow::rescaled(RoughHeston { rho, ..ROUGH }, rescaling).unwrap();
        let limit = flow.limit().unwrap();
        let found = limit.as_rough_heston().unwrap();
        assert_close(found.hurst, ROUGH.hurst, 1e-14);
        assert_close(found.nu, ROUGH.nu, 1e-12);
        assert_close(found.rho, rho, 1e-12);
        assert_close(found.lambda, ROUGH.lambda, 1e-9);
        let curve = 0.05 - 0.03 * mittag_leffler(0.6, 1.0, -1.0).unwrap();
        assert_close(limit.curve().value(1.0).unwrap(), curve, 1e-10);
    }
}
