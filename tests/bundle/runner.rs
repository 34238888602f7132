//! Runs the bundle's programs within a time limit, and keeps the report.

use std::fs::{self, File};
use std::io::{BufReader, BufWriter};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// No run starts or goes on after this, which leaves the whole under eight minutes.
const TOTAL_TIME: Duration = Duration::from_secs(450);
const PROGRAMS: [&str; 3] = ["chaosgame", "unit-tests", "suite"];
/// How much of a failed program's output the report keeps.
const FAILURE_LINES: usize = 40;

/// The error is the text for the report.
pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

pub struct Runner {
    pub is_quick: bool,
    pub results: PathBuf,
    /// It holds the unpacked programs, and is their working folder.
    scratch: tempfile::TempDir,
    start: Instant,
    body: String,
    /// Each failed run's name and error.
    failures: Vec<(String, String)>,
    skipped: Vec<String>,
}

impl Runner {
    pub fn new(results: &Path, is_quick: bool) -> Outcome<Self> {
        let (start, own_path) = (Instant::now(), std::env::current_exe()?);
        fs::create_dir_all(results)?;
        // The system's folder for temporary files may not allow programs to run.
        let scratch = tempfile::tempdir_in(own_path.with_file_name(""))?;
        for name in PROGRAMS {
            let packed = File::open(own_path.with_file_name(format!("{name}.xz")))?;
            let mut program = BufWriter::new(File::create(scratch.path().join(name))?);
            lzma_rs::xz_decompress(&mut BufReader::new(packed), &mut program)?;
            program.into_inner()?.set_permissions(own_path.metadata()?.permissions())?;
        }
        let (body, failures, skipped) = Default::default();
        Ok(Self {
            is_quick,
            results: results.canonicalize()?,
            scratch,
            start,
            body,
            failures,
            skipped,
        })
    }

    pub fn has_failures(&self) -> bool {
        !self.failures.is_empty()
    }

    /// `full` or, in a quick run, `quick`.
    pub fn either<T>(&self, full: T, quick: T) -> T {
        if self.is_quick { quick } else { full }
    }

    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// One of [`PROGRAMS`], with arguments that are parted at spaces.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(self.scratch(program));
        command.args(arguments.split_whitespace()).current_dir(&self.scratch).stdin(Stdio::null());
        command.env("CHAOSGAME_PROGRAM", self.scratch("chaosgame"));
        // The tests skip what needs flam3 or another outside program.
        command.env_remove("CHAOSGAME_TEST_ALL");
        command
    }

    /// What `command` prints. It is ended after `seconds`, or when the bundle's time is up.
    pub fn output(&self, command: &mut Command, seconds: u64) -> Outcome<String> {
        let paths = ["stdout", "stderr"].map(|name| self.scratch(name));
        let mut child =
            command.stdout(File::create(&paths[0])?).stderr(File::create(&paths[1])?).spawn()?;
        let deadline = (Instant::now() + Duration::from_secs(seconds)).min(self.start + TOTAL_TIME);
        let ending = loop {
            match child.try_wait()? {
                Some(status) if status.success() => return Ok(fs::read_to_string(&paths[0])?),
                Some(status) => break status.to_string(),
                None if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(10)),
                None => {
                    child.kill()?;
                    break "it ran out of time".to_owned();
                }
            }
        };
        let said = [fs::read(&paths[0])?, fs::read(&paths[1])?].concat();
        let said = String::from_utf8_lossy(&said);
        let last_lines = said.lines().skip(said.lines().count().saturating_sub(FAILURE_LINES));
        Err(format!("{ending}\n{}", last_lines.collect::<Vec<_>>().join("\n")).into())
    }

    /// Adds a section to the report, with the heading of a table unless `columns` is empty.
    pub fn section(&mut self, title: &str, about: &str, columns: &[&str]) {
        self.body += &format!("\n## {title}\n\n{about}\n\n");
        if !columns.is_empty() {
            self.body +=
                &format!("| {} |\n|{}\n", columns.join(" | "), "---|".repeat(columns.len()));
        }
    }

    /// Does `run` if there is time, adds its text or its failure to the report, and saves that.
    pub fn attempt(&mut self, name: &str, run: impl FnOnce(&Self) -> Outcome<String>) {
        eprintln!("{:3} s: {name}", self.start.elapsed().as_secs());
        match (self.start.elapsed() < TOTAL_TIME).then(|| run(self)) {
            Some(Ok(text)) => self.body += &format!("{text}\n"),
            Some(Err(error)) => {
                self.body += &format!("| {name} | FAILED |\n");
                self.failures.push((name.to_owned(), error.to_string()));
            }
            None => self.skipped.push(name.to_owned()),
        }
        if let Err(error) = fs::write(self.results.join("report.md"), self.report()) {
            eprintln!("error: cannot write the report: {error}");
            self.failures.push(("the report".to_owned(), error.to_string()));
        }
    }

    fn report(&self) -> String {
        let (version, seconds) = (env!("CARGO_PKG_VERSION"), self.start.elapsed().as_secs());
        let kind = self.either("run", "quick run, whose figures mean little,");
        let mut text = format!(
            "# chaosgame {version} on this machine's GPU\n\nThis {kind} took {seconds} s. Failures: {}.\n",
            self.failures.len()
        );
        if !self.skipped.is_empty() {
            text += &format!("There was no time for: {}.\n", self.skipped.join("; "));
        }
        for (name, error) in &self.failures {
            text += &format!("\n## FAILED: {name}\n\n```text\n{error}\n```\n");
        }
        text + &self.body
    }
}
