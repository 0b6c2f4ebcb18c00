//! `simba-mine` and `simba-opt --verify`, as their users run them.
#![cfg(feature = "llvm")]

mod input;
mod lenses;
mod machine;
mod ranking;

use rusqlite::Connection;
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use tempfile::TempDir;

const CORPUS: &str = include_str!("corpus.ll");

/// A folder to run in, with the corpus in `ir/`.
struct Workspace(TempDir);

impl Workspace {
    fn new() -> Workspace {
        let work = Workspace(TempDir::new().unwrap());
        fs::create_dir(work.path("ir")).unwrap();
        work.write("ir/corpus.ll", CORPUS);
        work
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn start(&self, program: &str, arguments: &str) -> Child {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).args(arguments.split(' '));
        command.env("SIMBA_CACHE", "off").env_remove("SIMBA_OPTIONS");
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// All that the program prints, after checking its exit status.
    fn run(&self, program: &str, arguments: &str, status: i32) -> String {
        let output = self.start(program, arguments).wait_with_output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}: {text}");
        text
    }

    fn mine(&self, arguments: &str, status: i32) -> String {
        self.run(env!("CARGO_BIN_EXE_simba-mine"), arguments, status)
    }

    fn verify(&self, file: &str, status: i32) -> String {
        self.run(env!("CARGO_BIN_EXE_simba-opt"), &format!("--verify {file}"), status)
    }

    fn rules(&self, folder: &str) -> Vec<Value> {
        let text = fs::read_to_string(self.path(folder).join("rules.jsonl")).unwrap();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Every file that a run has exported, by its name within `folder`.
    fn exports(&self, folder: &str) -> BTreeMap<PathBuf, String> {
        let root = self.path(folder);
        let list = |name: &str| fs::read_dir(root.join(name)).unwrap().map(|it| it.unwrap().path());
        let read = |path: PathBuf| {
            (path.strip_prefix(&root).unwrap().to_owned(), fs::read_to_string(&path).unwrap())
        };
        ["", "rules", "lit", "souper"]
            .into_iter()
            .flat_map(list)
            .filter(|it| it.is_file())
            .map(read)
            .collect()
    }
}

fn found_in<'a>(rules: &'a [Value], function: &str) -> &'a Value {
    rules.iter().find(|rule| rule["locations"].to_string().contains(function)).unwrap()
}

#[test]
fn finds_become_merged_general_ranked_and_proved_rules() {
    let work = Workspace::new();
    work.mine("ir -o out", 0);
    let rules = work.rules("out");
    assert_eq!(rules.len(), 3);
    assert!(
        rules.is_sorted_by_key(|it| (it["known_to_llvm"] == true, -it["score"].as_f64().unwrap()))
    );
    let scaled = found_in(&rules, "scaled_32");
    assert_eq!((&scaled["occurrences"], &scaled["known_to_llvm"]), (&2.into(), &false.into()));
    assert_eq!(scaled["general"]["target"], "x <u C2");
    assert_eq!(scaled["general"]["precondition"][0], "C2 <=u (1 << C1)");
    assert_eq!(found_in(&rules, "known")["known_to_llvm"], true);

    let exports = work.exports("out");
    let pairs: Vec<_> = exports.keys().filter(|name| name.starts_with("rules")).collect();
    assert_eq!(pairs.len(), 3);
    for name in pairs {
        assert!(work.verify(&format!("out/{}", name.display()), 0).starts_with("proved"));
    }
    let report = &exports[Path::new("report.html")];
    assert!(report.contains("script&#62;document.title") && !report.contains("<script>doc"));
}

#[test]
fn a_mined_rule_applies_by_its_dag_at_another_width() {
    let work = Workspace::new();
    work.mine("ir -o out", 0);
    let mut rule = found_in(&work.rules("out"), "scaled_32").clone();
    rule["general"]["source"] = "no algebra".into();
    work.write("rules.jsonl", &rule.to_string());
    let body = "%s = lshr i64 %x, 9\n%a = add nuw i64 %s, %x\n%r = icmp ult i64 %a, 500";
    work.write("in.ll", &format!("define i1 @f(i64 %x) {{\n{body}\nret i1 %r\n}}"));
    let arguments = "in.ll --effort fast --rules rules.jsonl --stats";
    let output = work.run(env!("CARGO_BIN_EXE_simba-opt"), arguments, 0);
    assert!(output.contains("icmp ult i64 %x, 500") && !output.contains("warning"), "{output}");
    let tally = output.lines().find(|line| line.starts_with("rules ")).unwrap();
    assert_eq!(tally.split_whitespace().nth(4), Some("1"), "{output}");
}

#[test]
fn profile_counts_weigh_in_the_rank() {
    let work = Workspace::new();
    let profiled = CORPUS.replace("(i32 %x) {", "(i32 %x) !prof !0 {");
    work.write("ir/corpus.ll", &(profiled + "!0 = !{!\"function_entry_count\", i64 5000}\n"));
    work.mine("ir -o out", 0);
    let first = &work.rules("out")[0];
    assert_eq!(
        (&first["locations"][0]["function"], &first["weight"]),
        (&"scaled_32".into(), &5001.into())
    );
}

