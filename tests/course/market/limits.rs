//! Files that are too large, too deep or damaged are refused without a panic.

use proptest::prelude::{ProptestConfig, any, prop_assert, proptest};
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::r_writer::*;
use super::*;

#[test]
fn a_large_file_is_refused() {
    let file = NamedTempFile::new().unwrap();
    file.as_file().set_len((128 << 20) + 1).unwrap();
    assert_refused(MarketFile::new(file.path()).quotes(), &["limit of 128 MiB"]);
}

#[test]
fn unpacking_stops_at_the_limit() {
    let mebibyte = gzip(&b" ".repeat(1 << 20));
    assert_refused(read_quotes(mebibyte.repeat(4096)), &["limit of 256 MiB unpacked"]);
}

#[test]
fn nesting_is_limited_but_the_length_of_a_workspace_is_not() {
    let nested = |depth: usize| rds([words(&[19, 1]).repeat(depth), clean_frame()].concat());
    assert_eq!(read_quotes(nested(120)).unwrap(), clean_quotes());
    assert_refused(read_quotes(nested(100_000)), &["128 levels of nesting"]);

    let mut objects = vec![("x", reals(&[1.0])); 100_000];
    objects.push(("spx", clean_frame()));
    assert_eq!(read_quotes(workspace(&objects)).unwrap(), clean_quotes());
}

#[test]
fn lengths_are_checked_before_memory_is_taken() {
    for kind in [13, 14, 16, 19] {
        assert_refused(read_quotes(rds(words(&[kind, i32::MAX, 0]))), &["truncated"]);
    }
    let range = compact("compact_intseq", reals(&[1e15, 1.0, 1.0]));
    assert_refused(read_quotes(rds(range)), &["20 million values"]);
}

#[test]
fn columns_and_tables_are_limited() {
    assert_refused(read_quotes("a,".repeat(20_000)), &["10000 columns"]);
    let tables = vec![data_frame(&[("a", reals(&[1.0]))]); 10_001];
    assert_refused(read_quotes(rds(list(&tables))), &["10000 tables"]);
}

#[test]
fn ten_times_the_course_file_is_read_whole() {
    let mut text = String::from("Texp,Strike,Bid,Ask,Fwd\n");
    for strike in 1..=75_000 {
        text += &format!("0.5,{strike},0.2,0.21,4000\n");
    }
    assert_eq!(read_quotes(text).unwrap().rows().len(), 75_000);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damage_gives_a_result_or_a_one_line_message(changes in any::<[(Index, u8); 3]>()) {
        let series = xts(&[0.0, 86400.0], "UTC", &[0.1, 0.2]);
        let files = [
            QUOTES.as_bytes().to_vec(),
            b"date;rv\n31 Jan 2024;0,1\n2024-02-01 16:00;0,2\n".to_vec(),
            workspace(&[("spx", clean_frame()), ("rv", series)]),
        ];
        for mut bytes in files {
            for (index, byte) in &changes {
                let at = index.index(bytes.len());
                bytes[at] = *byte;
            }
            let errors = with_file(bytes, |file| {
                [file.quotes().err(), file.all_series().err(), file.frame().err()]
            });
            for error in errors.into_iter().flatten() {
                let is_about_data = matches!(error, Error::Data { .. });
                prop_assert!(is_about_data && !error.to_string().contains('\n'), "{}", error);
            }
        }
    }
}
