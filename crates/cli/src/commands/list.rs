use std::io::Write;

use triworld_arena::Registry;
use triworld_core::catalogue::{Catalogue, short};

use crate::failure::Outcome;

const INSTANCES: &str = r#"arms
  [[1, 0], [0, 1]]
  { file = "arms.csv" }
  { generate = "sphere", dimension = 5, count = 20 }             or any other generator
  { generate = "basis", dimension = 5 }                          an ordinary K-armed bandit
  { generate = "soare", dimension = 10, angle = 0.1 }            the basis, and one arm close to the first
  { generate = "subsets", dimension = 9, size = 3 }              every choice of 3 of 9 items
  { generate = "paths", grid = [6, 6] }                          routes across a grid; or give edges, from and to; directed, max_edges
  { generate = "hypercube", dimension = 5 }                      the corners {±1}ᵈ/√d
  { generate = "end-of-optimism", epsilon = 0.01, slope = 2 }    (1, 0), (0, 1), (1 − ε, slope · ε)

theta
  [0.1, -0.4]
  { file = "theta.csv" }
  { generate = "sphere" }
  { gap = 0.2 }          generated, with this gap between the two best arms
  { fit = "COLUMN" }     fitted to a column of the arms file

contexts, in place of arms, where each arm has a θ of its own
  { generate = "gaussian", dimension = 4, redraw = "round" }    with a row of theta for each arm
  { file = "digits.csv", label = "class" }                      the arms are the classes; no theta

beside any arms or contexts, and a generated theta
  redraw = "never"       or "repetition", or "round"
  sample = 20            that many distinct rows of the table or the generated pool
  order = "turn"         of stored arm sets or contexts; or "random", or "shuffled"
  normalise = "unit"     or "clip"; to `length` = 1
  intercept = 1.0        appended; see the manual for `centre`, `clamp`, `first`, `nonzero` and `shared`

offset, which is added to the means and is shown to no algorithm
  0.5                    the same for all arms
  [0.1, 0, -0.2]         one number for each arm
  { scale = 0.1 }        uniform on [−0.1, 0.1], for each arm and repetition

link, which turns ⟨x, θ⟩ plus the offset into the mean
  "identity"             the default
  "logistic"             1/(1 + exp(−z)); with the noise "bernoulli" it gives clicks

measure, which is the result that the report shows
  "static"               the default regret; or "dynamic", "corrupted", "estimated" or "best-policy"
  "error"                of the arm that is named as the best; or "simple-regret" or "stopping-time"
  { metric = "updates", better = "higher" }      the final value of any metric

metrics, in an environment or at the top of the file
  ["estimation_error", "best_arm_share", "arm_changes", "reward"]

beside any `file` or `rows`
  header = true          whether the first row holds names
  columns = ["a", -1]    the columns to use, by name or by position from 0; `drop` leaves some out
  key = "X"              the array of an .npz or .mat file, or a workbook's sheet
  transpose = true       the arms are the columns
  row = 3                only that row
  text = "one-hot"       each value of a text column becomes a feature; by default "skip"
  missing = "drop"       leaves out rows with a missing cell; by default "refuse"
"#;

pub fn list(registry: &Registry, output: &mut dyn Write) -> Outcome {
    section("algorithms", &registry.algorithms, output)?;
    section("noise", &registry.noises, output)?;
    section("adversaries", &registry.adversaries, output)?;
    let terms = "each also takes `budget` or `rounds`, `start` = 0, and `attacker` = \"strong\" or \"weak\"";
    section(&format!("corruptions; {terms}"), &registry.attacks, output)?;
    section("generators; each also takes `dimension` and `count`", &registry.sources, output)?;
    if !registry.worlds.entries().is_empty() {
        section("worlds", &registry.worlds, output)?;
    }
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
            let range = parameter
                .range
                .map(|(low, high)| format!("; tuned from {} to {}", short(low), short(high)));
            writeln!(
                output,
                "      {setting:28} {}{}",
                parameter.purpose,
                range.unwrap_or_default()
            )?;
        }
    }
    Ok(writeln!(output)?)
}
