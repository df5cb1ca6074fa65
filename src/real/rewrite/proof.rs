//! The goals of one proof, and the step that each takes.
//!
//! The invariant is that if all the goals on the list are zero, then so is the first goal.
//!
//! No step brings in an unknown greater than its goal's greatest. Wherever a goal leans on another that was taken up
//! earlier, the proof is an induction on that greatest unknown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::{Effort, Stop, Work};
use super::polynomial::{Polynomial, Power, Unknown};
use super::roots::{self, Root};
use super::splitting;
use super::twins::Twins;
use super::unknowns::{Definition, Unknowns};

/// Before a sum is raised to a higher power than this, products are opened, in case the powers then match.
const HIGH_POWER: i64 = 16;
/// Goals up to this weight are remembered, up to this many.
const MAX_REMEMBERED_WEIGHT: f64 = 2000.0;
const MAX_REMEMBERED_GOALS: usize = 1 << 15;

/// Proves that `goal` is zero. With `twins`, goals also serve as relations for later ones.
pub(super) fn prove(goal: Polynomial, unknowns: &Unknowns, twins: Option<Twins>, effort: &mut Effort) -> Work<()> {
    let proof = Proof {
        unknowns,
        relations: twins.is_some().then(FxHashMap::default),
        twins: twins.unwrap_or_default(),
        used_twins: FxHashSet::default(),
        goals: vec![Goal { polynomial: goal, ceiling: Unknown::MAX, twins_below: Unknown::MAX }],
        taken_up: FxHashSet::default(),
        effort,
    };
    proof.run()
}

struct Goal {
    polynomial: Polynomial,
    /// The greatest unknown of the goal that this one came from. It has none greater itself.
    ceiling: Unknown,
    /// Only the twins of lesser unknowns may be used, so that no twin takes part in its own proof.
    twins_below: Unknown,
}

struct Proof<'a> {
    unknowns: &'a Unknowns,
    twins: Twins,
    /// The unknowns whose twins have been made goals.
    used_twins: FxHashSet<Unknown>,
    /// Goals by their greatest unknowns. Each rests only on goals in lesser ones.
    relations: Option<FxHashMap<Unknown, Polynomial>>,
    goals: Vec<Goal>,
    /// Goals that have been met, and so are proved if the whole proof ends.
    taken_up: FxHashSet<Polynomial>,
    effort: &'a mut Effort,
}

