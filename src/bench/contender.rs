//! The ways of playing that are timed.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    /// Four global atomics a point, and no pieces.
    GpuTextbook,
    GpuTuned,
    /// One walker, and no pieces.
    CpuScalar,
    CpuOneCore,
    CpuAllCores,
    /// The same walkers with nothing plotted: the most that the CPU engine could reach.
    CpuIterateOnly,
}

impl Contender {
    pub const ALL: [Self; 6] = [
        Self::GpuTextbook,
        Self::GpuTuned,
        Self::CpuScalar,
        Self::CpuOneCore,
        Self::CpuAllCores,
        Self::CpuIterateOnly,
    ];

    pub fn key(self) -> &'static str {
        self.names().0
    }

    pub fn label(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::GpuTextbook => ("gpu-textbook", "GPU, textbook kernel"),
            Self::GpuTuned => ("gpu-tuned", "GPU, tuned kernel"),
            Self::CpuScalar => ("cpu-scalar", "CPU, scalar"),
            Self::CpuOneCore => ("cpu-simd-one-core", "CPU, SIMD, one core"),
            Self::CpuAllCores => ("cpu-simd-all-cores", "CPU, SIMD, all cores"),
            Self::CpuIterateOnly => ("cpu-iterate-only", "CPU, steps only, all cores"),
        }
    }
}
