use std::io::Write;

use triworld_arena::Registry;
use triworld_core::catalogue::Catalogue;

use crate::failure::Outcome;

const INSTANCES: &str = r#"arms
  [[1, 0], [0, 1]]
  { file = "arms.csv" }
  { generate = "sphere", dimension = 5, count = 20 }             uniform on the unit sphere
  { generate = "basis", dimension = 5 }                          an ordinary K-armed bandit
  { generate = "hypercube", dimension = 5 }                      the corners {±1}ᵈ/√d
  { generate = "end-of-optimism", epsilon = 0.01, slope = 2 }    (1, 0), (0, 1), (1 − ε, slope · ε)

theta
  [0.1, -0.4]
  { file = "theta.csv" }
  { gap = 0.2 }          generated, with this gap between the two best arms
  { fit = "COLUMN" }     fitted to a column of the arms file

beside any `file`
  header = true          whether the first row holds names
  columns = ["a", -1]    the columns to use, by name or by position from 0; `drop` leaves some out
  key = "X"              the array of an .npz or .mat file, or a workbook's sheet
  transpose = true       the arms are the columns
  row = 3                only that row
"#;

pub fn list(registry: &Registry, output: &mut dyn Write) -> Outcome {
    section("algorithms", &registry.algorithms, output)?;
    section("noise", &registry.noises, output)?;
    section("adversaries", &registry.adversaries, output)?;
    let terms = "each also takes `budget` or `rounds`, `start` = 0, and `attacker` = \"strong\" or \"weak\"";
    section(&format!("corruptions; {terms}"), &registry.attacks, output)?;
    Ok(write!(output, "{INSTANCES}")?)
}

fn section<T: ?Sized>(title: &str, catalogue: &Catalogue<T>, output: &mut dyn Write) -> Outcome {
    writeln!(output, "{title}")?;
    for entry in catalogue.entries() {
        writeln!(output, "  {:21} {}", entry.name, entry.summary)?;
        for parameter in entry.parameters {
            let setting = match entry.defaults.get(parameter.name) {
                Some(default) => format!("{} = {default}", parameter.name),
                None if parameter.required => format!("{} (required)", parameter.name),
                None => parameter.name.to_owned(),
            };
            writeln!(output, "      {setting:28} {}", parameter.purpose)?;
        }
    }
    Ok(writeln!(output)?)
}
