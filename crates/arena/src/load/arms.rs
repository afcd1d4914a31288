//! The `arms` or `contexts` of an environment.

use triworld_core::catalogue::unknown;

use super::feature_names::FeatureNames;
use super::reader::Reader;
use super::tables::inline_rows;
use super::{generate, labels, routes, sampler, subsets, tables};
use crate::input::{Node, Result, Rows, Shape, StableHash, limits};
use crate::world::Objective;
use crate::world::sampler::{Preprocessing, Redraw, Role, Sampler, Scheme};

/// The generators that draw nothing.
const PATTERNS: [&str; 6] = ["basis", "soare", "hypercube", "paths", "subsets", "end-of-optimism"];

pub struct ParsedArms {
    pub sampler: Sampler,
    /// The arms if they are never redrawn, and otherwise the table that they are drawn from.
    pub rows: Rows,
    /// The names of the features, if they are edges or their file gives them.
    pub features: Option<FeatureNames>,
    /// θ, if it was fitted to a column of their file.
    pub fitted: Option<Vec<f64>>,
    /// The warnings about their file, to follow an error that one of them may explain.
    pub doubts: String,
}

impl From<Sampler> for ParsedArms {
    fn from(sampler: Sampler) -> Self {
        let rows = match sampler.spec.redraw {
            Redraw::Never => sampler.arms(0, 1),
            _ => sampler.table.clone(),
        };
        Self { sampler, rows, features: None, fitted: None, doubts: String::new() }
    }
}

