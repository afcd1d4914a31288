//! Tests of arena through its public interface, in one binary so that they link once.

mod audit;
mod changing;
mod common;
mod contexts;
mod draws;
mod fuzz;
mod layers;
mod loading;
mod measures;
mod reference;
mod rivals;
mod routes;
mod schedule;
mod tables;
mod tuning;
mod worlds;
