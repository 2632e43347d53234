//! `smiles < FILE`: rough Heston prices and implied vols on a flat curve, for a forward of 1.
//!
//! Reads CSV with the columns `hurst,nu,rho,lambda,xi,expiry,log_strike`, and prints those rows in
//! order with `otm_price` and `implied_vol`. A value that cannot be resolved is left empty, and
//! standard error says why.

mod common;

use std::collections::BTreeMap;
use std::io::Read;

use affine_vol::prelude::*;
use common::Failure;

const USAGE: &str =
    "usage: smiles < FILE, with the columns hurst,nu,rho,lambda,xi,expiry,log_strike";
const COLUMNS: [&str; 7] = ["hurst", "nu", "rho", "lambda", "xi", "expiry", "log_strike"];
const MAX_BYTES: u64 = 256 << 20;

struct Row {
    line: usize,
    values: [f64; 7],
}

/// UTF-8 or UTF-16. The columns that matter are ASCII, so a code page does no harm.
fn read_text() -> Result<String, Failure> {
    let mut bytes = Vec::new();
    std::io::stdin().take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    let encoding = match bytes[..] {
        _ if bytes.len() as u64 > MAX_BYTES => {
            return Err("the input is over the limit of 256 MiB".into());
        }
        [_, 0, ..] => encoding_rs::UTF_16LE,
        [0, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    Ok(encoding.decode(&bytes).0.replace("\r\n", "\n").replace('\r', "\n"))
}

fn read_rows(text: &str) -> Result<Vec<Row>, Failure> {
    let records = |delimiter: u8| {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        reader.from_reader(text.as_bytes()).into_records().flatten()
    };
    let places = |record: &csv::StringRecord| {
        COLUMNS.map(|name| {
            record.iter().position(|cell| cell.replace([' ', '-'], "_").eq_ignore_ascii_case(name))
        })
    };
    // The header is the first line that names the most columns, with whichever delimiter.
    let candidates = b",;\t|".iter().flat_map(|&delimiter| {
        records(delimiter).take(100).enumerate().map(move |found| (delimiter, found))
    });
    let best = candidates.min_by_key(|(_, (_, record))| {
        places(record).iter().filter(|place| place.is_none()).count()
    });
    let (delimiter, (header_at, header)) = best.ok_or(format!("the input is empty; {USAGE}"))?;
    let mut columns = [0; 7];
    for ((column, place), name) in columns.iter_mut().zip(places(&header)).zip(COLUMNS) {
        *column = place.ok_or(format!("the column {name:?} is missing; {USAGE}"))?;
    }

    let line_ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let mut rows = Vec::new();
    for record in records(delimiter)
        .skip(header_at + 1)
        .filter(|record| record.iter().any(|cell| !cell.is_empty()))
    {
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let start = text.len() - text[start..].trim_start_matches('\n').len();
        let mut row =
            Row { line: 1 + line_ends.partition_point(|&end| end < start), values: [0.0; 7] };
        if record.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
            return Err(
                format!("line {}: there are more fields than the header has", row.line).into()
            );
        }
        for ((value, column), name) in row.values.iter_mut().zip(columns).zip(COLUMNS) {
            let cell = record.get(column).unwrap_or_default();
            let number = cell
                .replace(',', ".")
                .replace('−', "-")
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite());
            *value = number
                .ok_or(format!("line {}, column {name:?}: {cell:?} is not a number", row.line))?;
        }
        rows.push(row);
    }
    Ok(rows)
}

/// Each row's two answers. Rows that differ only in the strike are priced as one smile.
fn price(rows: &[Row]) -> Result<Vec<[Option<f64>; 2]>, Failure> {
    let mut smiles: BTreeMap<[u64; 6], Vec<usize>> = BTreeMap::new();
    for (i, row) in rows.iter().enumerate() {
        smiles.entry(std::array::from_fn(|j| row.values[j].to_bits())).or_default().push(i);
    }
    let mut answers = vec![[None; 2]; rows.len()];
    for members in smiles.values() {
        let Row { line, values: [hurst, nu, rho, lambda, xi, expiry, _] } = rows[members[0]];
        let log_strikes: Vec<f64> = members.iter().map(|&i| rows[i].values[6]).collect();
        let model = RoughHeston { hurst, nu, rho, lambda }.with_curve(ForwardCurve::flat(xi));
        let smile = match model.and_then(|model| model.smile(expiry, &log_strikes)) {
            Ok(smile) => smile,
            Err(error @ Error::Numerical { .. }) => {
                common::note(format!("line {line} and the rest of its smile: {error}"));
                continue;
            }
            Err(error) => {
                return Err(format!("the smile that starts on line {line}: {error}").into());
            }
        };
        for (&i, point) in members.iter().zip(smile.points()) {
            let SmilePoint { otm_price, price_error, implied_vol, .. } = *point;
            answers[i] =
                [(implied_vol.is_some() || price_error < 1e-12).then_some(otm_price), implied_vol];
            if implied_vol.is_none() {
                let line = rows[i].line;
                common::note(format!(
                    "line {line}: the price {otm_price:.3e} ± {price_error:.1e} does not fix the implied vol"
                ));
            }
        }
    }
    Ok(answers)
}

fn main() -> std::process::ExitCode {
    common::run(USAGE, |arguments| {
        if !arguments.is_empty() {
            return Err(USAGE.into());
        }
        let rows = read_rows(&read_text()?)?;
        let mut table = COLUMNS.join(",") + ",otm_price,implied_vol\n";
        for (row, answers) in rows.iter().zip(price(&rows)?) {
            let given = row.values.map(|value| value.to_string());
            let found =
                answers.map(|answer| answer.map(|value| format!("{value:?}")).unwrap_or_default());
            table += &format!("{},{}\n", given.join(","), found.join(","));
        }
        Ok(table)
    })
}
