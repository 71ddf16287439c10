//! The operations that kernels are written in, on any number of registers.

use bytemuck::{Pod, cast};
use pulp::Simd;

use super::instructions::Instructions;
use super::{Doubles, INDEX_MASK, Singles, TAG_MASK, Words};

/// Lane-wise operations. Those on 32-bit lanes end in `32`.
pub trait Isa: Copy {
    /// How many registers hold 64 bytes.
    const REGISTERS: usize;

    /// Asks for the cache line at `place`, to be read soon.
    fn prefetch<T>(self, place: &T);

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
    fn zero_unless_above(self, a: Doubles, b: Doubles, value: Doubles) -> Doubles;
    /// A bit for each lane where `a > b`.
    fn above(self, a: Doubles, b: Doubles) -> u32;
    /// `a / b` to within an eighth, for positive values, at the cost of a subtraction.
    fn rough_div(self, a: Doubles, b: Doubles) -> Doubles;
    /// Replaces the low bits of each lane with `first + lane`, so that a maximum also tells which index had it.
    fn tag(self, a: Doubles, first: usize) -> Doubles;
    /// The greatest lane.
    fn top(self, a: Doubles) -> f64;
    fn sum(self, a: Doubles) -> f64;

    fn sub32(self, a: Singles, b: Singles) -> Singles;
    fn mul32(self, a: Singles, b: Singles) -> Singles;
    fn div32(self, a: Singles, b: Singles) -> Singles;
    fn abs32(self, a: Singles) -> Singles;
    fn min32(self, a: Singles, b: Singles) -> Singles;
    fn max32(self, a: Singles, b: Singles) -> Singles;
    fn mul_add32(self, a: Singles, b: Singles, c: Singles) -> Singles;
    /// `yes` where `a > b`, else `no`.
    fn pick32(self, a: Singles, b: Singles, yes: Singles, no: Singles) -> Singles;
    fn above32(self, a: Singles, b: Singles) -> u32;
    /// As [`Self::tag`], for indices below 256.
    fn index32(self, a: Singles, first: usize) -> Singles;
    /// The greatest lane.
    fn top32(self, a: Singles) -> f32;
    /// The lane-wise minimum of signed integers.
    fn least32(self, a: Words, b: Words) -> Words;
    /// Adds to each lane of `sum` the two products of its pairs in `a` and `b`.
    fn add_pair_products32(self, a: Words, b: Words, sum: Words) -> Words;
    fn to_singles32(self, a: Words) -> Singles;
    /// `a` with the two lowest bits of `tags`.
    fn tag32(self, a: Singles, tags: Words) -> Singles;
}

/// 64 bytes as `N` registers of the instruction set `I`.
#[derive(Clone, Copy)]
pub struct Registers<I, const N: usize>(pub I);

/// Applies `$body` to each register of the named operands, with `$simd` bound to pulp's operations.
macro_rules! each_register {
    ($self:ident, $simd:ident, $register:ident, $first:ident $(, $rest:ident)* => $body:expr) => {{
        let $simd = $self.0.simd();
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
            each_register!(self, simd, $register, a, b => simd.$operation(a, b))
        }
    )*};
}

macro_rules! by_width {
    ($vector:ident, $register:ident, $lanes:literal, $mul_add:ident: $fused:ident $mul:ident $add:ident, $above:ident: $greater:ident) => {
        #[inline(always)]
        fn $mul_add(self, a: $vector, b: $vector, c: $vector) -> $vector {
            each_register!(self, simd, $register, a, b, c => {
                if I::FUSED { simd.$fused(a, b, c) } else { simd.$add(simd.$mul(a, b), c) }
            })
        }

        #[inline(always)]
        fn $above(self, a: $vector, b: $vector) -> u32 {
            let (a, b): ([S::$register; N], [S::$register; N]) = (cast(a), cast(b));
            let mut bits = 0;
            for index in 0..N {
                bits |= self.0.bits(self.0.simd().$greater(a[index], b[index]), $lanes / N) << (index * $lanes / N);
            }
            bits
        }
    };
}

