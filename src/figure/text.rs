//! Keeps a user's text as text in SVG, HTML and CSV, and measures it.

/// `text` with each line break or tab as a space, and without the characters that XML forbids.
pub(super) fn one_line(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() && c.is_whitespace() { ' ' } else { c })
        .filter(|&c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'))
        .collect()
}

/// `text` as the content of an HTML element.
pub(super) fn html(text: &str) -> String {
    let mut escaped = String::new();
    for c in one_line(text).chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            // MathJax decodes entities, but does not match a delimiter across elements.
            '$' => escaped.push_str("<span>$</span>"),
            '\\' => escaped.push_str("<span>\\</span>"),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// The classes that make MathJax 2 and 3 pass over an element.
pub(super) const NO_MATHJAX: &str = "tex2jax_ignore mathjax_ignore";

/// `text` as a CSV field. An apostrophe goes before what a spreadsheet would take for a formula.
pub(super) fn csv(text: &str) -> String {
    let mut field: String =
        text.chars().filter(|&c| !c.is_control() || matches!(c, '\n' | '\t')).collect();
    if field.trim_start().starts_with(['=', '+', '-', '@']) {
        field.insert(0, '\'');
    }
    if field.contains([',', ';', '"', '\n', '\t']) {
        field = format!("\"{}\"", field.replace('"', "\"\""));
    }
    field
}

/// Accents such as the bar of v̄ take no room of their own.
fn is_combining(c: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&c)
}

/// The number of columns that `text` takes in a fixed-width font.
pub(super) fn columns(text: &str) -> usize {
    text.chars().filter(|&c| !is_combining(c)).count()
}

/// A generous estimate of the width of `text` in a sans-serif font. The viewer picks the font, so
/// the true width is not known here.
pub(super) fn width(text: &str, font_size: f64) -> f64 {
    let ems = text.chars().filter(|&c| !is_combining(c)).map(|c| match c {
        ' ' | '.' | ',' | ':' | ';' | '\'' | '|' | 'i' | 'j' | 'l' | 'I' => 0.31,
        '(' | ')' | '[' | ']' | '/' | '-' | 'f' | 'r' | 't' => 0.39,
        '¹' | '²' | '³' | '\u{2070}'..='\u{209f}' => 0.43,
        'm' | 'w' | 'M' | 'W' | '%' | '\u{2e80}'.. => 0.95,
        '=' | '+' | '−' | '×' | '±' => 0.75,
        _ if c.is_uppercase() => 0.73,
        _ => 0.61,
    });
    font_size * ems.sum::<f64>()
}