#[test]
fn shards_give_the_same_result_and_a_missing_one_is_named() {
    let work = Workspace::new();
    work.mine("ir -o whole --threads 2", 0);
    assert!(work.mine("solve -o parts", 1).contains("no complete harvest"));
    work.mine("harvest ir -o parts", 0);
    work.mine("solve --shard 3/3 -o parts", 0);
    work.mine("solve --shard 1/3 -o parts", 0);
    assert!(work.mine("merge -o parts", 1).contains("missing shards: 2/3;"));
    work.mine("solve --shard 2/3 -o parts", 0);
    let state = || fs::read(work.path("parts/state/default-1-of-3.sqlite")).unwrap();
    let before = state();
    assert!(work.mine("solve --shard 1/3 -o parts", 0).contains("0 cuts now"));
    assert_eq!(state(), before);
    work.mine("merge -o parts --threads 1", 0);
    assert_eq!(work.exports("parts"), work.exports("whole"));
    assert!(work.mine("solve --shard 0/3 -o parts", 2).contains("1 <= I <= N"));
}

#[test]
fn a_run_that_is_killed_in_each_stage_resumes() {
    let work = Workspace::new();
    work.mine("ir -o whole", 0);
    for file in ["harvest", "default-1-of-1", "merge"] {
        let mut run = work.start(env!("CARGO_BIN_EXE_simba-mine"), "ir -o killed");
        while !work.path(&format!("killed/state/{file}.sqlite")).exists() {
            assert!(run.try_wait().unwrap().is_none_or(|status| status.success()));
            std::thread::yield_now();
        }
        run.kill().unwrap();
        run.wait().unwrap();
    }
    assert!(work.mine("ir -o killed", 0).contains("solved: 0 cuts now"));
    assert_eq!(work.exports("killed"), work.exports("whole"));
}

#[test]
fn bad_files_are_named_skipped_and_counted() {
    let work = Workspace::new();
    work.write("ir/broken.ll", "define i8 @f() {\n  ret i9 0\n}\n");
    fs::write(work.path("ir/cut.bc"), b"BC\xC0\xDE\x35\x14").unwrap();
    let links: String = (0..500_000).map(|n| format!("!{} = !{{!{n}}}\n", n + 1)).collect();
    work.write("ir/deep.ll", &format!("!0 = !{{}}\n{links}!top = !{{!500000}}"));
    let output = work.mine("ir absent.ll -o out", 0);
    assert!(output.contains("ir/deep.ll: error: LLVM's reader crashed"), "{output}");
    for expected in ["ir/broken.ll:2", "ir/cut.bc", "absent.ll", "files: 1 read, 4 skipped"] {
        assert!(output.contains(expected), "{output}");
    }
    assert!(work.mine("absent -o out", 1).contains("no LLVM IR is at absent"));
    work.mine("merge -o out", 0);
    assert_eq!(work.rules("out").len(), 3);
}

#[test]
fn a_second_run_follows_the_corpus_and_ignores_its_own_exports() {
    let work = Workspace::new();
    work.mine("ir -o ir/out", 0);
    work.write("ir/out/rules/mine.ll", "");
    work.write("ir/corpus.ll", &CORPUS[CORPUS.find("define i32 @nothing").unwrap()..]);
    let output = work.mine("ir -o ir/out", 0);
    assert!(output.contains("0 cuts now") && output.contains("no rules: no cut has"), "{output}");
    let left: Vec<_> =
        work.exports("ir/out").into_keys().filter(|it| it.starts_with("rules")).collect();
    assert_eq!(left, [Path::new("rules/mine.ll")]);
}

#[test]
fn damaged_state_is_named() {
    let work = Workspace::new();
    work.mine("harvest ir -o out", 0);
    work.write("out/state/default-1-of-1.sqlite", "This is no database, only some words.");
    assert!(
        work.mine("ir -o out", 1).contains("default-1-of-1.sqlite: error: the file is damaged")
    );
}

#[test]
fn state_of_format_1_is_kept_and_goes_unused() {
    let harvest = include_str!("state-1/harvest.sql");
    let shard = include_str!("state-1/default-1-of-1.sql");
    assert_is_kept_and_goes_unused(1, [harvest, shard, include_str!("state-1/merge.sql")]);
}

#[test]
fn state_of_format_4_is_kept_and_goes_unused() {
    let harvest = include_str!("state-4/harvest.sql");
    let shard = include_str!("state-4/default-1-of-1.sql");
    assert_is_kept_and_goes_unused(4, [harvest, shard, include_str!("state-4/merge.sql")]);
}

/// The dumps are of what an earlier release stored for `state-1/corpus.ll`.
fn assert_is_kept_and_goes_unused(format: u32, [harvest, shard, merge]: [&str; 3]) {
    let work = Workspace::new();
    work.write("ir/corpus.ll", include_str!("state-1/corpus.ll"));
    fs::create_dir_all(work.path("old/state")).unwrap();
    let open =
        |name: &str| Connection::open(work.path(&format!("old/state/{name}.sqlite"))).unwrap();
    let files = [
        ("harvest", "cuts", harvest),
        ("default-1-of-1", "results", shard),
        ("merge", "results", merge),
    ];
    files.iter().for_each(|(name, _, dump)| open(name).execute_batch(dump).unwrap());
    let entries = |suffix: &str| {
        files.map(|(name, table, _)| -> String {
            let query = format!("SELECT group_concat(hex(key) || json) FROM {table}{suffix}");
            open(name).query_row(&query, [], |row| row.get(0)).unwrap()
        })
    };
    let before = entries("");

    for stage in ["merge -o old", "solve -o old"] {
        assert!(work.mine(stage, 1).contains("an older simba-mine made this harvest"));
    }
    work.mine("harvest ir -o old", 0);
    assert!(work.mine("merge -o old", 1).contains("missing shards: 1/1 (unfinished)"));
    assert!(work.mine("ir -o old", 0).contains(" cuts now, 0 earlier"));
    work.mine("ir -o new", 0);
    assert_eq!(work.exports("old"), work.exports("new"));
    assert_eq!(entries(&format!("_v{format}")), before);
}
