//! Any bytes are a SyGuS problem, or an error whose place is in the text.
#![no_main]

use simba_opt::{__private::text, sygus::Problem};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::decode(bytes) else { return };
    if let Err(error) = Problem::parse(&text) {
        let line: &str = text.split('\n').nth(error.line - 1).expect("the line exists");
        assert!(error.column <= line.chars().count() + 1);
    }
});
