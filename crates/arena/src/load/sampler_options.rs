//! The keys that say how arms, contexts or θ are drawn and preprocessed.

use serde::Serialize;

use super::seed;
use crate::input::{Node, Result, limits};
use crate::world::sampler::{Order, Preprocessing, Redraw, Role};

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
pub fn drawing_keys() -> Vec<&'static str> {
    [vec!["generate"], keys(Role::Arms), keys(Role::Theta)].concat()
}

/// A field is `None` if the file does not give its key.
#[derive(Default, Serialize)]
pub struct SamplerOptions {
    pub redraw: Option<Redraw>,
    pub order: Option<Order>,
    pub seed: Option<u64>,
    pub sample: Option<usize>,
    pub shared: Option<bool>,
    pub first: Option<Vec<Vec<f64>>>,
    #[serde(skip)]
    pub preprocessing: Preprocessing,
}

impl SamplerOptions {
    pub fn read(node: &Node) -> Result<Self> {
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
        let redraws = [
            (Redraw::Never, "never"),
            (Redraw::Repetition, "repetition"),
            (Redraw::Round, "round"),
        ];
        let orders =
            [(Order::Turn, "turn"), (Order::Random, "random"), (Order::Shuffled, "shuffled")];
        for (key, needed) in [("length", "normalise"), ("support", "nonzero")] {
            if let (Some(idle), None) = (node.get(key), node.get(needed)) {
                return Err(idle.error(format!(
                    "`{key}` has no effect without `{needed}`; add that, or remove it"
                )));
            }
        }
        Ok(Self {
            redraw: named(node, "redraw", &redraws)?,
            order: named(node, "order", &orders)?,
            seed: seed(node)?,
            sample: count("sample", limits::CELLS)?,
            shared: node
                .get("shared")
                .map(|node| node.flag())
                .transpose()?
                .filter(|&shared| shared),
            first: node.get("first").map(rows).transpose()?,
            preprocessing: Preprocessing {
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
}

/// The one of `choices` that `key` names, if `node` has that key.
fn named<T: Copy>(node: &Node, key: &str, choices: &[(T, &'static str)]) -> Result<Option<T>> {
    node.get(key).map(|node| Ok(node.choice_of(key, choices, |(_, name)| name)?.0)).transpose()
}
