//! From what arms, contexts or θ are made of, and their terms, to a recipe.

use toml::Table;

use super::Loader;
use super::terms::Terms;
use crate::Rows;
use crate::draw::{Finish, Generator, Order, Recipe, Redraw, Role, Stock};
use crate::identity::Identity;
use crate::input::{Node, Result, limits};

/// What a file gives to draw from.
pub enum Material {
    /// `count` vectors from a generator.
    Generated { generator: Generator, count: usize },
    /// Rows that are not finished yet: in sets of `set_size`, or with a class each, or neither.
    Stored { rows: Rows, set_size: Option<usize>, labels: Option<Vec<usize>> },
}

impl Material {
    pub fn table(rows: Rows) -> Self {
        Self::Stored { rows, set_size: None, labels: None }
    }
}

impl Loader<'_> {
    /// The generator that `node` names. `dimension` and `count` stand in for those that it leaves out.
    pub fn generated(
        &self,
        node: &Node,
        role: Role,
        terms: &Terms,
        dimension: Option<usize>,
        count: Option<usize>,
    ) -> Result<Material> {
        let reserved = [&["dimension", "count"], &super::terms::keys(role)[..]].concat();
        let source = node.configure_by("generate", &self.registry.sources, &reserved)?;
        let size = |key, example, usual: Option<usize>, most| match (node.get(key), usual) {
            (None, Some(usual)) => Ok(usual),
            _ => Ok(node.require(key, example)?.count(1..=most)? as usize),
        };
        let dimension = size(
            "dimension",
            "dimension = 5",
            dimension.filter(|&dimension| dimension > 0),
            limits::FEATURES,
        )?;
        let count =
            size("count", "count = 20", count, limits::ARMS.min(limits::CELLS / dimension as u64))?;
        Ok(Material::Generated {
            generator: Generator { source, dimension, finish: terms.finish.clone() },
            count,
        })
    }

    pub fn recipe(
        &mut self,
        node: &Node,
        role: Role,
        material: Material,
        terms: Terms,
    ) -> Result<Recipe> {
        let refuse =
            |key: &str, message: &str| Err(node.get(key).unwrap_or(node.clone()).error(message));
        let seed = terms.seed.unwrap_or(self.seed);
        let (mut keys, mut source, mut table) = (Table::new(), None, None);
        let (size, set_size, classes) = match &material {
            Material::Generated { count, .. } => (*count, None, None),
            Material::Stored { rows, set_size, labels } => {
                (rows.len(), *set_size, labels.iter().flatten().max().map(|last| last + 1))
            }
        };
        let is_stored = matches!(material, Material::Stored { .. });
        // Stored sets follow each other, and so do contexts where there are several.
        let follows = set_size.is_some() || role == Role::Contexts && (is_stored || size > 1);
        let usual = (
            if follows && is_stored { Redraw::Round } else { Redraw::Never },
            if role == Role::Contexts { Order::Shuffled } else { Order::Turn },
        );
        let terms = terms.without_defaults(usual.0, usual.1);
        let (mut redraw, mut order) =
            (terms.redraw().unwrap_or(usual.0), terms.order().unwrap_or(usual.1));

        let mut rows = match material {
            Material::Generated { generator, count } => {
                let (kind, dimension) = (generator.source.kind, generator.dimension);
                keys.extend(generator.source.changed.clone());
                keys.extend(Table::try_from(&generator.finish).unwrap_or_default());
                keys.extend(toml::toml! { generate = kind dimension = (dimension as i64) count = (count as i64) });
                source = Some(generator.source.clone());
                if redraw != Redraw::Never && !follows && terms.sample.is_none() {
                    Err(generator)
                } else {
                    let what = if role == Role::Theta {
                        Identity::new("theta").text(kind)
                    } else {
                        Identity::new(kind)
                    };
                    Ok(generator
                        .draw_once(count, &mut what.count(dimension as u64).count(seed).stream()))
                }
            }
            Material::Stored { rows, labels, .. } => Ok(stored(&rows, &terms.finish, labels)),
        };
        let mut identity = Identity::new("recipe");
        if let Some(rows) = rows.as_mut().ok().filter(|_| is_stored && redraw != Redraw::Never) {
            let contents =
                Identity::new("table").count(rows.width() as u64).numbers(rows.numbers());
            identity = identity.and(&contents);
            *rows = self.distinct_tables.entry(contents.hex()).or_insert(rows.clone()).clone();
            table = Some(rows.clone());
            keys.extend(set_size.map(|size| ("count".to_owned(), (size as i64).into())));
            keys.extend(classes.map(|_| ("label".to_owned(), (-1).into())));
        }

        let available = size / set_size.unwrap_or(1);
        if let Some(sample) = terms.sample.filter(|&sample| sample > available) {
            return refuse(
                "sample",
                &format!(
                    "`sample` is {sample}, but there are only {available} to draw from; use at most that"
                ),
            );
        }
        if terms.order().is_some() && !follows {
            return refuse(
                "order",
                "`order` is that of stored arm sets or of contexts, and there are none; remove it",
            );
        }
        let (stock, count) = match (rows, terms.sample) {
            (Err(generator), _) => (Stock::Fresh(generator), size),
            (Ok(rows), sample) if follows => {
                let mut kept = available;
                match (sample, redraw) {
                    (Some(1), Redraw::Round) if terms.order().is_none() => order = Order::Random,
                    (Some(_), Redraw::Round) => {
                        return refuse(
                            "sample",
                            "a round has one context or arm set; to draw this many for each repetition, set `redraw = \"repetition\"`",
                        );
                    }
                    (Some(sample), Redraw::Repetition) => (kept, redraw) = (sample, Redraw::Round),
                    (_, Redraw::Never) => {
                        return refuse(
                            "redraw",
                            "there are several to draw from; set `redraw = \"round\"`",
                        );
                    }
                    (None, Redraw::Repetition) if classes.is_some() => {
                        return refuse(
                            "redraw",
                            "a labelled table gives a new row in each round; remove `redraw`",
                        );
                    }
                    (None, _) => {}
                }
                (Stock::Sets { rows, order, kept, classes }, set_size.unwrap_or(1))
            }
            (Ok(rows), Some(sample)) => (Stock::Pool(rows), sample),
            (Ok(rows), None) if redraw == Redraw::Never => {
                (Stock::Sets { rows, order, kept: 1, classes }, size)
            }
            (Ok(_), None) => {
                return refuse(
                    "redraw",
                    "every draw would be the whole table; add for example `sample = 20`, or remove `redraw`",
                );
            }
        };
        if terms.shared.is_some() && redraw != Redraw::Round {
            return refuse(
                "shared",
                "`shared` has no effect without `redraw = \"round\"`; add that, or remove it",
            );
        }

        keys.extend(terms.written());
        let first = terms.first.as_deref().map_or(Some(Rows::default()), Rows::of);
        let identity = identity.text(role.key()).table(&keys);
        let shared = terms.shared.is_some();
        let recipe = Recipe {
            role,
            stock,
            count,
            redraw,
            first: first.clone().unwrap_or_default(),
            seed,
            shared,
            keys,
            table,
            identity,
            source,
        };
        let width = recipe.width();
        if first.is_none_or(|first| {
            !first.is_empty() && (first.width() != width || first.len() > count)
        }) {
            return refuse(
                "first",
                &format!(
                    "`first` needs at most {count} rows of {width} numbers, with any intercept"
                ),
            );
        }
        if width as u64 > limits::FEATURES || count as u64 > limits::ARMS {
            return refuse(
                "",
                &format!(
                    "{count} vectors of {width} features pass the limits of {} and {}; use fewer",
                    limits::ARMS,
                    limits::FEATURES
                ),
            );
        }
        Ok(recipe)
    }
}

/// The finished rows, each with its class at its end if it has one.
fn stored(rows: &Rows, finish: &Finish, labels: Option<Vec<usize>>) -> Rows {
    let rows = rows.finished(finish, &mut Identity::new("finish").stream());
    let Some(labels) = labels else { return rows };
    let labelled =
        rows.iter().zip(labels).flat_map(|(row, class)| row.iter().copied().chain([class as f64]));
    Rows::new(labelled.collect(), rows.width() + 1)
}
