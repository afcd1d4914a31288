//! Labels, formulas and fonts in print, and the layout of a table.

use crate::common::{Desk, fixture};

fn run(study: &str, said: &str) -> Desk {
    let desk = Desk::with(study);
    desk.run("run study.toml --out out").ends(0, said);
    desk
}

fn fault(name: &str) -> String {
    std::fs::read_to_string(fixture(&format!("faults/{name}"))).unwrap()
}

const STUDY: &str = "horizons = [100]
repetitions = 2
environment = [{ name = 'Erdős–Rényi', arms = [[1, 0], [0, 1]], theta = [0.1, 0.9], metrics = ['reward'] }]
algorithm = [{ kind = 'uniform' }, { kind = 'linucb' }, { kind = 'greedy' }]
";

#[test]
fn a_bound_keeps_its_meaning_or_is_refused_and_fonts_are_simple_ones() {
    let study = fault("bounds-and-fonts.toml");
    Desk::with(&study).run("check study.toml").ends(2, "put it in braces");
    let desk = run(&study.replace(r"\tilde\mathcal{O}", r"\tilde{\mathcal{O}}"), "`方法 ℓ₂`");
    let table = desk.read("out/table.md");
    for bound in ["O((d/Δ)C)", "O((1/2)d log T)", "O(√(d) T^(2/3))"] {
        assert!(table.contains(bound), "{bound}");
    }
    assert!(table.contains("figures show empty boxes in place of 方 and 法,"), "{table}");
    let name = r"Erd\H{o}s{'}s $\Sigma$-UCB $\lambda$\textsubscript{1}";
    assert!(desk.read("out/results.tex").contains(name));
    let pdf = std::fs::read(desk.path("out/figures/regret.pdf")).unwrap();
    let count = |text| String::from_utf8_lossy(&pdf).matches(text).count();
    // The serif font lacks ℓ, so the sans-serif one is embedded too.
    assert_eq!(["/Subtype /TrueType", "/Length1", "/Subtype /Type0"].map(count), [2, 2, 0]);
}

#[test]
fn only_labels_that_cannot_be_printed_get_a_warning() {
    let labels =
        "report.labels = { uniform = 'Ł’s L₂ (Σ ≤ ½)', linucb = 'Метод', greedy = '既存' }";
    let desk = run(&format!("{STUDY}{labels}"), "Give `Метод` and `既存` another label");
    let (table, warnings) = (desk.read("out/results.tex"), desk.read("out/table.md"));
    assert!(table.contains(r"Erd\H{o}s–Rényi"));
    assert!(table.contains(r"\L{}{'}s L\textsubscript{2} ($\Sigma$ $\leq$ $\frac{1}{2}$)"));
    assert!(warnings.contains(r"in place of 存 and 既, which cannot be printed. Give \`既存\` "));
    assert!(!run(STUDY, "computed").read("out/table.md").contains("cannot be printed"));
}

#[test]
fn mathematics_is_typeset_only_on_request_and_metrics_have_labels() {
    let labels = r"[report]
    labels = { uniform = '$R_T$ for \$5', reward = 'gain $\sum_t r_t$' }";
    let desk = run(&format!("{STUDY}{labels}\nmath = true"), "computed");
    for name in ["out/results.tex", "out/table.tex"] {
        assert!(desk.read(name).contains(r"$R_{T}$ for \$5"), "{name}");
    }
    assert!(desk.read("out/results.md").contains(r"| R\_T for \$5 |"));
    let figure = desk.read("out/figures/metric-reward.svg");
    assert!(figure.contains("font-style=\"italic\"") && figure.contains("gain Σ"), "{figure}");
    let report = std::fs::read_dir(desk.path("out")).unwrap().map(|file| file.unwrap().path());
    for text in report.filter_map(|path| std::fs::read_to_string(path).ok()).chain([figure]) {
        assert!(!text.contains(['\u{E000}', '\u{E001}', '\u{E002}']));
    }

    let desk = run(&format!("{STUDY}{labels}"), "computed");
    assert!(desk.read("out/figures/metric-reward.svg").contains(r"gain $\sum_t r_t$"));
    // The marks that enclose a formula inside the program give a name no power.
    let forged = STUDY.replace("Erdős–Rényi", "\u{E000}\\input{x}\u{E001}");
    assert!(!run(&forged, "computed").read("out/results.tex").contains(r"\input{"));
}

#[test]
fn a_table_is_turned_or_wrapped_before_it_is_split() {
    let study = fault("table-split.toml");
    let desk = run(&study, "computed");
    let table = desk.read("out/results.tex");
    assert_eq!(
        [r"\begin{table", r"\begin{tabular"].map(|text| table.matches(text).count()),
        [1, 1]
    );
    assert!(table.contains(r"{}Environment & linucb & Phased Elimination (Liu et al., 2025) \\"));
    assert_eq!(desk.read("out/table.tex").matches(r"\begin{table").count(), 1);

    let three = study.replace(", 0.28, 0.35, 0.42, 0.5]", "]");
    let table = run(&three, "computed").read("out/results.tex");
    assert!(table.contains("{}Algorithm & ") && table.matches(r"\begin{tabular").count() == 1);
}

#[test]
fn a_style_hides_neither_tuning_nor_what_a_figure_shows_nor_who_states_a_bound() {
    let study = "horizons = [60]
    repetitions = 40
    algorithm = [{ kind = 'ftrl', tuned = true }, { kind = 'exp2' }, { kind = 'uniform' }]
    [report]
    band = 'quartiles'
    labels = { ftrl = 'FTRL', exp2 = 'uniform' }
    bounds.ftrl = 'O(1)'
    figures.sweeps.y_label = 'Regret'
    [[environment]]
    name = 'e'
    arms = [[1, 0], [0, 1]]
    theta = [0.1, 0.2]
    noise = { kind = 'gaussian', scale = 0.5 }
    corruption = { kind = 'flip', budget = 0 }
    sweep.corruption.budget = [0, 1, 2]
    ";
    let desk = run(study, "Two algorithms have the label `uniform`");
    assert!(desk.read("out/results.md").contains("| FTRL (tuned) |"));
    assert!(desk.read("out/table.md").contains("FTRL: the bound is stated by the authors"));
    assert!(desk.read("out/figures/sweeps.svg").contains("Regret, less that at"));

    let desk = run(
        &(study.replace("figures.sweeps.y_label = 'Regret'", "") + "measure = 'error'"),
        "computed",
    );
    let (figure, rate) = (
        crate::print::panel(&desk, "sweeps"),
        desk.row("out/summary.csv", "e[corruption.budget=2]", "uniform"),
    );
    assert_eq!(figure["y_label"], "error rate");
    assert_eq!(figure["lines"][2]["points"][2][1], rate.number("mean"));
}
