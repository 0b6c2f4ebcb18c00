//! The integer instructions that only one target has, and that LLVM calls by intrinsics.

mod meaning;
mod neon;
#[cfg(test)]
mod tests;
mod word;
mod x86;

pub use meaning::{Amount, Meaning};

use super::{Lanes, Layout, VectorTerms};
use crate::bv::Width;
use crate::expr::{Dag, Id, Input};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::{Deref, RangeInclusive};
use std::sync::{LazyLock, OnceLock};

static TABLE: LazyLock<Vec<Description>> =
    LazyLock::new(|| x86::all().into_iter().chain(neon::all()).collect());

static BY_NAME: LazyLock<FxHashMap<&str, Intrinsic>> = LazyLock::new(|| {
    TABLE.iter().zip(Intrinsic::all()).map(|(row, it)| (row.name.as_str(), it)).collect()
});

/// A part of an instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Sse2,
    Ssse3,
    Sse41,
    Avx2,
    Pclmul,
    Bmi2,
    /// The same in 64-bit mode.
    WideBmi2,
    Neon,
    DotProduct,
    Aes,
}

/// The features that a function may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Features(u16);

impl Features {
    pub fn contains(self, feature: Feature) -> bool {
        self.0 >> feature as u16 & 1 == 1
    }

    pub fn has_vectors(self) -> bool {
        self.contains(Feature::Sse2) || self.contains(Feature::Neon)
    }

    pub fn intrinsics(self) -> impl Iterator<Item = Intrinsic> {
        Intrinsic::all().filter(move |it| self.contains(it.feature))
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Features {
        Features(features.into_iter().fold(0, |all, feature| all | 1 << feature as u16))
    }
}

/// One intrinsic at one type. It is stored by its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Intrinsic(u16);

pub struct Description {
    /// LLVM's, with its types.
    pub name: String,
    pub feature: Feature,
    pub meaning: Meaning,
    pub result: Layout,
    pub operands: Vec<Layout>,
    /// The values that the last operand may have, if it has to be a constant.
    pub immediate: Option<RangeInclusive<u128>>,
    formulas: OnceLock<Vec<Formula>>,
}

/// One lane of an intrinsic, as an expression of its own.
pub struct Formula {
    /// The lane is its last node.
    pub dag: Dag,
    /// By input number: the place of an operand, and a lane of that.
    pub wires: Vec<(usize, usize)>,
}

impl Description {
    fn new(
        name: String,
        feature: Feature,
        meaning: Meaning,
        result: Layout,
        operands: &[Layout],
    ) -> Description {
        let (name, operands) = (format!("llvm.{name}"), operands.to_vec());
        let (immediate, formulas) = Default::default();
        Description { name, feature, meaning, result, operands, immediate, formulas }
    }

    /// With one more operand, a constant of so many `bits`.
    fn with_immediate(mut self, bits: u32, values: RangeInclusive<u128>) -> Description {
        self.operands.push(Layout::scalar(Width::of(bits)));
        Description { immediate: Some(values), ..self }
    }

    /// Whether a call may have these types, and this `last` operand if that is a constant.
    pub fn accepts(&self, result: Layout, operands: &[Layout], last: Option<u128>) -> bool {
        (result, operands) == (self.result, &self.operands)
            && self.immediate.as_ref().is_none_or(|all| last.is_some_and(|it| all.contains(&it)))
    }

    /// By lane. They tell its value on samples, where no term is worth building yet.
    pub fn formulas(&self) -> &[Formula] {
        self.formulas.get_or_init(|| {
            let (mut terms, mut wires) = (VectorTerms::default(), FxHashMap::default());
            let mut operands: Vec<Lanes> = Vec::new();
            for (place, layout) in self.operands.iter().enumerate() {
                let leaf = terms.leaf(Input::well_defined(layout.width), layout.lanes);
                wires.extend(terms.lanes(leaf).iter().zip(0..).map(|(&id, it)| (id, (place, it))));
                operands.push(terms.lanes(leaf).clone());
            }
            let lanes: Lanes = self.meaning.lower(&mut terms, &operands, self.result);
            let formula = |&lane: &Id| {
                let mut leaves: Vec<Id> = terms.dag.cone([lane]);
                leaves.retain(|id| wires.contains_key(id));
                let (dag, _) = terms.dag.excerpt(lane, &leaves);
                Formula { dag, wires: leaves.iter().map(|id| wires[id]).collect() }
            };
            lanes.iter().map(formula).collect()
        })
    }
}

impl Formula {
    /// Its bits, poison aside. `bits` has those of the inputs, and gets those of the other nodes.
    pub fn evaluate(&self, bits: &mut Vec<u128>) -> u128 {
        for id in self.dag.ids().skip(self.wires.len()) {
            bits.push(self.dag.bits_of(id, bits));
        }
        bits[bits.len() - 1]
    }
}

impl Intrinsic {
    pub fn all() -> impl Iterator<Item = Intrinsic> {
        (0..TABLE.len() as u16).map(Intrinsic)
    }

    pub fn named(name: &str) -> Option<Intrinsic> {
        BY_NAME.get(name).copied()
    }
}

impl Deref for Intrinsic {
    type Target = Description;

    fn deref(&self) -> &Description {
        &TABLE[usize::from(self.0)]
    }
}

impl fmt::Debug for Intrinsic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl TryFrom<String> for Intrinsic {
    type Error = String;

    fn try_from(name: String) -> Result<Intrinsic, String> {
        Intrinsic::named(&name).ok_or_else(|| format!("{name} is no known intrinsic"))
    }
}

impl From<Intrinsic> for String {
    fn from(intrinsic: Intrinsic) -> String {
        intrinsic.name.clone()
    }
}

/// A register of `bits`, in lanes of `width` bits.
fn register(bits: u32, width: u32) -> Layout {
    Layout::vector(Width::of(width), (bits / width) as usize)
}

fn integer(bits: u32) -> Layout {
    Layout::scalar(Width::of(bits))
}
