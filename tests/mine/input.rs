//! Input as people have it: excerpts, sources, objects and archives.

use super::{CORPUS, Workspace};
use std::fs;

const EXCERPT: &str = "```llvm
define i8 @f(i8 %x, ptr %p) #0 comdat !dbg !7 {
    #dbg_value(i8 %x, !8, !DIExpression(), !9)
\u{A0}\u{A0}%seen = load i8, ptr @0, !tbaa !1, !range !2
  %y = call i8 @g(i8 %seen, ptr @text) #1, !dbg !9
  %mixed = xor i8 %x, %y ; as in @h, !77
  %r = xor i8 %mixed, %y
  ret i8 %r
}
!1 = !{!3, !3, i64 0}
!2 = !{i8 0, i8 9}
!3 = !{!\"char\", !4, i64 0}
```
";

const NOTE: &str = "read as an excerpt, without its metadata (!4, !7, !8, 1 more), \
    attribute groups (#0, #1), declarations (@0, @g, @text), comdats ($f)\n";

impl Workspace {
    fn optimize(&self, arguments: &str, status: i32) -> String {
        self.run(env!("CARGO_BIN_EXE_simba-opt"), arguments, status)
    }

    fn bitcode(&self, text: &str) -> Vec<u8> {
        self.write("text.ll", text);
        self.optimize("text.ll -o text.bc", 0);
        fs::read(self.path("text.bc")).unwrap()
    }
}

/// The header of an x86-64 object file without sections.
fn native_object() -> Vec<u8> {
    let mut header = b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x01\0\x3e\0\x01".to_vec();
    header.resize(64, 0);
    header
}

fn archive(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut bytes = b"!<arch>\n".to_vec();
    for (name, content) in members {
        let (name, size) = (format!("{name}/"), content.len());
        bytes.extend(format!("{name:16}{0:<12}{0:<6}{0:<6}{0:<8}{size:<10}`\n", 0).bytes());
        bytes.extend(*content);
    }
    bytes
}

#[test]
fn an_excerpt_is_read_with_one_note() {
    let work = Workspace::new();
    work.write("part.ll", EXCERPT);
    let output = work.optimize("part.ll", 0);
    for kept in ["ret i8 %x", "declare i8 @g(i8, ptr)", "!{i8 0, i8 9}", NOTE] {
        assert!(output.contains(kept), "{kept}: {output}");
    }
    assert_eq!(output.matches("warning").count(), 1);
    for _ in ["new", "resumed"] {
        assert_eq!(work.mine("part.ll -o out", 0).matches(NOTE).count(), 1);
    }
    assert_eq!(work.rules("out").len(), 1);

    let half = |name: &str| format!("define i8 @{name}(i8 %x) #0 {{\n  ret i8 %x, !dbg !5\n}}\n");
    work.write("pair.ll", &(half("src") + &half("tgt")));
    let output = work.verify("pair.ll", 0);
    assert!(output.starts_with("proved") && output.contains("metadata (!5)"), "{output}");
}

#[test]
fn an_error_in_an_excerpt_keeps_its_line_and_whole_ir_gets_no_note() {
    let work = Workspace::new();
    work.write("part.ll", &EXCERPT.replace("ret i8", "ret i9"));
    assert!(work.optimize("part.ll", 1).contains("part.ll:8:"));
    work.write("part.ll", &EXCERPT.replace("load i8, ptr @0", "getelementptr %S, ptr %p, i8 1"));
    assert!(work.optimize("part.ll", 1).contains("needs its '%name = type' lines"));
    assert!(!work.optimize("ir/corpus.ll", 0).contains("warning"));
}

#[test]
fn source_and_machine_code_are_told_how_to_become_ir() {
    let work = Workspace::new();
    work.write("a.c", "long f(long x) { return x; }\n");
    work.write("pasted.txt", "#include <stdint.h>\n");
    fs::create_dir(work.path("build")).unwrap();
    fs::write(work.path("build/a.o"), native_object()).unwrap();
    fs::write(work.path("build/a.a"), archive(&[("a.o", &native_object())])).unwrap();
    let cases = [("a.c", "-S -emit-llvm"), ("pasted.txt", "-S -emit-llvm")];
    for (file, advice) in cases.into_iter().chain([("build/a.o", "-flto"), ("build/a.a", "-flto")])
    {
        let mined = work.mine(&format!("{file} -o out"), 1);
        for output in [work.optimize(file, 1), work.verify(file, 1), mined] {
            assert!(output.contains(&format!("{file}: error: this is ")), "{output}");
            assert!(output.contains(advice), "{output}");
        }
    }
    assert!(work.mine("build -o out", 1).contains("no LLVM IR is at build; compile"));
}

#[test]
fn a_build_folder_is_searched_by_content() {
    let work = Workspace::new();
    let returning = |n: u8| work.bitcode(&format!("define i8 @f() {{ ret i8 {n} }}"));
    let (first, second, native) = (returning(1), returning(2), native_object());
    let whole = archive(&[("one.o", &first), ("native.o", &native), ("two.o", &second)]);
    let files: [(&str, &[u8]); 5] = [
        ("a.c.o", &first),
        ("native.o", &native),
        ("lib.a", &whole),
        ("torn.a", &whole[..40]),
        ("notes.txt", CORPUS.as_bytes()),
    ];
    files.iter().for_each(|(name, bytes)| fs::write(work.path("ir").join(name), bytes).unwrap());
    for folder in ["ir/earlier", "ir/later"] {
        let output = work.mine(&format!("ir -o {folder}"), 0);
        assert!(output.contains("files: 3 read, 1 skipped"), "{output}");
        assert!(output.contains("skipped ir/torn.a: error: truncated"), "{output}");
    }
    assert!(work.optimize("ir/lib.a", 1).contains("this is an archive"));
}
