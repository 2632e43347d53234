//! Enough of R's XDR serialization to write fixtures. Each function gives the bytes of one object.

pub type Bytes = Vec<u8>;

pub const NULL: i32 = 254;
const HAS_ATTRIBUTES: u8 = 2;
const TAGGED_PAIR: i32 = 0x402;

pub fn words(words: &[i32]) -> Bytes {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn vector(kind: i32, length: usize, content: Bytes) -> Bytes {
    [words(&[kind, length as i32]), content].concat()
}

fn characters(text: &str) -> Bytes {
    vector(9, text.len(), text.as_bytes().to_vec())
}

pub fn symbol(name: &str) -> Bytes {
    [words(&[1]), characters(name)].concat()
}

pub fn integers(values: &[i32]) -> Bytes {
    vector(13, values.len(), words(values))
}

pub fn reals(values: &[f64]) -> Bytes {
    vector(14, values.len(), values.iter().flat_map(|value| value.to_be_bytes()).collect())
}

pub fn strings(values: &[&str]) -> Bytes {
    vector(16, values.len(), values.iter().copied().flat_map(characters).collect())
}

pub fn list(items: &[Bytes]) -> Bytes {
    vector(19, items.len(), items.concat())
}

fn pairs(pairs: &[(&str, Bytes)]) -> Bytes {
    let mut bytes = Vec::new();
    for (tag, value) in pairs {
        bytes.extend([words(&[TAGGED_PAIR]), symbol(tag), value.clone()].concat());
    }
    [bytes, words(&[NULL])].concat()
}

pub fn with(mut vector: Bytes, attributes: &[(&str, Bytes)]) -> Bytes {
    vector[2] |= HAS_ATTRIBUTES;
    [vector, pairs(attributes)].concat()
}

pub fn named_list(items: &[(&str, Bytes)], class: &str) -> Bytes {
    let (names, values): (Vec<&str>, Vec<Bytes>) = items.iter().cloned().unzip();
    with(list(&values), &[("names", strings(&names)), ("class", strings(&[class]))])
}

pub fn data_frame(columns: &[(&str, Bytes)]) -> Bytes {
    named_list(columns, "data.frame")
}

pub fn xts(stamps: &[f64], zone: &str, values: &[f64]) -> Bytes {
    let attributes = [
        ("class", strings(&["xts", "zoo"])),
        ("index", with(reals(stamps), &[("tzone", strings(&[zone]))])),
        ("dim", integers(&[stamps.len() as i32, (values.len() / stamps.len()) as i32])),
    ];
    with(reals(values), &attributes)
}

/// A vector in one of R's compact forms (ALTREP).
pub fn compact(class: &str, state: Bytes) -> Bytes {
    [words(&[238, 2]), symbol(class), words(&[NULL]), state, words(&[NULL])].concat()
}

/// What `saveRDS` writes, in version 3.
pub fn rds(object: Bytes) -> Bytes {
    [b"X\n".to_vec(), words(&[3, 0x4_0300, 0x3_0500, 5]), b"UTF-8".to_vec(), object].concat()
}

/// What `save` writes, in version 2.
pub fn workspace(objects: &[(&str, Bytes)]) -> Bytes {
    [b"RDX2\nX\n".to_vec(), words(&[2, 0x3_0400, 0x2_0300]), pairs(objects)].concat()
}

/// The quotes of the text fixture, with the given column of strikes.
pub fn quote_frame(strikes: Bytes) -> Bytes {
    data_frame(&[
        ("Texp", reals(&[0.25, 0.25, 0.5])),
        ("Strike", strikes),
        ("Bid", reals(&[f64::NAN, 0.181, 0.2])),
        ("Ask", reals(&[0.237, 0.207, 0.21])),
        ("Fwd", reals(&[4146.75, 4146.75, 4190.5])),
    ])
}

pub fn clean_frame() -> Bytes {
    quote_frame(integers(&[3900, 4200, 4000]))
}
