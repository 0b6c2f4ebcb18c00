//! `simba-opt --expr` as a user runs it.
#![cfg(feature = "llvm")]

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

/// The exit status, the output and the errors.
fn run(arguments: &[&str], input: &[u8]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_simba-opt"));
    command.args(arguments).env("SIMBA_CACHE", "off").env_remove("SIMBA_OPTIONS");
    let pipes = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = pipes.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn the_width_decides_the_answer() {
    assert_eq!(run(&["--expr", "-x + 257*x"], b""), (0, "256 * x\n".into(), "".into()));
    assert_eq!(run(&["--expr", "-x + 257*x", "--width", "8"], b"").1, "0\n");
}

#[test]
fn a_syntax_error_shows_its_place() {
    let (status, output, errors) = run(&["--expr", "x + * y"], b"");
    assert_eq!((status, output.as_str()), (1, ""));
    assert!(errors.contains("column 5") && errors.ends_with("  x + * y\n      ^\n"), "{errors}");
}

#[test]
fn each_line_in_gives_one_line_out() {
    let text = "\u{FEFF}x - x\r\n\r\n# note\r\n(y\r\n~~z";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for input in [text.as_bytes(), &wide] {
        let (status, output, errors) = run(&["--expr", "-"], input);
        assert_eq!((status, output.as_str()), (1, "0\n\n# note\n(y\nz\n"));
        assert!(errors.starts_with("simba-opt: <stdin>:4: error: column 1"), "{errors}");
    }
}

#[test]
fn pasted_lines_are_answered_or_refused_in_place() {
    let pasted = "// keygen\nv7 = (a1 | a2) + (a1 & a2); // sum\nreturn *p - 1;\n(uint)-k + k\n";
    let (status, output, errors) = run(&["--expr", "-"], pasted.as_bytes());
    let expected = "// keygen\nv7 = a1 + a2; // sum\nreturn *p - 1;\n(uint)-k + k\n";
    assert_eq!((status, output.as_str()), (1, expected));
    let refusal = "simba-opt: <stdin>:3: error: column 8: a read of memory";
    assert!(errors.starts_with(refusal) && errors.lines().count() == 3, "{errors}");
}

#[test]
fn threads_change_neither_the_answers_nor_their_order() {
    let line = |n: u32| match n % 3 {
        0 => format!("(a{n} ^ b) + 2 * (a{n} & b) + {}", n % 5),
        1 => format!("((x | y) + (x & y)) * {n} ^ z"),
        _ => format!("{n} +"),
    };
    let input: String = (0..1200).map(|n| line(n) + "\n").collect();
    let [alone, together] =
        ["1", "4"].map(|threads| run(&["--expr", "-", "--threads", threads], input.as_bytes()));
    assert_eq!(alone, together);
    assert_eq!(together.1.lines().nth(1125), Some("a1125 + b"));
    assert!(together.2.contains("<stdin>:1200: error"));
}

#[test]
fn a_line_is_answered_before_the_next_arrives() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_simba-opt"));
    command.args(["--expr", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.as_ref().unwrap().write_all(b"~~x\ny -").unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    assert_eq!(answers.next().unwrap().unwrap(), "x");
    child.stdin.take().unwrap().write_all(b" y\n").unwrap();
    assert_eq!(answers.next().unwrap().unwrap(), "0");
    assert!(child.wait().unwrap().success());
}

#[test]
fn wrong_usage_has_its_own_status() {
    for arguments in [
        &["--expr", "x", "--width", "0"][..],
        &["--expr", "x", "--width", "129"],
        &["--expr", "x", "in.ll"],
        &["in.ll", "--width", "8"],
    ] {
        assert_eq!(run(arguments, b"").0, 2, "{arguments:?}");
    }
}
