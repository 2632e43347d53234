//! Quotes, and the swaps that Fukasawa's formulas make of them.

use affine_vol::prelude::*;

use std::cell::Cell;
use std::fs;

use proptest::strategy::{Just, Strategy};
use proptest::{prop_assert_eq, proptest};

use crate::support::{assert_close, assert_relative, proptest_config, reference};

const QUOTE: Quote =
    Quote { expiry: 1.0, strike: 100.0, forward: 100.0, bid: Some(0.19), ask: Some(0.21) };

const VERSION_1: &str = r#"{
  "format": "affine-vol swap curve",
  "version": 1,
  "synthetic": true,
  "rows": [{
    "expiry": 0.5,
    "quotes": 12,
    "variance": {"bid": 0.039, "mid": 0.04, "ask": 0.041},
    "gamma": {"bid": 0.029, "mid": 0.03, "ask": 0.031}
  }],
  "skipped": [{"expiry": 1.0, "quotes": 2, "needed": 3}]
}"#;

fn committed(name: &str) -> Result<SwapCurve> {
    SwapCurve::load(format!("{}/data/statistics/{name}", env!("CARGO_MANIFEST_DIR")))
}

/// An SSVI smile at one year with a heavy left wing. It has no arbitrage.
fn skewed(k: f64) -> f64 {
    let (x, rho) = (5.0 * k, -0.7);
    (0.015 * (1.0 + rho * x + ((x + rho) * (x + rho) + 1.0 - rho * rho).sqrt())).sqrt()
}

fn quoted(log_strikes: &[f64], smile: impl Fn(f64) -> f64) -> Result<Quotes> {
    Quotes::new(log_strikes.iter().map(|&k| {
        let (bid, ask) = (Some(0.99 * smile(k)), Some(1.01 * smile(k)));
        Quote { strike: 100.0 * k.exp(), bid, ask, ..QUOTE }
    }))
}

fn untidy_rows() -> Vec<Quote> {
    vec![
        QUOTE,
        QUOTE,
        Quote { bid: Some(0.1), ..QUOTE },
        Quote { strike: 90.0, ..QUOTE },
        Quote { strike: 110.0, bid: Some(0.21), ..QUOTE },
        Quote { strike: 120.0, bid: Some(0.3), ..QUOTE },
        Quote { strike: 130.0, bid: Some(0.0), ..QUOTE },
        Quote { expiry: 0.5, ask: None, ..QUOTE },
        Quote { expiry: 0.5, strike: 90.0, bid: None, ask: None, ..QUOTE },
        Quote { expiry: 2.0, ..QUOTE },
    ]
}

#[test]
fn every_row_is_accounted_for() -> Result<()> {
    let quotes = Quotes::new(untidy_rows())?;
    assert_eq!(
        quotes.report().to_string(),
        "4 usable quotes in 10 rows; left out: 2 one-sided, 1 unquoted, 1 crossed, 1 duplicate, \
         1 conflicting"
    );
    assert!(!quotes.report().is_clean());
    assert_eq!(quotes.expiries(), [0.5, 1.0, 2.0]);
    assert_eq!(quotes.slices()[0].bids, [0.19, 0.19, 0.21]);
    Ok(())
}

proptest! {
    #![proptest_config(proptest_config(64))]

    #[test]
    fn the_order_of_the_rows_does_not_matter(rows in Just(untidy_rows()).prop_shuffle()) {
        prop_assert_eq!(Quotes::new(rows).unwrap(), Quotes::new(untidy_rows()).unwrap());
    }
}

#[test]
fn a_bad_quote_is_refused_by_position_and_field() {
    for (bad, field) in [
        (Quote { expiry: 0.0, ..QUOTE }, "expiry = 0"),
        (Quote { strike: -1.0, ..QUOTE }, "strike = -1"),
        (Quote { forward: f64::INFINITY, ..QUOTE }, "forward = inf"),
        (Quote { bid: Some(f64::NAN), ..QUOTE }, "bid = NaN"),
        (Quote { ask: Some(-0.2), ..QUOTE }, "ask = -0.2"),
    ] {
        let message = Quotes::new([QUOTE, bad]).unwrap_err().to_string();
        assert!(message.starts_with("quote 2") && message.contains(field), "{message}");
    }
    assert!(Quotes::new(Vec::new()).is_err());
}

