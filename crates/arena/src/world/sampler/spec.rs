//! What the keys of `arms`, `contexts` or `theta` say about drawing them.

use serde::Serialize;
use toml::Table;

use crate::input::{Document, Node, Result, limits};

/// What the vectors are used as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Arms,
    Contexts,
    Theta,
}

impl Role {
    /// Its key in a file.
    pub fn key(self) -> &'static str {
        match self {
            Self::Arms => "arms",
            Self::Contexts => "contexts",
            Self::Theta => "theta",
        }
    }

    /// The keys that it takes, beside those of its table or generator.
    pub fn keys(self) -> Vec<&'static str> {
        let special: &[&str] = match self {
            Self::Arms => &["sample", "order", "shared", "first"],
            Self::Contexts => &["sample", "order", "shared"],
            Self::Theta => &["nonzero", "support"],
        };
        [&["redraw", "seed", "normalise", "length", "intercept", "centre", "clamp"], special]
            .concat()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Redraw {
    Never,
    Repetition,
    Round,
}

/// How stored sets follow each other.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    Turn,
    Random,
    /// Each once, in a new random order in each pass.
    Shuffled,
}

/// What there is to draw from.
#[derive(Clone, Copy)]
pub enum Pool {
    /// So many vectors from a generator.
    Generated(usize),
    /// The rows of a table, which may be in sets of some size.
    Stored(Option<usize>),
}

/// How one draw is taken from the pool.
#[derive(Clone, Copy)]
pub enum Scheme {
    /// The one draw is the whole pool.
    Whole,
    /// The generator gives new vectors.
    Generated,
    /// It takes so many distinct vectors.
    Sampled(usize),
    /// The pool is a list of draws, of which a repetition uses all, or only the `kept` ones.
    Sequence { set_size: usize, order: Order, kept: Option<usize> },
}

/// A sampler's keys, with their defaults resolved.
pub struct SamplerSpec {
    pub role: Role,
    pub scheme: Scheme,
    pub redraw: Redraw,
    /// With `None`, it is the seed of the experiment.
    pub seed: Option<u64>,
    /// Whether all repetitions meet the same draws.
    pub shared: bool,
    /// Whether each stored row ends with its class.
    pub is_labelled: bool,
    /// The vectors that take the first places in every draw.
    pub first: Vec<Vec<f64>>,
    /// The form in which it is stored and hashed.
    pub keys: Table,
}

/// The keys as they are written. One that only repeats its default is left out, so that it changes no stream.
#[derive(Serialize)]
struct Written {
    redraw: Option<Redraw>,
    order: Option<Order>,
    seed: Option<u64>,
    sample: Option<usize>,
    shared: Option<bool>,
    first: Option<Vec<Vec<f64>>>,
}

impl SamplerSpec {
    /// Reads the keys in `node`. `pool_keys` are the stored form of `pool`.
    pub fn read(node: &Node, role: Role, pool: Pool, pool_keys: Table) -> Result<Self> {
        let set_size = match pool {
            Pool::Generated(count) => (role == Role::Contexts && count > 1).then_some(1),
            Pool::Stored(set_size) => set_size.or((role == Role::Contexts).then_some(1)),
        };
        let is_stored = matches!(pool, Pool::Stored(_));
        let is_labelled = is_stored && pool_keys.contains_key("label");
        let usual_redraw =
            if is_stored && set_size.is_some() { Redraw::Round } else { Redraw::Never };
        let usual_order = if role == Role::Contexts { Order::Shuffled } else { Order::Turn };
        let mut written = Written::read(node)?;
        let redraw = written.redraw.unwrap_or(usual_redraw);
        // With `sample = 1` the default order is another, so there a given order always counts.
        let is_single = set_size.is_some() && written.sample == Some(1) && redraw == Redraw::Round;
        written.redraw = written.redraw.filter(|&redraw| redraw != usual_redraw);
        written.order = written.order.filter(|&order| is_single || order != usual_order);
        let order = written.order.unwrap_or(if is_single { Order::Random } else { usual_order });
        let (scheme, redraw) = written
            .scheme((set_size, is_stored, is_labelled), redraw, order)
            .map_err(|(key, message)| node.at(key).error(message))?;
        if written.shared.is_some() && redraw != Redraw::Round {
            let message =
                "`shared` has no effect without `redraw = \"round\"`; add that, or remove it";
            return Err(node.at("shared").error(message));
        }
        let keys =
            pool_keys.into_iter().chain(Table::try_from(&written).unwrap_or_default()).collect();
        let Written { seed, shared, first, .. } = written;
        let (shared, first) = (shared.is_some(), first.unwrap_or_default());
        Ok(Self { role, scheme, redraw, seed, shared, is_labelled, first, keys })
    }

