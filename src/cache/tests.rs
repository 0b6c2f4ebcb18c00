use super::*;
use crate::check::{Answer, GiveUp, Outcome, Rewrite};
use crate::cut::{Candidate, Canonical, Cut};
use crate::search::CutCounts;
use crate::superopt::{Effort, PassOptions, Superoptimizer};
use rusqlite::Connection;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::{env, fs};
use tempfile::TempDir;

const FAILURE: Answer = Answer::plain(Outcome::NothingCheaper);
const STORED_FAILURE: Answer<Candidate> = Answer::plain(Outcome::NothingCheaper);

fn scratch() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("a folder/cache.sqlite");
    (folder, path)
}

fn cuts() -> [Cut; 2] {
    [Cut::parse(32, "x y or x and"), Cut::parse(32, "x y mul")]
}

/// Solves [`cuts`], and checks that the cache has changed no outcome.
fn run(path: &Path, effort: Effort) -> (CutCounts, Vec<String>) {
    let options = PassOptions { effort, ..PassOptions::default() };
    let mut cached =
        Superoptimizer::new(&PassOptions { cache: Some(path.into()), ..options.clone() });
    assert_eq!(cached.solve(cuts()), Superoptimizer::new(&options).solve(cuts()));
    (cached.stats().clone(), cached.take_warnings())
}

fn only_warning(path: &Path) -> String {
    let (_, warnings) = run(path, Effort::Fast);
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert!(warnings[0].contains(path.to_str().unwrap()));
    warnings[0].clone()
}

fn store_failures(cache: &mut Cache, keys: std::ops::Range<u128>) {
    let failure = FAILURE;
    cache.store(&keys.map(|key| (Key(key), &failure)).collect::<Vec<_>>(), Reach::Local);
}

fn execute(cache: &mut Cache, sql: &str) {
    cache.local.as_mut().unwrap().database().unwrap().connection.execute_batch(sql).unwrap();
}

#[test]
fn a_second_run_searches_nothing_unless_its_budget_differs() {
    let (_folder, path) = scratch();
    let counts = |effort| {
        let (stats, warnings) = run(&path, effort);
        assert_eq!(warnings, [""; 0]);
        (stats.searched, stats.cached)
    };
    assert_eq!([Effort::Fast, Effort::Fast, Effort::Deep].map(counts), [(2, 0), (0, 2), (2, 0)]);
    let shown = summary(&path).unwrap();
    assert_eq!((shown.rewrites, shown.failures), (2, 2));
}

#[test]
fn the_key_holds_all_that_was_assumed() {
    let changes: [fn(&mut Cut); 6] = [
        |_| (),
        |cut| cut.context.demanded = 1,
        |cut| cut.context.inputs[0].may_be_undef = false,
        |cut| cut.goal = crate::expr::Goal::Size,
        |cut| *cut = cut.clone().keeping("x y or"),
        |cut| *cut = cut.clone().assuming("x 0 ne"),
    ];
    let keys = changes.map(|change| {
        let [mut cut, _] = cuts();
        change(&mut cut);
        Key::of_plan(&Effort::Fast.plan()).and(Canonical::of(&cut).cut)
    });
    assert_eq!(rustc_hash::FxHashSet::from_iter(keys).len(), keys.len());
}

#[test]
fn a_wrong_rewrite_with_a_right_checksum_is_replaced() {
    let (_folder, path) = scratch();
    let cut = Canonical::of(&cuts()[1]).cut;
    let key = Key::of_plan(&Effort::Fast.plan()).and(&cut).and(None::<u64>);
    let mut longer = cut.dag.clone();
    let roots = [cut.dag.ids().next().unwrap(), longer.postfix("7", cut.dag.width(cut.root))];
    for root in roots {
        let rewrite = Rewrite::unchecked(Candidate::plain(cut.dag.clone(), root));
        let wrong = Answer::plain(Outcome::Rewritten(rewrite));
        Cache::new(Some(path.clone()), None).store(&[(key, &wrong)], Reach::Local);
        assert!(only_warning(&path).contains("an entry is damaged"));
        assert_eq!(run(&path, Effort::Fast).0.cached, 2);
    }
}

#[test]
fn damaged_bytes_never_decode_and_never_become_a_wrong_rewrite() {
    let cut = Canonical::of(&Cut::parse(8, "x y or x and 3 add")).cut;
    let plan = Effort::Fast.plan();
    let (answer, _) = plan.solve(&cut, None);
    let (key, mut rng) = (Key::of_plan(&plan).and(&cut), fastrand::Rng::with_seed(3));
    let (bytes, decode) = (entry::encode(key, &answer), entry::decode::<Answer<Candidate>>);
    let Outcome::Rewritten(rewrite) = answer.outcome else { panic!("no rewrite") };
    assert_eq!(decode(key, &bytes).unwrap().outcome, Outcome::Rewritten((*rewrite).clone()));
    assert_eq!(decode(Key(key.0 ^ 1 << 100), &bytes), None);
    let mut refused = 0;
    for _ in 0..20_000 {
        let mut damaged = bytes.clone();
        damaged[rng.usize(..bytes.len())] ^= 1 << rng.u8(..8);
        assert_eq!(decode(key, &damaged), None);
        if let Some(Answer { outcome: Outcome::Rewritten(rewrite), .. }) =
            decode_unchecked::<Answer<Candidate>>(&damaged)
        {
            refused += usize::from(!rewrite.is_applicable(&cut));
        }
    }
    assert!(refused > 0);
}

