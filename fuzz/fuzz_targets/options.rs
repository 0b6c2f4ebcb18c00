//! Any text is a list of options, or an error that can be shown.
#![no_main]

use simba_opt::__private::superopt::PassOptions;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = text.parse::<PassOptions>() {
        assert!(!error.to_string().is_empty());
    }
});
