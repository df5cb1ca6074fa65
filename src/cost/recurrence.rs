//! Bounds a loop's figures after many rounds, from bounds on what one round does to them.
//!
//! The recurrences that can be solved are those of max-plus algebra: each figure is at most the largest of some sums,
//! each of one figure and a weight. Such figures grow at the rate of the cycle with the largest mean weight.
//!
//! For `(a, b) = (sqrt(b), (a + 1) * 2 + 1)` the heights obey `a' = b + 1` and `b' = a + 3`. The one cycle weighs 4 in
//! two rounds, so the rate is 2. A chain of rounds may stop partway round it, which adds at most 3. So after `n` rounds
//! both heights are at most `max(a, b) + 3 + 2n`.

use petgraph::graph::DiGraph;

use super::quantity::{Monomial, Polynomial, Quantity, Symbol, TOO_LARGE};

/// With more figures than this in one component, its heaviest link stands in for its largest mean.
const MAX_EXACT_CYCLE: usize = 40;

/// One figure of one leaf of a variable.
pub(super) struct Figure {
    /// Its value before the first round.
    pub initial: Quantity,
    /// Its value after a round, in the carried figures before it.
    pub next: Quantity,
    /// If it is the bits of an Int, the figure that is that Int's size, which may bound it better.
    pub size: Option<usize>,
}

/// Figures that feed each other for so many rounds.
pub(super) struct System<'a> {
    pub figures: &'a [Figure],
    /// Which of the figures a symbol is, if any. Every other symbol is the same in all rounds.
    pub index_of: &'a dyn Fn(&Symbol) -> Option<usize>,
    pub rounds: &'a Quantity,
}

/// A figure is at most `base + t * rate` after `t` rounds, and at most `total` throughout.
#[derive(Clone)]
struct Solution {
    base: Quantity,
    rate: Quantity,
    total: Quantity,
}

/// After a round, the member `to` of a component may be as large as the member `from` was before it, plus `weight`.
struct Link {
    from: usize,
    to: usize,
    weight: Quantity,
}

impl Solution {
    fn constant(total: Quantity) -> Solution {
        Solution { base: total.clone(), rate: Quantity::ZERO, total }
    }

    /// Makes it cover a value that does not grow with the rounds.
    fn cover_constant(&mut self, constant: &Quantity) {
        self.base = self.base.max(constant);
        self.total = self.total.max(constant);
    }

    /// Makes it cover another figure, with something added.
    fn cover(&mut self, other: &Solution, added: &Quantity) {
        self.base = self.base.max(&other.base.plus(added));
        self.rate = self.rate.max(&other.rate);
        self.total = self.total.max(&other.total.plus(added));
    }
}

