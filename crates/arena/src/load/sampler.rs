//! From the keys of `arms`, `contexts` or `theta` to a [`Sampler`].

use toml::Table;
use triworld_core::Layout;
use triworld_core::catalogue::Catalogue;

use crate::input::{Node, Result, Rows, StableHash, limits};
use crate::world::ArmSource;
use crate::world::sampler::{
    Generator, Order, Pool, Preprocessing, Redraw, Role, Sampler, SamplerSpec, Scheme, Vectors,
};

/// The keys that the loader reads itself beside some generator, so that no generator can have them.
pub fn drawing_keys() -> Vec<&'static str> {
    [vec!["generate"], Role::Arms.keys(), Role::Theta.keys()].concat()
}

/// The sampler of the generator that `node` names. `dimension` and `count` are used where it gives none.
pub fn generated(
    node: &Node,
    role: Role,
    (sources, seed): (&Catalogue<dyn ArmSource>, u64),
    (dimension, count): (Option<usize>, Option<usize>),
) -> Result<Sampler> {
    // A Python function may take `count` or `dimension` as its own argument.
    let entry = sources.find(node.at("generate").text()?).ok();
    let is_argument = |key: &str| entry.is_some_and(|entry| entry.is_foreign_with(key));
    let sizes = ["dimension", "count"].into_iter().filter(|key| !is_argument(key));
    let (kind, parameters) =
        node.kind("generate", sources, &Vec::from_iter(sizes.chain(role.keys())))?;
    let source = sources.configure(kind, parameters).map_err(|error| node.blame(&error))?;
    let (own_count, own_dimension) = source.value.own_shape().unzip();
    let size = |key, example, decided: Option<usize>, usual: Option<usize>, most| {
        match (node.get(key).filter(|_| !is_argument(key)), decided, usual) {
            (Some(given), Some(size), _) if given.count(1..=most)? != size as u64 => Err(given.error(format!(
                "`{key}` has no effect, because {kind} decides it, and gives {size}; give the function an argument `{key}`, or remove the key"
            ))),
            (_, Some(size), _) | (None, _, Some(size)) => Ok(size),
            _ => Ok(node.require(key, example)?.count(1..=most)? as usize),
        }
    };
    let dimension = dimension.filter(|&dimension| dimension > 0);
    let dimension = size("dimension", "dimension = 5", own_dimension, dimension, limits::FEATURES)?;
    let count =
        size("count", "count = 20", own_count, count, limits::listed_arms(dimension) as u64)?;

    let preprocessing = Preprocessing::read(node)?;
    let mut keys = Table::try_from(&preprocessing).unwrap_or_default();
    keys.extend(
        toml::toml! { generate = kind dimension = (dimension as i64) count = (count as i64) },
    );
    keys.extend(source.changed.clone());
    let spec = SamplerSpec::read(node, role, Pool::Generated(count), keys)?;
    let generator = Generator { source: source.clone(), dimension, preprocessing };
    let vectors = match spec.scheme {
        Scheme::Generated => (count, Vectors::Generated(generator)),
        scheme => {
            let start = if role == Role::Theta {
                StableHash::new("theta").text(kind)
            } else {
                StableHash::new(kind)
            };
            let mut stream =
                start.count(dimension as u64).count(spec.seed.unwrap_or(seed)).stream();
            of_pool(node, scheme, generator.draw_once(count, &mut stream), None)?
        }
    };
    let mut sampler = checked(node, spec, vectors, None, seed)?;
    // When these keys are read again, the function must get only the arguments that it was given.
    sampler.spec.keys.retain(|key, _| {
        !(["dimension", "count"].contains(&key) && is_argument(key))
            || source.changed.contains_key(key)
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
        if !rows.len().is_multiple_of(size) || set_size.is_some_and(|of_file| of_file != size) {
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
    let spec = SamplerSpec::read(node, role, Pool::Stored(set_size), keys)?;
    let vectors = of_pool(node, spec.scheme, rows.clone(), classes)?;
    checked(node, spec, vectors, Some(rows), seed)
}

/// The number of vectors in a draw from the pool `rows`, and where they come from.
fn of_pool(
    node: &Node,
    scheme: Scheme,
    rows: Rows,
    classes: Option<usize>,
) -> Result<(usize, Vectors)> {
    let (count, order, sample, available) = match scheme {
        Scheme::Sampled(count) => (count, None, Some(count), rows.len()),
        Scheme::Sequence { set_size, order, kept } => {
            (set_size, Some(order), kept, rows.len() / set_size)
        }
        Scheme::Whole | Scheme::Generated => (rows.len(), Some(Order::Turn), None, 1),
    };
    match (sample.unwrap_or(available), order) {
        (sample, _) if sample > available => Err(node.at("sample").error(format!(
            "`sample` is {sample}, but there are only {available} to draw from; use at most that"
        ))),
        (kept, Some(order)) => Ok((count, Vectors::Sequence { rows, order, kept, classes })),
        (_, None) => Ok((count, Vectors::Sampled(rows))),
    }
}

fn checked(
    node: &Node,
    spec: SamplerSpec,
    (count, vectors): (usize, Vectors),
    table: Option<Rows>,
    seed: u64,
) -> Result<Sampler> {
    let width = vectors.width();
    if width as u64 > limits::FEATURES || count as u64 > limits::ARMS {
        let (arms, features) = (limits::ARMS, limits::FEATURES);
        return Err(node.error(format!(
            "{count} vectors of {width} features pass the limits of {arms} and {features}; use fewer"
        )));
    }
    if spec.first.len() > count || spec.first.iter().any(|row| row.len() != width) {
        let message =
            format!("`first` needs at most {count} rows of {width} numbers, with any intercept");
        return Err(node.at("first").error(message));
    }
    let hash = table.iter().fold(StableHash::new("recipe"), |hash, rows| hash.and(rows.hash()));
    let (hash, seed) = (hash.text(spec.role.key()).table(&spec.keys), spec.seed.unwrap_or(seed));
    Ok(Sampler { spec, vectors, count, seed, hash, table: table.unwrap_or_default(), source: None })
}

/// The sizes of the arms that `sampler` gives for a θ of `length`, if they are within the limits.
pub fn layout(sampler: &Sampler, length: usize, environment: &Node) -> Result<Layout> {
    let width = sampler.vectors.width();
    let layout = match sampler.spec.role {
        Role::Contexts => Layout::context(sampler.classes().unwrap_or(length / width), width),
        _ => Layout::rows(sampler.count, width),
    };
    let (cells, most) = match sampler.spec.redraw {
        Redraw::Round => (layout.dimension() as u64 * width as u64, limits::BLOCK_CELLS),
        _ => (layout.dimension() as u64, limits::FEATURES),
    };
    if cells > most || layout.count() as u64 > limits::ARMS {
        return Err(environment.at(sampler.spec.role.key()).error(format!(
            "{} arms with {width} features each pass the limits; use fewer of either",
            layout.count()
        )));
    }
    Ok(layout)
}
