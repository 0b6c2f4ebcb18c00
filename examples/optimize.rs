//! A compiler's use of the library: build a function, optimize it, and print it.
//!
//!     cargo run --example optimize

use simba_opt::inkwell::IntPredicate;
use simba_opt::inkwell::builder::{Builder, BuilderError};
use simba_opt::inkwell::context::Context;
use simba_opt::inkwell::module::Module;
use simba_opt::{Options, Report};
use std::error::Error;

/// `size` rounded up to whole pages, the long way.
fn add_page_align<'c>(context: &'c Context, module: &Module<'c>) -> Result<(), BuilderError> {
    let (builder, int): (Builder, _) = (context.create_builder(), context.i64_type());
    let function = module.add_function("page_align", int.fn_type(&[int.into()], false), None);
    builder.position_at_end(context.append_basic_block(function, "entry"));
    let size = function.get_params()[0].into_int_value();
    let (zero, page) = (int.const_zero(), int.const_int(4096, false));
    let rest = builder.build_and(size, int.const_int(4095, false), "rest")?;
    let is_exact = builder.build_int_compare(IntPredicate::EQ, rest, zero, "exact")?;
    let pad = builder.build_select(is_exact, zero, page, "pad")?.into_int_value();
    let sum = builder.build_int_add(pad, size, "sum")?;
    let pages = builder.build_and(sum, int.const_int(!4095, false), "pages")?;
    builder.build_return(Some(&pages)).map(drop)
}

fn main() -> Result<(), Box<dyn Error>> {
    let context: Context = Context::create();
    let module: Module = context.create_module("example");
    add_page_align(&context, &module)?;

    let report: Report = simba_opt::optimize(&module, &Options::default());
    if let Some(error) = report.error() {
        return Err(error.into());
    }
    report.remarks().for_each(|remark| println!("; {remark}"));
    print!("{}", module.to_string());
    Ok(())
}
