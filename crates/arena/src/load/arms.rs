//! The `arms` or `contexts` of an environment.

use std::rc::Rc;
use std::sync::Arc;

use triworld_core::catalogue::unknown;
use triworld_core::{Arms, Design};

use super::recipe::Material;
use super::sweep::Variant;
use super::terms::{self, Terms};
use super::{Loader, generate, labels, tables};
use crate::draw::{Recipe, Redraw, Role};
use crate::identity::Identity;
use crate::input::{Node, Result, Shape, limits};
use crate::{Objective, Rows};

/// The generators that draw nothing.
const PATTERNS: [&str; 3] = ["basis", "hypercube", "end-of-optimism"];

pub struct ArmSet {
    pub recipe: Arc<Recipe>,
    /// The arms of the first repetition, unless they are contexts or change each round.
    pub arms: Option<Arms>,
    pub account: Account,
}

/// What came with the arms from their file.
#[derive(Default)]
pub struct Account {
    pub features: Option<Vec<String>>,
    /// θ, if it was fitted along with them.
    pub fitted: Option<Vec<f64>>,
    /// What was in doubt.
    pub doubts: String,
}

impl Loader<'_> {
    /// The arms of an environment, which the copies of a sweep share.
    pub fn arm_set(
        &mut self,
        environment: &Node,
        variant: &Variant,
        objective: Objective,
    ) -> Result<Rc<ArmSet>> {
        let (role, node) = match (environment.get("contexts"), environment.get("arms")) {
            (Some(node), None) => (Role::Contexts, node),
            (Some(node), Some(_)) => {
                return Err(node.error("`contexts` takes the place of `arms`; remove one"));
            }
            (None, _) => (Role::Arms, environment.require("arms", "arms = [[1, 0], [0, 1]]")?),
        };
        let fit = environment.get("theta").and_then(|theta| theta.get("fit"));
        let signature = format!(
            "{} {:?}",
            variant.signature(role.key()),
            fit.as_ref().map(|fit| (fit.value, objective))
        );
        if let Some(set) = self.arm_sets.get(&signature) {
            return Ok(Rc::clone(set));
        }
        let terms = Terms::read(&node, role)?;
        let (material, mut account) = match (fit, node.get("generate")) {
            (Some(column), _) => self.fitted(&node, role, &column, objective)?,
            (None, Some(name)) => (self.generator(&node, role, &name, &terms)?, Account::default()),
            (None, None) => self.stored(&node, role)?,
        };
        if terms.finish.intercept.is_some() {
            account.features.iter_mut().for_each(|names| names.push("intercept".into()));
        }
        let recipe = Arc::new(self.recipe(&node, role, material, terms)?);
        let is_fixed = role == Role::Arms && recipe.redraw != Redraw::Round;
        let arms = is_fixed.then(|| self.shared_arms(&recipe.arms(0, 1), &node)).transpose()?;
        Ok(Rc::clone(self.arm_sets.entry(signature).or_insert(Rc::new(ArmSet {
            recipe,
            arms,
            account,
        }))))
    }

    fn stored(&mut self, node: &Node, role: Role) -> Result<(Material, Account)> {
        if node.value.is_table() {
            let own = ["generate", "rows", if role == Role::Arms { "count" } else { "label" }];
            node.table(&[&tables::KEYS[..], &own, &terms::keys(role)].concat())?;
        }
        let label = node.get("label");
        let (rows, mut set_size, source) = match tables::needs_reader(node)? {
            false => {
                inline_rows(&node.at("rows")).map(|(rows, set_size)| (rows, set_size, None))?
            }
            true => {
                let is_pool = role == Role::Contexts
                    || node.get("count").is_some()
                    || node.get("sample").is_some();
                let shape = if is_pool { Shape::POOL } else { Shape::ARMS };
                let source = self.tables.read_sets(
                    node,
                    shape,
                    label.as_ref().map(tables::column).transpose()?,
                )?;
                (source.rows.clone(), source.set_size, Some(source))
            }
        };
        if let Some(count) = node.get("count") {
            let size = count.count(1..=limits::ARMS)? as usize;
            if rows.len() % size != 0 || set_size.is_some_and(|own| own != size) {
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
        let mut account = Account::default();
        if let Some(source) = &source {
            let on_its_side = source.sheet.as_ref().and_then(|sheet| sheet.doubt_as_arms());
            on_its_side.iter().for_each(|doubt| self.tables.warn(&source.name, doubt));
            account.doubts = source.doubts()
                + &on_its_side
                    .map(|doubt| format!(". {} {doubt}", source.name))
                    .unwrap_or_default();
            account.features = source.feature_names();
        }
        let Some(label) = label else {
            return Ok((Material::Stored { rows, set_size, labels: None }, account));
        };
        let (rows, labels) = labels::read(&label, rows, source.as_deref(), &mut self.tables)?;
        Ok((Material::Stored { rows, set_size, labels: Some(labels) }, account))
    }

    fn generator(&self, node: &Node, role: Role, name: &Node, terms: &Terms) -> Result<Material> {
        let given = name.text()?;
        if self.registry.sources.find(given).is_ok() {
            return self.generated(node, role, terms, None, (role == Role::Contexts).then_some(1));
        }
        let keys = |own: &[&str]| node.table(&[&["generate"], own, &terms::keys(role)].concat());
        let dimension = |most| {
            keys(&["dimension"])
                .and_then(|_| node.require("dimension", "dimension = 5")?.count(1..=most))
        };
        let rows = match PATTERNS.into_iter().find(|pattern| pattern.eq_ignore_ascii_case(given)) {
            Some("basis") => generate::basis(dimension(limits::FEATURES)? as usize),
            Some("hypercube") => generate::hypercube(dimension(16)? as usize),
            Some(_) => {
                keys(&["epsilon", "slope"])?;
                let epsilon = node.require("epsilon", "epsilon = 0.01")?;
                let epsilon = epsilon.number_where(
                    |epsilon| 0.0 < epsilon && epsilon < 1.0,
                    "a number above 0 and below 1",
                )?;
                let slope = node
                    .require("slope", "slope = 2")?
                    .number_where(|slope| slope > 0.0, "a positive number")?;
                vec![vec![1.0, 0.0], vec![0.0, 1.0], vec![1.0 - epsilon, slope * epsilon]]
            }
            None => {
                let sources = self.registry.sources.entries().iter().map(|entry| entry.name);
                return Err(name.error(unknown(
                    "generator",
                    given,
                    &sources.chain(PATTERNS).collect::<Vec<_>>(),
                )));
            }
        };
        Ok(Material::table(Rows::new(rows.concat(), rows[0].len())))
    }

    fn fitted(
        &mut self,
        node: &Node,
        role: Role,
        column_node: &Node,
        objective: Objective,
    ) -> Result<(Material, Account)> {
        if role != Role::Arms || node.get("generate").is_some() {
            return Err(column_node
                .error("`fit` takes a column of a table; give `arms = { file = \"table.csv\" }`"));
        }
        // A fit finishes the rows in its own way.
        if node.value.is_table() {
            node.table(
                &[&tables::KEYS[..], &["rows", "sample", "redraw", "seed", "shared"]].concat(),
            )?;
        }
        let column = tables::column(column_node)?;
        let source = tables::needs_reader(node)?
            .then(|| self.tables.read(node, Shape::ARMS, Some(column.clone())))
            .transpose()?;
        let (table, targets, name, target) =
            match source.as_ref().and_then(|source| Some((source, source.sheet.as_ref()?))) {
                Some((source, sheet)) => {
                    let targets = sheet.named(sheet.table.column(&column))?;
                    (
                        source.rows.clone(),
                        targets,
                        source.name.as_str(),
                        sheet.table.target_name().unwrap_or_default(),
                    )
                }
                None => {
                    let (table, targets) =
                        tables::split(&inline_rows(&node.at("rows"))?.0, column_node)?;
                    (table, targets, "arms", format!("column {}", column_node.value))
                }
            };
        let (rows, losses) = generate::standardise(&table, &targets)
            .map_err(|message| column_node.error(message))?;
        let arms = self.shared_arms(&rows, node)?;
        let theta = generate::fit(&arms, &losses).map_err(|message| column_node.error(message))?;
        let (aim, end) = if objective == Objective::Loss {
            ("minimised", "lowest")
        } else {
            ("maximised", "highest")
        };
        self.tables.note(
            name,
            &format!(
                "θ is fitted to {target}, which is {aim}: the best arm has the {end} fitted value"
            ),
        );
        let account = Account {
            features: source.as_ref().and_then(|source| source.feature_names()),
            fitted: Some(theta),
            doubts: String::new(),
        };
        Ok((Material::table(Rows::new(rows.concat(), arms.features())), account))
    }

    pub fn shared_arms(&mut self, rows: &[Vec<f64>], node: &Node) -> Result<Arms> {
        let (count, features) = (rows.len() as u64, rows[0].len() as u64);
        if count > limits::ARMS || features > limits::FEATURES {
            return Err(node.error(format!(
                "{count} arms of {features} features pass the limits of {} and {}; use a smaller table", limits::ARMS, limits::FEATURES
            )));
        }
        let key =
            rows.iter().fold(Identity::new("arms"), |identity, row| identity.numbers(row)).hex();
        if let Some(arms) = self.distinct_arms.get(&key) {
            return Ok(arms.clone());
        }
        let seconds = Design::estimate_seconds(rows.len(), rows[0].len());
        if seconds > 2.0 {
            let time = if seconds < 100.0 {
                format!("{seconds:.0} s")
            } else {
                format!("{:.0} min", seconds / 60.0)
            };
            self.tables.files.tell(&format!(
                "preparing {count} arms of {features} features; if an algorithm needs their G-optimal design, as `ftrl` does, that may take {time}"
            ));
        }
        let arms = Arms::new(rows).map_err(|error| node.blame(&error))?;
        self.tables.files.watch_design(&arms);
        self.distinct_arms.insert(key, arms.clone());
        Ok(arms)
    }
}

/// Rows written in the file, or sets of rows with their size.
pub fn inline_rows(node: &Node) -> Result<(Rows, Option<usize>)> {
    let expected = "rows such as [[1, 0], [0, 1]], or { file = \"arms.csv\" }";
    let mut items = node.items(expected)?;
    let set_size = items[0]
        .value
        .as_array()
        .filter(|set| set.first().is_some_and(toml::Value::is_array))
        .map(Vec::len);
    if let Some(size) = set_size {
        let sets = items.iter().map(|set| set.items(expected)).collect::<Result<Vec<_>>>()?;
        if let Some(odd) = sets.iter().position(|set| set.len() != size) {
            return Err(items[odd].error(format!(
                "set {odd} has {} arms but set 0 has {size}; give each the same number",
                sets[odd].len()
            )));
        }
        items = sets.concat();
    }
    let rows = items.iter().map(Node::numbers).collect::<Result<Vec<_>>>()?;
    let width = rows[0].len();
    match rows.iter().position(|row| row.len() != width) {
        Some(odd) => Err(node.error(format!(
            "arm {odd} has {} features but arm 0 has {width}; give each the same number",
            rows[odd].len()
        ))),
        None => Ok((Rows::new(rows.concat(), width), set_size)),
    }
}
