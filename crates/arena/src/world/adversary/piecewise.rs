use serde::{Deserialize, Serialize};
use triworld_core::catalogue::{Kind, Parameter};
use triworld_core::{Error, Result};

use super::{Adversary, Scene, Strategy};
use crate::input::Rows;

/// θ_t is each row of a table in turn, and changes after given rounds.
#[derive(Default, Serialize, Deserialize)]
pub struct Piecewise {
    thetas: Rows,
    after: Vec<u64>,
}

impl Kind for Piecewise {
    const NAME: &'static str = "piecewise";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "θ_t jumps from row to row after given rounds; theta may be left out";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::required("thetas", "one row for each piece"),
        Parameter::required("after", "the last round of each piece but the last"),
    ];

    fn check(&self) -> Result<()> {
        let (pieces, ascends) = (self.thetas.len(), self.after.is_sorted_by(|a, b| a < b));
        if self.after.len() + 1 == pieces && ascends && self.after.first() != Some(&0) {
            return Ok(());
        }
        let needed = pieces.saturating_sub(1);
        Err(Error::parameter(
            "after",
            format!(
                "`thetas` has {pieces} rows, so `after` needs {needed} rounds, ascending from 1"
            ),
        ))
    }
}

impl Adversary for Piecewise {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        self.thetas.iter().try_for_each(|row| scene.require_like_theta("thetas", row))?;
        Ok(self.thetas.to_vec())
    }

    fn is_oblivious(&self) -> bool {
        true
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        Box::new(move |mut turn| {
            let piece = self.after.partition_point(|&last| last < turn.round);
            turn.set(self.thetas.row(piece).iter().copied());
            self.after.get(piece).copied().unwrap_or(scene.horizon)
        })
    }
}
