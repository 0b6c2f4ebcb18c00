//! Pointers and the data layout.
