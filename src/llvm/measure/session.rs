//! The trials of one function. A worker holds its best form so far, and is sent only edits.

use super::backend::{Backend, Workspace};
use super::worker::{Progress, Request};
use crate::llvm::ir::{Code, Detail, Function, Sandbox, Scratch};
use crate::llvm::write;
use crate::llvm::write::Patch;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicU64, Ordering};

/// A change to a function, as plain data.
pub trait Edit: Clone + Serialize + DeserializeOwned {
    /// Returns whether it fits the `function`.
    fn apply(&self, function: Function) -> bool;
}

impl Edit for Patch {
    fn apply(&self, function: Function) -> bool {
        write::apply(function, self)
    }
}

/// It takes a worker only for the time of a trial, so any number of sessions may be open. Another
/// worker than the last one is first sent the bitcode and the kept edits.
pub struct Session<E> {
    backend: Backend,
    pub detail: Detail,
    id: u64,
    bitcode: Vec<u8>,
    kept: Vec<E>,
    /// That of the best form, once it has been asked for.
    code: Option<Option<Code>>,
}

impl Backend {
    /// `bitcode` is a module with one function, as [`Function::extract`] makes it.
    pub fn session<E: Edit>(&self, bitcode: Vec<u8>) -> Session<E> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id: u64 = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Session {
            backend: self.clone(),
            detail: Detail::Instructions,
            id,
            bitcode,
            kept: Vec::new(),
            code: None,
        }
    }
}

impl<E: Edit> Session<E> {
    /// That of the best form so far. None if the back end cannot compile it.
    pub fn code(&mut self) -> Option<Code> {
        if self.code.is_none() {
            self.code = Some(self.compile(None));
        }
        self.code.clone().flatten()
    }

    /// The function as it came, and the edits that make its best form.
    pub fn history(&self) -> (&[u8], &[E]) {
        (&self.bitcode, &self.kept)
    }

    /// That of the best form, if no compilation is needed for it.
    pub fn known_code(&self) -> Option<&Code> {
        self.code.as_ref()?.as_ref()
    }

    /// That of a copy of the best form with `edit` applied. None if either step fails.
    pub fn try_edit(&self, edit: &E) -> Option<Code> {
        self.compile(Some(edit))
    }

    /// The same after several `edits`, which stay if their code `is_wanted`.
    pub fn try_all(&mut self, edits: &[E], is_wanted: impl FnOnce(&Code) -> bool) -> bool {
        let kept = [&self.kept, edits].concat();
        let mut next = Session { kept, ..self.backend.session(self.bitcode.clone()) };
        let is_wanted = next.code().is_some_and(|code| is_wanted(&code));
        if is_wanted {
            *self = next;
        }
        is_wanted
    }

    /// Makes the form of a trial, which gave this `code`, the best one.
    pub fn keep(&mut self, edit: E, code: Code) {
        self.kept.push(edit);
        self.code = Some(Some(code));
    }

    fn compile(&self, edit: Option<&E>) -> Option<Code> {
        let progress: Progress = Progress { series: self.id, steps: self.kept.len() };
        self.backend.workers.ask(self.bitcode.len(), Some(progress), |seen| Trial {
            bitcode: seen.is_none().then(|| self.bitcode.clone()),
            kept: self.kept[seen.unwrap_or(0)..].to_vec(),
            edit: edit.cloned(),
            detail: self.detail,
        })
    }
}

/// The first two bring the worker's best form up to date.
#[derive(Serialize, Deserialize)]
struct Trial<E> {
    bitcode: Option<Vec<u8>>,
    kept: Vec<E>,
    edit: Option<E>,
    detail: Detail,
}

impl<E: Edit> Request<Workspace> for Trial<E> {
    type Reply = Code;

    fn serve(self, Workspace { compiler, best, .. }: &mut Workspace) -> Option<Code> {
        if let Some(bitcode) = self.bitcode {
            *best = Sandbox::parse(&bitcode);
        }
        best.take_if(|best| !self.kept.iter().all(|edit| edit.apply(best.function())));
        let copy: Scratch = best.as_ref()?.copy();
        let fits: bool = self.edit.is_none_or(|edit| edit.apply(copy.function));
        fits.then(|| compiler.compile(copy, self.detail))?
    }
}
