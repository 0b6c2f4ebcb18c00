//! A module's machine code as text, from a worker.

use super::worker::{Pool, Request};
use crate::llvm::ir::Module;
use serde::{Deserialize, Serialize};
use std::sync::LazyLock;

#[derive(Serialize, Deserialize)]
struct Listing {
    bitcode: Vec<u8>,
    triple: String,
    features: String,
}

impl Request<()> for Listing {
    type Reply = String;

    fn serve(self, (): &mut ()) -> Option<String> {
        Module::parse(&self.bitcode, "<listing>").ok()?.into_assembly(&self.triple, &self.features)
    }
}

impl Module {
    /// The assembly at `-O2` for the baseline processor of `triple` with these `features`. None if
    /// this LLVM lacks the target, or cannot compile the module for it.
    pub fn assembly(&self, triple: &str, features: &str) -> Option<String> {
        static WORKERS: LazyLock<Pool<()>> = LazyLock::new(|| Pool::new(|| ()));
        let bitcode: Vec<u8> = self.to_bitcode();
        WORKERS.ask(bitcode.len(), None, |_| Listing {
            bitcode: bitcode.clone(),
            triple: triple.to_owned(),
            features: features.to_owned(),
        })
    }
}
