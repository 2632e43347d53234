use affine_vol::prelude::*;

use std::process::{self, Command};
use std::{env, fs};

use proptest::test_runner::{Config, RngSeed, TestRunner};
use roxmltree::Document;
use serde_json::{Value, json};

const JSON: &str = "application/vnd.affine-vol+json";
const BLUE: &str = "#0072B2";
const VERMILION: &str = "#D55E00";
const DIAGONAL: ([f64; 2], [f64; 2]) = ([0.0, 1.0], [0.0, 1.0]);
const AWKWARD: &str = "<b>&\" fill=\"$x$\u{0}\nEVCXR_END_CONTENT\nend";

/// Every piece of text in the picture.
fn texts(figure: &Figure) -> Vec<String> {
    let svg = figure.to_svg().unwrap();
    let document = Document::parse(&svg).unwrap();
    let nodes = document.descendants().filter(|node| node.has_tag_name("text"));
    nodes.map(|node| node.text().unwrap_or_default().to_owned()).collect()
}

fn assert_shows(figure: &Figure, expected: &[&str]) {
    let found = texts(figure);
    for text in expected {
        assert!(found.iter().any(|found| found == text), "no {text:?} in {found:?}");
    }
}

/// The polylines or polygons of one colour, in coordinates that run from 0 to 1 across the first panel.
fn shapes(figure: &Figure, tag: &str, colour: &str) -> Vec<Vec<[f64; 2]>> {
    let svg = figure.to_svg().unwrap();
    let document = Document::parse(&svg).unwrap();
    let frame = document.descendants().filter(|node| node.has_tag_name("rect")).nth(1).unwrap();
    let [left, top, width, height] = ["x", "y", "width", "height"]
        .map(|name| frame.attribute(name).unwrap().parse::<f64>().unwrap());
    let point = |pair: &str| {
        let (x, y) = pair.split_once(',').unwrap();
        [
            (x.parse::<f64>().unwrap() - left) / width,
            1.0 - (y.parse::<f64>().unwrap() - top) / height,
        ]
    };
    document
        .descendants()
        .filter(|node| node.has_tag_name(tag))
        .filter(|node| {
            node.parent().unwrap().attributes().any(|attribute| attribute.value() == colour)
        })
        .map(|node| node.attribute("points").unwrap().split_whitespace().map(point).collect())
        .collect()
}

