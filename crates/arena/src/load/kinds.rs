//! `{ kind = "…", … }`, for any part of an experiment.

use triworld_core::catalogue::{Catalogue, Configured};

use crate::input::{Node, Result};
use crate::spec::description::KindDescription;

/// The caller reads the `reserved` keys itself.
pub fn kind<T: ?Sized>(
    node: &Node,
    catalogue: &Catalogue<T>,
    reserved: &[&str],
) -> Result<KindDescription> {
    let (kind, parameters) = node.kind("kind", catalogue, reserved)?;
    Ok(KindDescription::new(kind, parameters))
}

/// Finds `kind` in `catalogue` and checks its parameters. Errors point into `node`.
pub fn configure<T: ?Sized>(
    kind: &KindDescription,
    catalogue: &Catalogue<T>,
    node: &Node,
) -> Result<Configured<T>> {
    catalogue.configure(&kind.kind, kind.parameters.clone()).map_err(|error| node.blame(&error))
}
