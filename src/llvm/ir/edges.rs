//! Terminators, their edges, and constant tables.
