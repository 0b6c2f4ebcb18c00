//! Instructions that work across lanes.
