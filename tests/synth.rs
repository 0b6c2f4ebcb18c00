//! `simba-synth` as a user runs it.

use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

const PROBLEM: &str = "; Clear the lowest set bit: größe
(synth-fun f ((x (_ BitVec 32))) (_ BitVec 32)
  ((S (_ BitVec 32))) ((S (_ BitVec 32) (x #x00000001 (bvand S S) (bvsub S S) (bvmul S S)))))
(constraint (= (f #x00000058) #x00000050))
(constraint (= (f #x12345600) #x12345400))
(check-synth)
";
const ANSWER: &str =
    "(define-fun f ((x (_ BitVec 32))) (_ BitVec 32) (bvand x (bvsub x #x00000001)))\n";

fn command(problem: &[u8], flags: &[&str]) -> (Command, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let path: PathBuf = folder.path().join("задача 1.sl");
    std::fs::write(&path, problem).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_simba-synth"));
    command.arg(path).args(flags);
    (command, folder)
}

/// The exit status, standard output and standard error.
fn run(problem: impl AsRef<[u8]>, flags: &[&str]) -> (i32, String, String) {
    let (mut command, _folder) = command(problem.as_ref(), flags);
    let Output { status, stdout, stderr } = command.output().unwrap();
    (status.code().unwrap(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

/// Forty random examples, which no program of a size within reach fits.
fn hopeless() -> String {
    let mut rng = fastrand::Rng::with_seed(0);
    let example = |_| format!("(constraint (= (f #x{:08x}) #x{:08x}))", rng.u32(..), rng.u32(..));
    PROBLEM.replace("(check-synth)", &((0..40).map(example).collect::<String>() + "(check-synth)"))
}

#[test]
fn every_mode_finds_the_answer() {
    let modes: [&[&str]; 7] = [
        &[],
        &["--threads", "2"],
        &["--sketch-height", "2"],
        &["--top-down-only"],
        &["--pruning", "forward"],
        &["--pruning", "smt"],
        &["--pruning", "none"],
    ];
    for flags in modes {
        let (status, answer, _) = run(PROBLEM, flags);
        let mirrored = ANSWER.replace("x (bvsub x #x00000001)", "(bvsub x #x00000001) x");
        assert!(status == 0 && [ANSWER, &mirrored].contains(&&answer[..]), "{flags:?}: {answer}");
    }
}

#[test]
fn the_encoding_makes_no_difference() {
    let windows = format!("\u{FEFF}{}", PROBLEM.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = PROBLEM.chars().map(|character| character as u8).collect();
    for bytes in [windows.into_bytes(), utf16, latin1] {
        assert_eq!(run(bytes, &[]), run(PROBLEM, &[]));
    }
}

#[test]
fn only_an_answer_is_put_in_parentheses() {
    assert_eq!(run(PROBLEM, &["--parenthesize"]).1, format!("(\n{})\n", run(PROBLEM, &[]).1));
    let exhausted = PROBLEM.replace("(bvsub S S) (bvmul S S)", "");
    assert_eq!(run(exhausted, &["--parenthesize"]).1, "infeasible\n");
}

#[test]
fn stats_go_to_standard_error() {
    let (_, answer, stats) = run(PROBLEM, &["--stats"]);
    assert_eq!(answer, run(PROBLEM, &[]).1);
    for name in ["sketches", "components", "candidates", "pruned", "growing", "verifying"] {
        assert!(stats.contains(name), "{stats}");
    }
}

#[test]
fn a_search_that_gives_up_says_why() {
    for (flags, cause) in [(["--timeout", "0.05"], "--timeout"), (["--memory", "1"], "--memory")] {
        let (status, answer, note) = run(hopeless(), &flags);
        assert_eq!((status, &answer[..]), (1, "fail\n"));
        assert!(note.contains(cause), "{note}");
    }
}

#[test]
fn an_exhausted_grammar_is_infeasible() {
    let (status, answer, _) = run(PROBLEM.replace("(bvsub S S) (bvmul S S)", ""), &[]);
    assert_eq!((status, &answer[..]), (1, "infeasible\n"));
}

#[test]
fn a_bad_problem_names_its_file_and_line() {
    let (status, answer, error) = run(PROBLEM.replace("bvmul", "bvmull"), &[]);
    assert_eq!((status, &answer[..]), (1, ""));
    assert!(error.ends_with("задача 1.sl:3:80: unknown function `bvmull`\n"), "{error}");
    assert_eq!(run(PROBLEM, &["--timeout", "soon"]).0, 2);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (mut command, _folder) = command(PROBLEM.as_bytes(), &[]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
