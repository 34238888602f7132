//! A GPU that fails in the middle of a render.

use crate::engine::gpu::{Fault, GpuEngine};
use crate::error::{Error, Result};
use crate::render::{EngineChoice, Outputs, Rig, Settings, Watch};
use crate::{Backend, Scene, testing};
use std::sync::Mutex;

/// Renders in several tiles on a device with `fault`; gives the counts and the warnings.
fn render(choice: EngineChoice, fault: Option<Fault>) -> Option<(Result<Vec<u64>>, Vec<String>)> {
    let gpu = testing::gpu()?;
    fault.inspect(|&fault| gpu.inject(fault));
    let mut rig =
        Rig::open(EngineChoice { backend: Backend::Cpu, ..EngineChoice::default() }).unwrap();
    (rig.engine, rig.choice) = (Box::new(GpuEngine::new(gpu)), choice);
    let settings = Settings {
        points: Some(2_000_000),
        max_tile_cells: Some(20_000),
        ..Settings::new(128, 128)
    };
    let (warnings, mut hits) = (Mutex::new(Vec::new()), Vec::new());
    let warn = |text: &str| warnings.lock().unwrap().push(text.to_owned());
    let rows = &mut |rows: &[u64]| crate::render::append(&mut hits, rows);
    let outputs = Outputs {
        pixel_hits: Some(rows),
        watch: Watch { warning: Some(&warn), ..Watch::default() },
        ..Outputs::default()
    };
    let done = rig.stream(&Scene::preset("carpet").unwrap(), &settings, outputs).map(drop);
    Some((done.map(|()| hits), warnings.into_inner().unwrap()))
}

#[test]
fn a_lost_device_or_refused_memory_is_retried_smaller_with_the_same_result() {
    let choice = EngineChoice { backend: Backend::Gpu, ..EngineChoice::default() };
    let Some((undisturbed, warnings)) = render(choice.clone(), None) else { return };
    assert_eq!(warnings, [""; 0]);
    for (fault, cause) in [(Fault::LossAtWait(6), "lost"), (Fault::MemoryOver(100_000), "memory")] {
        let (hits, warnings) = render(choice.clone(), Some(fault)).unwrap();
        assert_eq!(hits.as_ref().unwrap(), undisturbed.as_ref().unwrap());
        assert!(
            warnings.len() == 1 && warnings[0].contains(cause) && warnings[0].contains("smaller"),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_gpu_that_stays_away_gives_way_to_the_cpu_only_under_auto() {
    let gone = |backend| EngineChoice {
        backend,
        adapter: Some("unplugged".to_owned()),
        ..EngineChoice::default()
    };
    let Some((hits, warnings)) = render(gone(Backend::Auto), Some(Fault::LossAtWait(6))) else {
        return;
    };
    let total = hits.unwrap().iter().sum::<u64>() as f64;
    assert!((total / 2e6 - 1.0).abs() < 0.005, "{total}");
    assert!(warnings[0].contains("CPU engine"), "{warnings:?}");
    let (hits, _) = render(gone(Backend::Gpu), Some(Fault::LossAtWait(6))).unwrap();
    assert!(matches!(hits, Err(Error::NoAdapter(_))));
}
