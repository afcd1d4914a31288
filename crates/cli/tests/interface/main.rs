//! Each file here uses every public item of one release, so this compiles only while they all hold.

#![allow(unused, clippy::all, clippy::pedantic)]

include!("6d21717.rs.txt");
