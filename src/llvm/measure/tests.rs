use super::Backend;
use super::session::Edit;
use crate::llvm::ir::{Code, Function, Module, Value};
use llvm_sys::core::LLVMSetOperand;
use serde::{Deserialize, Serialize};

const TARGETS: [&str; 7] = [
    "x86_64-linux-gnu",
    "aarch64-linux-gnu",
    "thumbv7m-none-eabi",
    "thumbv6m-none-eabi",
    "riscv32",
    "arm64-apple-macosx",
    "wasm32",
];

/// With constants, a jump table, a loop, a frame and calls between them.
const VARIED: &str = r#"
declare void @use(ptr)
define double @scaled(double %x) {
  %y = fmul double %x, 3.14159
  ret double %y
}
define i32 @chosen(i32 %x, i32 %y) minsize {
  switch i32 %x, label %a [i32 1, label %b  i32 2, label %c  i32 3, label %d  i32 4, label %e]
a:
  ret i32 305419896
b:
  %sum = add i32 %y, 77777
  ret i32 %sum
c:
  %part = udiv i32 %x, %y
  ret i32 %part
d:
  call void @use(ptr @use)
  ret i32 %y
e:
  ret i32 0
}
define void @repeated(i32 %count) uwtable {
entry:
  %buffer = alloca [100 x i8]
  br label %loop
loop:
  %done = phi i32 [0, %entry], [%next, %loop]
  call void @use(ptr %buffer)
  %next = add i32 %done, 1
  %is_last = icmp eq i32 %next, %count
  br i1 %is_last, label %end, label %loop
end:
  ret void
}"#;

/// One instruction takes another as its second operand. Both are given by number.
#[derive(Clone, Serialize, Deserialize)]
struct Rewire {
    user: usize,
    operand: usize,
}

impl Edit for Rewire {
    fn apply(&self, function: Function) -> bool {
        let all: Vec<Value> = function.instructions().collect();
        let pair = all.get(self.user).zip(all.get(self.operand));
        // SAFETY: both are live instructions, and the tests choose operands of the same type.
        pair.map(|(user, operand)| unsafe { LLVMSetOperand(user.0, 1, operand.0) }).is_some()
    }
}

/// `work` gets a maker of back ends, and the bitcode of each function.
fn with_functions<T>(
    triple: &str,
    text: &str,
    work: impl FnOnce(&dyn Fn() -> Backend, Vec<Vec<u8>>) -> T,
) -> T {
    let text = format!("target triple = {triple:?}\n{text}");
    let module = Module::parse(text.as_bytes(), "<test>").unwrap();
    let functions = module.functions();
    let bitcode = functions.iter().map(|function| function.extract()).collect();
    module.with_analyses(|it| work(&|| Backend::of(it, functions[0]).unwrap(), bitcode))
}

fn code(backend: &Backend, bitcode: &[u8]) -> Code {
    backend.session::<Rewire>(bitcode.to_vec()).code().unwrap()
}

fn only_code(triple: &str, text: &str) -> Code {
    with_functions(triple, text, |backend, functions| code(&backend(), &functions[0]))
}

#[test]
fn a_result_does_not_depend_on_what_the_worker_compiled_before() {
    for triple in TARGETS {
        with_functions(triple, VARIED, |backend, functions| {
            let alone: Vec<Code> = functions.iter().map(|it| code(&backend(), it)).collect();
            let used = backend();
            for index in [0, 1, 2, 2, 1, 1, 0, 2, 0, 0] {
                assert_eq!(code(&used, &functions[index]), alone[index], "{triple}");
            }
        });
    }
}

#[test]
fn the_blocks_add_up_to_the_function() {
    for triple in TARGETS.into_iter().filter(|&triple| triple != "wasm32") {
        with_functions(triple, VARIED, |backend, functions| {
            let backend = backend();
            for (function, count) in functions.iter().zip([1, 6, 3]) {
                let Code { tally, blocks, .. } = code(&backend, function);
                assert_eq!(blocks.len(), count);
                assert_eq!(blocks.iter().map(|it| it.bytes).sum::<u32>(), tally.bytes, "{triple}");
                let work: f64 = blocks.iter().map(|it| it.work).sum();
                assert!((work - tally.work).abs() < 1e-6, "{triple}");
            }
        });
    }
}

#[test]
fn a_block_has_the_bytes_of_its_jump_as_the_assembler_relaxes_it() {
    let bytes = |skipped: u32| {
        let text = format!(
            r#"define void @f(i32 %x) minsize nounwind {{
              %is_zero = icmp eq i32 %x, 0
              br i1 %is_zero, label %end, label %long
            long:
              call void asm sideeffect ".skip {skipped}", ""()
              br label %end
            end:
              ret void
            }}"#
        );
        only_code("x86_64-linux-gnu", &text).blocks.iter().map(|it| it.bytes).collect::<Vec<_>>()
    };
    assert_eq!(bytes(127), [4, 127, 1]);
    assert_eq!(bytes(128), [8, 128, 1]);
}

#[test]
fn the_red_zone_counts_as_stack() {
    let text = "define void @f() nounwind {
      %slot = alloca [40 x i8], align 8
      store volatile i8 0, ptr %slot
      ret void
    }";
    let tally = only_code("x86_64-linux-gnu", text).tally;
    assert_eq!((tally.frame, tally.stack), (0, 40));
}

#[test]
fn kept_edits_add_up_also_where_the_worker_has_lost_them() {
    let text = |first: &str, second: &str| {
        format!(
            "define i32 @f(i32 %x) {{
              %square = mul i32 %x, %x
              %a = xor i32 %x, {first}
              %b = mul i32 %a, {second}
              ret i32 %b
            }}"
        )
    };
    let triple = "riscv32";
    let expected = |first, second| Some(only_code(triple, &text(first, second)));
    let (first, second) = (Rewire { user: 1, operand: 0 }, Rewire { user: 2, operand: 0 });
    with_functions(triple, &text("123456", "654321"), |backend, functions| {
        let backend = backend();
        let mut session = backend.session(functions[0].clone());
        assert_eq!(session.try_edit(&second), expected("123456", "%square"));
        assert_eq!(session.try_edit(&first), expected("%square", "654321"));
        assert_eq!(session.code(), expected("123456", "654321"));
        session.keep(first.clone(), session.try_edit(&first).unwrap());
        assert_eq!(session.code(), expected("%square", "654321"));
        assert_eq!(session.try_edit(&second), expected("%square", "%square"));
        assert_eq!(session.try_edit(&Rewire { user: 9, operand: 0 }), None);
        // Another session takes over the only worker.
        code(&backend, &functions[0]);
        assert_eq!(session.try_edit(&second), expected("%square", "%square"));
    });
}

/// LLVM 22 never finishes a shifted index whose amount hides behind a cast.
#[test]
#[cfg(not(feature = "llvm19"))]
fn a_session_goes_on_after_a_trial_that_never_ends() {
    let text = "define i16 @f(ptr %words, i32 %x) {
      %amount = bitcast i32 5 to i32
      %index = lshr i32 %x, 5
      %address = getelementptr i16, ptr %words, i32 %index
      %word = load i16, ptr %address
      ret i16 %word
    }";
    with_functions("thumbv7-linux-gnueabihf", text, |backend, functions| {
        let backend = backend();
        let mut session = backend.session(functions[0].clone());
        assert_eq!(session.try_edit(&Rewire { user: 1, operand: 0 }), None);
        assert!(session.code().is_some() && !backend.has_failed());
    });
}
