//! The series of grammars. Each makes up for growing in one way by staying small in the others.

use super::grammar::Constants::{self, Literal, Unknown};
use super::operators::Operators;

/// One grammar's shape.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    /// The most new instructions.
    pub instructions: u32,
    pub last: Constants,
    pub inner: Constants,
    pub operators: Operators,
    /// Without joins, a replacement is a chain of instructions on one value.
    pub joins: bool,
    /// The most values to reuse.
    pub variables: usize,
    /// The most literals for each use, such as masks.
    pub literals: usize,
    /// How many instructions the original must have beyond those that join its inputs. Without
    /// such redundancy, a long search is hardly ever repaid.
    pub spare: u32,
}

const JOINED: Stage = Stage {
    instructions: 1,
    last: Literal,
    inner: Literal,
    operators: Operators::Likely,
    joins: true,
    variables: 10,
    literals: 5,
    spare: 0,
};

const CHAIN: Stage = Stage { last: Unknown, joins: false, ..JOINED };

/// An effort runs the first few, as its budget says.
pub const STAGES: [Stage; 9] = [
    Stage { operators: Operators::All, ..JOINED },
    CHAIN,
    Stage { instructions: 2, ..JOINED },
    Stage { instructions: 2, variables: 3, ..CHAIN },
    Stage {
        instructions: 2,
        operators: Operators::All,
        variables: 6,
        literals: 8,
        spare: 2,
        ..JOINED
    },
    Stage {
        instructions: 2,
        last: Unknown,
        inner: Constants::None,
        variables: 6,
        spare: 2,
        ..JOINED
    },
    Stage { instructions: 3, variables: 1, literals: 3, ..CHAIN },
    Stage { instructions: 3, variables: 8, literals: 4, spare: 2, ..JOINED },
    Stage {
        instructions: 2,
        inner: Unknown,
        operators: Operators::Arithmetic,
        variables: 1,
        spare: 3,
        ..CHAIN
    },
];
