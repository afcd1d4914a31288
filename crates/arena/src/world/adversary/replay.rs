use std::sync::Arc;

use serde::{Deserialize, Serialize};
use triworld_core::catalogue::{Kind, Parameter};
use triworld_core::{Error, Result};

use super::{Adversary, Scene, Strategy};
use crate::input::Rows;

/// θ_t from a table, one row a round.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Replay {
    thetas: Rows,
    extend: Option<Extension>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Extension {
    Repeat,
    Stretch,
}

impl Kind for Replay {
    const NAME: &'static str = "replay";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "θ_t from a table, one row a round; theta may be left out";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::required("thetas", "{ file = \"thetas.csv\" }, or the rows inline"),
        Parameter::optional("extend", "\"repeat\" the table, or \"stretch\" it over the horizon"),
    ];
}

impl Adversary for Replay {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        let (rows, horizon) = (self.thetas.len() as u64, scene.horizon);
        if rows == 0 || rows < horizon && self.extend.is_none() {
            let message = format!(
                "`thetas` has {rows} rows for a horizon of {horizon}; add rows, or `extend = \"repeat\"` or `\"stretch\"`"
            );
            return Err(Error::parameter("thetas", message));
        }
        self.thetas.iter().try_for_each(|row| scene.require_like_theta("thetas", row))?;
        Ok(self.thetas.to_vec())
    }

    fn with_table(&self, _key: &str, table: &Rows) -> Option<Arc<dyn Adversary>> {
        Some(Arc::new(Self { thetas: table.clone(), extend: self.extend }))
    }

    fn is_oblivious(&self) -> bool {
        true
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        let (rows, horizon) = (self.thetas.len() as u64, scene.horizon);
        Box::new(move |mut turn| {
            let (row, until) = if self.extend == Some(Extension::Stretch) {
                let row = (turn.round - 1) * rows / horizon;
                (row, ((row + 1) * horizon).div_ceil(rows))
            } else {
                ((turn.round - 1) % rows, turn.round)
            };
            turn.set(self.thetas.row(row as usize).iter().copied());
            until
        })
    }
}
