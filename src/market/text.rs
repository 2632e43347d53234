//! Character encodings, line ends, and the spelling of cells and names.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file is looked at to tell its kind.
const SAMPLE: usize = 4096;

const MISSING: &[&str] = &[
    "", "na", "n/a", "n.a.", "#n/a", "#na", "#n/a n/a", "#nv", "<na>", "nan", "-nan", "nat",
    "null", "none", "nil", "missing", ".", "-", "--", "–", "—",
];

/// The text of a file, with `\n` for every line end. `None` if UTF-16 stops inside a character.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let body = &bytes[mark..];
    let text = if encoding == UTF_8 {
        utf8_or_windows(body)
    } else if body.len().is_multiple_of(2) {
        encoding.decode_without_bom_handling(body).0.into_owned()
    } else {
        return None;
    };
    Some(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// In a UTF-16 table nearly every second byte is zero.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let zeros = |start: usize| sample.iter().skip(start).step_by(2).filter(|&&b| b == 0).count();
    match (3 * zeros(0) > sample.len(), 3 * zeros(1) > sample.len()) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}

/// UTF-8, with anything else read as Windows-1252. Numbers, dates and separators are the same in
/// every Windows code page, so a wrong guess can only misspell a label.
pub(super) fn utf8_or_windows(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// Names the format if `text` is plainly not a delimited table.
pub(super) fn other_format(text: &str) -> Option<&'static str> {
    let sample = || text.chars().take(SAMPLE);
    let controls = sample().filter(|c| c.is_ascii_control() && !c.is_whitespace()).count();
    let start: String = sample().filter(|c| !c.is_whitespace()).take(5).collect();
    let start = start.to_lowercase();
    let opens_with = |marks: &[&str]| marks.iter().any(|&mark| start.starts_with(mark));
    if 20 * controls > sample().count() {
        Some("a binary file")
    } else if opens_with(&["{\"", "[{", "[["]) {
        Some("JSON")
    } else if opens_with(&["<?xml", "<!doc", "<html", "<tabl"]) {
        Some("HTML or XML")
    } else {
        None
    }
}

/// Drops padding, which includes stray byte-order marks, NULs and DOS's end-of-file mark.
pub(super) fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1A}' | '\u{FEFF}'))
}

/// Whether a trimmed cell says "no value".
pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|spelling| cell.eq_ignore_ascii_case(spelling))
}

/// The ASCII form of a full-width character, a typographic minus or a special space.
pub(super) fn plain(c: char) -> char {
    match c {
        '\u{FF01}'..='\u{FF5E}' => char::from_u32(u32::from(c) - 0xFEE0).unwrap_or(c),
        '\u{2212}' | '\u{2013}' => '-',
        '\u{2019}' => '\'',
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

/// A name without its case, spaces and punctuation.
pub(super) fn key(name: &str) -> String {
    name.chars().map(plain).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The first `length` characters, with an ellipsis if there were more.
pub(super) fn shortened(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A cell or name as a message shows it: short, quoted and on one line.
pub(super) fn quoted(text: &str) -> String {
    format!("{:?}", shortened(text, 60))
}

/// Names as a message lists them.
pub(super) fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(40).map(|name| quoted(name.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
