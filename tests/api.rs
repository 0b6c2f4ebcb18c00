//! The library as a compiler written in Rust uses it.
#![cfg(feature = "llvm")]

use simba_opt::inkwell::OptimizationLevel;
use simba_opt::inkwell::context::Context;
use simba_opt::inkwell::memory_buffer::MemoryBuffer;
use simba_opt::inkwell::module::Module;
use simba_opt::inkwell::targets::{InitializationConfig, Target};
use simba_opt::{Options, optimize};

const SOURCE: &str = "
declare i8 @elsewhere()
define i32 @f(i32 %x) {
  %not = xor i32 %x, -1
  %r = sub i32 0, %not
  ret i32 %r
}\0";

fn parse<'c>(context: &'c Context, source: &str) -> Module<'c> {
    let buffer = MemoryBuffer::create_from_memory_range_copy(source.as_bytes(), "test");
    context.create_module_from_ir(buffer).unwrap()
}

#[test]
fn a_module_is_rewritten_and_still_runs() {
    let context = Context::create();
    let module = parse(&context, SOURCE);
    let report = optimize(&module, &Options::default());
    assert_eq!((report.error(), report.rewrites(), report.instructions_saved()), (None, 1, 1));
    assert!(report.remarks().next().unwrap().starts_with("@f: "));
    assert_eq!(optimize(&module, &Options::default()).rewrites(), 0);

    Target::initialize_native(&InitializationConfig::default()).unwrap();
    let engine = module.create_jit_execution_engine(OptimizationLevel::None).unwrap();
    // SAFETY: this is the function's type.
    let result =
        unsafe { engine.get_function::<unsafe extern "C" fn(i32) -> i32>("f").unwrap().call(41) };
    assert_eq!(result, 42);
}

#[test]
fn options_apply_and_a_bad_cache_is_a_warning() {
    let context = Context::create();
    let module = parse(&context, SOURCE);
    assert_eq!(optimize(&module, &"max-rewrites=0".parse().unwrap()).rewrites(), 0);
    let folder = tempfile::TempDir::new().unwrap();
    let report = optimize(&module, &Options::default().with_cache(folder.path()));
    assert_eq!((report.rewrites(), report.warnings().count()), (1, 1));
}

#[test]
fn an_invalid_module_is_reported_and_left_alone() {
    let context = Context::create();
    let module = parse(&context, SOURCE);
    context.append_basic_block(module.get_function("f").unwrap(), "unfinished");
    let before = module.to_string();
    let report = optimize(&module, &Options::default());
    let error = report.error().unwrap();
    assert!(
        error.starts_with("module 'test' is invalid") && error.contains("terminator"),
        "{error}"
    );
    assert_eq!((report.rewrites(), module.to_string()), (0, before));
}

#[test]
fn threads_optimize_modules_for_any_target_at_once() {
    // No back end sees by itself that one of two neighbours is even.
    const SOURCE: &str = "
        define i32 @f(i32 noundef %x) {
          %next = add i32 %x, 1
          %product = mul i32 %x, %next
          %r = and i32 %product, 1
          ret i32 %r
        }\0";
    std::thread::scope(|scope| {
        for triple in ["x86_64-linux-gnu", "aarch64-linux-gnu", "no-such-target"] {
            scope.spawn(move || {
                let context = Context::create();
                let module = parse(&context, &format!("target triple = \"{triple}\"{SOURCE}"));
                assert_eq!(optimize(&module, &Options::default()).error(), None);
                assert!(module.to_string().contains("ret i32 0"));
            });
        }
    });
}
