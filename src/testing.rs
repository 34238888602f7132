//! What the unit tests share.

use crate::engine::gpu::{Gpu, adapters};
use pollster::block_on;
use proptest::test_runner::{Config, RngSeed};
use std::io::Write;

/// Property tests try the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A device on the best adapter. With none, the test is skipped and says so, unless `tests/run`
/// has ruled that out.
pub fn gpu() -> Option<Gpu> {
    let Ok(adapter) = adapters::pick(block_on(adapters::list(&adapters::instance())), None) else {
        assert!(std::env::var_os("CHAOSGAME_TEST_ALL").is_none(), "no graphics adapter was found");
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        // Written directly, since the test harness hides what a passing test prints.
        writeln!(std::io::stderr(), "skipped {test}: no graphics adapter; tests/run installs one")
            .unwrap();
        return None;
    };
    Some(block_on(Gpu::open(&adapter)).unwrap())
}
