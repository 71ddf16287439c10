//! Vector arithmetic on 64 bytes at a time, with the instructions chosen at run time.
//!
//! Kernels are written once against [`Isa`] and entered through [`vectorised!`]. Everything they
//! call must be `#[inline(always)]`, or it is compiled without the chosen instructions.

use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable, cast};
use pulp::Simd;

/// A set of vector instructions that this machine has.
#[derive(Clone, Copy, Debug)]
pub enum VectorPath {
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
    Portable,
}

impl VectorPath {
    /// Every path that this machine can run, the fastest first.
    pub fn available() -> Vec<Self> {
        let mut paths = Vec::new();
        #[cfg(target_arch = "x86_64")]
        paths.extend(pulp::x86::V4::try_new().map(Self::Avx512));
        #[cfg(target_arch = "x86_64")]
        paths.extend(pulp::x86::V3::try_new().map(Self::Avx2));
        #[cfg(target_arch = "aarch64")]
        paths.extend(pulp::aarch64::Neon::try_new().map(Self::Neon));
        paths.push(Self::Portable);
        paths
    }

    /// The path that `HULLMARK_VECTORS` names, if the machine has it, or else the fastest.
    pub fn chosen() -> Self {
        static CHOSEN: LazyLock<VectorPath> = LazyLock::new(|| {
            let (paths, wanted) = (VectorPath::available(), std::env::var("HULLMARK_VECTORS").unwrap_or_default());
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
macro_rules! vectorised {
    ($path:expr, $isa:ident => $body:expr) => {
        match $path {
            #[cfg(target_arch = "x86_64")]
            $crate::lp::VectorPath::Avx512(simd) => $crate::lp::simd::vectorised!(@on simd, 1, $isa => $body),
            #[cfg(target_arch = "x86_64")]
            $crate::lp::VectorPath::Avx2(simd) => $crate::lp::simd::vectorised!(@on simd, 2, $isa => $body),
            #[cfg(target_arch = "aarch64")]
            $crate::lp::VectorPath::Neon(simd) => $crate::lp::simd::vectorised!(@on simd, 4, $isa => $body),
            $crate::lp::VectorPath::Portable => {
                let $isa = $crate::lp::simd::Registers::<_, 4>(pulp::Scalar128b);
                $body
            }
        }
    };
    (@on $simd:ident, $registers:literal, $isa:ident => $body:expr) => {
        $simd.vectorize(
            #[inline(always)]
            || {
                let $isa = $crate::lp::simd::Registers::<_, $registers>($simd);
                $body
            },
        )
    };
}
pub(super) use vectorised;

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Doubles(pub [f64; 8]);

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Singles(pub [f32; 16]);

impl Doubles {
    pub const ZERO: Self = Self([0.0; 8]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; 8])
    }

    /// The column index that [`Isa::tag`] hid in `value`.
    #[inline(always)]
    pub fn tag_of(value: f64) -> usize {
        (value.to_bits() & TAG_MASK) as usize
    }
}

/// Room for the index of any tableau column.
const TAG_MASK: u64 = 1023;

#[inline(always)]
pub fn flat(vectors: &[Doubles]) -> &[f64] {
    bytemuck::cast_slice(vectors)
}

#[inline(always)]
pub fn flat_mut(vectors: &mut [Doubles]) -> &mut [f64] {
    bytemuck::cast_slice_mut(vectors)
}

/// Lane-wise operations. Those on [`Singles`] end in `32`.
pub trait Isa: Copy {
    /// How many registers hold 64 bytes.
    const REGISTERS: usize;

    fn add(self, a: Doubles, b: Doubles) -> Doubles;
    fn sub(self, a: Doubles, b: Doubles) -> Doubles;
    fn mul(self, a: Doubles, b: Doubles) -> Doubles;
    fn div(self, a: Doubles, b: Doubles) -> Doubles;
    fn min(self, a: Doubles, b: Doubles) -> Doubles;
    fn max(self, a: Doubles, b: Doubles) -> Doubles;
    fn abs(self, a: Doubles) -> Doubles;
    /// `a·b + c`.
    fn mul_add(self, a: Doubles, b: Doubles, c: Doubles) -> Doubles;
    /// `value` where `a > b`, else zero.
    fn keep_if_above(self, a: Doubles, b: Doubles, value: Doubles) -> Doubles;
    /// A bit for each lane where `a > b`.
    fn above(self, a: Doubles, b: Doubles) -> u32;
    /// `a / b` to within an eighth, for positive values, at the cost of a subtraction.
    fn rough_div(self, a: Doubles, b: Doubles) -> Doubles;
    /// Hides `first + lane` in the low bits of each lane, so that a maximum tells where it was.
    fn tag(self, a: Doubles, first: usize) -> Doubles;
    fn top(self, a: Doubles) -> f64;
    fn sum(self, a: Doubles) -> f64;

    fn max32(self, a: Singles, b: Singles) -> Singles;
    fn mul_add32(self, a: Singles, b: Singles, c: Singles) -> Singles;
    /// `yes` where `a > b`, else `no`.
    fn pick32(self, a: Singles, b: Singles, yes: Singles, no: Singles) -> Singles;
    fn above32(self, a: Singles, b: Singles) -> u32;
}

/// What pulp does not offer alike on every instruction set.
pub trait Instructions: Simd {
    const FUSED: bool = true;

    /// A bit for each of a comparison's lanes.
    #[inline(always)]
    fn bits<Mask: bytemuck::NoUninit>(self, mask: Mask, lanes: usize) -> u32 {
        let bytes = bytemuck::bytes_of(&mask);
        (0..lanes).fold(0, |bits, lane| bits | u32::from(bytes[lane * bytes.len() / lanes] & 1) << lane)
    }
}

impl Instructions for pulp::Scalar128b {
    // A fused multiply-add in software is a hundred times slower than the two operations.
    const FUSED: bool = false;
}

#[cfg(target_arch = "aarch64")]
impl Instructions for pulp::aarch64::Neon {}

#[cfg(target_arch = "x86_64")]
impl Instructions for pulp::x86::V3 {
    #[inline(always)]
    fn bits<Mask: bytemuck::NoUninit>(self, mask: Mask, lanes: usize) -> u32 {
        (if lanes == 4 { self.avx._mm256_movemask_pd(cast(mask)) } else { self.avx._mm256_movemask_ps(cast(mask)) })
            as u32
    }
}

#[cfg(target_arch = "x86_64")]
impl Instructions for pulp::x86::V4 {
    #[inline(always)]
    fn bits<Mask: bytemuck::NoUninit>(self, mask: Mask, lanes: usize) -> u32 {
        if lanes == 8 { cast::<_, u8>(mask).into() } else { cast::<_, u16>(mask).into() }
    }
}

/// 64 bytes as `N` registers of the instruction set `S`.
#[derive(Clone, Copy)]
pub struct Registers<S, const N: usize>(pub S);

/// Applies `$body` to each register of the named operands.
macro_rules! each_register {
    ($register:ident, $first:ident $(, $rest:ident)* => $body:expr) => {{
        let mut result: [S::$register; N] = cast($first);
        $(let $rest: [S::$register; N] = cast($rest);)*
        for index in 0..N {
            let $first = result[index];
            $(let $rest = $rest[index];)*
            result[index] = $body;
        }
        cast(result)
    }};
}

macro_rules! binary {
    ($($name:ident: $vector:ident, $register:ident, $operation:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, a: $vector, b: $vector) -> $vector {
            each_register!($register, a, b => self.0.$operation(a, b))
        }
    )*};
}

macro_rules! by_width {
    ($vector:ident, $register:ident, $lanes:literal, $mul_add:ident: $fused:ident $mul:ident $add:ident, $above:ident: $greater:ident) => {
        #[inline(always)]
        fn $mul_add(self, a: $vector, b: $vector, c: $vector) -> $vector {
            let simd = self.0;
            each_register!($register, a, b, c => if S::FUSED { simd.$fused(a, b, c) } else { simd.$add(simd.$mul(a, b), c) })
        }

        #[inline(always)]
        fn $above(self, a: $vector, b: $vector) -> u32 {
            let (a, b): ([S::$register; N], [S::$register; N]) = (cast(a), cast(b));
            let mut bits = 0;
            for index in 0..N {
                bits |= self.0.bits(self.0.$greater(a[index], b[index]), $lanes / N) << (index * $lanes / N);
            }
            bits
        }
    };
}

impl<S: Instructions, const N: usize> Isa for Registers<S, N>
where
    [S::f64s; N]: Pod,
    [S::f32s; N]: Pod,
    [S::u64s; N]: Pod,
{
    const REGISTERS: usize = N;

    binary! {
        add: Doubles, f64s, add_f64s;
        sub: Doubles, f64s, sub_f64s;
        mul: Doubles, f64s, mul_f64s;
        div: Doubles, f64s, div_f64s;
        min: Doubles, f64s, min_f64s;
        max: Doubles, f64s, max_f64s;
        max32: Singles, f32s, max_f32s;
    }
    by_width!(Doubles, f64s, 8, mul_add: mul_add_f64s mul_f64s add_f64s, above: greater_than_f64s);
    by_width!(Singles, f32s, 16, mul_add32: mul_add_f32s mul_f32s add_f32s, above32: greater_than_f32s);

    #[inline(always)]
    fn abs(self, a: Doubles) -> Doubles {
        each_register!(f64s, a => self.0.abs_f64s(a))
    }

    #[inline(always)]
    fn keep_if_above(self, a: Doubles, b: Doubles, value: Doubles) -> Doubles {
        let simd = self.0;
        each_register!(f64s, a, b, value => simd.select_f64s(simd.greater_than_f64s(a, b), value, simd.splat_f64s(0.0)))
    }

    #[inline(always)]
    fn rough_div(self, a: Doubles, b: Doubles) -> Doubles {
        // The bits of a float are nearly its logarithm.
        let simd = self.0;
        each_register!(u64s, a, b => simd.add_u64s(simd.sub_u64s(a, b), simd.splat_u64s(1f64.to_bits())))
    }

    #[inline(always)]
    fn tag(self, a: Doubles, first: usize) -> Doubles {
        let (simd, lanes) = (self.0, [0u64, 1, 2, 3, 4, 5, 6, 7]);
        let (first, rest) = (simd.splat_u64s(first as u64), simd.splat_u64s(!TAG_MASK));
        each_register!(u64s, a, lanes => simd.or_u64s(simd.and_u64s(a, rest), simd.add_u64s(first, lanes)))
    }

    #[inline(always)]
    fn top(self, a: Doubles) -> f64 {
        let a: [S::f64s; N] = cast(a);
        let mut top = a[0];
        for &register in &a[1..] {
            top = self.0.max_f64s(top, register);
        }
        self.0.reduce_max_f64s(top)
    }

    #[inline(always)]
    fn sum(self, Doubles(a): Doubles) -> f64 {
        // One fixed order, so that every instruction set rounds alike.
        ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]))
    }

    #[inline(always)]
    fn pick32(self, a: Singles, b: Singles, yes: Singles, no: Singles) -> Singles {
        each_register!(f32s, a, b, yes, no => self.0.select_f32s(self.0.greater_than_f32s(a, b), yes, no))
    }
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
