use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_triworld");

/// 2 algorithms × 2 horizons × 10 repetitions, on the arms in arms.csv.
pub const STUDY: &str = r#"
repetitions = 10
horizons = [100, 1000]
[[environment]]
name = "plain"
arms = { file = "arms.csv" }
theta = [0.3, -0.4]
noise = { kind = "uniform", scale = 0.3 }
[[algorithm]]
kind = "oful"
delta = 0.1
[[algorithm]]
kind = "uniform"
"#;

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub fn fixture(name: &str) -> String {
    format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// A scratch folder that holds study.toml and arms.csv, in which commands are run.
pub struct Desk(tempfile::TempDir);

pub struct Answer {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

#[derive(Debug)]
pub struct Row(HashMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap()
    }
}

/// The rows of a CSV file, by column name.
pub fn rows_of(file: PathBuf) -> Vec<Row> {
    csv::Reader::from_path(file).unwrap().deserialize().map(|row| Row(row.unwrap())).collect()
}

impl Desk {
    pub fn with(study: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("study.toml", study);
        desk.write("arms.csv", "a,b\n1,0\n0,1\n0.6,0.6\n");
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        rows_of(self.path(name))
    }

    /// The last row of a CSV file for `algorithm` in `environment`.
    pub fn row(&self, name: &str, environment: &str, algorithm: &str) -> Row {
        let wanted = |row: &Row| {
            row.text("environment") == environment && row.text("algorithm") == algorithm
        };
        self.rows(name)
            .into_iter()
            .rfind(wanted)
            .unwrap_or_else(|| panic!("{name} has no {algorithm} in {environment}"))
    }

    /// Copies the files of `folder` into `name`.
    pub fn copy_in(&self, folder: impl AsRef<Path>, name: &str) {
        for entry in folder.as_ref().read_dir().unwrap().flatten() {
            let copy = format!("{name}/{}", entry.file_name().display());
            if entry.path().is_file() {
                self.write(&copy, std::fs::read(entry.path()).unwrap());
            } else if entry.file_name() == "tables" {
                self.copy_in(entry.path(), &copy);
            }
        }
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run_words(&self, words: &[&str]) -> Answer {
        self.command(PROGRAM).args(words).output().unwrap().into()
    }

    /// Runs a command line whose words hold no spaces.
    pub fn run(&self, line: &str) -> Answer {
        self.run_words(&line.split(' ').collect::<Vec<_>>())
    }
}

impl From<std::process::Output> for Answer {
    fn from(answer: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: answer.status.code(),
            output: text(answer.stdout),
            errors: text(answer.stderr),
        }
    }
}

impl Answer {
    /// Asserts the exit status, and that standard error has `said`.
    #[track_caller]
    pub fn ends(self, status: i32, said: &str) -> Self {
        assert!(
            self.status == Some(status) && self.errors.contains(said),
            "{:?}\n{}\n{}",
            self.status,
            self.output,
            self.errors
        );
        self
    }

    #[track_caller]
    pub fn done(self) -> Self {
        self.ends(0, "")
    }
}
