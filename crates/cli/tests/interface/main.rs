//! Each file here uses every public item of one release, so this compiles only while they all hold.

#![allow(unused, clippy::all, clippy::pedantic)]

mod release_6d21717 {
    include!("6d21717.rs.txt");
}

mod release_b7b63a7 {
    include!("b7b63a7.rs.txt");
}

mod release_287a4cf {
    include!("287a4cf.rs.txt");
}
