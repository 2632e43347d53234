//! Diamond trees, their forests and their values.

use affine_vol::prelude::*;
use proptest::prelude::*;

use crate::support::{assert_close, assert_relative, proptest_config};

const ROUGH: RoughHeston = RoughHeston { hurst: 0.1, nu: 0.3, rho: -0.65, lambda: 0.0 };

fn tree(text: &str) -> Tree {
    text.parse().unwrap()
}

fn sloped() -> ForwardCurve {
    ForwardCurve::from_fn(|t| 0.04 - 0.02 * (-3.0 * t).exp())
}

fn any_tree() -> impl Strategy<Value = Tree> {
    Just(Tree::x()).prop_recursive(6, 24, 2, |inner| {
        (inner.clone(), inner).prop_map(|(a, b): (Tree, Tree)| a.diamond(&b))
    })
}

#[test]
fn the_product_is_commutative_but_not_associative() {
    let (x, m) = (Tree::x(), Tree::m());
    assert_eq!(x.diamond(&x), m);
    assert_eq!(m.diamond(&x), x.diamond(&m));
    assert_ne!(m.diamond(&x).diamond(&x), m.diamond(&x.diamond(&x)));
    assert_eq!(format!("{:?}", tree(" ((X*X) <> X) ⋄ M ")), "M⋄(X⋄M)");
    assert_eq!((tree("X⋄(M⋄M)").leaves(), tree("X⋄(M⋄M)").order()), (5, 3));
    assert_eq!((x.children(), x.to_string()), (None, "X".to_owned()));
}

