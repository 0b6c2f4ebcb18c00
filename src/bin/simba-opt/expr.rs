//! `--expr`: expressions in, and one line out for each.

use crate::common::progress::tell;
use crate::output;
use simba_opt::__private::formula::{Formula, MAX_LENGTH, SyntaxError, Width, is_blank};
use simba_opt::__private::superopt::Effort;
use simba_opt::__private::text;
use std::io::{self, BufRead, Read};
use std::process::ExitCode;

/// The characters of a line that are shown on each side of an error.
const SHOWN: usize = 36;

/// No line within the limit has more bytes, in any encoding.
const MAX_BYTES: usize = 4 * (MAX_LENGTH + 4);

/// Simplifies `argument`, or each line of standard input for `-`.
pub fn run(argument: &str, bits: u32, effort: Effort) -> Result<ExitCode, String> {
    let width: Width = Width::try_from(bits)?;
    if argument != "-" {
        let formula: Formula =
            Formula::parse(argument, width).map_err(|error| explain(&error, argument))?;
        return print_line(&formula.simplified(effort)).map(|()| ExitCode::SUCCESS);
    }
    let (mut number, mut status): (usize, ExitCode) = (0, ExitCode::SUCCESS);
    each_line(|line| {
        number += 1;
        match Formula::parse(line, width) {
            Ok(formula) => print_line(&formula.simplified(effort)),
            Err(_) if is_blank(line) || line.starts_with('#') => print_line(line),
            // The line stays in its place, so that input and output still pair up.
            Err(error) => {
                tell(&format!("simba-opt: <stdin>:{number}: {}\n", explain(&error, line)));
                status = ExitCode::FAILURE;
                print_line(line)
            }
        }
    })?;
    Ok(status)
}

fn print_line(line: &str) -> Result<(), String> {
    output::print(format!("{line}\n").as_bytes())
}

/// Each line is answered as it arrives, so that a program can keep one process for many questions.
fn each_line(mut answer: impl FnMut(&str) -> Result<(), String>) -> Result<(), String> {
    let failure = |error: io::Error| format!("<stdin>: error: {error}");
    let mut input = io::stdin().lock();
    loop {
        let mut bytes: Vec<u8> = Vec::new();
        input.by_ref().take(MAX_BYTES as u64).read_until(b'\n', &mut bytes).map_err(failure)?;
        if bytes.is_empty() {
            return Ok(());
        }
        if bytes.iter().take(4).any(|&byte| byte == 0) {
            // In UTF-16 a line does not end with that byte.
            input.read_to_end(&mut bytes).map_err(failure)?;
        } else if bytes.len() == MAX_BYTES && !bytes.ends_with(b"\n") {
            input.skip_until(b'\n').map_err(failure)?;
        }
        text::decode(&bytes).map_err(failure)?.lines().try_for_each(&mut answer)?;
    }
}

/// The error, and under it the part of `line` that it is about.
fn explain(error: &SyntaxError, line: &str) -> String {
    let skipped: usize = (error.column - 1).saturating_sub(SHOWN);
    let printable = |it: char| if it.is_control() { ' ' } else { it };
    let shown: String = line.chars().skip(skipped).take(2 * SHOWN).map(printable).collect();
    format!("error: {error}\n  {shown}\n  {:>1$}", "^", error.column - skipped)
}
