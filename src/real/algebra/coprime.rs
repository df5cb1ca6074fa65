//! The integer bases: a set of pairwise coprime integers, found with gcds and exact roots, and no factoring.
//!
//! When a new number shares part of a member, the member is split. When a root is taken of a member that is a perfect
//! power for a prime of that root's degree, it is split too. By Besicovitch's theorem the monomials in the roots of
//! unsplit members are then linearly independent, so a polynomial in them alone is zero only if it has no terms.
//!
//! A member that has been split keeps its place and its value, so older polynomials stay true.

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::poly::Base;
use crate::real::integer::{exact_root, gcd, gcd_effort, product_effort, remove_factor};

/// Primes up to this are divided out directly. That spares most splits, and makes printed forms the familiar ones.
const TRIAL_DIVISION_LIMIT: u64 = 256;

/// A product of members, each with its exponent.
pub(super) type Factors = Vec<(Base, u64)>;

struct Member {
    value: BigInt,
    /// What the member is a product of, once it has been split.
    parts: Option<Factors>,
    /// Primes `q` for which it is known not to be a `q`-th power.
    not_a_power_of: SmallVec<[u32; 2]>,
}

#[derive(Default)]
pub(super) struct CoprimeBase {
    members: Vec<Member>,
    /// The members that are small primes. They are never split.
    primes: FxHashMap<u64, Base>,
    /// The unsplit members that have no small prime factor.
    large: Vec<Base>,
    /// The numbers seen so far, over the members of their time.
    factored: FxHashMap<BigInt, Factors>,
    splits: usize,
}

impl CoprimeBase {
    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn value(&self, base: Base) -> &BigInt {
        &self.members[base.index()].value
    }

    pub fn splits(&self) -> usize {
        self.splits
    }

    pub fn has_split(&self) -> bool {
        self.splits > 0
    }

    pub fn is_split(&self, base: Base) -> bool {
        base.is_integer() && self.members[base.index()].parts.is_some()
    }

    /// What `base` is a product of, if it has been split. The parts may have been split in their turn.
    pub fn parts(&self, base: Base) -> Option<&Factors> {
        self.members[base.index()].parts.as_ref()
    }

    pub fn known_factors(&self, n: &BigInt) -> Option<&Factors> {
        self.factored.get(n)
    }

    pub fn factoring_effort(&self, n: &BigInt) -> f64 {
        let gcd_with = |&base: &Base| gcd_effort(self.value(base).bits(), n.bits());
        // Trial division leaves nothing of a number of 8 bits.
        let gcds: f64 = if n.bits() > 8 { self.large.iter().map(gcd_with).sum() } else { 0.0 };
        gcds + 12.0 * product_effort(n.bits(), 64) + product_effort(n.bits(), n.bits())
    }

    pub fn factor_and_remember(&mut self, n: &BigInt) -> Factors {
        let factors = self.factor(n);
        self.factored.insert(n.clone(), factors.clone());
        factors
    }

    fn push(&mut self, value: BigInt) -> Base {
        self.members.push(Member { value, parts: None, not_a_power_of: SmallVec::new() });
        Base::integer(self.members.len() - 1)
    }

    fn push_large(&mut self, value: BigInt) -> Base {
        let base = self.push(value);
        self.large.push(base);
        base
    }

    /// `parts` must be pairwise coprime, and their powers must multiply to `base`. They are then coprime to the other
    /// members.
    fn split(&mut self, base: Base, parts: Vec<(BigInt, u64)>) {
        self.large.retain(|&other| other != base);
        let parts = parts.into_iter().map(|(value, count)| (self.push_large(value), count)).collect();
        self.members[base.index()].parts = Some(parts);
        self.splits += 1;
    }

    fn prime(&mut self, prime: u64) -> Base {
        let base = self.primes.get(&prime).copied().unwrap_or_else(|| self.push(prime.into()));
        self.primes.insert(prime, base);
        base
    }