fn assert_near(found: &[[f64; 2]], expected: &[[f64; 2]]) {
    let near =
        found.iter().flatten().zip(expected.iter().flatten()).all(|(a, b)| (a - b).abs() < 1e-3);
    assert!(near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

/// Runs `show` in a second copy of the test `name`, and reads its blocks and standard error.
fn displayed(name: &str, show: impl FnOnce()) -> (Vec<(String, String)>, String) {
    const CHILD: &str = "AFFINE_VOL_TEST_DISPLAY";
    if env::var_os(CHILD).is_some() {
        println!();
        show();
        process::exit(0);
    }
    let module = module_path!().split_once("::").unwrap().1;
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", "--nocapture"])
        .arg(format!("{module}::{name}"))
        .env(CHILD, "1")
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    let stdout = String::from_utf8(output.stdout).unwrap();
    let blocks = stdout.split("EVCXR_BEGIN_CONTENT ").skip(1).map(|block| {
        let block = block.strip_suffix("\nEVCXR_END_CONTENT\n").unwrap();
        assert!(!block.contains("EVCXR_"), "{block}");
        let (mime_type, content) = block.split_once('\n').unwrap();
        (mime_type.to_owned(), content.to_owned())
    });
    (blocks.collect(), String::from_utf8(output.stderr).unwrap())
}

fn mime_types(blocks: &[(String, String)]) -> Vec<&str> {
    blocks.iter().map(|block| block.0.as_str()).collect()
}

fn parsed(block: &(String, String)) -> Value {
    assert_eq!(block.1.lines().count(), 1);
    serde_json::from_str(&block.1).unwrap()
}

#[test]
fn lines_and_bands_are_clipped_to_the_range() {
    let square = Figure::new("clip").x_range(0.0, 4.0).y_range(0.0, 1.0);
    let peak = square.clone().line("", ([0.0, 2.0, 4.0], [0.0, 2.0, 0.0]));
    let pieces = shapes(&peak, "polyline", BLUE);
    assert_eq!(pieces.len(), 2);
    assert_near(&pieces[0], &[[0.0, 0.0], [0.25, 1.0]]);
    assert_near(&pieces[1], &[[0.75, 1.0], [1.0, 0.0]]);

    let band = square.band("", ([2.0, 8.0], [0.5, 0.5]), ([2.0, 8.0], [3.0, 3.0]));
    assert_near(
        &shapes(&band, "polygon", BLUE)[0],
        &[[0.5, 0.5], [1.0, 0.5], [1.0, 1.0], [0.5, 1.0]],
    );
}

#[test]
fn error_bars_reach_two_standard_errors() {
    let figure = Figure::new("bars").y_range(0.0, 1.0).error_bars("", ([1.0], [0.5], [0.1]));
    let bar = &shapes(&figure, "polyline", BLUE)[0];
    assert_near(&bar[2..4], &[[0.5, 0.3], [0.5, 0.7]]);
}

#[test]
fn a_log_axis_leaves_a_gap_but_keeps_the_number() {
    let data = ([1.0, 2.0, 3.0, 4.0, 5.0], [1.0, 10.0, -1.0, 10.0, 100.0]);
    let figure = Figure::new("gap").log_y().x_range(1.0, 5.0).y_range(1.0, 100.0).line("", data);
    let pieces = shapes(&figure, "polyline", BLUE);
    assert_near(&pieces[0], &[[0.0, 0.0], [0.25, 0.5]]);
    assert_near(&pieces[1], &[[0.75, 0.5], [1.0, 1.0]]);
    assert!(figure.to_csv().unwrap().contains("\n,series 1,3,-1,\n"));
}

#[test]
fn ticks_are_round_and_have_just_enough_digits() {
    let figure = |x: [f64; 2], y: [f64; 2]| Figure::new("ticks").line("", (x, y));
    assert_shows(&figure([-0.4, 0.4], [0.12, 0.28]), &["−0.4", "0.0", "0.3", "0.12", "0.20"]);
    assert_shows(
        &figure([25.0, 1e3], [1e-8, 1e-2]).log_x().log_y(),
        &["50", "200", "1000", "10⁻⁶"],
    );
    assert_shows(&figure([0.3, 0.7], [0.0, 4e-7]).log_x(), &["0.4", "0", "2×10⁻⁷"]);
    assert_shows(&Figure::new("one").points("", ([5.0], [0.0])), &["5.0", "0.0"]);
}

#[test]
fn panels_share_labels_styles_and_one_legend() {
    let figure = Figure::new("panels")
        .axes("Strike", "Vol")
        .panel("Left")
        .line("first", DIAGONAL)
        .line("second", DIAGONAL)
        .panel("Right")
        .line("second", DIAGONAL);
    let found = texts(&figure);
    let count = |text: &str| found.iter().filter(|found| *found == text).count();
    assert_eq!(
        ["Left", "Right", "Strike", "Vol", "first", "second"].map(count),
        [1, 1, 2, 2, 1, 1]
    );
    let second = shapes(&figure, "polyline", VERMILION);
    assert_eq!(second.len(), 3);
    assert!(second[1][0][0] > 1.0, "the second panel is to the right of the first");
    assert!(second[2][0][1] < 0.0, "the legend is below the panels");
}

#[test]
fn a_fit_takes_the_colour_of_its_data_and_dashes_differ() {
    let figure = Figure::new("fit").dashed("data", DIAGONAL).dashed("fit", DIAGONAL).same_colour();
    assert_eq!(shapes(&figure, "polyline", BLUE).len(), 4);
    let svg = figure.to_svg().unwrap();
    let document = Document::parse(&svg).unwrap();
    let dashes: Vec<_> =
        document.descendants().filter_map(|node| node.attribute("stroke-dasharray")).collect();
    assert_ne!(dashes[0], dashes[1]);
    assert_eq!(dashes[..2], dashes[2..]);
}

#[test]
fn six_panels_of_dense_curves_stay_small() {
    let x: Vec<f64> = (0..=5000).map(|i| f64::from(i) / 5000.0).collect();
    let mut figure = Figure::new("dense").axes("x", "y");
    for panel in 1..=6 {
        figure = figure.panel(format!("Panel {panel}"));
        for power in 2..=4 {
            figure = figure.dashed(format!("x^{power}"), Points::from_fn(&x, |x| x.powi(power)));
        }
    }
    assert!(figure.to_svg().unwrap().len() < 40_000);
    let parabola = &shapes(&figure.y_range(0.0, 1.0), "polyline", BLUE)[0];
    assert!(parabola.len() > 15, "the curve has only {} points", parabola.len());
}

#[test]
fn any_finite_data_is_drawn_inside_the_frame() {
    use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    let finite = POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO;
    let cases = (proptest::collection::vec((finite, finite), 0..6), 0..8_u8);
    let config =
        Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&cases, |(pairs, options)| {
        let mut figure = Figure::new("any").line("", &pairs);
        if options & 1 != 0 {
            figure = figure.log_x();
        }
        if options & 2 != 0 {
            figure = figure.log_y();
        }
        if options & 4 != 0 {
            figure = figure.y_range(1.0, 2.0);
        }
        let lines = shapes(&figure, "polyline", BLUE);
        proptest::prop_assert!(
            lines.iter().flatten().flatten().all(|at| (-1e-3..1.001).contains(at))
        );
        Ok(())
    });
    assert!(outcome.is_ok(), "{outcome:?}");
}

#[test]
fn mistakes_in_a_figure_are_named() {
    let new = || Figure::new("bad");
    let good = || new().line("vol", DIAGONAL);
    let negative = Tolerance { absolute: -1.0, relative: 0.0 };
    for (figure, expected) in [
        (new(), "no series"),
        (Figure::new("../up").line("", DIAGONAL), "[a-z0-9-]+"),
        (new().line("vol", ([0.0, 1.0], [0.0, f64::NAN])), "\"vol\", y[1] = NaN"),
        (
            new().panel("P").points("", ([0.0, 1.0], [0.0])),
            "\"P\": in \"series 1\", x has 2 values but y has 1",
        ),
        (new().horizontal("level", f64::INFINITY), "\"level\""),
        (new().error_bars("vol", DIAGONAL), "need standard errors"),
        (new().error_bars("vol", ([0.0], [0.0], [-1.0])), "std_error[0] = -1"),
        (new().band("vol", DIAGONAL, ([0.0], [1.0])), "same x values"),
        (good().x_range(1.0, 0.0), "x_range(1, 0)"),
        (good().y_range(0.0, 1.0).log_y(), "positive"),
        (good().columns(0), "columns = 0"),
        (good().same_colour(), "same_colour()"),
        (good().panel("P").private(), "private()"),
        (Figure::unchecked().line("", DIAGONAL).private(), "a figure with a name"),
        (good().tolerance(negative, "why"), "absolute tolerance -1"),
        (good().tolerance(Tolerance::default(), ""), "needs a reason"),
    ] {
        let message = figure.to_svg().unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
        assert!(figure.to_csv().is_err());
    }
    let failed = Points::try_from_fn(&[1.0], |_| Err(Error::input("no value")));
    assert_eq!(failed.unwrap_err().to_string(), "no value");
}

#[test]
fn a_figure_emits_its_public_numbers() {
    let (blocks, _) = displayed("a_figure_emits_its_public_numbers", || {
        Figure::new("numbers")
            .synthetic(true)
            .tolerance(Tolerance { absolute: 0.5, relative: 0.25 }, "why")
            .panel("P")
            .error_bars("a", ([1.0], [0.1 + 0.2], [0.5]))
            .line("a", ([2.0], [3.0]))
            .horizontal_band("", -1.0, 1.0)
            .points("quotes", DIAGONAL)
            .private()
            .evcxr_display();
    });
    assert_eq!(mime_types(&blocks), ["image/svg+xml", JSON]);
    assert!(blocks[0].1.contains(">synthetic<") && blocks[0].1.contains(">quotes<"));
    let expected = json!({
        "version": 1, "kind": "figure", "name": "numbers", "synthetic": true, "private": true,
        "tolerance": {"absolute": 0.5, "relative": 0.25, "reason": "why"},
        "series": [
            {"panel": "P", "label": "a", "x": [1.0], "y": [0.1 + 0.2], "std_error": [0.5]},
            {"panel": "P", "label": "a (2)", "x": [2.0], "y": [3.0]},
            {"panel": "P", "label": "series 3: lower", "x": [0.0], "y": [-1.0]},
            {"panel": "P", "label": "series 3: upper", "x": [0.0], "y": [1.0]},
        ],
    });
    assert_eq!(parsed(&blocks[1]), expected);
}

#[test]
fn a_table_emits_a_series_for_each_numeric_column() {
    let (blocks, _) = displayed("a_table_emits_a_series_for_each_numeric_column", || {
        let table = Table::new("prices").digits(2).column("Payoff", ["call", "put"]);
        table
            .column("Price", [Some(0.123456), None])
            .std_errors([Some(0.01), None])
            .evcxr_display();
    });
    assert_eq!(mime_types(&blocks), ["text/html", "text/plain", JSON]);
    assert!(blocks[0].1.contains(">0.123 ± 0.010<"));
    let numbers = parsed(&blocks[2]);
    assert_eq!(numbers["kind"], "table");
    assert_eq!(numbers["tolerance"]["relative"], 1e-7);
    let expected = json!([{
        "panel": "", "label": "Price", "x": [0.0, 1.0], "y": [0.123456, null],
        "std_error": [0.01, 0.0], "rows": ["call", "put"],
    }]);
    assert_eq!(numbers["series"], expected);
}

#[test]
fn invalid_output_fails_the_check_and_unchecked_output_avoids_it() {
    let (blocks, stderr) =
        displayed("invalid_output_fails_the_check_and_unchecked_output_avoids_it", || {
            Figure::new("empty").evcxr_display();
            Figure::unchecked().line("", DIAGONAL).evcxr_display();
            Table::unchecked().value("seconds", 1.5).evcxr_display();
        });
    assert_eq!(mime_types(&blocks), [JSON, "image/svg+xml", "text/html", "text/plain"]);
    let error = "figure \"empty\": there is no series to draw";
    assert_eq!(parsed(&blocks[0]), json!({"version": 1, "name": "empty", "error": error}));
    assert!(stderr.contains(error));
}

#[test]
fn text_stays_text() {
    let figure = Figure::new("text").title(AWKWARD).line(AWKWARD, DIAGONAL);
    let table = Table::new("text").title(AWKWARD).value(AWKWARD, 1.0);
    let (blocks, _) = displayed("text_stays_text", || {
        figure.evcxr_display();
        table.evcxr_display();
    });
    assert_eq!(blocks.len(), 5);
    assert_eq!(parsed(&blocks[1])["series"][0]["label"], AWKWARD);
    for index in [0, 2] {
        let document = Document::parse(&blocks[index].1).unwrap();
        let pieces = document.descendants().filter(|node| node.is_text());
        let text: String = pieces.filter_map(|node| node.text()).collect();
        assert_eq!(text.matches("<b>&\" fill=\"$x$ EVCXR_END_CONTENT end").count(), 2);
    }
    assert!(!blocks[2].1.contains("$x$"));
}

#[test]
fn a_table_is_rounded_and_aligned_but_its_csv_is_exact() {
    let table = Table::new("values")
        .title("Fit")
        .synthetic(true)
        .value("v̄", -1.0 / 3.0)
        .value("error", 2.5e-9);
    let lines = [
        "Fit (synthetic)",
        "Quantity      Value",
        "--------  ---------",
        "v̄         -0.333333",
        "error        2.5e-9",
    ];
    assert_eq!(table.to_string(), lines.join("\n"));
    assert_eq!(table.to_csv().unwrap(), "Quantity,Value\nv̄,-0.3333333333333333\nerror,2.5e-9\n");

    let shown = |cell: Cell| {
        let text = Table::unchecked().digits(3).column("", [cell]).to_string();
        text.lines().last().unwrap().to_owned()
    };
    assert_eq!(
        [0.5, 0.99999, 1234.5, 1e10, -0.0].map(Cell::from).map(shown),
        ["0.5", "1.00", "1230", "1e10", "0"]
    );
    assert_eq!(shown(Cell::from(1_234_567_usize)), "1234567");
}

#[test]
fn csv_text_is_quoted_and_is_never_a_formula() {
    let table = Table::new("csv")
        .column("@a", ["=1+1", "x, \"y\""])
        .column("b", [-1.0, 2.0])
        .std_errors([0.5, 0.25]);
    assert_eq!(
        table.to_csv().unwrap(),
        "'@a,b,b std_error\n'=1+1,-1,0.5\n\"x, \"\"y\"\"\",2,0.25\n"
    );
    let figure = Figure::new("csv").panel("+p").error_bars("-a", ([1.0], [-2.0], [0.5]));
    assert_eq!(figure.to_csv().unwrap(), "panel,series,x,y,std_error\n'+p,'-a,1,-2,0.5\n");
}

#[test]
fn mistakes_in_a_table_are_named() {
    let new = || Table::new("bad");
    for (table, expected) in [
        (new(), "no column"),
        (new().column("a", [1.0]).column("b", [1.0, 2.0]), "\"b\", there are 2 values for 1 rows"),
        (new().value("a", f64::NAN), "row 1 holds NaN"),
        (new().headers(["a", "b"]).row("r", [1.0, 2.0]), "row \"r\" has 3 cells"),
        (new().column("a", [1.0]).std_errors([-1.0]), "standard error -1"),
        (new().std_errors([1.0]), "std_errors()"),
        (new().value("a", 1.0).digits(0), "digits = 0"),
    ] {
        let message = table.to_html().unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
        assert_eq!(table.to_string(), message);
    }
}

#[test]
fn a_failed_save_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved");
    let figure = Figure::new("saved").line("", DIAGONAL);
    figure.save_svg(&path).unwrap();
    assert!(Figure::new("empty").save_csv(&path).is_err());
    assert_eq!(fs::read_to_string(&path).unwrap(), figure.to_svg().unwrap());
    Table::new("saved").value("a", 1.0).save_csv(&path).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "Quantity,Value\na,1\n");
    assert!(figure.save_svg(folder.path().join("missing/saved")).is_err());
}