impl Reader<'_> {
    /// The arms or contexts of an environment.
    pub fn arms(&mut self, environment: &Node, objective: Objective) -> Result<ParsedArms> {
        let (role, node) = match (environment.get("contexts"), environment.get("arms")) {
            (Some(node), None) => (Role::Contexts, node),
            (Some(node), Some(_)) => {
                return Err(node.error("`contexts` takes the place of `arms`; remove one"));
            }
            (None, _) => (Role::Arms, environment.require("arms", "arms = [[1, 0], [0, 1]]")?),
        };
        let fit = environment.get("theta").and_then(|theta| theta.get("fit"));
        let mut arms = match (fit, node.get("generate")) {
            (Some(column), _) => self.fitted(&node, role, &column, objective)?,
            (None, Some(name)) => self.generated(&node, role, &name)?,
            (None, None) => self.stored(&node, role)?,
        };
        if let Some(names) = arms.features.as_mut().filter(|_| node.get("intercept").is_some()) {
            names.push("intercept");
        }
        if role == Role::Contexts
            && arms.sampler.source.is_some()
            && matches!(arms.sampler.spec.scheme, Scheme::Sequence { .. })
            && node.get("sample").is_none()
        {
            let doubt = "`count` makes a pool of that many contexts, while theta gives the number of arms; remove it, or add `sample = 1`";
            self.tables.warn("contexts", doubt);
        }
        Ok(arms)
    }

    /// Preprocesses `rows` as `node` says, and makes their sampler.
    fn of_rows(
        &mut self,
        node: &Node,
        role: Role,
        rows: &Rows,
        set_size: Option<usize>,
        classes: Option<&[usize]>,
    ) -> Result<Sampler> {
        let preprocessing = Preprocessing::read(node)?;
        let rows =
            preprocessing.apply_to_table(rows, classes, &mut StableHash::new("finish").stream());
        sampler::stored(node, role, self.tables.share(rows), set_size, self.builder.seed)
    }

    fn stored(&mut self, node: &Node, role: Role) -> Result<ParsedArms> {
        if node.value.is_table() {
            let own = ["generate", "rows", if role == Role::Arms { "count" } else { "label" }];
            node.table(&[&tables::KEYS[..], &own, &role.keys()].concat())?;
        }
        if !tables::needs_reader(node)? {
            let (rows, set_size) = inline_rows(&node.at("rows"))?;
            return Ok(self.of_rows(node, role, &rows, set_size, None)?.into());
        }
        let is_pool =
            role == Role::Contexts || node.get("count").is_some() || node.get("sample").is_some();
        let (shape, label) = (if is_pool { Shape::POOL } else { Shape::ARMS }, node.get("label"));
        let source =
            self.tables.read_sets(node, shape, label.as_ref().map(tables::column).transpose()?)?;
        let mut doubts = source.doubts();
        if let Some(doubt) = source.sheet.doubt_as_arms().filter(|_| label.is_none()) {
            self.tables.warn(&source.name, &doubt);
            doubts += &format!(". {} {doubt}", source.name);
        }
        let classes =
            label.map(|label| labels::read(&label, &source, &mut self.tables)).transpose()?;
        let sampler =
            self.of_rows(node, role, &source.rows, source.sheet.set_size(), classes.as_deref())?;
        Ok(ParsedArms {
            features: source.feature_names().map(Into::into),
            doubts,
            ..sampler.into()
        })
    }

    fn generated(&mut self, node: &Node, role: Role, name: &Node) -> Result<ParsedArms> {
        let (given, sources) = (name.text()?, &self.builder.registry.sources);
        if sources.find(given).is_ok() {
            let count = (role == Role::Contexts).then_some(1);
            return Ok(sampler::generated(
                node,
                role,
                (sources, self.builder.seed),
                (None, count),
            )?
            .into());
        }
        let keys =
            |specific: &[&str]| node.table(&[&["generate"], specific, &role.keys()].concat());
        let dimension = |most| {
            keys(&["dimension"])
                .and_then(|_| node.require("dimension", "dimension = 5")?.count(1..=most))
        };
        let listed = |rows: Vec<Vec<f64>>| Rows::new(rows.concat(), rows[0].len());
        let rows = match PATTERNS.into_iter().find(|pattern| pattern.eq_ignore_ascii_case(given)) {
            Some("basis") => listed(generate::basis(dimension(limits::FEATURES)? as usize)),
            Some("hypercube") => listed(generate::hypercube(dimension(16)? as usize)),
            Some("soare") => {
                keys(&["dimension", "angle"])?;
                let dimension =
                    node.require("dimension", "dimension = 10")?.count(2..=limits::FEATURES)?;
                let is_angle = |angle: f64| 0.0 < angle && angle < std::f64::consts::PI;
                let angle = node
                    .require("angle", "angle = 0.1")?
                    .number_where(is_angle, "radians above 0 and below π")?;
                listed(generate::soare(dimension as usize, angle))
            }
            Some("paths") => {
                keys(&routes::KEYS)?;
                let (rows, edges) = routes::routes(node, &mut self.tables)?;
                let sampler = self.of_rows(node, role, &rows, None, None)?;
                return Ok(ParsedArms { features: Some(edges), ..sampler.into() });
            }
            Some("subsets") => keys(&["dimension", "size"]).and_then(|_| subsets::subsets(node))?,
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
                Rows::new(vec![1.0, 0.0, 0.0, 1.0, 1.0 - epsilon, slope * epsilon], 2)
            }
            None => {
                let sources = sources.entries().iter().map(|entry| entry.name);
                return Err(name.error(unknown(
                    "generator",
                    given,
                    &sources.chain(PATTERNS).collect::<Vec<_>>(),
                )));
            }
        };
        Ok(self.of_rows(node, role, &rows, None, None)?.into())
    }

    fn fitted(
        &mut self,
        node: &Node,
        role: Role,
        column_node: &Node,
        objective: Objective,
    ) -> Result<ParsedArms> {
        if role != Role::Arms || node.get("generate").is_some() {
            return Err(column_node
                .error("`fit` takes a column of a table; give `arms = { file = \"table.csv\" }`"));
        }
        // A fit standardises the rows, so the keys for preprocessing do not apply.
        if node.value.is_table() {
            node.table(
                &[&tables::KEYS[..], &["rows", "sample", "redraw", "seed", "shared"]].concat(),
            )?;
        }
        let column = tables::column(column_node)?;
        tables::needs_reader(node)?;
        let source = self.tables.read(node, Shape::ARMS, Some(column.clone()))?;
        let (table, sheet) = (&source.rows, &source.sheet);
        let (targets, target) = (
            sheet.named(sheet.table.column(&column))?,
            sheet.table.target_name().unwrap_or_default(),
        );
        let (rows, losses) =
            generate::standardise(table, &targets).map_err(|message| column_node.error(message))?;
        let rows = Rows::new(rows.concat(), table.width());
        let arms = self.builder.arms(&rows, node)?;
        let theta = generate::fit(&arms, &losses).map_err(|message| column_node.error(message))?;
        let (aim, end) = if objective == Objective::Loss {
            ("minimised", "lowest")
        } else {
            ("maximised", "highest")
        };
        self.tables.note(
            &source.name,
            &format!(
                "θ is fitted to {target}, which is {aim}: the best arm has the {end} fitted value"
            ),
        );
        let sampler = self.of_rows(node, role, &rows, None, None)?;
        Ok(ParsedArms {
            features: source.feature_names().map(Into::into),
            fitted: Some(theta),
            ..sampler.into()
        })
    }
}
