//! The engines and kernels that the benchmark times.

use crate::scene::Sampler;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    /// Four global atomics a point, and no pieces.
    GpuTextbook,
    GpuTuned,
    /// The tuned kernel with the even sampler, for scenes whose default render uses that sampler.
    GpuEven,
    /// One walker, and no pieces.
    CpuScalar,
    CpuOneCore,
    CpuAllCores,
    CpuEven,
    /// SIMD steps on all cores with nothing plotted: the most that the CPU engine could reach.
    CpuIterateOnly,
}

impl Contender {
    pub const ALL: [Self; 8] = [
        Self::GpuTextbook,
        Self::GpuTuned,
        Self::GpuEven,
        Self::CpuScalar,
        Self::CpuOneCore,
        Self::CpuAllCores,
        Self::CpuEven,
        Self::CpuIterateOnly,
    ];

    /// The contender whose engine this one uses, and the sampler to run it with.
    pub(super) fn parts(self) -> (Self, Sampler) {
        match self {
            Self::GpuEven => (Self::GpuTuned, Sampler::Even),
            Self::CpuEven => (Self::CpuAllCores, Sampler::Even),
            _ => (self, Sampler::Random),
        }
    }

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
            Self::GpuEven => ("gpu-tuned-even", "GPU, tuned kernel, even points"),
            Self::CpuScalar => ("cpu-scalar", "CPU, scalar"),
            Self::CpuOneCore => ("cpu-simd-one-core", "CPU, SIMD, one core"),
            Self::CpuAllCores => ("cpu-simd-all-cores", "CPU, SIMD, all cores"),
            Self::CpuEven => ("cpu-simd-all-cores-even", "CPU, SIMD, all cores, even points"),
            Self::CpuIterateOnly => ("cpu-iterate-only", "CPU, steps only, all cores"),
        }
    }
}
