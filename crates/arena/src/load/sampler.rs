//! From the keys of `arms`, `contexts` or `theta` to a [`Sampler`].

use toml::Table;
use triworld_core::Stream;

use super::build::Builder;
use super::sampler_options::{self, SamplerOptions};
use crate::input::{Node, Result, Rows, StableHash, limits};
use crate::world::sampler::{Generator, Order, Redraw, Role, Sampler, Vectors};

const SIZES: [&str; 2] = ["dimension", "count"];

/// What there is to draw from.
enum Pool {
    /// So many vectors from a generator.
    Generator(Generator, usize),
    /// Preprocessed rows. If there is a number of classes, each row ends with its class.
    Table(Rows, Option<usize>),
}

/// The sampler of the generator that `node` names. `dimension` and `count` are used where it gives none.
pub fn generated(
    node: &Node,
    role: Role,
    builder: &Builder,
    dimension: Option<usize>,
    count: Option<usize>,
) -> Result<Sampler> {
    let (options, sources) = (SamplerOptions::read(node)?, &builder.registry.sources);
    // A Python function may take `count` or `dimension` as its own argument.
    let entry = sources.find(node.at("generate").text()?).ok();
    let is_argument = |key: &str| entry.is_some_and(|entry| entry.is_foreign_with(key));
    let sizes = SIZES.into_iter().filter(|key| !is_argument(key));
    let reserved: Vec<_> = sizes.chain(sampler_options::keys(role)).collect();
    let (kind, parameters) = node.kind("generate", sources, &reserved)?;
    let source = sources.configure(kind, parameters).map_err(|error| node.blame(&error))?;
    let (own_count, own_dimension) = source.value.own_shape().unzip();
    let size = |key, example, own: Option<usize>, usual: Option<usize>, most| {
        match (node.get(key).filter(|_| !is_argument(key)), own, usual) {
            (Some(given), Some(own), _) if given.count(1..=most)? != own as u64 => Err(given.error(format!(
                "`{key}` has no effect, because {kind} decides it, and gives {own}; give the function an argument `{key}`, or remove the key"
            ))),
            (_, Some(size), _) | (None, _, Some(size)) => Ok(size),
            _ => Ok(node.require(key, example)?.count(1..=most)? as usize),
        }
    };
    let dimension = dimension.filter(|&dimension| dimension > 0);
    let dimension = size("dimension", "dimension = 5", own_dimension, dimension, limits::FEATURES)?;
    let most = limits::ARMS.min(limits::CELLS / dimension as u64);
    let count = size("count", "count = 20", own_count, count, most)?;

    let mut keys = Table::try_from(&options.preprocessing).unwrap_or_default();
    keys.extend(
        toml::toml! { generate = kind dimension = (dimension as i64) count = (count as i64) },
    );
    keys.extend(source.changed.clone());
    let preprocessing = options.preprocessing.clone();
    let pool =
        Pool::Generator(Generator { source: source.clone(), dimension, preprocessing }, count);
    let set_size = (role == Role::Contexts && count > 1).then_some(1);
    let mut sampler = sampler(node, role, pool, set_size, keys, options, builder.seed)?;
    // When these keys are read again, the function must get only the arguments that it was given.
    sampler.keys.retain(|key, _| {
        !(SIZES.contains(&key) && is_argument(key)) || source.changed.contains_key(key)
    });
    Ok(Sampler { source: Some(source), ..sampler })
}

/// The sampler of preprocessed `rows`, which are in sets of `set_size` if their file said so.
/// If `node` has a `label`, each row ends with its class.
pub fn stored(
    node: &Node,
    role: Role,
    rows: Rows,
    mut set_size: Option<usize>,
    seed: u64,
) -> Result<Sampler> {
    if let Some(count) = node.get("count") {
        let size = count.count(1..=limits::ARMS)? as usize;
        if !rows.len().is_multiple_of(size) || set_size.is_some_and(|own| own != size) {
            return Err(count.error(format!(
                "these {} rows are not arm sets of {size}; give the number of arms in a round",
                rows.len()
            )));
        }
        set_size = Some(size);
    }
    if role == Role::Contexts && set_size.is_some() {
        return Err(node.error(
            "contexts are a table with one a row; give an array of three dimensions as `arms`",
        ));
    }
    let last_class = || rows.iter().map(|row| row[row.len() - 1] as u32).max().unwrap_or(0);
    let is_labelled = role == Role::Contexts && rows.width() > 1 && node.get("label").is_some();
    let classes = is_labelled.then(|| last_class() as usize + 1);
    let mut keys = Table::new();
    keys.extend(set_size.map(|size| ("count".to_owned(), (size as i64).into())));
    keys.extend(classes.map(|_| ("label".to_owned(), (-1).into())));
    let set_size = set_size.or((role == Role::Contexts).then_some(1));
    let options = SamplerOptions::read(node)?;
    sampler(node, role, Pool::Table(rows, classes), set_size, keys, options, seed)
}

