//! The keys that say how arms, contexts or θ are drawn and finished.

use serde::Serialize;
use toml::Table;

use super::seed;
use crate::draw::{Finish, Order, Redraw, Role};
use crate::input::{Node, Result, limits};

const OF_ALL: [&str; 7] = ["redraw", "seed", "normalise", "length", "intercept", "centre", "clamp"];
const LARGEST: f64 = 1e12;

/// The keys that `role` takes, beside those of its table or generator.
pub fn keys(role: Role) -> Vec<&'static str> {
    let own: &[&str] = match role {
        Role::Arms => &["sample", "order", "shared", "first"],
        Role::Contexts => &["sample", "order", "shared"],
        Role::Theta => &["nonzero", "support"],
    };
    [&OF_ALL, own].concat()
}

/// The keys that the loader reads itself beside some generator, so that no generator can have them.
#[doc(hidden)]
pub fn drawing_keys() -> Vec<&'static str> {
    [vec!["generate"], keys(Role::Arms), keys(Role::Theta)].concat()
}

/// As the file gives them, and `None` where it does not.
#[derive(Default, Serialize)]
pub struct Terms {
    redraw: Option<&'static str>,
    order: Option<&'static str>,
    pub seed: Option<u64>,
    pub sample: Option<usize>,
    pub shared: Option<bool>,
    pub first: Option<Vec<Vec<f64>>>,
    #[serde(skip)]
    pub finish: Finish,
}

impl Terms {
    pub fn read(node: &Node, role: Role) -> Result<Self> {
        if !node.value.is_table() {
            return Ok(Self::default());
        }
        let choice = |key, choices: &[&'static str]| {
            node.get(key).map(|node| node.choice(key, choices)).transpose()
        };
        let count =
            |key, most| node.get(key).map(|node| Ok(node.count(1..=most)? as usize)).transpose();
        let number = |key| {
            node.get(key)
                .map(|node| {
                    node.number_where(
                        |number| number.abs() <= LARGEST,
                        "a number from -1e12 to 1e12",
                    )
                })
                .transpose()
        };
        let size = |key| {
            node.get(key)
                .map(|node| {
                    node.number_where(|size| 0.0 < size && size <= LARGEST, "a positive number")
                })
                .transpose()
        };
        let rows = |node: Node| {
            node.items("rows such as [[1, 0], [0, 1]]")?.iter().map(Node::numbers).collect()
        };
        let redraws = ["never", "repetition", "round"];
        for (key, needed) in [("length", "normalise"), ("support", "nonzero")] {
            if let (Some(idle), None) = (node.get(key), node.get(needed)) {
                return Err(idle.error(format!(
                    "`{key}` has no effect without `{needed}`; add that, or remove it"
                )));
            }
        }
        Ok(Self {
            redraw: choice("redraw", &redraws[..if role == Role::Theta { 2 } else { 3 }])?,
            order: choice("order", &["turn", "random", "shuffled"])?,
            seed: seed(node)?,
            sample: count("sample", limits::CELLS)?,
            shared: node
                .get("shared")
                .map(|node| node.flag())
                .transpose()?
                .filter(|&shared| shared),
            first: node.get("first").map(rows).transpose()?,
            finish: Finish {
                centre: number("centre")?.filter(|&centre| centre != 0.0),
                clamp: size("clamp")?,
                nonzero: count("nonzero", limits::FEATURES)?,
                support: choice("support", &["random", "first"])?
                    .filter(|&support| support == "first"),
                normalise: choice("normalise", &["unit", "clip"])?,
                length: size("length")?.filter(|&length| length != 1.0),
                intercept: number("intercept")?,
            },
        })
    }

    pub fn redraw(&self) -> Option<Redraw> {
        self.redraw.map(|name| match name {
            "never" => Redraw::Never,
            "repetition" => Redraw::Repetition,
            _ => Redraw::Round,
        })
    }

    pub fn order(&self) -> Option<Order> {
        self.order.map(|name| match name {
            "turn" => Order::Turn,
            "random" => Order::Random,
            _ => Order::Shuffled,
        })
    }

    /// Leaves out what only repeats a default, so that writing one changes no stream.
    pub fn without_defaults(mut self, redraw: Redraw, order: Order) -> Self {
        self.redraw = self.redraw.filter(|_| self.redraw() != Some(redraw));
        self.order = self.order.filter(|_| self.order() != Some(order));
        self
    }

    /// As a file would have them, without the finish.
    pub fn written(&self) -> Table {
        Table::try_from(self).unwrap_or_default()
    }
}
