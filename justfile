triworld := "cargo run --release --locked --"
found := "results/experiments"

# List the recipes
default:
    @just --list

# The paper's table and figures, into results/
reproduce:
    {{ triworld }} reproduce

# The same, up to a hundredth of the longest horizon, into results/quick/
quick:
    {{ triworld }} reproduce --quick

# The headline with another seed, into results/experiments/seed-SEED/
reseed seed:
    mkdir -p target
    sed 's/^seed = .*/seed = {{ seed }}/' experiments/paper.toml > target/paper.toml
    {{ triworld }} run target/paper.toml --out {{ found }}/seed-{{ seed }}

# Every other experiment, into results/experiments/
experiments:
    for file in experiments/claims/*.toml experiments/comparisons/*.toml experiments/published/*.toml experiments/tuning/tuning.toml; do \
        name=$(basename $file .toml); \
        case $file in */audit.* | */worst-case.* | */digits.*) continue ;; */contexts-reference.*) ;; */published/*) name=published-$name ;; esac; \
        {{ triworld }} run $file --out {{ found }}/$name || exit; \
    done
    {{ triworld }} tune experiments/tuning/paper-tuning.toml --out {{ found }}/paper-tuning --trials 32 --runs 8
    {{ triworld }} tune experiments/tuning/contexts-tuning.toml --out {{ found }}/contexts-tuning --trials 24 --runs 2
    {{ triworld }} tune experiments/tuning/routing-tuning.toml --out {{ found }}/routing-tuning --trials 24 --runs 4
    {{ triworld }} audit experiments/claims/audit.toml --out {{ found }}/audit
    {{ triworld }} worst-case experiments/claims/worst-case.toml --out {{ found }}/worst-case
    {{ triworld }} worst-case experiments/claims/exploration.toml --out {{ found }}/exploration-worst-case \
        --environment "Rademacher d=4" --trials 100

# The benchmark's stored results, for every built-in algorithm, into results/league/
league:
    {{ triworld }} benchmark --all --out results/league
    cp results/league/stored.jsonl crates/report/suites/v1.jsonl

# Play the grid of attacks, and let the rule write the benchmark's suite
suite: build
    python3 experiments/suite/build.py pilot
    python3 experiments/suite/build.py tuned
    python3 experiments/suite/build.py write

# Check what the suite exposes, and that its ranks hold with other seeds
suite-checks: build
    python3 experiments/suite/check.py reseed
    python3 experiments/suite/check.py write

# The tests that need only Rust
test:
    cargo test --workspace --locked

# The unit tests, the statistics and the manual; it leaves out the long simulations and most commands
test-quick:
    cargo test --workspace --locked --lib --test statistics --test interface
    cargo test --workspace --locked --test cli -- docs::generated docs::every_link docs::the_pages print:: print_labels::

# Formatting, clippy, rustdoc, ruff and mypy
lint:
    .ci/lint

# Format all Rust and Python; `cargo fmt` misses the files that the registry declares
format:
    git ls-files --cached --others --exclude-standard '*.rs' | xargs rustfmt --edition 2024
    ruff format .

# Rewrite the generated parts of the README and docs/, and the gallery's figures
docs:
    TRIWORLD_WRITE_DOCS=1 cargo test --workspace --test cli generated_parts
    TRIWORLD_WRITE_DOCS=1 .ci/test-python docs

# The manual as a searchable site, into target/site/; `just site serve` shows it
site *how:
    .ci/site {{ how }}

# criterion: each algorithm's round, and the design. `just bench ftrl` runs some
bench *filter:
    cargo bench --package triworld-benches --bench core -- {{ filter }}

# Triworld beside C, NumPy and coba
bench-peers: build
    python3 -m venv target/peers
    target/peers/bin/pip install --quiet -r benches/peers/requirements.txt
    OMP_NUM_THREADS=1 target/peers/bin/python benches/peers/compare.py target/release/triworld

# Threads, memory, long runs, large grids and large tables; `part` may be tables
bench-scale *part: build
    python3 benches/scale.py target/release/triworld {{ part }}

# What `batch` gains and costs, and contextual-ftrl beside C; `part` may be sizes, contexts or grid
bench-batches *part: build
    python3 benches/batches.py target/release/triworld {{ part }}

# What the harness adds to a Python policy or world, and what a second worker and compiling gain
bench-python:
    .ci/test-python bench

# Fuzz the table reader, guided by coverage, and then the experiment loader
fuzz seconds="600":
    .ci/fuzz {{ seconds }}
    TRIWORLD_FUZZ_SECONDS={{ seconds }} cargo test --workspace --test arena fuzz -- --nocapture

# The same bytes on CPUs without AVX-512 and without AVX; needs qemu-user
test-cpus: build
    .ci/test-cpus

# The page in Chromium, and the tables and figures in pdflatex
test-outputs: build
    python3 .ci/test_outputs.py target/release/triworld

# A job array on a one-node Slurm, which it installs and starts; needs root
test-slurm: build
    .ci/test-slurm

# The example crate, built outside the workspace
test-example:
    .ci/test-example

# The wheel's tests, in a fresh environment; `how` may be git, lowest or libraries
test-python *how:
    .ci/test-python {{ how }}

# A manylinux wheel and a source distribution, into target/dist/; it also tests that both install
dist:
    .ci/test-distributions

# `cargo install` from git and from packaged archives
test-install:
    .ci/test-install

[private]
build:
    cargo build --release --locked