#[test]
fn a_damaged_file_warns_and_can_be_cleared() {
    let (_folder, path) = scratch();
    run(&path, Effort::Fast);
    let mut bytes = fs::read(&path).unwrap();
    bytes[100..].fill(0xa5);
    fs::write(&path, bytes).unwrap();
    assert!(only_warning(&path).contains("clear it"));
    clear(&path).unwrap();
    assert_eq!(run(&path, Effort::Fast).1, [""; 0]);
}

#[test]
fn other_files_are_never_changed() {
    let (folder, _) = scratch();
    let (notes, database) = (folder.path().join("notes"), folder.path().join("database"));
    fs::write(&notes, "not a database\n".repeat(100)).unwrap();
    Connection::open(&database).unwrap().execute_batch("CREATE TABLE entries (a)").unwrap();
    for path in [notes, database] {
        let before = fs::read(&path).unwrap();
        only_warning(&path);
        only_warning(&path.join("below a file"));
        assert!(clear(&path).is_err());
        assert_eq!(fs::read(&path).unwrap(), before);
    }
}

#[test]
fn a_cache_that_is_locked_read_only_or_full_warns_once_and_is_still_read() {
    let obstacles = [
        ("BEGIN IMMEDIATE", "", "locked"),
        ("", "PRAGMA query_only = 1", "readonly"),
        ("", "PRAGMA max_page_count = 3", "full"),
    ];
    for (elsewhere, here, cause) in obstacles {
        let (_folder, path) = scratch();
        let [mut cache, mut other] = [(); 2].map(|()| Cache::new(Some(path.clone()), None));
        store_failures(&mut cache, 0..1);
        execute(&mut other, elsewhere);
        execute(&mut cache, here);
        store_failures(&mut cache, 1..1000);
        assert!(cache.take_warnings()[0].contains(cause));
        store_failures(&mut cache, 1..1000);
        assert_eq!(cache.load_local(&[Key(0), Key(1)]), [Some(STORED_FAILURE), None]);
        assert_eq!(cache.take_warnings(), [""; 0]);
    }
}

#[test]
fn trimming_drops_the_oldest_entries() {
    let (_folder, path) = scratch();
    assert_eq!(summary(&path).unwrap().bytes, 0);
    assert!(!path.exists());
    let mut cache = Cache::new(Some(path.clone()), None);
    store_failures(&mut cache, 1..5000);
    execute(&mut cache, "UPDATE entries SET written = written - 60");
    store_failures(&mut cache, 0..1);
    trim(&path, 100_000).unwrap();
    assert!((80_000..=100_000).contains(&summary(&path).unwrap().bytes));
    assert_eq!(cache.load_local(&[Key(0), Key(1)]), [Some(STORED_FAILURE), None]);
    clear(&path).unwrap();
    assert_eq!(summary(&path).unwrap().failures, 0);
}

#[test]
fn format_1_still_opens_and_a_later_one_is_refused() {
    let (folder, _) = scratch();
    let path = folder.path().join("cache");
    Connection::open(&path).unwrap().execute_batch(include_str!("format-1.sql")).unwrap();
    let mut cache = Cache::new(Some(path.clone()), None);
    let outcomes: Vec<Outcome<Candidate>> = cache
        .load_local::<Answer<Candidate>>(&[Key(1), Key(2), Key(3)])
        .into_iter()
        .map(|answer| answer.unwrap().outcome)
        .collect();
    let [Outcome::Rewritten(rewrite), rest @ ..] = outcomes.as_slice() else { panic!() };
    assert_eq!(rewrite.dag.show(rewrite.root), "x0 +.nuw 3");
    assert_eq!(rest, [Outcome::NothingCheaper, Outcome::GaveUp(GiveUp::SearchBudget)]);
    execute(&mut cache, "PRAGMA user_version = 2");
    assert!(only_warning(&path).contains("format 2"));
}

const BATCH: u128 = 50;

/// Runs the test `name` again in a process, which [`serve_as_writer`] turns into a writer.
fn writer(name: &str, path: &Path, batches: std::ops::Range<u128>) -> Child {
    let name = format!("{}::{name}", module_path!().split_once("::").unwrap().1);
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--exact", &name, "--nocapture"]).stdout(Stdio::piped());
    command.env("WRITER", serde_json::to_string(&(path, batches)).unwrap()).spawn().unwrap()
}

fn serve_as_writer() {
    let Ok(order) = env::var("WRITER") else { return };
    let (path, batches): (PathBuf, std::ops::Range<u128>) = serde_json::from_str(&order).unwrap();
    let mut cache = Cache::new(Some(path), None);
    for batch in batches {
        store_failures(&mut cache, batch * BATCH..(batch + 1) * BATCH);
        assert_eq!(cache.take_warnings(), [""; 0]);
        println!("stored");
    }
    std::process::exit(0);
}

#[test]
fn concurrent_processes_lose_nothing() {
    serve_as_writer();
    let (_folder, path) = scratch();
    let start = |n: u128| writer("concurrent_processes_lose_nothing", &path, n * 10..n * 10 + 10);
    for mut child in [0, 1, 2, 3, 4, 5].map(start) {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(u128::from(summary(&path).unwrap().failures), 60 * BATCH);
}

#[test]
fn a_killed_writer_leaves_whole_batches() {
    serve_as_writer();
    let (_folder, path) = scratch();
    for batches in 1..6 {
        let mut child = writer("a_killed_writer_leaves_whole_batches", &path, 0..1 << 40);
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        lines.by_ref().filter(|line| line.ends_with("stored")).nth(batches * 7).unwrap();
        child.kill().unwrap();
        child.wait().unwrap();
        let stored = u128::from(summary(&path).unwrap().failures);
        assert!(stored % BATCH == 0 && stored > batches as u128 * 7 * BATCH);
    }
    assert_eq!(run(&path, Effort::Fast).1, [""; 0]);
}
