//! The bytes of a whole module. The machine outliner makes them differ from the sum of its functions.

use super::backend::Backend;
use super::worker::{Pool, Request};
use crate::llvm::ir::{Compiler, Function, ModuleBytes};
use crate::llvm::write::{self, Patch};
use serde::{Deserialize, Serialize};
use std::sync::{Mutex, PoisonError};

/// A worker is a fork, so it has a module of its own to change and to use up.
struct Whole {
    compiler: Compiler,
    any: Function,
    patches: Vec<(Function, Patch)>,
}

#[derive(Serialize, Deserialize)]
struct Compile;

impl Request<Whole> for Compile {
    type Reply = ModuleBytes;

    fn serve(self, Whole { compiler, any, patches }: &mut Whole) -> Option<ModuleBytes> {
        patches.iter().all(|(function, patch)| write::apply(*function, patch)).then_some(())?;
        compiler.use_up_module(*any)
    }
}

impl Backend {
    /// Those of the module of `any` function, after some `patches`. It has so many `bytes` of bitcode.
    /// The error says that no worker could start.
    pub fn module_bytes(
        &self,
        any: Function,
        bytes: usize,
        patches: Vec<(Function, Patch)>,
    ) -> Result<Option<ModuleBytes>, NoWorker> {
        let (machine, parts) = (self.machine, Mutex::new((any, patches)));
        let workers = Pool::new(move || {
            let (any, patches) = parts.lock().unwrap_or_else(PoisonError::into_inner).clone();
            Whole { compiler: machine.compiler(), any, patches }
        });
        let reply = workers.ask(bytes, None, |_| Compile);
        if workers.has_failed() { Err(NoWorker) } else { Ok(reply) }
    }
}

pub struct NoWorker;