impl System<'_> {
    /// A bound on each figure over all the rounds. One that is multiplied in each round has no linear bound, and gets
    /// the symbol that `name` gives for it. So does one whose formula is too large to be of use.
    pub fn solve(&self, name: &mut dyn FnMut(usize) -> Quantity) -> Vec<Quantity> {
        let mut solved: Vec<Option<Solution>> = vec![None; self.figures.len()];
        let mut is_named = vec![false; self.figures.len()];
        for members in self.components() {
            let linear = self.solve_component(&members, &solved);
            let linear = linear.filter(|linear| linear.total.reason() != Some(TOO_LARGE));
            for &member in &members {
                // An Int's bits are best bounded by its size. But a size that doubles has only a name, while the bits
                // have a formula of their own.
                let size = self.figures[member].size.filter(|&size| !is_named[size] || linear.is_none());
                let size = size.and_then(|size| solved[size].as_ref()).filter(|size| size.total.is_bounded());
                solved[member] = Some(match (size, &linear) {
                    (Some(size), _) => Solution::constant(size.total.plus(&Quantity::ONE).log()),
                    (None, Some(linear)) => linear.clone(),
                    (None, None) => {
                        is_named[member] = true;
                        Solution::constant(name(member))
                    }
                });
            }
        }
        solved.into_iter().flatten().map(|solution| solution.total).collect()
    }

    /// The strongly connected components of the figures, each after those that feed it.
    fn components(&self) -> impl Iterator<Item = Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::new();
        for _ in self.figures {
            graph.add_node(());
        }
        for (index, figure) in self.figures.iter().enumerate() {
            let needs = figure.next.symbols().into_iter().filter_map(self.index_of).chain(figure.size);
            graph.extend_with_edges(needs.map(|needed| (index as u32, needed as u32)));
        }
        let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
        components.map(|component| component.iter().map(|node| node.index()).collect())
    }

    /// One bound for all the members of a component, given those of the figures that feed it.
    /// There is none unless each is at most one of them plus something that does not depend on them.
    ///
    /// Trace a member's value back through the rounds. It came into the component at some round, as an initial value, a
    /// constant or an earlier figure, and `inflow` bounds that. Since then it has followed one link in each round. That
    /// walk is a path that repeats no member, plus cycles, which add at most their largest mean in each round. Every
    /// round is spent either before coming in or after, so the larger of the two rates covers both.
    fn solve_component(&self, members: &[usize], solved: &[Option<Solution>]) -> Option<Solution> {
        let mut inflow = Solution::constant(Quantity::ZERO);
        let mut links = Vec::new();
        for (to, &member) in members.iter().enumerate() {
            let Figure { initial, next, .. } = &self.figures[member];
            // An unbounded quantity has no polynomials, so it must be passed on here.
            inflow.cover_constant(if next.is_bounded() { initial } else { next });

            for mut polynomial in next.polynomials() {
                let source = self.take_source(&mut polynomial, members);
                let added = self.with_totals(polynomial, solved);
                if added.mentions(&|symbol| (self.index_of)(symbol).is_some()) {
                    return None;
                }
                if let Some(from) = members.iter().position(|&member| Some(member) == source) {
                    links.push(Link { from, to, weight: added });
                } else if let Some(feeder) = source.and_then(|source| solved[source].as_ref()) {
                    inflow.cover(feeder, &added);
                } else {
                    inflow.cover_constant(&added);
                }
            }
        }

        let longest_path = Quantity::from(members.len() as u64 - 1);
        let path_weight = heaviest(links.iter().filter(|link| link.from != link.to)).times(&longest_path);
        let cycle_rate = largest_mean(members.len(), &links).map_or_else(|| heaviest(links.iter()), Quantity::of);

        let base = inflow.base.plus(&path_weight);
        let rate = inflow.rate.max(&cycle_rate);
        let total = if cycle_rate == Quantity::ZERO {
            inflow.total.plus(&path_weight)
        } else {
            base.plus(&rate.times(self.rounds))
        };
        Some(Solution { base, rate, total })
    }

    /// Reads a polynomial as one figure plus the rest: takes that figure out, and gives it. A member is preferred,
    /// since the rest may not mention one.
    fn take_source(&self, polynomial: &mut Polynomial, members: &[usize]) -> Option<usize> {
        let figure_of = |monomial: &Monomial| monomial.as_symbol().and_then(self.index_of);
        let is_member = |monomial: &Monomial| figure_of(monomial).is_some_and(|figure| members.contains(&figure));
        let monomials = &mut polynomial.monomials;
        let place = monomials.iter().position(is_member);
        let place = place.or_else(|| monomials.iter().position(|monomial| figure_of(monomial).is_some()))?;
        figure_of(&monomials.remove(place))
    }

    /// A bound on a polynomial in any round, with each figure that has been solved at its greatest.
    fn with_totals(&self, polynomial: Polynomial, solved: &[Option<Solution>]) -> Quantity {
        let total_of = |symbol: &Symbol| {
            let solution = solved[(self.index_of)(symbol)?].as_ref()?;
            Some(solution.total.clone())
        };
        Quantity::largest([polynomial]).substituted(&total_of)
    }
}

fn heaviest<'l>(links: impl Iterator<Item = &'l Link>) -> Quantity {
    links.fold(Quantity::ZERO, |heaviest, link| heaviest.max(&link.weight))
}

/// The largest mean weight of a cycle among `size` members, if they are few and all weights are numbers.
///
/// It is reached by a cycle that repeats no member, so closed walks of up to `size` links are enough to try.
fn largest_mean(size: usize, links: &[Link]) -> Option<f64> {
    let weight_of = |link: &Link| link.weight.number().filter(|_| size <= MAX_EXACT_CYCLE);
    let weights: Vec<f64> = links.iter().map(weight_of).collect::<Option<_>>()?;

    let mut largest = 0f64;
    for start in 0..size {
        // The heaviest walk of the current length from `start` to each member.
        let mut walks = vec![f64::NEG_INFINITY; size];
        walks[start] = 0.0;
        for length in 1..=size {
            let shorter = std::mem::replace(&mut walks, vec![f64::NEG_INFINITY; size]);
            for (link, weight) in links.iter().zip(&weights) {
                walks[link.to] = walks[link.to].max(shorter[link.from] + weight);
            }
            // Rounding up to sixteenths keeps the mean exact in binary.
            largest = largest.max((walks[start] / length as f64 * 16.0).ceil() / 16.0);
        }
    }
    Some(largest)
}