impl Proof<'_> {
    fn run(mut self) -> Work<()> {
        while let Some(Goal { polynomial, ceiling, twins_below }) = self.goals.pop() {
            let goal = self.primitive(polynomial)?;
            if goal.is_zero() {
                continue;
            }
            // A constant that is not zero has no top, and shows that some guess was wrong.
            let top = goal.top().ok_or(Stop::GaveUp)?.unknown;
            // A repeat is dropped only where the greatest unknown has just fallen, so no goal comes to rest on itself.
            if top < ceiling && self.is_repeat(&goal) {
                continue;
            }

            let successor = |polynomial| Goal { polynomial, ceiling: top, twins_below };
            match self.twins.get(&top).filter(|_| top < twins_below) {
                Some(twin) => {
                    self.goals.push(successor(goal.substituted(top, &twin.value(), self.effort)?));
                    // The twin goes first, so that the relations which its proof finds serve the goal.
                    if self.used_twins.insert(top) {
                        self.goals.push(Goal { twins_below: top, ..successor(twin.equation(top)) });
                    }
                }
                None => {
                    let successors = self.step_with_relations(goal, top)?;
                    self.goals.extend(successors.into_iter().map(successor));
                }
            }
        }
        Ok(())
    }

    fn primitive(&mut self, x: Polynomial) -> Work<Polynomial> {
        x.primitive(|unknown| self.unknowns.is_nonzero(unknown), self.effort)
    }

    fn is_repeat(&mut self, goal: &Polynomial) -> bool {
        if self.taken_up.len() == MAX_REMEMBERED_GOALS {
            self.taken_up.clear();
        }
        goal.weight() <= MAX_REMEMBERED_WEIGHT && !self.taken_up.insert(goal.clone())
    }

    /// Cancels the leading term against an earlier goal if it can. Otherwise it takes a step, and keeps the goal for
    /// later ones.
    fn step_with_relations(&mut self, goal: Polynomial, top: Unknown) -> Work<Vec<Polynomial>> {
        // A root has a relation already, and none is simpler.
        let is_root = matches!(self.unknowns.node(top).definition, Definition::Root(..));
        let Some(relations) = self.relations.as_ref().filter(|_| !is_root) else { return self.step(goal) };
        if let Some(relation) = relations.get(&top).filter(|relation| relation.top() <= goal.top())
            && let Some(remainder) = cancel_leading(&goal, relation, self.unknowns, self.effort)?
        {
            return Ok(vec![remainder]);
        }

        // A goal serves as a relation only if all that it rests on is in lesser unknowns.
        let relation = (goal.weight() <= MAX_REMEMBERED_WEIGHT).then(|| goal.clone());
        let successors = self.step(goal)?;
        let is_top_gone = successors.iter().flat_map(Polynomial::powers).all(|power| power.unknown < top);
        if is_top_gone
            && let Some(relations) = &mut self.relations
            && let Some(relation) = relation
        {
            relations.insert(top, relation);
        }
        Ok(successors)
    }

    /// Polynomials whose vanishing implies that of `goal`.
    fn step(&mut self, goal: Polynomial) -> Work<Vec<Polynomial>> {
        let Power { unknown: top, exponent } = goal.top().ok_or(Stop::GaveUp)?;
        let root = match self.unknowns.node(top).definition {
            Definition::Root(degree, radicand) => Some(Root { unknown: top, degree: degree.into(), radicand }),
            _ => None,
        };
        if let Some(root) = root.filter(|root| exponent >= root.degree) {
            return Ok(vec![root.reduce(goal, self.unknowns, self.effort)?]);
        }

        if !self.unknowns.is_product(top)
            && let Some(parts) = splitting::vanishing_part(&goal, self.unknowns, self.effort)?
        {
            return Ok(parts.into());
        }
        // Where the identity holds whatever the unknown is, its coefficients vanish, and it is never looked into.
        let (leading, rest) = goal.split_leading();
        if !rest.is_zero() && self.unknowns.is_nonzero(top) && self.unknowns.seems_zero(&leading, self.effort)? {
            return Ok(vec![rest, leading]);
        }
        match root {
            Some(root) => self.without_root(leading, rest, root),
            None => Ok(vec![self.expanded(rest.plus(leading), top, exponent)?]),
        }
    }

    /// Goals for `leading + rest`, whose greatest unknown is `root`. A partner is added to one and taken from the
    /// other.
    fn without_root(&mut self, leading: Polynomial, rest: Polynomial, root: Root) -> Work<Vec<Polynomial>> {
        let goal = rest.clone().plus(leading.clone());
        if !self.unknowns.seems_zero(&goal, self.effort)? {
            return Err(Stop::GaveUp);
        }
        let is_rest_free_of_root = rest.top().is_some_and(|top| top.unknown < root.unknown);
        if is_rest_free_of_root && let Some(partner) = roots::partner(&leading, &rest, self.unknowns, self.effort)? {
            let pair = self.primitive(leading.plus(partner.clone()))?;
            return Ok(vec![rest.minus(partner), root.norm(pair, self.unknowns, self.effort)?]);
        }
        Ok(vec![root.norm(goal, self.unknowns, self.effort)?])
    }

    /// A factor of the goal if one is found, and otherwise the goal with an unknown's definition in its place.
    fn expanded(&mut self, goal: Polynomial, top: Unknown, exponent: i64) -> Work<Polynomial> {
        let mut unknown = top;
        if exponent > 1 && !self.unknowns.is_product(top) {
            if let Some(factor) = splitting::binomial_factor(&goal, self.unknowns, self.effort)? {
                return Ok(factor);
            }
            if let Some(factor) = splitting::linear_factor(&goal, self.unknowns, self.effort)? {
                return Ok(factor);
            }
            if exponent > HIGH_POWER {
                let products = goal.powers().map(|power| power.unknown).filter(|&x| self.unknowns.is_product(x));
                unknown = products.max().unwrap_or(top);
            }
        }

        let exponents = goal.powers().filter(|power| power.unknown == unknown).map(|power| power.exponent);
        let highest = exponents.max().unwrap_or(0);
        let value = self.unknowns.expansion(unknown, highest, self.effort)?.ok_or(Stop::GaveUp)?;
        goal.substituted(unknown, &value, self.effort)
    }
}

/// One step of pseudo-division by `relation`, which is zero, unless its leading coefficient may be zero too.
///
/// The result is that coefficient times the goal, less a multiple of the relation. So it is zero just when the goal is.
fn cancel_leading(
    goal: &Polynomial,
    relation: &Polynomial,
    unknowns: &Unknowns,
    effort: &mut Effort,
) -> Work<Option<Polynomial>> {
    let top = relation.top().ok_or(Stop::GaveUp)?;
    let lowered = Polynomial::power(top.unknown, -top.exponent);
    let (relation_leading, relation_rest) = relation.clone().split_leading();
    let coefficient = relation_leading.times(&lowered, effort)?;
    if unknowns.seems_zero(&coefficient, effort)? {
        return Ok(None);
    }

    let (leading, rest) = goal.clone().split_leading();
    let multiple = leading.times(&lowered, effort)?.times(&relation_rest, effort)?;
    Ok(Some(rest.times(&coefficient, effort)?.minus(multiple)))
}
