//! The vector operations that the `pulp` crate does not offer in one form on every instruction set.

use bytemuck::{NoUninit, cast, cast_mut};
use pulp::Simd;

type Integers<I> = <<I as Instructions>::Simd as Simd>::i32s;
type Floats<I> = <<I as Instructions>::Simd as Simd>::f32s;

/// The provided methods are plain loops over 128 bits, which the compiler vectorises as it can.
pub trait Instructions: Copy {
    type Simd: Simd;
    const FUSED: bool = true;

    fn simd(self) -> Self::Simd;

    /// Asks for the cache line at `place`, to be read soon.
    #[inline(always)]
    fn prefetch<T>(self, _place: &T) {}

    /// A bit for each of a comparison's lanes.
    #[inline(always)]
    fn bits<Mask: NoUninit>(self, mask: Mask, lanes: usize) -> u32 {
        let bytes = bytemuck::bytes_of(&mask);
        (0..lanes).fold(0, |bits, lane| bits | u32::from(bytes[lane * bytes.len() / lanes] & 1) << lane)
    }

    /// Adds to each lane of `sum` the two products of its pairs in `a` and `b`.
    #[inline(always)]
    fn add_pair_products(self, a: Integers<Self>, b: Integers<Self>, mut sum: Integers<Self>) -> Integers<Self> {
        let (a, b): ([i16; 8], [i16; 8]) = (cast(a), cast(b));
        for (lane, sum) in cast_mut::<_, [i32; 4]>(&mut sum).iter_mut().enumerate() {
            let product = |half: usize| i32::from(a[2 * lane + half]) * i32::from(b[2 * lane + half]);
            *sum = sum.wrapping_add(product(0).wrapping_add(product(1)));
        }
        sum
    }

    #[inline(always)]
    fn to_floats(self, a: Integers<Self>) -> Floats<Self> {
        cast(cast::<_, [i32; 4]>(a).map(|lane| lane as f32))
    }
}

impl Instructions for pulp::Scalar128b {
    type Simd = Self;
    // A fused multiply-add in software is a hundred times slower than the two operations.
    const FUSED: bool = false;

    #[inline(always)]
    fn simd(self) -> Self {
        self
    }
}

#[cfg(target_arch = "aarch64")]
impl Instructions for pulp::aarch64::Neon {
    type Simd = Self;

    #[inline(always)]
    fn simd(self) -> Self {
        self
    }
}

#[cfg(target_arch = "x86_64")]
pub use x86::Avx512;

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m512i, _MM_HINT_T0};

    use bytemuck::{NoUninit, cast};
    use pulp::x86::{V3, V4};
    use pulp::{f32x8, f32x16, i32x8, i32x16};

    use super::Instructions;

    impl Instructions for V3 {
        type Simd = Self;

        #[inline(always)]
        fn simd(self) -> Self {
            self
        }

        #[inline(always)]
        fn bits<Mask: NoUninit>(self, mask: Mask, lanes: usize) -> u32 {
            (if lanes == 4 { self.avx._mm256_movemask_pd(cast(mask)) } else { self.avx._mm256_movemask_ps(cast(mask)) })
                as u32
        }

        #[inline(always)]
        fn prefetch<T>(self, place: &T) {
            self.sse._mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(place).cast());
        }

        #[inline(always)]
        fn add_pair_products(self, a: i32x8, b: i32x8, sum: i32x8) -> i32x8 {
            cast(self.avx2._mm256_add_epi32(self.avx2._mm256_madd_epi16(cast(a), cast(b)), cast(sum)))
        }

        #[inline(always)]
        fn to_floats(self, a: i32x8) -> f32x8 {
            cast(self.avx._mm256_cvtepi32_ps(cast(a)))
        }
    }

    /// A token that exists only if this machine has AVX-512 with VNNI.
    #[derive(Clone, Copy, Debug)]
    pub struct Avx512(V4);

    impl Avx512 {
        pub fn try_new() -> Option<Self> {
            V4::try_new().filter(|_| is_x86_feature_detected!("avx512vnni")).map(Self)
        }
    }

    impl Instructions for Avx512 {
        type Simd = V4;

        #[inline(always)]
        fn simd(self) -> V4 {
            self.0
        }

        #[inline(always)]
        fn prefetch<T>(self, place: &T) {
            (*self.0).prefetch(place);
        }

        #[inline(always)]
        fn bits<Mask: NoUninit>(self, mask: Mask, lanes: usize) -> u32 {
            if lanes == 8 { cast::<_, u8>(mask).into() } else { cast::<_, u16>(mask).into() }
        }

        #[inline(always)]
        #[allow(unsafe_code)]
        fn add_pair_products(self, a: i32x16, b: i32x16, sum: i32x16) -> i32x16 {
            /// Inline assembly, because LLVM splits the intrinsic into two instructions at half the throughput.
            #[inline]
            #[target_feature(enable = "avx512f")]
            unsafe fn vpdpwssd(a: __m512i, b: __m512i, mut sum: __m512i) -> __m512i {
                // SAFETY: it touches these registers alone.
                unsafe {
                    std::arch::asm!("vpdpwssd {}, {}, {}", inout(zmm_reg) sum, in(zmm_reg) a, in(zmm_reg) b, options(pure, nomem, nostack));
                }
                sum
            }
            // SAFETY: `self` exists only where the processor has the instruction.
            cast(unsafe { vpdpwssd(cast(a), cast(b), cast(sum)) })
        }

        #[inline(always)]
        fn to_floats(self, a: i32x16) -> f32x16 {
            cast(self.0.avx512f._mm512_cvtepi32_ps(cast(a)))
        }
    }
}
