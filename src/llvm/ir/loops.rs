//! Loops and their induction variables.
