//! The forward variance curve from variance swaps, and the repair of total variances that fall.

use affine_vol::prelude::*;

use proptest::collection::vec;
use proptest::{prop_assert, proptest};

use crate::support::{assert_close, assert_relative, proptest_config};

/// From the expiry, the mid total variance, and half the spread of the total variance.
fn swaps(rows: &[(f64, f64, f64)]) -> Result<SwapCurve> {
    SwapCurve::new(rows.iter().map(|&(expiry, total, half_spread)| {
        let [bid, mid, ask] = [total - half_spread, total, total + half_spread].map(|w| w / expiry);
        let variance = BidMidAsk { bid, mid, ask };
        SwapRow { expiry, quotes: 0, variance, gamma: variance }
    }))
}

/// Checks what both curves promise, and returns the repairs.
fn check_curves(swaps: &SwapCurve) -> Result<Vec<Repair>> {
    let (stepwise, smooth) = (swaps.stepwise_curve()?, swaps.smooth_curve()?);
    assert_eq!(stepwise.repairs, smooth.repairs);
    let mut from = 0.0;
    for row in swaps.rows() {
        let repair = smooth.repairs.iter().find(|repair| repair.expiry == row.expiry);
        let swap = repair.map_or(row.variance.mid, |repair| repair.repaired);
        for curve in [&stepwise.curve, &smooth.curve] {
            assert_relative(curve.integral(row.expiry)?, swap * row.expiry, 1e-11);
            for t in linspace(from, row.expiry, 21) {
                assert!(curve.value(t)? > 0.0, "at {t}");
            }
        }
        let before = smooth.curve.value(row.expiry.next_down())?;
        assert_close(smooth.curve.value(row.expiry.next_up())?, before, 1e-7);
        from = row.expiry;
    }
    assert_eq!(smooth.curve.value(from + 10.0)?, smooth.curve.value(from)?);
    Ok(smooth.repairs)
}

#[test]
fn spx_needs_one_pair_of_swaps_repaired_within_their_spreads() -> Result<()> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/data/statistics/spx-swaps-2023-02-15.json");
    let repairs = check_curves(&SwapCurve::load(path)?)?;
    assert_eq!(repairs.len(), 2);
    assert!(repairs.iter().all(|repair| repair.within_spread));
    assert_close(repairs[0].expiry, 0.8296, 1e-4);
    assert!(repairs[0].repaired < repairs[0].quoted && repairs[1].repaired > repairs[1].quoted);
    Ok(())
}

#[test]
fn flat_swaps_give_a_flat_curve() -> Result<()> {
    for expiries in [vec![1.0], vec![0.01, 0.1, 0.11, 3.0]] {
        let rows: Vec<_> = expiries.into_iter().map(|t: f64| (t, 0.04 * t, 0.0)).collect();
        let fit = swaps(&rows)?.smooth_curve()?;
        assert!(fit.repairs.is_empty());
        for t in [0.0, 0.05, 0.105, 2.0, 9.0] {
            assert_relative(fit.curve.value(t)?, 0.04, 1e-12);
        }
    }
    Ok(())
}

#[test]
fn the_smooth_curve_recovers_a_smooth_truth() -> Result<()> {
    let total = |t: f64| 0.04 * t - 0.01 * t.sin();
    let expiries = linspace(0.0, std::f64::consts::PI, 21);
    let rows: Vec<_> = expiries[1..].iter().map(|&t| (t, total(t), 0.0)).collect();
    let curve = swaps(&rows)?.smooth_curve()?.curve;
    for t in linspace(0.0, 3.0, 97) {
        assert_close(curve.value(t)?, 0.04 - 0.01 * t.cos(), 1e-6);
    }
    Ok(())
}

#[test]
fn a_fall_is_shared_in_proportion_to_the_squared_spreads() -> Result<()> {
    let swaps = swaps(&[(1.0, 0.041, 0.01), (2.0, 0.04, 0.02), (3.0, 0.09, 0.01)])?;
    let repairs = check_curves(&swaps)?;
    assert_eq!(repairs.len(), 2);
    // The floor is a tenth of 0.02, so a gap of 0.003 is closed in the ratio 1 to 4.
    assert_close(repairs[0].repaired, 0.0404, 1e-15);
    assert_close(2.0 * repairs[1].repaired, 0.0424, 1e-15);
    Ok(())
}

#[test]
fn a_repair_stops_at_the_bid() -> Result<()> {
    // Unbounded, the first swap would take three quarters of the change and end below 0.043.
    let repairs = check_curves(&swaps(&[(1.0, 0.055, 0.011), (2.0, 0.04, 0.0062)])?)?;
    assert_close(repairs[0].repaired, 0.044, 1e-15);
    assert!(repairs.iter().all(|repair| repair.within_spread));
    Ok(())
}

#[test]
fn a_calendar_arbitrage_is_repaired_and_flagged() -> Result<()> {
    let repairs = check_curves(&swaps(&[(1.0, 0.06, 0.001), (2.0, 0.04, 0.001)])?)?;
    assert_eq!(repairs.len(), 2);
    assert!(repairs.iter().all(|repair| !repair.within_spread));
    assert!(repairs[0].to_string().ends_with("outside its spread"));
    Ok(())
}

#[test]
fn exact_swaps_that_barely_rise_are_left_alone() -> Result<()> {
    assert!(check_curves(&swaps(&[(1.0, 0.04, 0.0), (2.0, 0.0401, 0.0)])?)?.is_empty());
    Ok(())
}

proptest! {
    #![proptest_config(proptest_config(64))]

    /// A rising curve lies within every spread, so no repair may leave one.
    #[test]
    fn noisy_swaps_are_repaired_within_their_spreads(
        steps in vec((0.002..0.5_f64, 0.001..0.2_f64, 0.0..0.3_f64, -1.0..1.0_f64), 1..12),
    ) {
        let (mut expiry, mut total, mut rows) = (0.0, 0.0, Vec::new());
        for (length, level, width, noise) in steps {
            expiry += length;
            total += length * level;
            rows.push((expiry, total * (1.0 + noise * width), total * width));
        }
        let repairs = check_curves(&swaps(&rows).unwrap()).unwrap();
        prop_assert!(repairs.iter().all(|repair| repair.within_spread), "{:?}", repairs);
    }
}