#[test]
fn thin_expiries_are_skipped_and_listed() -> Result<()> {
    let swaps = Fukasawa::default().swaps(&Quotes::new(untidy_rows())?)?;
    assert_eq!(swaps.expiries(), [1.0]);
    let skipped: Vec<_> = swaps.skipped().iter().map(|thin| (thin.expiry, thin.quotes)).collect();
    assert_eq!(skipped, [(0.5, 0), (2.0, 1)]);
    assert!(Fukasawa::Accurate.swaps(&Quotes::new([QUOTE])?).is_err());
    Ok(())
}

#[test]
fn a_flat_smile_gives_its_variance_even_where_all_strikes_tie() -> Result<()> {
    for (from, to) in [(-0.3, 0.3), (-20.0, 20.0), (-20.0, -10.0), (10.0, 20.0)] {
        let quotes = quoted(&linspace(from, to, 41), |_| 0.2)?;
        for method in [Fukasawa::Accurate, Fukasawa::Lecture] {
            let row = method.swaps(&quotes)?.rows()[0];
            assert_relative(row.variance.bid, 0.198 * 0.198, 1e-13);
            assert_relative(row.variance.mid, 0.04, 1e-13);
            assert_relative(row.gamma.ask, 0.202 * 0.202, 1e-13);
        }
    }
    Ok(())
}

#[test]
fn dense_quotes_give_the_swaps_of_their_smile() -> Result<()> {
    let exact = swaps_from_smile(1.0, |k| Ok(skewed(k)))?;
    let quotes = quoted(&linspace(-12.0, 12.0, 4801), skewed)?;
    let row = Fukasawa::Accurate.swaps(&quotes)?.rows()[0];
    assert_relative(row.variance.mid, exact.variance, 1e-7);
    assert_relative(row.gamma.mid, exact.gamma, 1e-7);
    Ok(())
}

#[test]
fn the_lectures_twelve_swap_values() -> Result<()> {
    let printed = [
        (0.036529328507355, 0.0363327515229832),
        (0.0317776298748159, 0.0315435433905739),
        (0.019801436839558, 0.0196544532312524),
        (0.0216205797598485, 0.0213902911973152),
        (0.0239817142815479, 0.0236727054980354),
        (0.0260070933624724, 0.0255246287563552),
    ];
    let swaps = committed("spx-swaps-2023-02-15-lecture.json")?;
    for (index, (variance, gamma)) in printed.into_iter().enumerate() {
        assert_close(swaps.rows()[index].variance.mid, variance, 1e-12);
        assert_close(swaps.rows()[index].gamma.mid, gamma, 1e-12);
    }
    Ok(())
}

#[test]
fn both_methods_match_the_reference_at_all_48_expiries() -> Result<()> {
    let expected = reference("spx_swaps_20230215.csv");
    for (name, suffix, tolerance) in [
        ("spx-swaps-2023-02-15.json", "", 1e-9),
        ("spx-swaps-2023-02-15-lecture.json", "_lecture", 1e-11),
    ] {
        let swaps = committed(name)?;
        assert!(!swaps.is_synthetic());
        assert_eq!((swaps.rows().len(), expected.len()), (48, 48));
        assert_eq!(swaps.rows().iter().map(|row| row.quotes).sum::<usize>(), 6749);
        for (row, expected) in swaps.rows().iter().zip(&expected) {
            assert_relative(row.expiry, expected.number("expiry"), 1e-13);
            for (column, swap) in [("variance_swap", row.variance), ("gamma_swap", row.gamma)] {
                assert_relative(swap.mid, expected.number(&format!("{column}{suffix}")), tolerance);
                assert!(swap.bid < swap.mid && swap.mid < swap.ask);
            }
        }
    }
    Ok(())
}

#[test]
fn erratum_the_lectures_quadrature_moves_the_leverage_by_a_fifth() -> Result<()> {
    let accurate = committed("spx-swaps-2023-02-15.json")?;
    let lecture = committed("spx-swaps-2023-02-15-lecture.json")?;
    let worst = |column: fn(&SwapCurve) -> Vec<f64>| {
        let pairs = column(&lecture).into_iter().zip(column(&accurate));
        pairs.map(|(loose, exact)| (loose / exact - 1.0).abs()).fold(0.0, f64::max)
    };
    assert_close(worst(SwapCurve::variance_swaps).max(worst(SwapCurve::gamma_swaps)), 0.0036, 1e-4);
    assert_close(worst(SwapCurve::normalized_leverage), 0.2, 0.01);
    Ok(())
}

