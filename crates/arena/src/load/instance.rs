//! The `arms` and `theta` of an environment.

use std::rc::Rc;

use triworld_core::{Arms, Design, Stream};

use super::sweep::Variant;
use super::{Loader, generate, seed, tables};
use crate::Rows;
use crate::identity::Identity;
use crate::input::{Node, Result, Shape, limits};

const GENERATORS: &[&str] = &["sphere", "basis", "hypercube", "end-of-optimism"];

pub struct ArmSet {
    pub arms: Arms,
    /// The features' names, if a file gave them.
    pub features: Option<Vec<String>>,
    /// θ, if it was fitted along with the arms.
    fitted: Option<Vec<f64>>,
    /// What was in doubt about their file.
    doubts: String,
}

impl Loader<'_> {
    /// The arms of an environment, which the copies of a sweep share.
    pub fn arm_set(&mut self, environment: &Node, variant: &Variant) -> Result<Rc<ArmSet>> {
        let node = environment.require("arms", "arms = [[1, 0], [0, 1]]")?;
        let fit = environment.get("theta").and_then(|theta| theta.get("fit"));
        let signature =
            format!("{} {:?}", variant.signature("arms"), fit.as_ref().map(|fit| fit.value));
        if let Some(set) = self.arm_sets.get(&signature) {
            return Ok(Rc::clone(set));
        }
        let set = match (fit, node.get("file")) {
            (Some(column), Some(_)) => self.fitted(&node, &column)?,
            (Some(column), None) => {
                return Err(column.error(
                    "`fit` takes a column of a table; give `arms = { file = \"table.csv\" }`",
                ));
            }
            (None, Some(_)) => {
                node.table(&tables::KEYS)?;
                let source = self.tables.read(&node, Shape::ARMS, None)?;
                let on_its_side = source.sheet.as_ref().and_then(|sheet| sheet.doubt_as_arms());
                on_its_side.iter().for_each(|doubt| self.tables.warn(&source.name, doubt));
                let doubts = source.doubts()
                    + &on_its_side
                        .map(|doubt| format!(". {} {doubt}", source.name))
                        .unwrap_or_default();
                ArmSet {
                    arms: self.shared_arms(&source.rows.to_vec(), &node)?,
                    features: source.feature_names(),
                    fitted: None,
                    doubts,
                }
            }
            (None, None) => ArmSet {
                arms: self.shared_arms(&self.rows(&node)?, &node)?,
                features: None,
                fitted: None,
                doubts: String::new(),
            },
        };
        Ok(Rc::clone(self.arm_sets.entry(signature).or_insert(Rc::new(set))))
    }

    fn rows(&self, node: &Node) -> Result<Vec<Vec<f64>>> {
        if !node.value.is_table() {
            let items = node.items("rows such as [[1, 0], [0, 1]], or { file = \"arms.csv\" }")?;
            return items.iter().map(Node::numbers).collect();
        }
        match node.get("generate") {
            Some(generator) => self.generated(node, &generator),
            None => node
                .table(&[&tables::KEYS[..], &["generate"]].concat())
                .and(Err(node.error("`file` is missing; add for example `file = \"arms.csv\"`"))),
        }
    }

    fn generated(&self, node: &Node, generator: &Node) -> Result<Vec<Vec<f64>>> {
        let dimension = |most| node.require("dimension", "dimension = 5")?.count(1..=most);
        match generator.choice("generator", GENERATORS)? {
            "sphere" => {
                node.table(&["generate", "dimension", "count", "seed"])?;
                let dimension = dimension(limits::FEATURES)?;
                let count = node
                    .require("count", "count = 20")?
                    .count(1..=limits::ARMS.min(limits::CELLS / dimension))?;
                let mut stream =
                    self.instance_stream(node, Identity::new("sphere").count(dimension))?;
                Ok((0..count)
                    .map(|_| generate::direction(dimension as usize, &mut stream))
                    .collect())
            }
            "basis" => {
                node.table(&["generate", "dimension"])?;
                Ok(generate::basis(dimension(limits::FEATURES)? as usize))
            }
            "hypercube" => {
                node.table(&["generate", "dimension"])?;
                Ok(generate::hypercube(dimension(16)? as usize))
            }
            _ => {
                node.table(&["generate", "epsilon", "slope"])?;
                let epsilon = node.require("epsilon", "epsilon = 0.01")?;
                let epsilon = epsilon.number_where(
                    |epsilon| 0.0 < epsilon && epsilon < 1.0,
                    "a number above 0 and below 1",
                )?;
                let slope = node
                    .require("slope", "slope = 2")?
                    .number_where(|slope| slope > 0.0, "a positive number")?;
                Ok(vec![vec![1.0, 0.0], vec![0.0, 1.0], vec![1.0 - epsilon, slope * epsilon]])
            }
        }
    }

    /// The average of the `replayed` rows stands in for a missing `theta`.
    pub fn theta(
        &mut self,
        environment: &Node,
        set: &ArmSet,
        replayed: Option<&Rows>,
    ) -> Result<Vec<f64>> {
        let (node, theta, doubts) = match (environment.get("theta"), replayed) {
            (None, Some(rows)) if !rows.is_empty() => {
                let mean = |i| rows.iter().map(|row| row[i]).sum::<f64>() / rows.len() as f64;
                (environment.clone(), (0..rows.width()).map(mean).collect(), String::new())
            }
            _ => {
                let node = environment.require("theta", "theta = [0.1, -0.4]")?;
                let (theta, doubts) = self.given_theta(&node, set)?;
                (node, theta, doubts)
            }
        };
        let (given, needed) = (theta.len(), set.arms.features());
        if given != needed {
            return Err(node.error(format!("theta has {given} numbers but the arms have {needed} features; give one for each{}{doubts}", set.doubts)));
        }
        Ok(theta)
    }

    /// θ, and what was in doubt about its file.
    fn given_theta(&mut self, node: &Node, set: &ArmSet) -> Result<(Vec<f64>, String)> {
        let sure = |theta| (theta, String::new());
        if !node.value.is_table() {
            return node.numbers().map(sure);
        }
        if let Some(theta) = &set.fitted {
            return node.table(&["fit"]).map(|_| sure(theta.clone()));
        }
        if let Some(gap_node) = node.get("gap") {
            node.table(&["gap", "seed"])?;
            let gap = gap_node.number_where(|gap| gap > 0.0, "a positive number")?;
            let mut stream = self.instance_stream(node, Identity::new("gap"))?;
            return generate::theta_with_gap(&set.arms, gap, &mut stream)
                .map(sure)
                .map_err(|message| gap_node.error(message));
        }
        node.table(&[&tables::KEYS[..], &["gap", "fit"]].concat())?;
        let source = self.tables.read(node, Shape::ARMS, None)?;
        let (rows, theta) = (&source.rows, source.rows.numbers());
        let names = match (rows.len(), rows.width()) {
            (1, _) => source.feature_names(),
            (_, 1) => source.sheet.as_ref().and_then(|sheet| sheet.table.row_names()),
            (count, width) => {
                let message = format!(
                    "{} has {count} rows of {width}, but theta is one row or one column; choose with `row` or `columns`",
                    source.name
                );
                return Err(node.error(message + &source.doubts()));
            }
        };
        let order = self.tables.order(&source, names, set.features.as_deref(), node)?;
        Ok((
            order.map_or(theta.to_vec(), |order| order.iter().map(|&place| theta[place]).collect()),
            source.doubts(),
        ))
    }

    fn fitted(&mut self, node: &Node, column_node: &Node) -> Result<ArmSet> {
        node.table(&tables::KEYS)?;
        let column = tables::column(column_node)?;
        let source = self.tables.read(node, Shape::ARMS, Some(column.clone()))?;
        let Some(sheet) = &source.sheet else {
            return Err(column_node.error("`fit` takes a column of a file"));
        };
        let (rows, losses) =
            generate::standardise(&source.rows, &sheet.named(sheet.table.column(&column))?)
                .map_err(|message| column_node.error(message))?;
        let arms = self.shared_arms(&rows, node)?;
        let theta = generate::fit(&arms, &losses).map_err(|message| column_node.error(message))?;
        let target = sheet.table.target_name().unwrap_or_default();
        self.tables.note(&source.name, &format!("θ is fitted to {target}, which is minimised: the best arm has the lowest fitted value"));
        Ok(ArmSet {
            arms,
            features: source.feature_names(),
            fitted: Some(theta),
            doubts: String::new(),
        })
    }

    fn shared_arms(&mut self, rows: &[Vec<f64>], node: &Node) -> Result<Arms> {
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
        self.distinct_arms.insert(key, arms.clone());
        Ok(arms)
    }

    /// A generator's own `seed`, if it has one, stands in for the experiment's.
    fn instance_stream(&self, node: &Node, generator: Identity) -> Result<Stream> {
        Ok(generator.count(seed(node)?.unwrap_or(self.seed)).stream())
    }
}
