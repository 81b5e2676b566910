//! Writing files so that a failed run never replaces a good one.
