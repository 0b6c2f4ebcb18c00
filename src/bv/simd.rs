//! The instruction sets that loops are compiled for, and the choice among them at run time.

use super::Lane;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

/// An instruction set that this CPU has. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Level);

/// Defines a test for some CPU features, and a function that runs a closure compiled with them.
macro_rules! instruction_set {
    ($arch:literal, $detect:ident, $is_present:ident, $run:ident: $($feature:tt)*) => {
        #[cfg(target_arch = $arch)]
        fn $is_present() -> bool {
            $(std::arch::$detect!($feature))&&*
        }

        #[cfg(target_arch = $arch)]
        $(#[target_feature(enable = $feature)])*
        fn $run<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
    };
}

instruction_set!("x86_64", is_x86_feature_detected, has_avx2, with_avx2:
    "avx2" "bmi1" "bmi2" "lzcnt" "popcnt");
instruction_set!("x86_64", is_x86_feature_detected, has_avx512, with_avx512:
    "avx512f" "avx512bw" "avx512cd" "avx512dq" "avx512vl" "avx512vpopcntdq"
    "bmi1" "bmi2" "lzcnt" "popcnt");
instruction_set!("aarch64", is_aarch64_feature_detected, has_neon, with_neon: "neon");

impl Simd {
    /// Every instruction set of this CPU with its name, slowest first.
    pub fn available() -> Vec<(&'static str, Simd)> {
        let levels = [
            ("portable", Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            ("avx2", Level::Avx2, has_avx2()),
            #[cfg(target_arch = "x86_64")]
            ("avx512", Level::Avx512, has_avx512()),
            #[cfg(target_arch = "aarch64")]
            ("neon", Level::Neon, has_neon()),
        ];
        let present = levels.into_iter().filter(|&(.., is_present)| is_present);
        present.map(|(name, level, _)| (name, Simd(level))).collect()
    }

    /// The instruction set that `SIMBA_SIMD` names, or else the fastest.
    pub fn preferred() -> Simd {
        static PREFERRED: LazyLock<Simd> = LazyLock::new(|| {
            let available: Vec<(&str, Simd)> = Simd::available();
            let (fastest_name, fastest) = available[available.len() - 1];
            let Ok(wanted) = std::env::var("SIMBA_SIMD") else { return fastest };
            let Some(&(_, named)) = available.iter().find(|(name, _)| *name == wanted) else {
                log::warn!("SIMBA_SIMD: this CPU has no '{wanted}'; using {fastest_name}");
                return fastest;
            };
            named
        });
        *PREFERRED
    }

    /// Runs `body`, a closure marked `#[inline(always)]` that loops over lanes of type `L`.
    #[inline(always)]
    pub fn run<L: Lane, R>(self, body: impl FnOnce() -> R) -> R {
        // No instruction set has 128-bit lanes, so more copies would only slow the build.
        if const { L::BITS > 64 } {
            return body();
        }
        // SAFETY: only `available` makes a `Simd`, after it has detected the level's features.
        unsafe {
            match self.0 {
                Level::Portable => body(),
                #[cfg(target_arch = "x86_64")]
                Level::Avx2 => with_avx2(body),
                #[cfg(target_arch = "x86_64")]
                Level::Avx512 => with_avx512(body),
                #[cfg(target_arch = "aarch64")]
                Level::Neon => with_neon(body),
            }
        }
    }
}
