//! Run-time choice of vector instructions.
//!
//! A vector kernel is plain, branch-free Rust over arrays of lanes. It is compiled once for each
//! instruction set, and the compiler vectorises each copy, the portable one included.

/// A computation to compile for every instruction set.
pub(crate) trait VectorKernel {
    type Output;

    /// Implementations, and all that they call, must be `#[inline(always)]`: only inlined code is
    /// compiled with the wider instructions. `FMA` says whether `mul_add` is one instruction.
    fn run<const FMA: bool>(self) -> Self::Output;
}

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InstructionSet(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl InstructionSet {
    /// Narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let wider = {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("fma");
            let avx512 = avx2 && has!("avx512f") && has!("avx512dq") && has!("avx512vl");
            [avx2.then_some(Level::Avx2), avx512.then_some(Level::Avx512)]
        };
        #[cfg(not(target_arch = "x86_64"))]
        let wider = [None];
        std::iter::once(Level::Portable).chain(wider.into_iter().flatten()).map(Self)
    }

    /// The widest there is, or the one that `AFFINE_VOL_SIMD` names if this processor has it.
    pub fn best() -> Self {
        static BEST: std::sync::LazyLock<InstructionSet> = std::sync::LazyLock::new(|| {
            let wanted = std::env::var("AFFINE_VOL_SIMD").unwrap_or_default();
            let named = |set: &InstructionSet| format!("{:?}", set.0).eq_ignore_ascii_case(&wanted);
            let choice = InstructionSet::available().find(named);
            choice.or(InstructionSet::available().last()).unwrap_or(InstructionSet(Level::Portable))
        });
        *BEST
    }

    #[allow(unsafe_code, reason = "calling code compiled for a wider instruction set")]
    pub fn run<K: VectorKernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Level::Portable => kernel.run::<{ cfg!(target_arch = "aarch64") }>(),
            // SAFETY: only `available` makes these levels, after detecting their features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { run_avx2(kernel) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { run_avx512(kernel) },
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn run_avx2<K: VectorKernel>(kernel: K) -> K::Output {
    kernel.run::<true>()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512vl")]
fn run_avx512<K: VectorKernel>(kernel: K) -> K::Output {
    kernel.run::<true>()
}

/// self·b + c, fused where that is one instruction.
pub(crate) trait MulAdd: Sized {
    fn times_plus<const FMA: bool>(self, b: Self, c: Self) -> Self;
}

macro_rules! impl_mul_add {
    ($($float:ty),*) => {$(
        impl MulAdd for $float {
            #[inline(always)]
            fn times_plus<const FMA: bool>(self, b: Self, c: Self) -> Self {
                if FMA { self.mul_add(b, c) } else { self * b + c }
            }
        }
    )*};
}
impl_mul_add!(f32, f64);
