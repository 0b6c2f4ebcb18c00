//! LLVM's back end for the host's machine, in workers.

use super::worker::Pool;
use crate::llvm::ir::{Analyses, Compiler, Function, HostMachine, Sandbox};
use std::sync::Arc;

/// The back end for one module. It is valid during one run of the pass, and its workers end with
/// its last clone.
#[derive(Clone)]
pub struct Backend {
    /// A hash of the host's settings, and whether the code is position-independent.
    pub settings: (u64, bool),
    /// The lines of IR that give another module this one's target.
    pub header: String,
    pub(super) machine: HostMachine,
    pub(super) workers: Arc<Pool<Workspace>>,
}

/// What a worker keeps from one request to the next.
pub(super) struct Workspace {
    pub compiler: Compiler,
    /// Lends its context to all probes.
    pub for_probes: Option<Sandbox>,
    /// The best form of the function of the last session.
    pub best: Option<Sandbox>,
}

impl Backend {
    /// That for the module of `function`, if this LLVM can emit its code.
    pub fn of(analyses: Analyses, function: Function) -> Option<Backend> {
        let machine: HostMachine = HostMachine::of(analyses, function)?;
        let workspace = move || Workspace {
            compiler: machine.compiler(),
            for_probes: Sandbox::parse(b""),
            best: None,
        };
        Some(Backend {
            settings: machine.settings(),
            header: function.target_header(),
            machine,
            workers: Arc::new(Pool::new(workspace)),
        })
    }

    /// Whether something went unmeasured for want of a worker. Another run may then give another
    /// result, so this one is not to be cached.
    pub fn has_failed(&self) -> bool {
        self.workers.has_failed()
    }
}
