//! Any bytes are an expression whose shorter form is one too, or an error at a column of the text.
#![no_main]

use simba_opt::__private::formula::{Formula, Width};
use simba_opt::__private::{superopt::Effort, text};

/// Longer ones are only parsed, which is a thousand times as fast.
const LONGEST_SIMPLIFIED: usize = 64;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::decode(bytes) else { return };
    let width: Width = Width::of([1, 8, 32, 64, 128][bytes.len() % 5]);
    match Formula::parse(&text, width) {
        Ok(formula) if text.len() <= LONGEST_SIMPLIFIED => {
            Formula::parse(&formula.simplified(Effort::Fast), width).expect("the result is read");
        }
        Ok(_) => {}
        Err(error) => assert!(error.column <= text.chars().count() + 1),
    }
});
