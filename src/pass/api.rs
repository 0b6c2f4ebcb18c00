//! The pass as a library, for compilers that hold an inkwell module.

use super::report::PLEASE_REPORT;
use super::{Pass, Remark};
use crate::cache::SharedAddress;
use crate::llvm::ir::Module;
use crate::{inkwell, prove, superopt};
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::str::FromStr;

/// How [`optimize`] works. The default is the pass's, with no cache and nothing from the environment.
///
/// Others are parsed from a list of the pass's options:
///
/// ```
/// let options: simba_opt::Options = "effort=deep;cost=size".parse()?;
/// let options = options.with_cache("target/simba.sqlite");
/// assert!("effort=deeper".parse::<simba_opt::Options>().is_err());
/// # Ok::<(), simba_opt::OptionsError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options(superopt::PassOptions);

/// A list of options that cannot be understood. Its text says what could.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OptionsError(String);

impl Options {
    /// The options of the plugin: `SIMBA_OPTIONS`, the user's cache or `SIMBA_CACHE`, and
    /// `SIMBA_SHARED_CACHE`.
    pub fn from_env() -> Result<Options, OptionsError> {
        superopt::PassOptions::from_env()
            .map(Options)
            .map_err(|error| OptionsError(error.to_string()))
    }

    /// Keeps what is found in this file, which makes later runs much faster.
    #[must_use]
    pub fn with_cache(mut self, file: impl Into<PathBuf>) -> Options {
        self.0.cache = Some(file.into());
        self
    }

    /// Shares what is found through the server at `redis://HOST:PORT`.
    #[must_use]
    pub fn with_shared_cache(mut self, url: &str) -> Options {
        self.0.shared_cache = Some(SharedAddress::new(url));
        self
    }
}

impl FromStr for Options {
    type Err = OptionsError;

    fn from_str(list: &str) -> Result<Options, OptionsError> {
        superopt::PassOptions::from_str(list)
            .map(Options)
            .map_err(|it| OptionsError(it.to_string()))
    }
}

/// What [`optimize`] did. It displays as the table of `simba-opt --stats`, or as its error.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pass: crate::pass::PassReport,
    error: Option<String>,
}

impl Report {
    /// Why the pass did not run, or not to its end. For an invalid module, this is what LLVM's
    /// verifier says, and the module is as it was.
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    /// How many rewrites were applied.
    pub fn rewrites(&self) -> u64 {
        self.pass.rewrites
    }

    /// How many instructions went, less those that came.
    pub fn instructions_saved(&self) -> i64 {
        self.pass.instructions_saved
    }

    /// A line for each rewrite, and for each one that was found but not applied.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        self.pass.remarks().map(Remark::to_string)
    }

    /// Faults that did not stop the run, such as a damaged cache. Nothing prints them.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.pass.warnings.iter().map(String::as_str)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.error {
            Some(error) => writeln!(f, "error: {error}"),
            None => self.pass.fmt(f),
        }
    }
}

/// Replaces integer code in `module` by cheaper code that is proved to do the same.
///
/// Run it after LLVM's own passes: it does not see values that go through memory. Like any pass
/// it erases instructions and blocks, so handles to those must not be used afterwards.
///
/// ```
/// use simba_opt::inkwell::context::Context;
///
/// let context = Context::create();
/// let (module, builder) = (context.create_module("example"), context.create_builder());
/// let int = context.i32_type();
/// let function = module.add_function("f", int.fn_type(&[int.into()], false), None);
/// builder.position_at_end(context.append_basic_block(function, "entry"));
/// let x = function.get_first_param().unwrap().into_int_value();
/// let result = builder.build_int_neg(builder.build_not(x, "not")?, "result")?;
/// builder.build_return(Some(&result))?;
///
/// let report = simba_opt::optimize(&module, &simba_opt::Options::default());
/// assert_eq!((report.error(), report.rewrites()), (None, 1));
/// assert!(module.to_string().contains("add i32 %0, 1"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn optimize(module: &inkwell::module::Module<'_>, options: &Options) -> Report {
    let result = catch_unwind(AssertUnwindSafe(|| run(module, &options.0)));
    match result.unwrap_or_else(|_| Err(format!("internal error; {PLEASE_REPORT}"))) {
        Ok(pass) => Report { pass, error: None },
        Err(error) => Report { error: Some(error), ..Report::default() },
    }
}

fn run(
    lent: &inkwell::module::Module,
    options: &superopt::PassOptions,
) -> Result<crate::pass::PassReport, String> {
    prove::require_recent_solver().map_err(|error| error.to_string())?;
    let mut pass: Pass = Pass::new(options);
    Module::with_lent(lent, |module| pass.run(module, |_| {})).map_err(|fault| {
        format!("module '{}' is invalid: {fault}", lent.get_name().to_string_lossy())
    })?;
    Ok(pass.report().clone())
}
