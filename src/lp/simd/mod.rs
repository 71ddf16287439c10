//! Vector arithmetic on 64 bytes at a time, with the instructions chosen at run time.
//!
//! Kernels are written once against [`Isa`] and entered through [`vectorised!`]. Everything they
//! call must be `#[inline(always)]`, or it is compiled without the chosen instructions.

mod instructions;
mod isa;

use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};

pub use isa::{Isa, Registers};

/// A set of vector instructions that this machine has.
#[derive(Clone, Copy, Debug)]
pub enum VectorPath {
    /// With VNNI. The first AVX-512 processors lack that, and take the AVX2 path.
    #[cfg(target_arch = "x86_64")]
    Avx512(instructions::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
    Portable,
}

impl VectorPath {
    /// Every path that this machine can run, the fastest first.
    pub fn available() -> Vec<Self> {
        let fast = [
            #[cfg(target_arch = "x86_64")]
            instructions::Avx512::try_new().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Self::Neon),
            Some(Self::Portable),
        ];
        fast.into_iter().flatten().collect()
    }

    /// The path that `HULLMARK_VECTORS` names, if the machine has it, or else the fastest.
    pub fn chosen() -> Self {
        static CHOSEN: LazyLock<VectorPath> = LazyLock::new(|| {
            let paths = VectorPath::available();
            let wanted = std::env::var("HULLMARK_VECTORS").unwrap_or_default();
            paths.iter().copied().find(|path| path.name() == wanted).unwrap_or(paths[0])
        });
        *CHOSEN
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
            Self::Portable => "portable",
        }
    }
}

/// Evaluates `$body` with `$isa` bound to the instructions of `$path`.
///
/// Each use declares its own entry points, so a profile shows a kernel under the name of the function that uses it, as in
/// `QuantisedPoints::scan::avx2`.
macro_rules! vectorised {
    ($path:expr, $isa:ident => $body:expr) => {
        match $path {
            #[cfg(target_arch = "x86_64")]
            $crate::lp::VectorPath::Avx512(set) => $crate::lp::simd::vectorised!(
                @on set, 1, avx512 "avx2,bmi1,bmi2,fma,lzcnt,popcnt,avx512f,avx512bw,avx512cd,avx512dq,avx512vl", $isa => $body
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::lp::VectorPath::Avx2(set) => {
                $crate::lp::simd::vectorised!(@on set, 2, avx2 "avx2,bmi1,bmi2,fma,lzcnt,popcnt", $isa => $body)
            }
            #[cfg(target_arch = "aarch64")]
            $crate::lp::VectorPath::Neon(set) => $crate::lp::simd::vectorised!(@on set, 4, neon "neon", $isa => $body),
            $crate::lp::VectorPath::Portable => {
                let $isa = $crate::lp::simd::Registers::<_, 4>(pulp::Scalar128b);
                $body
            }
        }
    };
    (@on $set:ident, $registers:literal, $entry:ident $features:literal, $isa:ident => $body:expr) => {{
        #[target_feature(enable = $features)]
        fn $entry<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        let kernel = $crate::lp::simd::once(
            #[inline(always)]
            || {
                let $isa = $crate::lp::simd::Registers::<_, $registers>($set);
                $body
            },
        );
        // SAFETY: `$set` is a token that exists only where the processor has these features.
        #[allow(unsafe_code)]
        unsafe {
            $entry(kernel)
        }
    }};
}
pub(super) use vectorised;

/// Makes a closure `FnOnce` and nothing more. Otherwise it is called through a shim that is not
/// inlined, and so is compiled without the chosen instructions.
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Doubles(pub [f64; 8]);

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Singles(pub [f32; 16]);

/// Sixteen sums, or sixteen pairs of `i16` factors, the first of each in the low half.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Words(pub [i32; 16]);

/// The low bits that [`Isa::tag`] replaces: enough for the index of any column of the tableau.
const TAG_MASK: u64 = 2047;
/// The low bits that [`Isa::index32`] replaces: enough for the scout's surpluses and a segment of the shortlist.
const INDEX_MASK: u32 = 255;

impl Singles {
    /// The index that [`Isa::index32`] stored in `value`.
    #[inline(always)]
    pub fn index_of(value: f32) -> usize {
        (value.to_bits() & INDEX_MASK) as usize
    }
}

impl Doubles {
    pub const ZERO: Self = Self([0.0; 8]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; 8])
    }

    /// The index that [`Isa::tag`] stored in `value`.
    #[inline(always)]
    pub fn tag_of(value: f64) -> usize {
        (value.to_bits() & TAG_MASK) as usize
    }
}

#[inline(always)]
pub fn flat(vectors: &[Doubles]) -> &[f64] {
    bytemuck::cast_slice(vectors)
}

#[inline(always)]
pub fn flat_mut(vectors: &mut [Doubles]) -> &mut [f64] {
    bytemuck::cast_slice_mut(vectors)
}

/// As [`Vec::retain`], for tests whose results are unpredictable. The results are gathered as bits first, so that
/// neither a mispredicted branch nor a store to an unknown address holds up the next test's loads.
#[inline(always)]
pub fn retain(values: &mut Vec<u32>, passes: impl Fn(u32) -> bool) {
    let mut count = 0;
    for first in (0..values.len()).step_by(32) {
        let mut bits = 0;
        for (bit, &value) in values[first..].iter().take(32).enumerate() {
            bits |= u32::from(passes(value)) << bit;
        }
        for bit in ones(bits) {
            values[count] = values[first + bit];
            count += 1;
        }
    }
    values.truncate(count);
}

/// The positions of the bits that are set, lowest first.
#[inline(always)]
pub fn ones(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}
