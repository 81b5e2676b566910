//! Integers of a few machine words, for precisions just above one. They agree with GMP's integers bit for bit.
//!
//! `spec/arithmetic.md` shows that they cannot overflow.

use std::array::from_fn;
use std::cmp::Ordering;

use rug::Integer;
use rug::integer::Order;
use rug::ops::NegAssign;

use super::word::{Int, Word};

/// An integer of `N` words in two's complement, least first. A sum of products has `M = 2 N` words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fixed<const N: usize, const M: usize>(pub [u64; N]);

impl<const N: usize, const M: usize> Fixed<N, M> {
    /// The word that extends the sign.
    #[inline(always)]
    fn fill(&self) -> u64 {
        (self.0[N - 1] as i64 >> 63) as u64
    }

    #[inline(always)]
    pub(crate) fn is_negative(&self) -> bool {
        self.fill() != 0
    }

    /// The number of words that are more than the sign's extension.
    #[inline(always)]
    fn length(&self) -> usize {
        self.0.iter().rposition(|word| *word != self.fill()).map_or(0, |last| last + 1)
    }

    /// The number of bits that are more than the sign's extension.
    #[inline(always)]
    fn own_bits(&self) -> i32 {
        let top = self.length().checked_sub(1);
        top.map_or(0, |top| 64 * top as i32 + (self.0[top] ^ self.fill()).ilog2() as i32 + 1)
    }

    /// Adds `other`, or with `flip` all ones subtracts it.
    #[inline(always)]
    fn add(&mut self, other: &Self, flip: u64) {
        let (before, mut carry) = (self.fill(), flip != 0);
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            (*word, carry) = word.carrying_add(other ^ flip, carry);
        }
        assert!(before != other.fill() ^ flip || before == self.fill(), "a sum fits its words");
    }

    #[inline(always)]
    fn negated(&self) -> Self {
        let mut negated = Self::default();
        negated.minus(self);
        negated
    }

    /// The 64 bits from `start` on, which may be any place.
    #[inline(always)]
    pub(crate) fn window(&self, start: i32) -> u64 {
        let outside = |at: i32| if at < 0 { 0 } else { self.fill() };
        let word = |at: i32| self.0.get(at as usize).map_or(outside(at), |word| *word);
        ((u128::from(word((start >> 6) + 1)) << 64 | u128::from(word(start >> 6))) >> (start & 63)) as u64
    }

    /// `value / 2^shift`, rounded down.
    #[inline(always)]
    fn floor(value: &Fixed<M, M>, shift: i32) -> Self {
        let fits = value.is_zero() || value.own_bits() - shift < 64 * N as i32;
        assert!(fits, "a shortened number fits its words");
        let mut floor = Self::default();
        for at in 0..N {
            floor.0[at] = value.window(shift + 64 * at as i32);
        }
        floor
    }

    /// Writes the number into one of GMP's, and keeps its memory.
    pub(crate) fn write(&self, target: &mut Integer) {
        let size = self.size();
        target.assign_digits(&size.0[..size.length()], Order::Lsf);
        if self.is_negative() {
            target.neg_assign();
        }
    }
}

impl<const N: usize, const M: usize> Default for Fixed<N, M> {
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize, const M: usize> From<i32> for Fixed<N, M> {
    fn from(value: i32) -> Self {
        Self(from_fn(|at| i64::from(if at == 0 { value } else { value >> 31 }) as u64))
    }
}

impl<const N: usize, const M: usize> PartialOrd for Fixed<N, M> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<const N: usize, const M: usize> Ord for Fixed<N, M> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.fill().cmp(&self.fill()).then_with(|| self.0.iter().rev().cmp(other.0.iter().rev()))
    }
}

impl<const N: usize, const M: usize> Int for Fixed<N, M> {
    #[inline(always)]
    fn plus(&mut self, other: &Self) {
        self.add(other, 0);
    }
    #[inline(always)]
    fn minus(&mut self, other: &Self) {
        self.add(other, u64::MAX);
    }
    fn bits(&self) -> i32 {
        self.size().own_bits()
    }
    fn exact(&self) -> Integer {
        let mut exact = Integer::new();
        self.write(&mut exact);
        exact
    }
    #[inline]
    fn plus_size(&mut self, other: &Self) {
        if other.is_negative() { self.minus(other) } else { self.plus(other) }
    }
    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }
    #[inline(always)]
    fn size(&self) -> Self {
        if self.is_negative() { self.negated() } else { *self }
    }
}

impl<const N: usize, const M: usize> Word for Fixed<N, M> {
    type Wide = Fixed<M, M>;
    fn fitting(value: &Integer) -> Self {
        assert!(value.bits() < 64 * N as i32, "a shortened number fits its words");
        let mut size = Self::default();
        value.write_digits(&mut size.0, Order::Lsf);
        if value.is_negative() { size.negated() } else { size }
    }
    #[inline(always)]
    fn widened(&self) -> Self::Wide {
        Fixed(from_fn(|at| self.0.get(at).map_or(self.fill(), |word| *word)))
    }
    #[inline(always)]
    fn multiply_add(sum: &mut Self::Wide, a: &Self, b: &Self) {
        #[inline(never)]
        fn add<const N: usize, const M: usize>(sum: &mut Fixed<M, M>, a: &Fixed<N, M>, b: &Fixed<N, M>) {
            let (sizes, mut product) = ([a.size(), b.size()], Fixed([0; M]));
            let lengths = [sizes[0].length(), sizes[1].length()];
            let shorter = usize::from(lengths[1] < lengths[0]);
            for (at, factor) in sizes[shorter].0.iter().enumerate().take(lengths[shorter]) {
                let mut carry = 0;
                for (word, other) in product.0[at..at + N].iter_mut().zip(&sizes[1 - shorter].0) {
                    (*word, carry) = factor.carrying_mul_add(*other, *word, carry);
                }
                product.0[at + N] = carry;
            }
            if a.fill() == b.fill() { sum.plus(&product) } else { sum.minus(&product) }
        }
        if !a.is_zero() && !b.is_zero() {
            add(sum, a, b);
        }
    }
    fn set_nearest(&mut self, value: &Self::Wide, shift: i32, error: &mut Self::Wide) {
        // Any longer shift gives 0 as well.
        let shift = shift.min(64 * M as i32 - 1);
        *self = Self::floor(value, shift);
        if shift > 0 {
            // The highest bit that is dropped decides, and the error is in the dropped bits of one sign.
            let (up, at) = (value.window(shift - 1) & 1 == 1, shift as usize / 64);
            let mut dropped = if up { value.negated() } else { *value };
            dropped.0[at] &= !(u64::MAX << (shift % 64));
            dropped.0[at + 1..].fill(0);
            error.plus(&dropped);
            self.plus(&i32::from(up).into());
        }
    }
    fn set_ceiling(&mut self, value: &Self::Wide, shift: i32) {
        *self = Self::floor(&value.negated(), shift).negated();
    }
}
