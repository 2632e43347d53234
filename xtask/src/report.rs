//! The HTML report: one file that needs no network and runs no script.

use std::fmt::{self, Display, Formatter, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::figure::{Kind, Series};
use crate::finding::{self, Finding, Side, Status};

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Figure check</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 100em; margin: 0 auto; padding: 1em 2em; }
section { border-left: 5px solid #009e73; padding: 0 1em; margin: 2em 0; }
section.failed { border-color: #d55e00; }
section.skipped { border-color: #999; }
h2 { font-size: 1.15em; }
h3 { font-size: 1em; margin: 0.3em 0; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; background: #f4f4f4; padding: 0.5em; margin: 0.3em 0; }
.sides { display: grid; grid-template-columns: 1fr 1fr; gap: 1.5em; }
.sides > div { min-width: 0; overflow-x: auto; }
img { max-width: 100%; }
table { border-collapse: collapse; margin-bottom: 1em; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-style: italic; white-space: nowrap; }
td, th { border: 1px solid #ddd; padding: 0.1em 0.6em; text-align: right; }
</style>
</head>
<body>
<h1>Figure check</h1>"#;

/// The page for these findings, in their order.
pub fn render(findings: &[Finding]) -> String {
    Page(findings).to_string()
}

struct Page<'a>(&'a [Finding]);

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEAD}\n<p>{}</p>", finding::tally(self.0))?;
        for finding in self.0 {
            section(f, finding)?;
        }
        writeln!(f, "</body>\n</html>")
    }
}

fn section(f: &mut Formatter<'_>, finding: &Finding) -> fmt::Result {
    let class = match finding.status {
        Status::Failed => "failed",
        Status::NotChecked => "skipped",
        Status::Passed => "passed",
    };
    writeln!(f, "<section class=\"{class}\">")?;
    writeln!(f, "<h2>{}: {}</h2>", finding.status.label(), Escaped(&finding.title))?;
    for note in &finding.notes {
        writeln!(f, "<pre>{}</pre>", Escaped(note))?;
    }
    if let Some(largest) = &finding.largest {
        writeln!(f, "<p>Largest difference: {}</p>", Escaped(&largest.to_string()))?;
    } else if finding.status == Status::Passed {
        writeln!(f, "<p>Largest difference: none</p>")?;
    }
    if let Some(ruling) = finding.old.as_ref().or(finding.new.as_ref()) {
        writeln!(f, "<p>Tolerance: {}</p>", Escaped(&ruling.figure.tolerance.to_string()))?;
        writeln!(f, "<div class=\"sides\">")?;
        for (heading, version) in [("Old", &finding.old), ("New", &finding.new)] {
            writeln!(f, "<div>\n<h3>{heading}</h3>")?;
            match version {
                Some(version) => side(f, heading, version)?,
                None => writeln!(f, "<p>None.</p>")?,
            }
            writeln!(f, "</div>")?;
        }
        writeln!(f, "</div>")?;
    }
    writeln!(f, "</section>")
}

fn side(f: &mut Formatter<'_>, heading: &str, version: &Side) -> fmt::Result {
    let series = &version.figure.series;
    match (version.figure.kind, &version.picture) {
        (Kind::Table, _) => series.iter().try_for_each(|one| table(f, one)),
        // A browser runs no script in an SVG that it loads as an image.
        (Kind::Figure, Some(svg)) => writeln!(
            f,
            "<img alt=\"{heading} figure\" src=\"data:image/svg+xml;base64,{}\">",
            STANDARD.encode(svg)
        ),
        (Kind::Figure, None) => {
            writeln!(f, "<details><summary>There is no picture. Show the numbers.</summary>")?;
            series.iter().try_for_each(|one| table(f, one))?;
            writeln!(f, "</details>")
        }
    }
}

fn table(f: &mut Formatter<'_>, series: &Series) -> fmt::Result {
    writeln!(f, "<table><caption>{}</caption>", Escaped(&series.title()))?;
    for point in &series.points {
        match &point.row {
            Some(row) => write!(f, "<tr><th>{}</th>", Escaped(row))?,
            None => write!(f, "<tr><th>{:?}</th>", point.x)?,
        }
        match (point.y, point.std_error) {
            (Some(y), Some(error)) => writeln!(f, "<td>{y:?} ± {error:.2e}</td></tr>")?,
            (Some(y), None) => writeln!(f, "<td>{y:?}</td></tr>")?,
            (None, _) => writeln!(f, "<td>null</td></tr>")?,
        }
    }
    writeln!(f, "</table>")
}

/// Text that HTML shows as it is.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ => f.write_char(c),
        })
    }
}
