//! Which parts of its instruction set a function may use.

use super::Function;
use crate::cut::{Feature, Features};
use llvm_sys::prelude::LLVMValueRef;
use std::ffi::{CStr, c_char};

/// Each feature, as LLVM's that have to be on or off.
const X86: [(Feature, &CStr); 7] = [
    (Feature::Sse2, c"+sse2,-soft-float"),
    (Feature::Ssse3, c"+ssse3,-soft-float"),
    (Feature::Sse41, c"+sse4.1,-soft-float"),
    (Feature::Avx2, c"+avx2,-soft-float"),
    (Feature::Pclmul, c"+pclmul,-soft-float"),
    (Feature::Bmi2, c"+bmi2"),
    (Feature::WideBmi2, c"+bmi2,+64bit-mode"),
];

const AARCH64: [(Feature, &CStr); 3] = [
    (Feature::Neon, c"+neon"),
    (Feature::DotProduct, c"+neon,+dotprod"),
    (Feature::Aes, c"+neon,+aes"),
];

/// A function with one of these may run where NEON is off.
const STREAMING: [&str; 3] =
    ["aarch64_pstate_sm_enabled", "aarch64_pstate_sm_compatible", "aarch64_pstate_sm_body"];

/// Their `pdep` and `pext` are microcode, with which a kernel ran 14 times as long.
const SLOW_BMI2: [&str; 3] = ["bdver4", "znver1", "znver2"];

/// How the names start that stand for many processors, among them those.
const ANY_PROCESSOR: [&str; 2] = ["generic", "x86-64"];

unsafe extern "C" {
    /// One bit for each of the `lists` of features that the function's processor agrees with.
    fn simba_meets(function: LLVMValueRef, lists: *const *const c_char, count: usize) -> u32;
}

impl Function {
    /// By its triple and its own attributes alone. Where those name no one processor, `pdep` and
    /// `pext` count only if the caller `expects_quick` ones.
    pub fn features(self, expects_quick: bool) -> Features {
        let known: &[(Feature, &CStr)] = match self.triple().split('-').next() {
            Some("x86_64" | "x86_64h" | "i386" | "i586" | "i686") => &X86,
            Some("aarch64" | "arm64" | "arm64e") => &AARCH64,
            _ => return Features::default(),
        };
        let lists: Vec<*const c_char> = known.iter().map(|it| it.1.as_ptr()).collect();
        // SAFETY: the function is live, and the strings are static.
        let met: u32 = unsafe { simba_meets(self.0, lists.as_ptr(), lists.len()) };
        let shuns_vectors: bool = self.has_attribute("noimplicitfloat")
            || self.text_attribute("use-soft-float").is_some_and(|it| it == "true")
            || STREAMING.iter().any(|name| self.has_text_attribute(name));
        let tuning = self.text_attribute("tune-cpu").or_else(|| self.text_attribute("target-cpu"));
        let tuning: String = tuning.unwrap_or_default();
        let is_any = tuning.is_empty() || ANY_PROCESSOR.iter().any(|it| tuning.starts_with(it));
        let is_quick = if is_any { expects_quick } else { !SLOW_BMI2.contains(&tuning.as_str()) };
        let is_usable = |feature: &Feature| match feature {
            Feature::Bmi2 | Feature::WideBmi2 => is_quick,
            _ => !shuns_vectors,
        };
        let features = known.iter().zip(0..).filter(|(_, bit)| met >> bit & 1 == 1);
        features.map(|(it, _)| it.0).filter(is_usable).collect()
    }
}