/// Decides what `redraw`, `sample`, `order` and `shared` mean together. There is a `set_size` if the
/// pool is a sequence of arm sets or contexts.
fn sampler(
    node: &Node,
    role: Role,
    pool: Pool,
    set_size: Option<usize>,
    mut keys: Table,
    mut options: SamplerOptions,
    seed: u64,
) -> Result<Sampler> {
    let refuse = |key, message: &str| Err(node.at(key).error(message));
    let (size, table, classes) = match &pool {
        Pool::Generator(_, count) => (*count, None, None),
        Pool::Table(rows, classes) => (rows.len(), Some(rows.clone()), *classes),
    };
    let is_stored = table.is_some();
    let usual_redraw = if is_stored && set_size.is_some() { Redraw::Round } else { Redraw::Never };
    let usual_order = if role == Role::Contexts { Order::Shuffled } else { Order::Turn };
    // A key that only repeats its default is left out, so that writing it changes no stream.
    options.redraw = options.redraw.filter(|&redraw| redraw != usual_redraw);
    options.order = options.order.filter(|&order| order != usual_order);
    keys.extend(Table::try_from(&options).unwrap_or_default());

    let (mut redraw, seed) = (options.redraw.unwrap_or(usual_redraw), options.seed.unwrap_or(seed));
    let (available, order) = (size / set_size.unwrap_or(1), options.order.unwrap_or(usual_order));
    let rows = |pool| match pool {
        Pool::Generator(generator, count) => {
            generator.draw_once(count, &mut pool_stream(&generator, role, seed))
        }
        Pool::Table(rows, _) => rows,
    };
    let sequence = |pool, order, kept| Vectors::Sequence { rows: rows(pool), order, kept, classes };
    let (count, vectors) = match (set_size, options.sample, redraw) {
        (_, Some(sample), _) if sample > available => {
            let message = format!(
                "`sample` is {sample}, but there are only {available} to draw from; use at most that"
            );
            return refuse("sample", &message);
        }
        (Some(_), _, Redraw::Never) => {
            return refuse("redraw", "there are several to draw from; set `redraw = \"round\"`");
        }
        (Some(count), Some(1), Redraw::Round) => {
            (count, sequence(pool, options.order.unwrap_or(Order::Random), available))
        }
        (Some(_), Some(_), Redraw::Round) => {
            let message = "a round has one context or arm set; to draw this many for each repetition, set `redraw = \"repetition\"`";
            return refuse("sample", message);
        }
        (Some(count), Some(kept), Redraw::Repetition) => {
            redraw = Redraw::Round;
            (count, sequence(pool, order, kept))
        }
        (Some(_), None, Redraw::Repetition) if classes.is_some() => {
            let message = "a labelled table gives a new row in each round; remove `redraw`";
            return refuse("redraw", message);
        }
        (Some(count), None, _) => (count, sequence(pool, order, available)),
        (None, ..) if options.order.is_some() => {
            let message =
                "`order` is that of stored arm sets or of contexts, and there are none; remove it";
            return refuse("order", message);
        }
        (None, Some(count), _) => (count, Vectors::Sampled(rows(pool))),
        (None, None, Redraw::Never) if is_stored && options.seed.is_some() => {
            return refuse(
                "seed",
                "`seed` has no effect, because nothing is drawn here; remove it",
            );
        }
        (None, None, Redraw::Never) => (size, sequence(pool, Order::Turn, 1)),
        (None, None, _) => match pool {
            Pool::Generator(generator, count) => (count, Vectors::Generated(generator)),
            Pool::Table(..) => {
                let message = "every draw would be the whole table; add for example `sample = 20`, or remove `redraw`";
                return refuse("redraw", message);
            }
        },
    };
    let shared = options.shared.is_some();
    if shared && redraw != Redraw::Round {
        let message = "`shared` has no effect without `redraw = \"round\"`; add that, or remove it";
        return refuse("shared", message);
    }

    let (width, first) = (vectors.width(), options.first.unwrap_or_default());
    if width as u64 > limits::FEATURES || count as u64 > limits::ARMS {
        return Err(node.error(format!(
            "{count} vectors of {width} features pass the limits of {} and {}; use fewer",
            limits::ARMS,
            limits::FEATURES
        )));
    }
    if first.len() > count || first.iter().any(|row| row.len() != width) {
        let message =
            format!("`first` needs at most {count} rows of {width} numbers, with any intercept");
        return refuse("first", &message);
    }
    let hash = table.iter().fold(StableHash::new("recipe"), |hash, rows| hash.and(rows.hash()));
    Ok(Sampler {
        role,
        vectors,
        count,
        redraw,
        first: Rows::new(first.concat(), width),
        seed,
        shared,
        hash: hash.text(role.key()).table(&keys),
        keys,
        table: table.unwrap_or_default(),
        source: None,
    })
}

/// The stream of the vectors that are drawn once for the whole experiment.
fn pool_stream(generator: &Generator, role: Role, seed: u64) -> Stream {
    let kind = generator.source.kind;
    let hash = match role {
        Role::Theta => StableHash::new("theta").text(kind),
        _ => StableHash::new(kind),
    };
    hash.count(generator.dimension as u64).count(seed).stream()
}
