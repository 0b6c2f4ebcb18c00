//! What attributes promise of arguments and results. The C API cannot read a range, so they are
//! taken from LLVM's own printout.

use super::module::take_message;
use super::{Function, Value};
use llvm_sys::core::{LLVMCountParams, LLVMGetParam, LLVMPrintValueToString};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Promise {
    /// Poison and undef are undefined behaviour.
    pub is_noundef: bool,
    /// Any other result than this argument is undefined behaviour.
    pub is_returned: bool,
    /// A value outside this wrapping, half-open range is poison.
    pub range: Option<(i128, i128)>,
}

impl Promise {
    fn parse(text: &str) -> Promise {
        let range = || {
            let (_, rest) = text.split_once("range(")?;
            let mut numbers = rest.split([' ', ',', ')']).filter_map(|word| word.parse().ok());
            numbers.next().zip(numbers.next())
        };
        let has = |attribute: &str| text.split(' ').any(|word| word == attribute);
        Promise { is_noundef: has("noundef"), is_returned: has("returned"), range: range() }
    }

    /// Those of the result and then of each argument, in the header of a function or in a call.
    fn all_in(line: &str) -> Vec<Promise> {
        let unquoted: String = line.split('"').step_by(2).collect();
        let (result, rest) = unquoted.split_once('@').unwrap_or_default();
        let mut depth: usize = 0;
        let is_separator = |letter: char| {
            depth = (depth + usize::from(letter == '(')).saturating_sub(usize::from(letter == ')'));
            letter == ',' && depth == 1
        };
        let mut arguments: Vec<String> = vec![String::new()];
        for (letter, ends) in rest.chars().zip(rest.chars().map(is_separator)) {
            let last: usize = arguments.len() - 1;
            if ends { arguments.push(String::new()) } else { arguments[last].push(letter) }
        }
        [result]
            .into_iter()
            .chain(arguments.iter().map(String::as_str))
            .map(Promise::parse)
            .collect()
    }
}

impl Value {
    pub fn text(self) -> String {
        // SAFETY: the value is live, and LLVM hands the string over.
        let bytes: Vec<u8> = unsafe { take_message(LLVMPrintValueToString(self.0)) };
        String::from_utf8_lossy(&bytes).trim().to_owned()
    }

    /// Those of a call's result and then of its arguments, unless it has some in metadata too.
    pub fn promises(self) -> Option<Vec<Promise>> {
        let text: String = self.text();
        (!text.contains("!range") && !text.contains("!noundef")).then(|| Promise::all_in(&text))
    }
}

impl Function {
    pub fn parameters(self) -> Vec<Value> {
        // SAFETY: the function is live, and has this many.
        unsafe { (0..LLVMCountParams(self.0)).map(|n| Value(LLVMGetParam(self.0, n))).collect() }
    }

    /// Those of the result, and then of each parameter.
    pub fn promises(self) -> Vec<Promise> {
        let text: String = Value(self.0).text();
        Promise::all_in(text.lines().find(|line| line.starts_with("define ")).unwrap_or_default())
    }
}