#[test]
fn text_that_is_not_a_tree_is_refused_with_its_position() {
    let deep = "(".repeat(100_000);
    for (text, cause) in [
        ("", "character 1, expected X"),
        ("X⋄Z", "character 3, expected X"),
        ("X⋄X⋄M", "not associative"),
        ("(X⋄M", "closing bracket"),
        ("X⋄M)", "character 4, expected the end"),
        (deep.as_str(), "at most 200 deep"),
    ] {
        let message = text.parse::<Tree>().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_very_deep_tree_can_be_printed_and_valued() -> Result<()> {
    let deep = (0..5_000).fold(Tree::m(), |tree, _| tree.diamond(&Tree::x()));
    assert_eq!(deep.to_string().matches('⋄').count(), 5_000);
    assert_eq!(deep.prefactor(ROUGH)?, 0.0);
    Ok(())
}

#[test]
fn the_first_forests_print_as_derived_by_hand() -> Result<()> {
    assert_eq!(Forest::g(2)?.to_string(), "(½a² + b) M");
    assert_eq!(Forest::g(3)?.to_string(), "a(½a² + b) Y⋄M");
    assert_eq!(
        Forest::g(5)?.to_string(),
        "a³(½a² + b) Y⋄(Y⋄(Y⋄M)) + ½a(½a² + b)² Y⋄(M⋄M) + a(½a² + b)² M⋄(Y⋄M)"
    );
    assert_eq!(Forest::f_tilde(2)?.to_string(), "(ia)²(−½a(a + i)) X⋄(X⋄M) + ½(−½a(a + i))² M⋄M");
    assert_eq!(Forest::g(14)?.terms()[0].1.to_string(), "a¹²(½a² + b)");
    Ok(())
}

#[test]
fn forest_sizes_are_the_wedderburn_etherington_numbers() -> Result<()> {
    for (l, count) in [1, 1, 2, 3, 6, 11, 23, 46, 98, 207, 451].into_iter().enumerate() {
        let forest = Forest::f_tilde(l)?;
        assert_eq!(forest.terms().len(), count);
        assert!(forest.terms().is_sorted_by(|a, b| a.0 < b.0));
        assert!(forest.terms().iter().all(|(tree, _)| tree.order() == l));
    }
    assert_eq!(Forest::g(20)?.terms().len(), 293_547);
    assert!(Forest::g(1).is_err() && Forest::g(21).is_err());
    assert!(Forest::f_tilde(19).is_err() && Forest::f_tilde(usize::MAX).is_err());
    Ok(())
}

#[test]
fn the_coefficients_sum_to_catalan_numbers() -> Result<()> {
    // At a = 2 and b = 0 a tree's coefficient is twice the number of ways to draw it in the plane.
    let argument = ForestArgument::Joint { a: 2.0, b: 0.0 };
    for (k, catalan) in (2..).zip([1.0, 2.0, 5.0, 14.0, 42.0, 132.0, 429.0, 1430.0, 4862.0]) {
        let mut sum = 0.0;
        for (_, coefficient) in Forest::g(k)?.terms() {
            sum += coefficient.at(argument)?.re;
        }
        assert_eq!(sum, 2.0 * catalan);
    }
    Ok(())
}

#[test]
fn the_lectures_trees_have_their_prefactors() -> Result<()> {
    let RoughHeston { nu, rho, .. } = ROUGH;
    let g = |k: f64| gamma(1.0 + 0.6 * k);
    for (text, expected) in [
        ("M", 1.0),
        ("X⋄M", rho * nu / g(1.0)),
        ("M⋄M", (nu / g(1.0)).powi(2)),
        ("X⋄(X⋄M)", (rho * nu).powi(2) / g(2.0)),
        ("X⋄(X⋄(X⋄M))", (rho * nu).powi(3) / g(3.0)),
        ("X⋄(M⋄M)", rho * nu.powi(3) * g(2.0) / (g(1.0).powi(2) * g(3.0))),
        // Erratum: the lecture repeats the factor of X⋄(M⋄M) here.
        ("M⋄(X⋄M)", rho * nu.powi(3) / (g(1.0) * g(2.0))),
    ] {
        assert_relative(tree(text).prefactor(ROUGH)?, expected, 1e-13);
        let power = 1.0 + 0.6 * tree(text).order() as f64;
        let value = tree(text).value(&ROUGH.with_curve(ForwardCurve::flat(0.04))?, 2.0)?;
        assert_relative(value, expected * 0.04 * 2.0_f64.powf(power) / power, 1e-9);
    }
    Ok(())
}

#[test]
fn closed_forms_match_the_convolutions_on_any_curve() -> Result<()> {
    let steps = ForwardCurve::stepwise(&[0.1, 0.7, 2.0], &[0.02, 0.05, 0.03]);
    for curve in [sloped(), steps] {
        let model = ROUGH.with_curve(curve)?;
        for (tree, _) in Forest::f_tilde(4)?.terms() {
            assert_relative(tree.value(&model, 1.5)?, tree.closed_form(&model, 1.5)?, 1e-9);
        }
    }
    Ok(())
}

#[test]
fn m_diamond_m_is_the_variance_of_hestons_integrated_variance() -> Result<()> {
    let Heston { v_bar, lambda, eta, .. } = Heston::BCC;
    let spent = |rate: f64| (1.0 - (-rate).exp()) / rate;
    let exact = v_bar * (eta / lambda).powi(2) * (1.0 - 2.0 * spent(lambda) + spent(2.0 * lambda));
    assert_relative(tree("M⋄M").value(&Heston::BCC.to_affine()?, 1.0)?, exact, 1e-9);
    Ok(())
}

#[test]
fn a_forests_value_is_the_sum_over_its_trees() -> Result<()> {
    let model = ROUGH.with_curve(sloped())?;
    for (forest, argument) in [
        (Forest::g(8)?, ForestArgument::Joint { a: 0.7, b: -1.1 }),
        (Forest::f_tilde(5)?, ForestArgument::Fourier(Complex64::new(1.3, -0.4))),
    ] {
        let mut sum = Complex64::ZERO;
        for (tree, coefficient) in forest.terms() {
            sum += coefficient.at(argument)? * tree.closed_form(&model, 1.0)?;
        }
        assert_close((forest.value(&model, 1.0, argument)? / sum - 1.0).norm(), 0.0, 1e-8);
    }
    Ok(())
}

#[test]
fn g_expands_the_transform_of_the_martingale_part() -> Result<()> {
    // X = Y − ½⟨Y⟩, so pX has a = p and b = −p/2.
    let (model, p) = (Heston::BCC.to_affine()?, 1.5);
    let mut sum = 0.0;
    for k in 2..=14 {
        sum += Forest::g(k)?.value(&model, 1.0, ForestArgument::Joint { a: p, b: -0.5 * p })?.re;
    }
    assert_close(sum, Heston::BCC.log_characteristic(1.0, Complex64::new(0.0, -p))?.re, 1e-9);
    Ok(())
}

#[test]
fn the_truncated_forest_errs_at_the_next_order_in_nu() -> Result<()> {
    let a = Complex64::new(2.0, -0.5);
    let error = |nu: f64, order: usize| -> Result<f64> {
        let model = RoughHeston { nu, lambda: 0.5, ..ROUGH }.with_curve(sloped())?;
        Ok((model.forest_cgf(1.0, a, order)? - model.log_characteristic(1.0, a)?).norm())
    };
    for order in 0..=3 {
        let observed = (error(0.04, order)? / error(0.02, order)?).log2();
        assert_close(observed, order as f64 + 1.0, 0.15);
    }
    assert!(error(0.2, 30)? < 1e-9);
    Ok(())
}

#[test]
fn values_that_do_not_exist_are_refused() -> Result<()> {
    let rough = ROUGH.with_curve(sloped())?;
    let damped = AffineModel::new(GammaKernel { hurst: 0.1, nu: 0.3, lambda: 1.0 }, 0.0, sloped())?;
    let reverting = RoughHeston { lambda: 1.0, ..ROUGH }.with_curve(sloped())?;
    assert!(Tree::m().closed_form(&reverting, 1.0).unwrap_err().to_string().contains("lambda"));
    assert!(Tree::m().closed_form(&damped, 1.0).is_err());
    assert!(Tree::x().closed_form(&rough, 1.0).is_err() && Tree::x().value(&rough, 1.0).is_err());
    assert!(Tree::m().value(&rough, f64::NAN).is_err());
    assert!(Forest::g(3)?.value(&rough, 1.0, ForestArgument::Fourier(Complex64::I)).is_err());
    assert!(rough.forest_cgf(1.0, Complex64::ONE, 201).is_err());
    assert!(rough.forest_cgf(1.0, Complex64::new(1e100, 0.0), 10).is_err());
    Ok(())
}

proptest! {
    #![proptest_config(proptest_config(200))]

    #[test]
    fn a_tree_survives_printing_and_splitting(a in any_tree(), b in any_tree()) {
        let product = a.diamond(&b);
        prop_assert_eq!(product.clone(), b.diamond(&a));
        prop_assert_eq!(tree(&product.to_string()), product.clone());
        prop_assert_eq!(product.leaves(), a.leaves() + b.leaves());
        prop_assert_eq!(product.children(), Some((a.clone().min(b.clone()), a.max(b))));
    }
}
