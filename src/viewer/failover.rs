//! Which adapter and engine the window tries next, given those that have failed it.

use crate::engine::{Backend, Hardware};
use crate::render::EngineChoice;
use std::time::Duration;
use web_time::Instant;

/// A setup that loses its device this many times within `LOSS_SPAN` is not tried again.
const LOSSES_TO_RULE_OUT: usize = 3;
/// Long enough to count losses that each begin with a hang of minutes.
const LOSS_SPAN: Duration = Duration::from_secs(600);

/// An adapter that can draw in the window.
pub struct Candidate {
    /// Identifies the adapter even if the list of adapters changes after a device loss.
    pub id: String,
    pub hardware: Hardware,
    /// Whether the adapter can also run the GPU engine's kernels.
    pub can_play: bool,
}

/// An adapter to draw with, and the engine that plays the game.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setup {
    adapter_id: String,
    pub backend: Backend,
}

#[derive(Clone)]
pub struct Failover {
    pub choice: EngineChoice,
    losses: Vec<(Setup, Instant)>,
    ruled_out: Vec<Setup>,
}

impl Failover {
    pub fn new(choice: EngineChoice) -> Self {
        Self { choice, losses: Vec::new(), ruled_out: Vec::new() }
    }

    /// The best remaining setup, and its index in `candidates`, which are sorted best first.
    ///
    /// The GPU engine is tried on each adapter, then the CPU engine, which leaves the device only
    /// the drawing.
    pub fn choose(&self, candidates: &[Candidate]) -> Option<(usize, Setup)> {
        let name = self.choice.adapter.as_deref().unwrap_or_default().to_lowercase();
        let allows = &|backend, Candidate { hardware, can_play, .. }: &Candidate| match backend {
            _ if !hardware.name.to_lowercase().contains(&name) => false,
            Backend::Gpu => *can_play && self.choice.accepts(hardware),
            _ => self.choice.backend != Backend::Gpu,
        };
        let mut setups = [Backend::Gpu, Backend::Cpu].into_iter().flat_map(|backend| {
            candidates.iter().enumerate().filter_map(move |(index, candidate)| {
                let setup = Setup { adapter_id: candidate.id.clone(), backend };
                allows(backend, candidate).then_some((index, setup))
            })
        });
        setups.find(|(_, setup)| !self.ruled_out.contains(setup))
    }

    pub fn count_loss(&mut self, setup: Setup, now: Instant) {
        self.losses.retain(|(_, then)| now.duration_since(*then) < LOSS_SPAN);
        self.losses.push((setup.clone(), now));
        if self.losses.iter().filter(|(other, _)| *other == setup).count() >= LOSSES_TO_RULE_OUT {
            self.rule_out(setup);
        }
    }

    pub fn rule_out(&mut self, setup: Setup) {
        self.ruled_out.push(setup);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn candidates() -> [Candidate; 3] {
        ["Discrete", "Integrated", "Software"].map(|name| Candidate {
            id: name.to_owned(),
            can_play: true,
            hardware: Hardware {
                backend: Backend::Gpu,
                name: name.to_owned(),
                driver: String::new(),
                is_software_adapter: name == "Software",
            },
        })
    }

    fn failover(backend: Backend, adapter: Option<&str>) -> Failover {
        let adapter = adapter.map(str::to_owned);
        Failover::new(EngineChoice { backend, adapter, ..EngineChoice::default() })
    }

    /// The first twenty setups that are tried if each one meets with `fate`.
    fn tried(mut failover: Failover, mut fate: impl FnMut(&mut Failover, Setup)) -> Vec<String> {
        let attempt = || {
            let (index, setup) = failover.choose(&candidates())?;
            let text = format!("{} {:?}", candidates()[index].id, setup.backend);
            fate(&mut failover, setup);
            Some(text)
        };
        std::iter::from_fn(attempt).take(20).collect()
    }

    fn lost_every(seconds: u64) -> impl FnMut(&mut Failover, Setup) {
        let mut now = Instant::now();
        move |failover, setup| {
            now += Duration::from_secs(seconds);
            failover.count_loss(setup, now);
        }
    }

    #[test]
    fn setups_that_do_not_open_are_passed_over_within_what_was_asked_for() {
        let order = |backend, name| tried(failover(backend, name), Failover::rule_out).join(", ");
        assert_eq!(
            order(Backend::Auto, None),
            "Discrete Gpu, Integrated Gpu, Discrete Cpu, Integrated Cpu, Software Cpu"
        );
        assert_eq!(order(Backend::Gpu, None), "Discrete Gpu, Integrated Gpu, Software Gpu");
        assert_eq!(order(Backend::Cpu, None), "Discrete Cpu, Integrated Cpu, Software Cpu");
        assert_eq!(order(Backend::Auto, Some("SOFT")), "Software Gpu, Software Cpu");
        assert_eq!(order(Backend::Gpu, Some("integ")), "Integrated Gpu");
        assert_eq!(order(Backend::Auto, Some("absent")), "");
    }

    #[test]
    fn frequent_losses_give_each_setup_three_tries_and_then_end() {
        let thrice = ["Discrete Gpu", "Integrated Gpu", "Software Gpu"].map(|setup| [setup; 3]);
        for seconds in [0, 130] {
            assert_eq!(tried(failover(Backend::Gpu, None), lost_every(seconds)), thrice.concat());
        }
    }

    #[test]
    fn an_adapter_that_only_draws_gets_the_cpu_engine() {
        let drawing = candidates().map(|candidate| Candidate { can_play: false, ..candidate });
        assert_eq!(failover(Backend::Auto, None).choose(&drawing).unwrap().1.backend, Backend::Cpu);
        assert_eq!(failover(Backend::Gpu, None).choose(&drawing), None);
    }

    #[test]
    fn rare_losses_are_forgiven() {
        assert_eq!(tried(failover(Backend::Auto, None), lost_every(400)), ["Discrete Gpu"; 20]);
    }

    #[test]
    fn an_unplugged_adapter_does_not_pass_its_record_to_the_next() {
        let (mut failover, candidates) = (failover(Backend::Gpu, None), candidates());
        failover.rule_out(failover.choose(&candidates).unwrap().1);
        assert_eq!(failover.choose(&candidates[1..]).unwrap().1.adapter_id, "Integrated");
    }
}
