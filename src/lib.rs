//! A peephole superoptimizer for LLVM, and the synthesizer inside it.
//!
//! `optimize` rewrites a module of `inkwell`.
//!
//! The synthesizer solves [SyGuS](https://sygus-org.github.io) problems over bit-vectors and Booleans, and
//! needs no LLVM: depend on it with `default-features = false`.
//!
//! ```
//! use simba_opt::sygus::{Options, Problem};
//!
//! let problem = Problem::parse(
//!     "(synth-fun f ((x (_ BitVec 32))) (_ BitVec 32)
//!        ((S (_ BitVec 32))) ((S (_ BitVec 32) (x (bvneg S) (bvand S S)))))
//!      (constraint (= (f #x00000058) #x00000008))
//!      (check-synth)",
//! )?;
//! let answer = problem.solve(&Options::default()).answer.unwrap();
//! assert!(answer.ends_with("(bvand x (bvneg x)))"));
//! # Ok::<(), simba_opt::sygus::Error>(())
//! ```

// Parts of the lower layers serve only the pass and the miner.
#![cfg_attr(not(feature = "llvm"), allow(dead_code, unused_imports))]

mod atomic;
#[cfg(feature = "llvm")]
mod binary;
mod bv;
#[cfg(feature = "llvm")]
mod cache;
#[cfg(feature = "llvm")]
mod check;
#[cfg(feature = "llvm")]
mod cut;
mod domain;
mod expr;
#[cfg(feature = "llvm")]
mod formula;
#[cfg(feature = "llvm")]
mod llvm;
#[cfg(feature = "llvm")]
mod mine;
#[cfg(feature = "llvm")]
mod pass;
mod prove;
#[cfg(feature = "llvm")]
mod rules;
#[cfg(feature = "llvm")]
mod search;
#[cfg(feature = "llvm")]
mod superopt;
pub mod sygus;
mod synth;
mod text;

/// The bindings to LLVM whose modules [`optimize`] takes.
#[cfg(all(feature = "llvm", not(feature = "llvm19")))]
pub use inkwell;
/// The bindings to LLVM whose modules [`optimize`] takes.
#[cfg(feature = "llvm19")]
pub use inkwell_19 as inkwell;
#[cfg(feature = "llvm")]
pub use pass::api::{Options, OptionsError, Report, optimize};

/// For this package's own programs and fuzz targets. It is not part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::prove::{require_recent_solver, solver_version, take_disagreement};

    pub mod atomic {
        pub use crate::atomic::{replace, temporary_beside};
    }

    #[cfg(feature = "llvm")]
    pub mod binary {
        pub use crate::binary::{Binary, Comparison};
    }

    pub mod text {
        pub use crate::text::{decode, read};
    }

    #[cfg(feature = "llvm")]
    pub mod formula {
        pub use crate::bv::Width;
        pub use crate::formula::{Formula, MAX_LENGTH, SyntaxError, is_blank};
    }

    #[cfg(feature = "llvm")]
    pub mod llvm {
        pub use crate::llvm::jobserver::is_in_parallel_build;
        pub use crate::llvm::{Content, Module, keep_freed_memory, origin, version};
        pub use crate::pass::{BuildSummary, Pass, PassReport};
    }

    #[cfg(feature = "llvm")]
    pub mod mine {
        pub use crate::mine::{Event, MiningError, Run, Shard, harvest, merge, solve, verify};
    }

    #[cfg(feature = "llvm")]
    pub mod superopt {
        pub use crate::check::{Answer, Outcome};
        pub use crate::cut::Candidate;
        pub use crate::superopt::{Effort, Objective, PassOptions};

        pub mod cache {
            pub use crate::cache::{clear, decode_unchecked, summary, trim};
        }
    }
}
