//! `./run [--quick] FOLDER` in the bundle that `tests/hardware` builds: checks and measures this
//! machine's GPU, and leaves a report, four traces and a contact sheet in FOLDER.
//!
//! The most telling runs come first, a failure stops nothing, and the report is saved after every run.

mod checks;
mod contact_sheet;
mod renders;
mod runner;

use runner::Runner;
use std::process::ExitCode;

fn main() -> ExitCode {
    let (flags, folders): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let ([folder], true) = (&folders[..], flags.iter().all(|flag| flag == "--quick")) else {
        eprintln!("usage: ./run [--quick] FOLDER");
        return ExitCode::from(2);
    };
    let runner = &mut match Runner::new(folder.as_ref(), !flags.is_empty()) {
        Ok(runner) => runner,
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    };
    checks::self_test(runner);
    renders::whole_renders(runner);
    checks::packed_cells(runner);
    checks::repeated_seed(runner);
    checks::densities(runner);
    renders::tunings(runner);
    checks::bench(runner);
    checks::exactness(runner);
    if runner.has_failures() { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