    /// The reverse of [`SamplerSpec::keys`]; `None` if they were edited, and are no longer valid.
    pub fn of_keys(keys: &Table, role: Role) -> Option<Self> {
        let count = keys.get("count").and_then(|count| usize::try_from(count.as_integer()?).ok());
        let pool = if keys.contains_key("generate") {
            Pool::Generated(count.unwrap_or(1))
        } else {
            Pool::Stored(count)
        };
        Self::read(&Document::made("".as_ref(), keys.clone()).root(), role, pool, keys.clone()).ok()
    }

    /// Whether each draw of a repetition is independent of the others.
    pub fn is_independent(&self) -> bool {
        !matches!(self.scheme, Scheme::Sequence { order: Order::Turn | Order::Shuffled, .. })
    }
}

impl Written {
    fn read(node: &Node) -> Result<Self> {
        let redraws = [
            (Redraw::Never, "never"),
            (Redraw::Repetition, "repetition"),
            (Redraw::Round, "round"),
        ];
        let orders =
            [(Order::Turn, "turn"), (Order::Random, "random"), (Order::Shuffled, "shuffled")];
        let rows = |node: Node| {
            node.items("rows such as [[1, 0], [0, 1]]")?.iter().map(Node::numbers).collect()
        };
        Ok(Self {
            redraw: node.optional("redraw", |node| {
                Ok(node.choice_of("redraw", &redraws, |pair| pair.1)?.0)
            })?,
            order: node
                .optional("order", |node| Ok(node.choice_of("order", &orders, |pair| pair.1)?.0))?,
            seed: node.seed()?,
            sample: node.optional("sample", |node| Ok(node.count(1..=limits::CELLS)? as usize))?,
            shared: node.optional("shared", |node| node.flag())?.filter(|&shared| shared),
            first: node.optional("first", rows)?,
        })
    }

    /// What `redraw`, `sample` and `order` mean together, or the key at fault and a message.
    fn scheme(
        &self,
        (set_size, is_stored, is_labelled): (Option<usize>, bool, bool),
        redraw: Redraw,
        order: Order,
    ) -> std::result::Result<(Scheme, Redraw), (&'static str, &'static str)> {
        let sequence = |set_size, kept| Scheme::Sequence { set_size, order, kept };
        match (set_size, self.sample, redraw) {
            (Some(_), _, Redraw::Never) => {
                Err(("redraw", "there are several to draw from; set `redraw = \"round\"`"))
            }
            (Some(size), Some(kept), Redraw::Repetition) => {
                Ok((sequence(size, Some(kept)), Redraw::Round))
            }
            (Some(_), None, Redraw::Repetition) if is_labelled => {
                Err(("redraw", "a labelled table gives a new row in each round; remove `redraw`"))
            }
            (Some(size), None | Some(1), _) => Ok((sequence(size, None), redraw)),
            (Some(_), ..) => Err((
                "sample",
                "a round has one context or arm set; to draw this many for each repetition, set `redraw = \"repetition\"`",
            )),
            _ if self.order.is_some() => Err((
                "order",
                "`order` is that of stored arm sets or of contexts, and there are none; remove it",
            )),
            (_, Some(count), _) => Ok((Scheme::Sampled(count), redraw)),
            (.., Redraw::Never) if is_stored && self.seed.is_some() => {
                Err(("seed", "`seed` has no effect, because nothing is drawn here; remove it"))
            }
            (.., Redraw::Never) => Ok((Scheme::Whole, redraw)),
            _ if is_stored => Err((
                "redraw",
                "every draw would be the whole table; add for example `sample = 20`, or remove `redraw`",
            )),
            _ => Ok((Scheme::Generated, redraw)),
        }
    }
}