#[test]
fn hestons_smile_gives_hestons_swaps() -> Result<()> {
    let model = Heston { v0: 0.03, v_bar: 0.04, lambda: 1.15, eta: 0.39, rho: -0.64 };
    for expiry in [0.02, 1.0, 5.0] {
        // Under the share measure the variance reverts at λ − ρη.
        let mean_variance = |speed: f64| {
            let level = model.lambda * model.v_bar / speed;
            level - (model.v0 - level) * f64::exp_m1(-speed * expiry) / (speed * expiry)
        };
        let swaps = swaps_from_smile(expiry, |k| model.implied_vol(expiry, k))?;
        assert_relative(swaps.variance, mean_variance(model.lambda), 1e-8);
        assert_relative(swaps.gamma, mean_variance(model.lambda - model.rho * model.eta), 1e-8);
    }
    Ok(())
}

#[test]
fn a_smooth_smile_is_called_a_few_hundred_times_and_only_where_it_matters() -> Result<()> {
    let calls = Cell::new(0);
    let swaps = swaps_from_smile(1.0, |k| {
        calls.set(calls.get() + 1);
        if (-7.0..1.3).contains(&k) { Ok(skewed(k)) } else { Err(Error::input("too far")) }
    })?;
    assert!(calls.get() <= 300, "{}", calls.get());
    // Fukasawa's averages of σ², integrated as they stand to 25 digits.
    assert_relative(swaps.variance, 0.0412064884001915, 1e-10);
    assert_relative(swaps.gamma, 0.03596500545219, 1e-10);
    Ok(())
}

#[test]
fn a_smile_without_finite_swaps_is_an_error() {
    let message =
        |smile: fn(f64) -> Result<f64>| swaps_from_smile(1.0, smile).unwrap_err().to_string();
    assert!(message(|k| Ok((0.04 + 2.0 * k.abs()).sqrt())).contains("infinite"));
    assert!(message(|k| Ok(if k < 0.3 { 0.2 } else { f64::NAN })).contains("vol = NaN"));
    assert_eq!(message(|_| Err(Error::input("mine"))), "mine");
    assert!(swaps_from_smile(0.0, |_| Ok(0.2)).is_err());
}

#[test]
fn the_synthetic_day_is_seeded_marked_and_near_its_model() -> Result<()> {
    let quotes = Quotes::synthetic(1)?;
    assert_eq!(quotes, Quotes::synthetic(1)?);
    assert_ne!(quotes, Quotes::synthetic(2)?);
    assert!(quotes.report().is_clean());
    let swaps = Fukasawa::Accurate.swaps(&quotes)?;
    assert!(swaps.is_synthetic());
    assert_eq!(swaps.rows().len(), 48);
    for row in swaps.rows() {
        assert!(row.quotes >= 18 && row.gamma.mid < row.variance.mid, "{row:?}");
        let model = 0.05 + 0.025 * (-row.expiry).exp_m1() / row.expiry;
        assert_relative(row.variance.mid, model, 0.08);
    }
    Ok(())
}

#[test]
fn version_1_opens_and_survives_a_round_trip() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("swaps.json");
    fs::write(&path, VERSION_1).unwrap();
    let swaps = SwapCurve::load(&path)?;
    assert!(swaps.is_synthetic());
    assert_eq!(swaps.rows()[0].gamma, BidMidAsk { bid: 0.029, mid: 0.03, ask: 0.031 });
    assert_close(swaps.leverage_swaps()[0], -0.01, 1e-15);
    assert!(swaps.skipped()[0].to_string().contains("2 of the 3"));
    swaps.save(&path)?;
    assert_eq!(SwapCurve::load(&path)?, swaps);

    fs::write(&path, VERSION_1.replace("0.039", "-0.039")).unwrap();
    let message = SwapCurve::load(&path).unwrap_err().to_string();
    assert!(message.contains("swaps.json") && message.contains("variance = -0.039"), "{message}");
    Ok(())
}

#[test]
fn a_users_rows_are_sorted_and_checked() -> Result<()> {
    let swap = BidMidAsk::exact(0.04);
    let row = |expiry: f64| SwapRow { expiry, quotes: 0, variance: swap, gamma: swap };
    assert_eq!(SwapCurve::new([2.0, 1.0].map(row))?.expiries(), [1.0, 2.0]);
    assert!(SwapCurve::new([1.0, 1.0].map(row)).is_err());
    assert!(SwapCurve::new([row(f64::NAN)]).is_err());
    assert!(SwapCurve::new(Vec::new()).is_err());
    Ok(())
}
