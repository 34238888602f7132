//! temp
use crate::render::{EngineChoice, Settings};
pub fn run(_: crate::Scene, _: Settings, _: EngineChoice) -> crate::Result<()> {
    Ok(())
}
