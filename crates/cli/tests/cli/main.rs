//! Tests of the program as a user runs it, in one binary so that they link once.

mod benchmark;
mod changing;
mod commands;
mod common;
mod crossing;
mod docs;
mod durability;
mod environment_faults;
mod faults;
mod folders;
mod identification;
mod large_tables;
mod league_tables;
mod many_runs;
mod metrics;
mod model;
mod names;
mod own_algorithms;
mod own_worlds;
mod print;
mod print_labels;
mod released;
mod result_tables;
mod shards;
#[cfg(unix)]
mod slurm;
mod statements;
mod tables;
mod tuning;
mod verdicts;
