//! The classes of moves, and what a trial of each is likely to bring.

use serde::{Deserialize, Serialize};

/// What a user is told of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Tuning,
    Odds,
    Address,
    HeldConstant,
    KnownValue,
    MergedTails,
    Repeated,
    Hoisted,
    Frozen,
    PhiWidth,
    Order,
    Form,
    Neighbours,
    Reloaded,
    Table,
    Selects,
    Loop,
    Shared,
}

impl Kind {
    /// Its name in `--stats`, and its words in a remark.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Kind::Tuning => ("tuning", "schedules for another processor"),
            Kind::Odds => ("odds", "hints on the way that branches go"),
            Kind::Address => ("address", "addresses from another address"),
            Kind::HeldConstant => ("held-constant", "constants kept in a register"),
            Kind::KnownValue => ("known-value", "values in place of a constant that they equal"),
            Kind::MergedTails => ("merged-tails", "like ends of blocks merged"),
            Kind::Repeated => ("repeated", "values computed where they are used"),
            Kind::Hoisted => ("hoisted", "values computed earlier"),
            Kind::Frozen => ("frozen", "values hidden from a fold"),
            Kind::PhiWidth => ("phi-width", "phis of another width"),
            Kind::Order => ("order", "instructions respelled or reordered"),
            Kind::Form => ("form", "values computed in another way"),
            Kind::Neighbours => ("neighbours", "neighbouring accesses joined, or narrowed"),
            Kind::Reloaded => ("reloaded", "values loaded from where memory holds them"),
            Kind::Table => ("table", "values looked up by their key"),
            Kind::Selects => ("selects", "branches turned into selects"),
            Kind::Loop => ("loop", "loops tested at their end"),
            Kind::Shared => ("shared", "values of several arms computed once"),
        }
    }
}

/// Which moves get their first trial together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Batch {
    /// It is about the whole function, and has a trial of its own.
    Alone,
    /// Those that mostly pay.
    Sure,
    /// Those that keep the back end from rewriting loops.
    Loops,
    /// Those that shorten the life of a value.
    Pressure,
    Schedule,
    Layout,
    Constants,
    /// Switches that become tables.
    Switches,
    /// Those that seldom pay, and are tried far apart.
    Scattered,
}

/// The back ends differ in what they leave to gain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    X86,
    Arm64,
    /// And any target that is not named.
    Thumb,
    RiscV,
}

impl Family {
    pub fn of(triple: &str) -> Family {
        match triple.split('-').next().unwrap_or_default() {
            "x86_64" | "i386" | "i586" | "i686" => Family::X86,
            "aarch64" | "arm64" => Family::Arm64,
            "riscv32" | "riscv64" => Family::RiscV,
            _ => Family::Thumb,
        }
    }
}

/// Moves of one kind in like surroundings.
#[derive(Clone, Copy, PartialEq)]
pub struct Class {
    pub kind: Kind,
    pub batch: Batch,
    /// By family, the bytes that one move saved in the mean, with its losses taken back. For a move
    /// that is tried alone, they are for a thousand bytes of code. They only order the trials.
    pub gains: [f32; 4],
}

impl Class {
    /// Whether such a move mostly keeps one more value alive.
    pub fn takes_register(self) -> bool {
        use Kind::{Address, HeldConstant, Hoisted, KnownValue};
        matches!(self.kind, Address | HeldConstant | KnownValue | Hoisted) && self != NEW_BASE
    }
}

macro_rules! classes {
    ($($name:ident $kind:ident $batch:ident $gains:expr;)*) => {
        $(pub const $name: Class = Class { kind: Kind::$kind, batch: Batch::$batch, gains: $gains };)*
    };
}

