//! Starter problems.
