//! Tests of core through its public interface, in one binary so that they link once.

mod allocations;
mod blocks;
mod changing;
mod common;
mod contract;
mod design;