classes! {
    FIRST_TUNING Tuning Alone [5.6, 4.0, 0.0, 6.8];
    OTHER_TUNING Tuning Alone [1.2, 0.8, 0.0, 1.2];
    FLAT_ODDS Odds Alone [5.5, 3.7, 7.5, 6.5];
    EVEN_ODDS Odds Alone [0.8, 0.6, 4.0, 3.0];
    EVEN_LOOPS Odds Alone [0.3, 0.8, 2.5, 5.0];
    OTHER_ODDS Odds Alone [1.5, 1.0, 2.0, 2.0];
    ODDS_OF_REGION Odds Scattered [0.8, 0.5, 0.8, 0.8];
    TURN_AT_JUMP Odds Layout [0.8, 1.0, 1.1, 0.7];
    TURN_AT_FAR_BRANCH Odds Scattered [0.7, 0.2, 0.5, 0.3];
    TURN Odds Scattered [0.2, 0.12, 0.15, 0.15];
    // These five are for each access, byte or use that the move is likely to save.
    MANY_FAR_ADDRESSES Address Sure [1.6, 1.0, 0.25, 0.3];
    FEW_FAR_ADDRESSES Address Scattered [0.5, 0.2, 0.12, 0.2];
    NEW_BASE Address Sure [2.4, 1.5, 0.4, 0.45];
    LIKE_TAILS MergedTails Sure [0.8, 0.8, 0.8, 0.8];
    COSTLY_CONSTANTS HeldConstant Constants [0.3, 0.3, 0.15, 0.6];
    CONSTANTS HeldConstant Scattered [0.3, 0.25, 0.15, 0.2];
    KNOWN_VALUE KnownValue Sure [3.0, 3.5, 0.0, 3.0];
    CHEAP_KNOWN_VALUE KnownValue Constants [1.2, 1.2, 0.8, 0.3];
    SPILLED Repeated Pressure [2.0, 0.3, 0.7, 0.6];
    ADDRESS_INTO_LOOP Repeated Pressure [1.2, 0.05, 0.3, 0.1];
    VALUE_INTO_LOOP Repeated Scattered [0.3, 0.7, 0.8, 0.4];
    SUNK Repeated Pressure [2.0, 0.15, 0.4, 0.8];
    SUNK_IN_BLOCK Repeated Schedule [0.4, 0.08, 0.1, 0.08];
    REPEATED Repeated Scattered [0.15, 0.15, 0.12, 0.1];
    HOISTED_LAST_USE Hoisted Scattered [1.2, 0.2, 0.2, 0.2];
    HOISTED_FROM_ARM Hoisted Scattered [0.15, 0.35, 0.25, 0.15];
    HOISTED Hoisted Scattered [0.12, 0.05, 0.08, 0.06];
    FROZEN_COUNTER Frozen Loops [1.6, 1.3, 0.8, 1.3];
    FROZEN_AT_CONSTANT Frozen Scattered [0.35, 0.25, 0.2, 0.15];
    FROZEN Frozen Scattered [0.08, 0.08, 0.06, 0.06];
    EXTENDED_PHI PhiWidth Constants [3.0, 1.0, 0.1, 1.2];
    PHI_WIDTH PhiWidth Scattered [0.4, 0.4, 0.15, 0.15];
    NO_FLAGS Order Schedule [0.15, 0.06, 0.05, 0.02];
    ORDER Order Scattered [0.12, 0.07, 0.06, 0.04];
    FORM Form Scattered [0.25, 0.15, 0.2, 0.2];
    RELOADED_PHI Reloaded Pressure [2.0, 0.8, 2.0, 0.9];
    RELOADED Reloaded Scattered [0.3, 0.12, 0.12, 0.4];
    ROTATED Loop Sure [2.5, 2.5, 1.5, 2.0];
    FLATTENED_PICK Selects Scattered [1.0, 1.0, 0.5, 1.0];
    FLATTENED Selects Scattered [0.1, 0.5, 0.1, 0.3];
    NARROW_STORE Neighbours Scattered [0.3, 0.1, 0.2, 0.1];
    // These are for each access, instruction or byte that the move is likely to save.
    SHARED Shared Scattered [0.3, 0.3, 0.2, 0.3];
    JOINED_CONSTANTS Neighbours Scattered [0.06, 0.03, 0.03, 0.06];
    JOINED_LOADS Neighbours Scattered [0.5, 0.5, 0.4, 0.2];
    JOINED_STORES Neighbours Scattered [0.3, 0.3, 0.8, 0.1];
    COPIED Neighbours Scattered [0.5, 0.5, 0.3, 0.5];
    SWITCH_AS_TABLE Table Switches [0.8, 0.5, 0.2, 0.3];
    NARROW_TABLE Table Sure [0.3, 0.3, 0.3, 0.3];
}
