use super::build::Builder;
use super::tables::Tables;

/// What it takes to read the arms, θ and the adversary of an environment.
pub struct Reader<'a> {
    pub tables: Tables<'a>,
    pub builder: Builder<'a>,
}
