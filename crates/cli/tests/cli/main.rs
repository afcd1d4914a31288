//! Tests of the program as a user runs it, in one binary so that they link once.

mod commands;
mod common;
mod docs;
mod durability;
mod own_algorithms;
mod released;
mod shards;
mod statements;
