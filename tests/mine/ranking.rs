//! Which rules come first, and what each says of itself.

use super::{Workspace, found_in};
use serde_json::json;

/// Functions of `%x` and `%y`, each with its source file and line.
fn located(functions: &[(&str, &str, u32, &str)]) -> String {
    let mut text = "!llvm.module.flags = !{!0}\n!llvm.dbg.cu = !{!1}\n\
        !0 = !{i32 2, !\"Debug Info Version\", i32 3}\n\
        !1 = distinct !DICompileUnit(language: DW_LANG_C, file: !DIFile(filename: \"a.c\", directory: \"\"))\n"
        .to_owned();
    for ((name, file, line, body), n) in functions.iter().zip(2..) {
        let body = body.replace(';', &format!(", !dbg !DILocation(line: {line}, scope: !{n})\n"));
        text += &format!(
            "define i32 @{name}(i32 %x, i32 %y) !dbg !{n} {{\n{body} ret i32 %r\n}}\n\
             !{n} = distinct !DISubprogram(name: \"{name}\", unit: !1, spFlags: DISPFlagDefinition, \
             file: !DIFile(filename: \"{file}\", directory: \"\"))\n"
        );
    }
    text
}

fn both_extremes(kind: &str, op: &str) -> String {
    format!(
        "%a = call i32 @llvm.{kind}max.i32(i32 %x, i32 %y); \
         %b = call i32 @llvm.{kind}min.i32(i32 %x, i32 %y); %r = {op} i32 %a, %b;"
    )
}

#[test]
fn copies_of_a_line_are_one_place_and_its_rules_have_one_head() {
    let work = Workspace::new();
    let [unsigned, signed] = ["u", "s"].map(|kind| both_extremes(kind, "xor"));
    std::fs::create_dir(work.path("other")).unwrap();
    let first = [
        ("copy", "lib/bits.h", 7, unsigned.as_str()),
        ("second_copy", "src/../lib/bits.h", 7, &unsigned),
        ("variation", "lib/bits.h", 7, &signed),
    ];
    work.write("ir/corpus.ll", &located(&first));
    work.write("other/b.ll", &located(&[("elsewhere", "b.c", 7, &unsigned)]));
    assert!(work.mine("ir other -o out", 0).contains("rules: 2 for 1 causes"));
    let rules = work.rules("out");
    let counts = ["occurrences", "places", "projects"].map(|field| &rules[0][field]);
    assert_eq!(counts, [3, 2, 2]);
    assert_eq!(rules[0]["score"], 2.0 * rules[0]["machine_saving"].as_f64().unwrap());
    assert_eq!(found_in(&rules, "variation")["beneath"], rules[0]["id"]);
}

#[test]
fn a_rule_of_narrow_types_says_so() {
    let work = Workspace::new();
    let swap = "define i16 @swap(i16 %x) { %a = shl i16 %x, 8  %b = lshr i16 %x, 8 \
        %c = or i16 %a, %b  %d = call i16 @llvm.bswap.i16(i16 %c)  ret i16 %d }";
    work.write("ir/swap.ll", swap);
    work.mine("ir -o out", 0);
    let rules = work.rules("out");
    let (narrow, wide) = (found_in(&rules, "swap"), found_in(&rules, "scaled_32"));
    assert_eq!([&narrow["only_narrow"], &wide["only_narrow"]], [true, false]);
    assert!(narrow["draft"].as_str().unwrap().contains("proved only below 32 bits"));
}

#[test]
fn a_rule_has_its_machine_code_its_stability_and_a_draft() {
    let work = Workspace::new();
    let reuse = "define i32 @reuse(i32 %x, i32 %y, ptr %p) { %a = sub i32 16, %x  store i32 %a, ptr %p \
        %b = add i32 %x, -16  %r = add i32 %b, %y  ret i32 %r }";
    work.write("ir/reuse.ll", reuse);
    work.mine("ir -o out", 0);
    let rules = work.rules("out");
    let rule = found_in(&rules, "scaled_32");
    let code = rule["machine_code"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(code.iter().map(|it| &it["machine"])),
        ["x86-64", "AArch64", "RISC-V"]
    );
    assert!(code[2]["source"].to_string().contains("srli"), "{code:?}");
    assert!(!code[0]["target"].to_string().contains("shr") && code[1]["target"][0] != "");
    assert_eq!(rule["recombined"], json!(null));
    let draft = rule["draft"].as_str().unwrap();
    for part in
        ["@tgt(", "if C2 <=u (1 << C1)", "At 2 places in 1 project,", "scaled_32", "| AArch64 |"]
    {
        assert!(draft.contains(part), "{part}: {draft}");
    }
    assert_eq!(found_in(&rules, "reuse")["general"]["precondition"], json!([]));
}
