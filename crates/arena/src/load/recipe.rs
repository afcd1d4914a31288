//! From what arms, contexts or θ are made of, and their terms, to a recipe.

use toml::Table;
use triworld_core::Stream;

use super::Loader;
use super::scheme::{Scheme, Sizes, Taking};
use super::terms::Terms;
use crate::Rows;
use crate::draw::{Finish, Generator, Order, Recipe, Redraw, Role, Stock};
use crate::identity::Identity;
use crate::input::{Node, Result, limits};

const SIZES: [&str; 2] = ["dimension", "count"];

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
        // A Python function may take `count` or `dimension` itself.
        let entry = self.registry.sources.find(node.at("generate").text()?).ok();
        let is_its_own = |key: &str| entry.is_some_and(|entry| entry.is_foreign_with(key));
        let sizes = SIZES.into_iter().filter(|key| !is_its_own(key));
        let reserved: Vec<_> = sizes.chain(super::terms::keys(role)).collect();
        let source = node.configure_by("generate", &self.registry.sources, &reserved)?;
        let shape = source.value.own_shape();
        let size = |key, example, usual: Option<usize>, most| {
            let own =
                shape.map(|(count, dimension)| if key == "count" { count } else { dimension });
            match (node.get(key).filter(|_| !is_its_own(key)), own, usual) {
                (Some(given), Some(own), _) if given.count(1..=most)? != own as u64 => Err(given.error(format!(
                    "`{key}` has no effect, because {} decides it, and gives {own}; give the function an argument `{key}`, or remove the key",
                    source.kind
                ))),
                (_, Some(size), _) | (None, _, Some(size)) => Ok(size),
                _ => Ok(node.require(key, example)?.count(1..=most)? as usize),
            }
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
        let sizes = Sizes::of(&material, role);
        let usual_redraw =
            if sizes.follow && sizes.are_stored { Redraw::Round } else { Redraw::Never };
        let usual_order = if role == Role::Contexts { Order::Shuffled } else { Order::Turn };
        if role == Role::Contexts && sizes.follow && !sizes.are_stored && terms.sample.is_none() {
            let doubt = "`count` makes a pool of that many contexts, while theta gives the number of arms; remove it, or add `sample = 1`";
            self.tables.warn("contexts", doubt);
        }
        let terms = terms.without_defaults(usual_redraw, usual_order);
        let (asked, seed) =
            (terms.redraw().unwrap_or(usual_redraw), terms.seed.unwrap_or(self.seed));
        let Scheme { redraw, count, taking } = Scheme::of(sizes, &terms, asked, usual_order)
            .map_err(|(key, message)| node.at(key).error(message))?;

        if sizes.are_stored
            && redraw == Redraw::Never
            && terms.sample.is_none()
            && terms.seed.is_some()
        {
            return Err(node
                .at("seed")
                .error("`seed` has no effect, because nothing is drawn here; remove it"));
        }

        let (mut keys, mut identity, mut table, mut source) =
            (terms.written(), Identity::new("recipe"), None, None);
        let stock = match material {
            Material::Generated { generator, count } => {
                keys.extend(written(&generator, count));
                source = Some(generator.source.clone());
                match taking {
                    Taking::All if redraw != Redraw::Never => Stock::Fresh(generator),
                    _ => taking.from(
                        generator.draw_once(count, &mut once_stream(&generator, role, seed)),
                        None,
                    ),
                }
            }
            Material::Stored { rows, set_size, labels } => {
                let mut rows = finished(&rows, &terms.finish, labels);
                if redraw != Redraw::Never {
                    let contents =
                        Identity::new("table").count(rows.width() as u64).numbers(rows.numbers());
                    identity = identity.and(&contents);
                    rows = table
                        .insert(self.distinct_tables.entry(contents.hex()).or_insert(rows).clone())
                        .clone();
                }
                keys.extend(set_size.map(|size| ("count".to_owned(), (size as i64).into())));
                keys.extend(sizes.classes.map(|_| ("label".to_owned(), (-1).into())));
                taking.from(rows, sizes.classes)
            }
        };
        let (identity, shared) = (identity.text(role.key()).table(&keys), terms.shared.is_some());
        // A function that takes a size itself must get only the value that it was given.
        if let Some(source) = &source {
            let entry = self.registry.sources.find(source.kind).ok();
            let is_its_own = |key: &str| entry.is_some_and(|entry| entry.is_foreign_with(key));
            keys.retain(|key, _| {
                !(SIZES.contains(&key) && is_its_own(key)) || source.changed.contains_key(key)
            });
        }
        let recipe = Recipe {
            role,
            stock,
            count,
            redraw,
            first: Rows::default(),
            seed,
            shared,
            keys,
            table,
            identity,
            source,
        };
        with_first(recipe, terms.first.as_deref().unwrap_or_default(), node)
    }
}

/// `recipe` with the vectors that come `first`, once both are seen to be within their limits.
fn with_first(recipe: Recipe, first: &[Vec<f64>], node: &Node) -> Result<Recipe> {
    let (count, width) = (recipe.count, recipe.width());
    if width as u64 > limits::FEATURES || count as u64 > limits::ARMS {
        return Err(node.error(format!(
            "{count} vectors of {width} features pass the limits of {} and {}; use fewer",
            limits::ARMS,
            limits::FEATURES
        )));
    }
    if first.len() > count || first.iter().any(|row| row.len() != width) {
        return Err(node.at("first").error(format!(
            "`first` needs at most {count} rows of {width} numbers, with any intercept"
        )));
    }
    Ok(Recipe { first: Rows::new(first.concat(), width), ..recipe })
}

/// A generator's keys, without those that repeat a default.
fn written(generator: &Generator, count: usize) -> Table {
    let (kind, dimension, count) =
        (generator.source.kind, generator.dimension as i64, count as i64);
    let mut keys = toml::toml! { generate = kind dimension = dimension count = count };
    keys.extend(generator.source.changed.clone());
    keys.extend(Table::try_from(&generator.finish).unwrap_or_default());
    keys
}

/// The stream of what is drawn once for the whole experiment.
fn once_stream(generator: &Generator, role: Role, seed: u64) -> Stream {
    let kind = generator.source.kind;
    let what =
        if role == Role::Theta { Identity::new("theta").text(kind) } else { Identity::new(kind) };
    what.count(generator.dimension as u64).count(seed).stream()
}

/// The finished rows, each with its class at its end if it has one.
fn finished(rows: &Rows, finish: &Finish, labels: Option<Vec<usize>>) -> Rows {
    let rows = rows.finished(finish, &mut Identity::new("finish").stream());
    let Some(labels) = labels else { return rows };
    let labelled =
        rows.iter().zip(labels).flat_map(|(row, class)| row.iter().copied().chain([class as f64]));
    Rows::new(labelled.collect(), rows.width() + 1)
}
