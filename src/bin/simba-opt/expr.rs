//! `--expr`: expressions in, and one line out for each.

use crate::common::progress::tell;
use crate::output;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use simba_opt::__private::formula::{Formula, MAX_LENGTH, SyntaxError, Width, is_blank};
use simba_opt::__private::superopt::{Effort, PassOptions};
use simba_opt::__private::text;
use std::io::{self, BufRead, BufReader, Read};
use std::num::NonZeroUsize;
use std::process::ExitCode;

/// The characters of a line that are shown on each side of an error.
const SHOWN: usize = 36;

/// No line within the limit has more bytes, in any encoding.
const MAX_BYTES: usize = 4 * (MAX_LENGTH + 4);

/// The most lines that are shared among the threads at once, and the bytes that are read for them.
const BATCH: usize = 1024;
const BUFFER: usize = 1 << 20;

/// The parser recurses, so each thread gets what the first has.
const STACK: usize = 8 << 20;

/// Simplifies `argument`, or each line of standard input for `-`.
pub fn run(argument: &str, bits: u32, options: &PassOptions) -> Result<ExitCode, String> {
    let (width, effort): (Width, Effort) = (Width::try_from(bits)?, options.effort);
    let simplify = |line: &str| Formula::parse(line, width).map(|it| it.simplified(effort));
    if argument != "-" {
        let answer: String = simplify(argument).map_err(|error| explain(&error, argument))?;
        return output::print(format!("{answer}\n").as_bytes()).map(|()| ExitCode::SUCCESS);
    }
    let threads: usize = options.threads.map_or(1, NonZeroUsize::get);
    let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK).use_current_thread();
    let pool: ThreadPool = pool.build().map_err(|error| format!("error: no threads: {error}"))?;
    let mut input = BufReader::with_capacity(BUFFER, io::stdin().lock());
    let (mut number, mut status): (usize, ExitCode) = (0, ExitCode::SUCCESS);
    loop {
        let lines = next_lines(&mut input).map_err(|error| format!("<stdin>: error: {error}"))?;
        if lines.is_empty() {
            return Ok(status);
        }
        let answers: Vec<Result<String, SyntaxError>> =
            pool.install(|| lines.par_iter().with_max_len(1).map(|line| simplify(line)).collect());
        let mut text: String = String::new();
        for (line, answer) in lines.iter().zip(&answers) {
            number += 1;
            if let Err(error) = answer
                && !(is_blank(line) || line.starts_with('#'))
            {
                output::print(std::mem::take(&mut text).as_bytes())?;
                tell(&format!("simba-opt: <stdin>:{number}: {}\n", explain(error, line)));
                status = ExitCode::FAILURE;
            }
            // A line that is refused stays in its place, so that input and output still pair up.
            text.extend([answer.as_ref().unwrap_or(line), "\n"]);
        }
        output::print(text.as_bytes())?;
    }
}

/// The lines that have arrived. It waits for one at most, so that a program can keep one process for
/// many questions.
fn next_lines(input: &mut BufReader<impl Read>) -> io::Result<Vec<String>> {
    let mut lines: Vec<String> = Vec::new();
    while lines.is_empty() || lines.len() < BATCH && input.buffer().contains(&b'\n') {
        let mut bytes: Vec<u8> = Vec::new();
        input.by_ref().take(MAX_BYTES as u64).read_until(b'\n', &mut bytes)?;
        if bytes.is_empty() {
            break;
        } else if bytes.iter().take(4).any(|&byte| byte == 0) {
            // In UTF-16 a line does not end with that byte.
            input.read_to_end(&mut bytes)?;
        } else if bytes.len() == MAX_BYTES && !bytes.ends_with(b"\n") {
            input.skip_until(b'\n')?;
        }
        lines.extend(text::decode(&bytes)?.lines().map(str::to_owned));
    }
    Ok(lines)
}

/// The error, and under it the part of `line` that it is about.
fn explain(error: &SyntaxError, line: &str) -> String {
    let skipped: usize = (error.column - 1).saturating_sub(SHOWN);
    let printable = |it: char| if it.is_control() { ' ' } else { it };
    let shown: String = line.chars().skip(skipped).take(2 * SHOWN).map(printable).collect();
    format!("error: {error}\n  {shown}\n  {:>1$}", "^", error.column - skipped)
}