    fn remove_small_primes(&mut self, n: &mut BigInt) -> Factors {
        let mut factors = Vec::new();
        let mut candidates = (2..TRIAL_DIVISION_LIMIT).filter(|&p| p < 4 || p % 2 != 0 && p % 3 != 0).peekable();
        while candidates.peek().is_some() && !n.is_one() {
            // One long division serves eight candidates. A composite one no longer divides when its turn comes.
            let batch: SmallVec<[u64; 8]> = candidates.by_ref().take(8).collect();
            let residue = (&*n % batch.iter().product::<u64>()).to_u64().unwrap_or(0);
            for prime in batch.into_iter().filter(|&prime| residue.is_multiple_of(prime)) {
                match remove_factor(n, &prime.into()) {
                    0 => {}
                    count => factors.push((self.prime(prime), count)),
                }
            }
        }
        factors
    }

    /// Writes the positive number `n` as a product of members, some of which may be split later.
    fn factor(&mut self, n: &BigInt) -> Factors {
        let mut rest = n.clone();
        let mut factors = self.remove_small_primes(&mut rest);
        if let Some(&known) = self.large.iter().find(|&&base| *self.value(base) == rest) {
            factors.push((known, 1));
            return factors;
        }

        // `rest` is coprime to the members before `place`. A member that is split moves its parts to the end.
        let mut place = 0;
        while place < self.large.len() && !rest.is_one() {
            let base = self.large[place];
            let common = gcd(&rest, self.value(base));
            if common.is_one() {
                place += 1;
            } else if common == *self.value(base) {
                factors.push((base, remove_factor(&mut rest, &common)));
            } else {
                let parts = coprime_parts(self.value(base), common);
                self.split(base, parts);
            }
        }

        if !rest.is_one() {
            factors.push((self.push_large(rest), 1));
        }
        factors
    }

    /// Splits `base` if it is a perfect power for some prime that divides `degree`.
    pub fn split_if_power(&mut self, base: Base, degree: u64) {
        let member = &mut self.members[base.index()];
        // A member with no small prime factor is no power with a larger exponent than this.
        let largest = degree.min(member.value.bits() / u64::from(TRIAL_DIVISION_LIMIT.ilog2())) as u32;
        for exponent in (2..=largest).filter(|&q| degree.is_multiple_of(q.into())) {
            if member.not_a_power_of.iter().any(|&prime| exponent.is_multiple_of(prime)) {
                continue;
            }
            match exact_root(&member.value, exponent) {
                Some(root) => return self.split(base, vec![(root, exponent.into())]),
                None => member.not_a_power_of.push(exponent),
            }
        }
    }
}

/// Pairwise coprime numbers, with exponents, whose product is `whole`. `divisor` is a proper divisor of it.
///
/// The powers in `parts` and `pending` always multiply to `whole`, and `parts` are always pairwise coprime.
fn coprime_parts(whole: &BigInt, divisor: BigInt) -> Vec<(BigInt, u64)> {
    let mut rest = whole.clone();
    let count = remove_factor(&mut rest, &divisor);
    let mut pending = vec![(divisor, count), (rest, 1)];
    let mut parts: Vec<(BigInt, u64)> = Vec::new();
    while let Some((mut next, next_exponent)) = pending.pop() {
        let mut gcds = parts.iter().map(|(part, _)| gcd(&next, part)).enumerate();
        match gcds.find(|(_, common)| !common.is_one()) {
            _ if next.is_one() => {}
            None => parts.push((next, next_exponent)),
            Some((place, common)) => {
                let (mut part, part_exponent) = parts.swap_remove(place);
                let from_next = next_exponent * remove_factor(&mut next, &common);
                let from_part = part_exponent * remove_factor(&mut part, &common);
                pending.extend([(next, next_exponent), (part, part_exponent), (common, from_next + from_part)]);
            }
        }
    }
    parts
}
