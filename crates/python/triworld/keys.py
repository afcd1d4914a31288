"""The keys of an experiment. They are the same in a TOML file and in a Python dict.

These types let an editor offer the keys and show what they mean. You never need to call them.
Nothing checks a dict against them, because the experiment is checked when it is loaded.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict


class Schedule(TypedDict, total=False):
    """These keys may stand at the top of an experiment, or in one environment."""

    horizons: Sequence[float]
    """The numbers of rounds T. Each horizon has its own runs."""
    repetitions: int
    """The number of runs of each algorithm at each horizon. The default is 16."""
    metrics: Sequence[Literal["estimation_error", "best_arm_share", "arm_changes", "reward"]]
    """The standard metrics to record. They change no play and no regret."""
    curve_points: int
    """Adds that many evenly spaced rounds to the stored curves. The default is 100 if the arms
    change or the environment is a `world`. On fixed arms it is 50, unless `curve_density` is given
    or an algorithm has over 2,000 runs in the environment."""
    curve_density: int
    """The stored rounds of a curve for each factor of ten. The default is 8, and a lower number
    makes the folder smaller."""


class Experiment(Schedule, total=False):
    """The top of an experiment. It also has the keys of `Schedule`."""

    name: str
    """The title of the report. The default is the name of the file."""
    seed: int
    """The number from which all random numbers are derived. The default is 0."""
    environment: Sequence[Environment | Mapping[str, Any]]
    """The environments. In a file, each is a section `[[environment]]`."""
    algorithm: Sequence[Algorithm | Mapping[str, Any]]
    """The algorithms. In a file, each is a section `[[algorithm]]`."""
    report: Report
    """How the figures and tables look."""


class Environment(Schedule, total=False):
    """One environment. It also has the keys of `Schedule`."""

    name: str
    """Its name in the results. No two environments may have the same name."""
    arms: Vectors | Any
    """The K arms, each a vector of d features: a list of rows, or the keys of `Vectors`."""
    contexts: Vectors | Any
    """Takes the place of `arms` when each arm has its own θ, or when the rewards are labels."""
    theta: Vectors | Any
    """The vector θ, which gives the arm x the mean ⟨x, θ⟩: a list, or the keys of `Vectors`."""
    world: Kind | Mapping[str, Any]
    """A world of your own, which gives the arms and their means."""
    objective: Literal["loss", "reward"]
    """With `"reward"`, larger values are better. θ, fits, noise, adversaries and attacks then all
    refer to rewards. The default is `"loss"`."""
    unbounded: bool
    """Allows means outside [−1, 1], which are otherwise refused. The report says which bounds no
    longer apply."""
    offset: Any
    """A term of the means that no algorithm is shown."""
    link: Literal["logistic"]
    """Passes the means through the logistic function."""
    noise: Kind | Mapping[str, Any]
    """How an observation differs from its mean. By default there is no noise."""
    adversary: Kind | Mapping[str, Any]
    """How θ changes from round to round."""
    corruption: Corruption | Mapping[str, Any]
    """An attack on the observations."""
    measure: str | Mapping[str, str]
    """The result of a run. It is a regret: `"static"` (the default), `"dynamic"`, `"corrupted"`,
    `"estimated"` or `"best-policy"`. Or it is `"error"`, `"simple-regret"`, `"stopping-time"`, or
    a metric, as in `{ metric = "arm_changes" }`."""
    family: str
    """Also reports all environments of this family as one. For each algorithm and horizon, the
    family shows its worst member. The copies of a sweep are in the family of their section."""
    sweep: Mapping[str, Sequence[Any]]
    """Repeats the environment for every combination of these values."""
    tune: bool
    """With `false`, tuning does not use this environment."""


class Algorithm(TypedDict, total=False):
    """One algorithm. All further keys are the parameters of its kind."""

    kind: str | type
    """The name of a built-in algorithm or of a plug-in. In Python it may be a class."""
    name: str
    """Its name in the results. The default is its kind."""
    environments: Sequence[str]
    """Lets it play only in these environments or families."""
    repetitions: int | Sequence[Mapping[str, Any]]
    """Its own number of repetitions, or a list of rules with `count`, `environments`, `up_to`."""
    figure: bool
    """With `false`, it is in the tables, but not in the figures."""
    sweep: Mapping[str, Sequence[Any]]
    """Repeats the algorithm for every combination of these values."""
    tune: Mapping[str, Sequence[Any]]
    """The ranges that tuning searches, in place of those of its kind."""
    tuned: bool
    """Marks it as tuned in tables and figures. Tuning writes this key."""


class Kind(TypedDict, total=False):
    """A noise, an adversary or a world. All further keys are the parameters of its kind."""

    kind: str | type
    """Its name. `triworld list` shows every kind with its parameters and their defaults."""


class Corruption(TypedDict, total=False):
    """An attack. All further keys are the parameters of its kind."""

    kind: str
    """`"flip"`, `"shift"`, `"target"`, `"nudge"`, `"demote"`, or a kind of your own."""
    budget: float | Mapping[str, float]
    """The attack is made in every round whose cost fits into the rest of this budget. With
    `{ scale = 3, power = 0.5 }` the budget is 3√T."""
    rounds: int
    """Takes the place of `budget`. The attack is made in this many rounds, whatever they cost."""
    start: float
    """The fraction of the horizon after which the attack begins. The default is 0."""
    attacker: Literal["strong", "weak"]
    """A strong attacker sees the arm, and pays for its change to that arm. A weak attacker acts
    before the draw, as in the paper, and pays for its largest change to any arm. The default is
    `"strong"`, except for `shift`."""


class Table(TypedDict, total=False):
    """How a table is read. A key that would have no effect is an error."""

    file: Any
    """The path, relative to the experiment file. In Python it may be an array or a data frame."""
    rows: Any
    """Takes the place of `file`, with the rows written out."""
    header: bool
    """Whether the first row holds the names of the columns."""
    columns: Sequence[str | int]
    """The columns to use, by name or by position. The first position is 0, and the last is −1."""
    drop: Sequence[str | int]
    """The columns to leave out. An empty list says that a doubtful column is a feature."""
    key: str
    """The array of an .npz or .mat file, or the sheet of a workbook."""
    transpose: bool
    """Says that the arms are the columns."""
    row: int
    """Takes θ from this row of a matrix."""
    text: Literal["skip", "one-hot"]
    """With `"one-hot"`, each value in a column of text or of categories becomes a feature of 0s
    and 1s, in sorted order. The default, `"skip"`, leaves such columns out."""
    missing: Literal["refuse", "drop"]
    """With `"drop"`, rows that lack a feature or a label are left out, and a note counts them."""


# `from` is a word of Python, so no class can declare it.
_From = TypedDict("_From", {"from": Any}, total=False)


class Routes(_From, total=False):
    """The keys beside `generate = "paths"`."""

    edges: Table | Any
    """A table with one edge in each row, or a list such as `[["a", "b"], ["b", "z"]]`. The graph
    may have cycles, and up to 2,048 edges."""
    to: Any
    """The last node of every route. The key `from` gives the first node."""
    grid: Sequence[int]
    """Takes the place of `edges`, `from` and `to`. With `[6, 6]`, the edges lead right or down
    across 6 × 6 nodes, from one corner to the opposite one. They are ordered by node, row by row,
    with the right edge before the down edge."""
    directed: bool
    """With `false`, a route may use each edge in both directions. The edge is still one feature,
    so list it only once."""
    max_edges: int
    """Keeps only the routes with at most this many edges. If there are too many routes, the error
    gives the highest value that works."""


class Vectors(Table, Routes, total=False):
    """`arms`, `contexts` or `theta`. It also has the keys of `Table` and `Routes`.

    The keys from `centre` to `intercept` change each vector, in this order. They apply both to
    generated vectors and to those from a table.
    """

    generate: str | Callable[..., Any]
    """The name of a generator. In Python it may be a function."""
    dimension: int
    """The length of a generated vector."""
    count: int
    """The number of vectors. For a table of `arms`, it cuts the rows into sets of this size."""
    scale: float
    """The radius of `sphere` and `ball`, which is 1 by default. The coordinates of `cube` are
    uniform on [−scale, scale], with the default 1/√d. Those of `gaussian` are N(0, scale²)."""
    correlation: float
    """With `gaussian`, the features i and j have this correlation to the power |i − j|."""
    arm_correlation: float
    """With `gaussian`, the correlation of the same feature in two arms."""
    size: int
    """With `subsets`, the number of items in a subset."""
    angle: float
    """With `soare`, the angle ω in radians."""
    epsilon: float
    """With `end-of-optimism`, the gap ε."""
    slope: float
    """With `end-of-optimism`, the third arm is (1 − ε, slope · ε)."""
    gap: float
    """Chooses a θ for which the means of the two best arms differ by this much. Of a few hundred
    random directions, it takes the one that separates those arms best. The direction does not
    depend on the gap."""
    fit: str | int
    """Makes θ the least-squares fit to this column of the arms file. It is minimised or maximised,
    as `objective` says. The other columns are standardised and become the arms, scaled so that the
    longest has length 1. θ is scaled so that ‖θ‖ ≤ 1 and every mean is within ±0.7."""
    label: str | int
    """The column of `contexts` that holds the class of each row."""
    seed: int
    """The seed of a generator or of `gap`. The default is the seed of the experiment."""
    redraw: Literal["never", "repetition", "round"]
    """How often the vectors are drawn. The default is `"never"`."""
    sample: int
    """With `redraw`, draws this many distinct rows of the table, or of a pool of `count` vectors
    that is generated once."""
    order: Literal["turn", "random", "shuffled"]
    """The order of the sets of arms in an array of N × K × d, or in a table with `count`. The
    default is `"turn"`, or `"shuffled"` for contexts, which is a new order in each pass."""
    first: Any
    """Arms that have the first places of every draw."""
    shared: bool
    """Gives every repetition the same rounds."""
    centre: float
    """Is added to each coordinate."""
    clamp: float
    """Cuts each coordinate to [−clamp, clamp]."""
    nonzero: int
    """For θ, keeps only this many coordinates."""
    support: Literal["random", "first"]
    """The coordinates that `nonzero` keeps. The default is `"random"`."""
    normalise: Literal["unit", "clip"]
    """Scales each vector to `length`, or with `"clip"` only those that are longer."""
    length: float
    """The length for `normalise`. The default is 1."""
    intercept: float
    """Appends this constant as a last feature."""


class Figure(TypedDict, total=False):
    """The keys of `[report]` that one figure can also have for itself."""

    width: float
    """The width of a whole figure in inches, from 2 to 20. The default is 3.25 for one panel, and
    6.5 for more. Text keeps its size of at least 7 points. `frontier` and `ranking` are always 6.5
    inches wide."""
    font: Literal["sans", "serif"]
    """The default is `"sans"`."""
    band: Literal["interval", "se", "sd", "quartiles", "none"]
    """What is shaded. The default, `"interval"`, is the 95% interval of the mean. `"se"` and `"sd"`
    are one standard error or one standard deviation on each side. `"quartiles"` draws the median
    with its quartiles, and in `[report]` it also adds the median to the tables. An error rate
    always has its interval."""
    x_label: str
    """The label of the x axis. In `[report]` it applies to the result against the rounds or the
    horizon, and to metrics against the rounds."""
    y_label: str
    """The label of the y axis. In `[report]` it applies to `regret`, `cumulative` and `curves`."""
    x_scale: Literal["linear", "log"]
    """By default the data decide. A logarithmic x axis leaves out the points at or below 0."""
    y_scale: Literal["linear", "log"]
    """By default the data decide. A logarithmic y axis draws such points on the x axis."""
    markers: bool
    """With `false`, only the lines are drawn."""
    labels: Mapping[str, str]
    """The text for an algorithm, an environment, a family, a swept key or a metric, by its name.
    CSV files keep the names."""
    math: bool
    """With `true`, the text between two `$` of a label is mathematics."""
    colors: Mapping[str, str]
    """The colour of an algorithm, by its name: `"#d62728"`, a CSS name such as `"navy"`, or
    matplotlib's `"tab:blue"` or `"C0"`. The ten default colours suit colour-blind readers."""
    lines: Mapping[str, Literal["solid", "dashed", "dotted", "dash-dot"]]
    """The pattern of an algorithm's line, by its name: `"solid"`, `"dashed"`, `"dotted"` or
    `"dash-dot"`."""


class Report(Figure, total=False):
    """The table `[report]`, which changes no run. It also has the keys of `Figure`."""

    bounds: Mapping[str, str | Mapping[str, str]]
    """The bound that the table prints for an algorithm in every world, without any check. It is
    mathematics without `$`. For some worlds only, write `{ stochastic = '…' }`."""
    figures: Mapping[str, Figure]
    """Settings for one figure, by the name of its file, such as `sweeps`."""
