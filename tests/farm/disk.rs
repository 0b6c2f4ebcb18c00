//! The cache's file: turned off, read-only, on a full disk, and from an earlier release.

use super::*;
use rusqlite::Connection;
use std::fs::Permissions;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;

const NOBODY: u32 = 65534;

const OTHER_SOURCE: &str = "define i9 @h(i9 %x, i9 %y) {
  %or = or i9 %x, %y
  %r = and i9 %or, %x
  ret i9 %r
}";

#[test]
fn words_for_off_make_no_file() {
    let folder = Folder::new();
    for word in ["off", "OFF", "Off", "0", "no", "false"] {
        let mut command = folder.optimize(word);
        command.env("XDG_CACHE_HOME", folder.path("home")).env("SIMBA_SHARED_CACHE", word);
        assert_eq!(Printed::by(&mut command).warnings(), [""; 0]);
    }
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 1);
}

#[test]
fn a_read_only_cache_is_used_and_left_as_it_is() {
    let folder = Folder::new();
    let set_mode =
        |name, mode| fs::set_permissions(folder.path(name), Permissions::from_mode(mode));
    // Root may write anything, and another user may not reach the build folder.
    let is_root = folder.0.path().metadata().unwrap().uid() == 0;
    Printed::by(folder.command("cp").args([SIMBA_OPT, "simba-opt"]));
    set_mode(".", 0o755).unwrap();
    fs::write(folder.path("other.ll"), OTHER_SOURCE).unwrap();
    let (image, cache) = ("an image?#%41", "an image?#%41/cache");
    let run = |status, arguments: &[&str]| {
        let mut command = folder.command(folder.path("simba-opt"));
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        Printed::with_status(status, command.args(arguments).env("SIMBA_CACHE", cache))
    };
    let cold = Printed::by(&mut folder.optimize(cache));
    let bytes = fs::read(folder.path(cache)).unwrap();
    for (folder_mode, file_mode) in [(0o555, 0o444), (0o555, 0o666), (0o777, 0o444)] {
        set_mode(cache, file_mode).and(set_mode(image, folder_mode)).unwrap();
        let warm = run(0, &["in.ll", "--stats"]);
        assert!(warm.searched_nothing() && warm.warnings().is_empty(), "{warm:?}");
        assert_eq!(warm.out, cold.out);
        let other = run(0, &["other.ll"]);
        assert_has(&other.out, "ret i9 %x");
        assert_eq!(other.warnings().len(), 1);
        assert_has(&run(0, &["--show-cache"]).out, " 1 rewrites");
        assert_has(&run(1, &["--clear-cache"]).error, cache);
        assert_eq!(fs::read(folder.path(cache)).unwrap(), bytes);
        assert_eq!(fs::read_dir(folder.path(image)).unwrap().count(), 1);
    }
}

/// Runs the `script` as a user without privileges, with the cache `seed` on a small disk that is
/// then filled.
fn on_full_disk(folder: &Folder, script: &str) -> Printed {
    let mount = "mkdir -p disk && mount -t tmpfs -o size=4m tmpfs disk";
    let isolated = |script: &str| {
        let mut command = folder.command("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-ec", script]);
        command
    };
    assert!(
        isolated(mount).status().is_ok_and(|status| status.success()),
        "a full disk takes user namespaces: allow them, or pass `--skip full_disk` to the tests"
    );
    let fill = "cp seed disk/cache; cat /dev/zero >disk/filler 2>/dev/null || true";
    let mut command = isolated(&format!("{mount}; {fill}; unshare --user sh -ec \"$SCRIPT\""));
    command.env("SCRIPT", script).env("OPT", SIMBA_OPT).env("SIMBA_CACHE", "disk/cache");
    Printed::by(&mut command)
}

#[test]
fn a_cache_on_a_full_disk_is_used_trimmed_and_cleared() {
    let folder = Folder::new();
    fs::write(folder.path("other.ll"), OTHER_SOURCE).unwrap();
    Printed::by(&mut folder.optimize("seed"));
    let two_old_mebibytes =
        "WITH RECURSIVE n(i) AS (VALUES (1) UNION SELECT i + 1 FROM n LIMIT 8000)
        INSERT INTO entries SELECT i, zeroblob(250), i FROM n";
    Connection::open(folder.path("seed")).unwrap().execute_batch(two_old_mebibytes).unwrap();

    let warm = on_full_disk(&folder, r#""$OPT" in.ll --stats"#);
    assert!(warm.searched_nothing() && warm.warnings().is_empty(), "{warm:?}");
    assert_eq!(warm.out, folder.reference());

    let other = on_full_disk(&folder, r#""$OPT" other.ll"#);
    assert_has(&other.out, "ret i9 %x");
    assert_eq!(other.warnings().len(), 1);

    let script =
        r#""$OPT" --trim-cache 1 >&2; wc -c <disk/cache; "$OPT" in.ll -o /dev/null --stats"#;
    let trimmed = on_full_disk(&folder, script);
    assert!((800_000..=1 << 20).contains(&trimmed.out.trim().parse::<u32>().unwrap()));
    assert!(trimmed.searched_nothing() && trimmed.warnings().is_empty(), "{trimmed:?}");

    let cleared = on_full_disk(&folder, r#""$OPT" --clear-cache; "$OPT" in.ll --stats"#);
    assert_has(&cleared.out, " 0 rewrites");
    assert!(!cleared.searched_nothing() && cleared.warnings().is_empty(), "{cleared:?}");
}

/// `dump` is what an earlier release stored for `source`, wrong rewrite and all.
#[track_caller]
fn assert_opens_whole_and_goes_unused(dump: &str, source: &str, right: &str) {
    let folder = Folder::new();
    fs::write(folder.path("in.ll"), source).unwrap();
    let old = Connection::open(folder.path("old")).unwrap();
    old.execute_batch(dump).unwrap();
    let count = |pattern: &str| -> u32 {
        let query = "SELECT count(*) FROM entries WHERE instr(answer, CAST(? AS BLOB))";
        old.query_row(query, [pattern], |row| row.get(0)).unwrap()
    };
    let shown =
        Printed::by(folder.command(SIMBA_OPT).arg("--show-cache").env("SIMBA_CACHE", "old"));
    assert!(count("Rewritten") > 0);
    assert_has(&shown.out, &format!(" {} rewrites", count("Rewritten")));
    assert_has(
        &shown.out,
        &format!(" {} cuts with nothing cheaper", count(r#""outcome":"NothingCheaper"#)),
    );
    assert_has(&shown.out, " 0 unreadable");

    let run = Printed::by(&mut folder.optimize("old"));
    assert_has(&run.error, " 0 cached");
    assert_eq!((run.warnings().len(), &run.out), (0, &folder.reference()));
    assert_has(&run.out, right);
}

#[test]
fn the_caches_of_earlier_searches_open_whole_and_none_of_it_is_applied() {
    let (dump, source) = (include_str!("cache-0.1.0.sql"), include_str!("cache-0.1.0.ll"));
    assert_opens_whole_and_goes_unused(dump, source, "%y, 19");
    let (dump, source) = (include_str!("cache-search-7.sql"), include_str!("cache-search-7.ll"));
    assert_opens_whole_and_goes_unused(dump, source, "ret i1 %r");
}
