//! What `redraw`, `sample`, `order` and `shared` mean together.

use super::recipe::Material;
use super::terms::Terms;
use crate::Rows;
use crate::draw::{Order, Redraw, Role, Stock};

/// What there is to draw from.
#[derive(Clone, Copy)]
pub struct Sizes {
    rows: usize,
    set_size: usize,
    pub classes: Option<usize>,
    pub are_stored: bool,
    /// Whether its sets follow each other, as stored arm sets and several contexts do.
    pub follow: bool,
}

impl Sizes {
    pub fn of(material: &Material, role: Role) -> Self {
        let are_contexts = role == Role::Contexts;
        match material {
            &Material::Generated { count, .. } => Self {
                rows: count,
                set_size: 1,
                classes: None,
                are_stored: false,
                follow: are_contexts && count > 1,
            },
            Material::Stored { rows, set_size, labels } => Self {
                rows: rows.len(),
                set_size: set_size.unwrap_or(1),
                classes: labels.iter().flatten().max().map(|last| last + 1),
                are_stored: true,
                follow: are_contexts || set_size.is_some(),
            },
        }
    }
}

/// Which of the rows a draw takes.
#[derive(Clone, Copy)]
pub enum Taking {
    All,
    Sample,
    /// The next of the sets that its repetition has `kept`.
    Next {
        order: Order,
        kept: usize,
    },
}

impl Taking {
    pub fn from(self, rows: Rows, classes: Option<usize>) -> Stock {
        match self {
            Self::All => Stock::Sets { rows, order: Order::Turn, kept: 1, classes },
            Self::Sample => Stock::Pool(rows),
            Self::Next { order, kept } => Stock::Sets { rows, order, kept, classes },
        }
    }
}

/// How often a draw is made, of how many vectors, and of which.
pub struct Scheme {
    pub redraw: Redraw,
    pub count: usize,
    pub taking: Taking,
}

/// The key at fault, and the message.
type Refusal = (&'static str, String);

fn refuse<T>(key: &'static str, message: &str) -> Result<T, Refusal> {
    Err((key, message.into()))
}

impl Scheme {
    pub fn of(
        sizes: Sizes,
        terms: &Terms,
        redraw: Redraw,
        usual_order: Order,
    ) -> Result<Self, Refusal> {
        let available = sizes.rows / sizes.set_size;
        let scheme = match terms.sample {
            Some(sample) if sample > available => refuse(
                "sample",
                &format!(
                    "`sample` is {sample}, but there are only {available} to draw from; use at most that"
                ),
            ),
            _ if sizes.follow => {
                Self::in_sequence(sizes, terms, redraw, terms.order().unwrap_or(usual_order))
            }
            _ if terms.order().is_some() => refuse(
                "order",
                "`order` is that of stored arm sets or of contexts, and there are none; remove it",
            ),
            Some(count) => Ok(Self { redraw, count, taking: Taking::Sample }),
            None if sizes.are_stored && redraw != Redraw::Never => refuse(
                "redraw",
                "every draw would be the whole table; add for example `sample = 20`, or remove `redraw`",
            ),
            None => Ok(Self { redraw, count: sizes.rows, taking: Taking::All }),
        }?;
        if terms.shared.is_some() && scheme.redraw != Redraw::Round {
            return refuse(
                "shared",
                "`shared` has no effect without `redraw = \"round\"`; add that, or remove it",
            );
        }
        Ok(scheme)
    }

    fn in_sequence(
        sizes: Sizes,
        terms: &Terms,
        redraw: Redraw,
        order: Order,
    ) -> Result<Self, Refusal> {
        let all = sizes.rows / sizes.set_size;
        let next = |redraw, order, kept| {
            Ok(Self { redraw, count: sizes.set_size, taking: Taking::Next { order, kept } })
        };
        match (terms.sample, redraw) {
            (_, Redraw::Never) => {
                refuse("redraw", "there are several to draw from; set `redraw = \"round\"`")
            }
            (Some(1), Redraw::Round) => next(redraw, terms.order().unwrap_or(Order::Random), all),
            (Some(_), Redraw::Round) => refuse(
                "sample",
                "a round has one context or arm set; to draw this many for each repetition, set `redraw = \"repetition\"`",
            ),
            (Some(kept), Redraw::Repetition) => next(Redraw::Round, order, kept),
            (None, Redraw::Repetition) if sizes.classes.is_some() => {
                refuse("redraw", "a labelled table gives a new row in each round; remove `redraw`")
            }
            (None, _) => next(redraw, order, all),
        }
    }
}
