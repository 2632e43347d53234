//! Places the title, the panels and the legend, and draws the axes. Lengths are in pixels.

use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Tick};
use super::builder::Figure;
use super::canvas::{Canvas, Font, Pen};
use super::legend::Legend;
use super::marks::Plot;
use super::panel::Panel;
use super::record::Record;
use super::style::{Look, Styles};
use super::text;
use crate::error::Result;

const TITLE: Font = Font { bold: true, ..Font::new(16.0) };
const STAMP: Font = Font { bold: true, colour: RGBColor(213, 94, 0), ..Font::new(14.0) };
const PANEL_TITLE: Font = Font { bold: true, ..Font::new(13.0) };
const AXIS_LABEL: Font = Font::new(14.0);
const TICK_LABEL: Font = Font { colour: RGBColor(68, 68, 68), ..Font::new(12.0) };
const GRID: Pen = Pen::solid(RGBColor(230, 230, 230), 0.8);
const FRAME: RGBColor = RGBColor(140, 140, 140);

const MARGIN: f64 = 8.0;
/// The room for a line of text: a title, an axis label or the tick labels.
const LINE: f64 = 22.0;
/// The room to the right of a plot, into which its last tick label may reach.
const OVERHANG: f64 = 20.0;
const STAMP_WIDTH: f64 = 88.0;
/// The least distance between ticks.
const X_TICK_SPACING: f64 = 56.0;
const Y_TICK_SPACING: f64 = 34.0;

/// Draws a figure that has passed its check.
pub(super) fn draw(figure: &Figure) -> Result<String> {
    let panels: Vec<&Panel> = figure.panels().collect();
    let columns = figure.columns.unwrap_or(if panels.len() == 6 { 3 } else { 2 }).min(panels.len());
    let width: f64 = if columns == 1 { 720.0 } else { 900.0 };
    let cell_width = (width - MARGIN) / columns as f64;
    let plot_height: f64 = match (panels.len(), columns) {
        (1, _) => 350.0,
        (2, 2) => 300.0,
        (_, 1 | 2) => 240.0,
        _ => 200.0,
    };

    let record = &figure.record;
    let header =
        MARGIN + if record.synthetic || !record.title.is_empty() { LINE + 4.0 } else { 0.0 };
    let above = MARGIN + room_for(panels.iter().map(|panel| panel.title()));
    let below = LINE + 2.0 + room_for(panels.iter().map(|panel| panel.x.label.as_str()));
    let cell_height = above + plot_height + below;
    let legend_top = header + cell_height * panels.len().div_ceil(columns) as f64 + 2.0;

    let mut styles = Styles::default();
    let looks: Vec<Vec<Look>> = panels.iter().map(|&panel| styles.assign(panel)).collect();
    let legend = Legend::new(&styles.entries, width);

    let y_axes: Vec<Axis> =
        panels.iter().map(|panel| Axis::new(&panel.y, &panel.y_values())).collect();
    let y_ticks: Vec<Vec<Tick>> =
        y_axes.iter().map(|axis| axis.ticks(plot_height / Y_TICK_SPACING)).collect();

    let mut canvas = Canvas::new(width, legend_top + legend.height() + MARGIN)?;
    draw_header(&mut canvas, record, width)?;
    for (index, &panel) in panels.iter().enumerate() {
        let (row, column) = (index / columns, index % columns);
        // The plots of one column line up.
        let in_column = || (column..panels.len()).step_by(columns);
        let tick_room = in_column().map(|i| widest(&y_ticks[i])).fold(0.0, f64::max).ceil();
        let indent = room_for(in_column().map(|i| panels[i].y.label.as_str())) + tick_room + 8.0;
        let cell_left = (MARGIN + cell_width * column as f64).round();
        let plot = Plot {
            left: cell_left + indent,
            top: header + cell_height * row as f64 + above,
            width: (cell_width - indent - OVERHANG).round().max(LINE),
            height: plot_height,
            x: Axis::new(&panel.x, &panel.x_values()),
            y: y_axes[index],
        };
        draw_axes(&mut canvas, &plot, &y_ticks[index])?;
        draw_captions(&mut canvas, &plot, panel, cell_left)?;
        // Bands go beneath everything else.
        for filled in [true, false] {
            for (series, &look) in panel.series.iter().zip(&looks[index]) {
                if series.kind.is_filled() == filled {
                    plot.draw(&mut canvas, series, look)?;
                }
            }
        }
    }
    legend.draw(&mut canvas, legend_top)?;
    Ok(canvas.into_svg())
}