impl<S: Simd, I: Instructions<Simd = S>, const N: usize> Isa for Registers<I, N>
where
    [S::f64s; N]: Pod,
    [S::f32s; N]: Pod,
    [S::u64s; N]: Pod,
    [S::u32s; N]: Pod,
    [S::i32s; N]: Pod,
{
    const REGISTERS: usize = N;

    #[inline(always)]
    fn prefetch<T>(self, place: &T) {
        self.0.prefetch(place);
    }

    binary! {
        add: Doubles, f64s, add_f64s;
        sub: Doubles, f64s, sub_f64s;
        mul: Doubles, f64s, mul_f64s;
        div: Doubles, f64s, div_f64s;
        min: Doubles, f64s, min_f64s;
        max: Doubles, f64s, max_f64s;
        max32: Singles, f32s, max_f32s;
        min32: Singles, f32s, min_f32s;
        sub32: Singles, f32s, sub_f32s;
        mul32: Singles, f32s, mul_f32s;
        div32: Singles, f32s, div_f32s;
        least32: Words, i32s, min_i32s;
    }
    by_width!(Doubles, f64s, 8, mul_add: mul_add_f64s mul_f64s add_f64s, above: greater_than_f64s);
    by_width!(Singles, f32s, 16, mul_add32: mul_add_f32s mul_f32s add_f32s, above32: greater_than_f32s);

    #[inline(always)]
    fn abs(self, a: Doubles) -> Doubles {
        each_register!(self, simd, f64s, a => simd.abs_f64s(a))
    }

    #[inline(always)]
    fn zero_unless_above(self, a: Doubles, b: Doubles, value: Doubles) -> Doubles {
        each_register!(self, simd, f64s, a, b, value => {
            simd.select_f64s(simd.greater_than_f64s(a, b), value, simd.splat_f64s(0.0))
        })
    }

    #[inline(always)]
    fn rough_div(self, a: Doubles, b: Doubles) -> Doubles {
        // The bits of a float are nearly its logarithm, so subtracting them nearly divides.
        each_register!(self, simd, u64s, a, b => simd.add_u64s(simd.sub_u64s(a, b), simd.splat_u64s(1f64.to_bits())))
    }

    #[inline(always)]
    fn tag(self, a: Doubles, first: usize) -> Doubles {
        let lanes = [0u64, 1, 2, 3, 4, 5, 6, 7];
        each_register!(self, simd, u64s, a, lanes => {
            simd.or_u64s(simd.and_u64s(a, simd.splat_u64s(!TAG_MASK)), simd.add_u64s(simd.splat_u64s(first as u64), lanes))
        })
    }

    #[inline(always)]
    fn top(self, a: Doubles) -> f64 {
        let simd: S = self.0.simd();
        let a: [S::f64s; N] = cast(a);
        let mut top = a[0];
        for &register in &a[1..] {
            top = simd.max_f64s(top, register);
        }
        simd.reduce_max_f64s(top)
    }

    #[inline(always)]
    fn sum(self, Doubles(a): Doubles) -> f64 {
        // One fixed order, so that every instruction set rounds alike.
        ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]))
    }

    #[inline(always)]
    fn abs32(self, a: Singles) -> Singles {
        each_register!(self, simd, f32s, a => simd.abs_f32s(a))
    }

    #[inline(always)]
    fn index32(self, a: Singles, first: usize) -> Singles {
        let lanes: [u32; 16] = std::array::from_fn(|lane| (first + lane) as u32);
        each_register!(self, simd, u32s, a, lanes => {
            simd.or_u32s(simd.and_u32s(a, simd.splat_u32s(!INDEX_MASK)), lanes)
        })
    }

    #[inline(always)]
    fn top32(self, a: Singles) -> f32 {
        let simd: S = self.0.simd();
        let a: [S::f32s; N] = cast(a);
        let mut top = a[0];
        for &register in &a[1..] {
            top = simd.max_f32s(top, register);
        }
        simd.reduce_max_f32s(top)
    }

    #[inline(always)]
    fn pick32(self, a: Singles, b: Singles, yes: Singles, no: Singles) -> Singles {
        each_register!(self, simd, f32s, a, b, yes, no => simd.select_f32s(simd.greater_than_f32s(a, b), yes, no))
    }

    #[inline(always)]
    fn add_pair_products32(self, a: Words, b: Words, sum: Words) -> Words {
        each_register!(self, _simd, i32s, sum, a, b => self.0.add_pair_products(a, b, sum))
    }

    #[inline(always)]
    fn to_singles32(self, a: Words) -> Singles {
        each_register!(self, _simd, i32s, a => cast(self.0.to_floats(a)))
    }

    #[inline(always)]
    fn tag32(self, a: Singles, tags: Words) -> Singles {
        each_register!(self, simd, u32s, a, tags => {
            simd.or_u32s(simd.and_u32s(a, simd.splat_u32s(!3)), simd.and_u32s(tags, simd.splat_u32s(3)))
        })
    }
}