/// One line, unless all the `labels` are empty.
fn room_for<'a>(mut labels: impl Iterator<Item = &'a str>) -> f64 {
    if labels.all(str::is_empty) { 0.0 } else { LINE }
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| text::width(&tick.label, TICK_LABEL.size)).fold(0.0, f64::max)
}

fn draw_header(canvas: &mut Canvas, record: &Record, width: f64) -> Result<()> {
    let y = MARGIN + 0.5 * LINE;
    let mut room = width - 2.0 * OVERHANG;
    if record.synthetic {
        let (left, right) = (width - OVERHANG - STAMP_WIDTH, width - OVERHANG);
        canvas.frame([left, MARGIN], [right, MARGIN + LINE], STAMP.colour)?;
        canvas.labels(&[([0.5 * (left + right), y], "synthetic")], STAMP)?;
        room -= 2.0 * (STAMP_WIDTH + MARGIN);
    }
    let title = record.title.as_str();
    canvas.labels(&[([0.5 * width, y], title)], TITLE.fitted(title, room))
}

/// The grid, the frame and the tick labels.
fn draw_axes(canvas: &mut Canvas, plot: &Plot, y_ticks: &[Tick]) -> Result<()> {
    let x_ticks = plot.x.ticks(plot.width / X_TICK_SPACING);
    let upright = x_ticks.iter().map(|tick| [[tick.position, 0.0], [tick.position, 1.0]]);
    let level = y_ticks.iter().map(|tick| [[0.0, tick.position], [1.0, tick.position]]);
    let grid: Vec<_> =
        upright.chain(level).map(|[a, b]| vec![plot.pixel(a), plot.pixel(b)]).collect();
    canvas.lines(&grid, GRID)?;
    canvas.frame(plot.pixel([0.0, 1.0]), plot.pixel([1.0, 0.0]), FRAME)?;

    // Where the labels would touch, only every second or third tick has one.
    let crowded = |stride: usize| {
        x_ticks.iter().zip(x_ticks.iter().skip(stride)).any(|(a, b)| {
            let both =
                text::width(&a.label, TICK_LABEL.size) + text::width(&b.label, TICK_LABEL.size);
            (b.position - a.position) * plot.width < 0.5 * both + 4.0
        })
    };
    let stride = (1..=x_ticks.len()).find(|&stride| !crowded(stride)).unwrap_or(1);
    let mut labels = Vec::new();
    for tick in x_ticks.iter().step_by(stride) {
        let [x, y] = plot.pixel([tick.position, 0.0]);
        let limit =
            plot.left + plot.width + OVERHANG - 0.5 * text::width(&tick.label, TICK_LABEL.size);
        labels.push(([x.min(limit), y + 0.5 * LINE + 2.0], tick.label.as_str()));
    }
    canvas.labels(&labels, TICK_LABEL)?;

    labels.clear();
    for tick in y_ticks {
        let [x, y] = plot.pixel([0.0, tick.position]);
        labels.push(([x - 6.0, y + 1.0], tick.label.as_str()));
    }
    canvas.labels(&labels, Font { align: HPos::Right, ..TICK_LABEL })
}

/// The panel's title and axis labels.
fn draw_captions(canvas: &mut Canvas, plot: &Plot, panel: &Panel, cell_left: f64) -> Result<()> {
    let [x, y] = plot.pixel([0.5, 0.5]);
    let upward = Font { upward: true, ..AXIS_LABEL };
    for (at, label, font, length) in [
        ([x, plot.top - 0.5 * LINE - 1.0], panel.title(), PANEL_TITLE, plot.width),
        ([x, plot.top + plot.height + 1.5 * LINE], panel.x.label.as_str(), AXIS_LABEL, plot.width),
        ([cell_left + 0.4 * LINE, y], panel.y.label.as_str(), upward, plot.height),
    ] {
        canvas.labels(&[(at, label)], font.fitted(label, length + 2.0 * OVERHANG))?;
    }
    Ok(())
}
