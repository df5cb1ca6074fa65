//! Bounds a loop's variables after many rounds, from bounds on what one round does to them.
//!
//! Figures that feed each other by adding and taking maxima grow at the rate of their dearest cycle.

use petgraph::graph::DiGraph;

use super::quantity::{Quantity, Sum, Symbol, TOO_LARGE};

/// With more figures than this in one cycle, its dearest link stands in for its mean.
const MAX_EXACT_CYCLE: usize = 40;

/// One figure of one variable.
pub(super) struct Figure {
    pub initial: Quantity,
    /// Its value after a round, in the carried figures before it.
    pub next: Quantity,
    /// If it is the bits of an Int, that Int's size, which may bound it better.
    pub size: Option<usize>,
}

/// Figures that feed each other for so many rounds.
pub(super) struct System<'a> {
    pub figures: &'a [Figure],
    /// Which of the figures a symbol is, if any.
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

impl Solution {
    fn constant(total: Quantity) -> Solution {
        Solution { base: total.clone(), rate: Quantity::ZERO, total }
    }
}

impl System<'_> {
    /// A bound on each figure over all the rounds. One that is multiplied in each round has no linear bound, and gets the
    /// symbol that `name` gives for it. So does one whose formula is too large to be of use.
    pub fn solve(&self, name: &mut dyn FnMut(usize) -> Quantity) -> Vec<Quantity> {
        let mut graph = DiGraph::<(), ()>::new();
        self.figures.iter().for_each(|_| _ = graph.add_node(()));
        for (index, figure) in self.figures.iter().enumerate() {
            let needs = figure.next.symbols().into_iter().filter_map(self.index_of).chain(figure.size);
            graph.extend_with_edges(needs.map(|needed| (index as u32, needed as u32)));
        }
        let mut solved: Vec<Option<Solution>> = vec![None; self.figures.len()];
        let mut is_named = vec![false; self.figures.len()];
        // Components come after those that feed them.
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let members: Vec<usize> = component.iter().map(|node| node.index()).collect();
            let linear = self.solve_cycle(&members, &solved).filter(|linear| linear.total.reason() != Some(TOO_LARGE));
            for &member in &members {
                // A size that doubles has only a name, while its bits have a formula.
                let size = self.figures[member].size.filter(|&size| !is_named[size] || linear.is_none());
                let size = size.and_then(|size| solved[size].as_ref()).filter(|size| size.total.reason().is_none());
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

    /// One bound for all the figures of a component, given those of the figures that feed it.
    /// There is none unless each is at most one of them plus something that does not depend on them.
    fn solve_cycle(&self, members: &[usize], solved: &[Option<Solution>]) -> Option<Solution> {
        let index_of = self.index_of;
        let known = |sum: Sum| {
            Quantity::largest([sum]).substituted(&|symbol| Some(solved[index_of(symbol)?].as_ref()?.total.clone()))
        };
        let (mut base, mut rate, mut without_cycle) = (Quantity::ZERO, Quantity::ZERO, Quantity::ZERO);
        let mut links = Vec::new();
        for (to, &member) in members.iter().enumerate() {
            let Figure { initial, next, .. } = &self.figures[member];
            let start = if next.reason().is_some() { next } else { initial };
            (base, without_cycle) = (base.max(start), without_cycle.max(start));
            for mut sum in next.choices() {
                // Prefer to read the sum as one of this cycle's own figures plus the rest.
                let plain = |wanted: &dyn Fn(usize) -> bool| {
                    sum.0.iter().position(
                        |term| matches!((&term.0[..], term.1), ([symbol], 1.0) if index_of(symbol).is_some_and(wanted)),
                    )
                };
                let source = plain(&|index| members.contains(&index))
                    .or_else(|| plain(&|_| true))
                    .and_then(|place| index_of(&sum.0.remove(place).0[0]));
                let added = known(sum);
                if added.mentions(&|symbol| index_of(symbol).is_some()) {
                    return None;
                }
                match source.map(|source| (members.iter().position(|&member| member == source), &solved[source])) {
                    Some((Some(from), _)) => links.push((from, to, added)),
                    Some((_, Some(feeder))) => {
                        (base, rate) = (base.max(&feeder.base.plus(&added)), rate.max(&feeder.rate));
                        without_cycle = without_cycle.max(&feeder.total.plus(&added));
                    }
                    _ => (base, without_cycle) = (base.max(&added), without_cycle.max(&added)),
                }
            }
        }
        // Any way through the links is a path that repeats no figure, plus cycles.
        let dearest = |keep: &dyn Fn(usize, usize) -> bool| {
            links.iter().filter(|link| keep(link.0, link.1)).fold(Quantity::ZERO, |all, link| all.max(&link.2))
        };
        let path = dearest(&|from, to| from != to).times(&(members.len() as u64 - 1).into());
        let own_rate = largest_mean(members.len(), &links).map_or_else(|| dearest(&|_, _| true), Quantity::of);
        let (base, rate) = (base.plus(&path), rate.max(&own_rate));
        let has_cycle = own_rate != Quantity::ZERO;
        let total = if has_cycle { base.plus(&rate.times(self.rounds)) } else { without_cycle.plus(&path) };
        Some(Solution { base, rate, total })
    }
}

/// The largest mean weight of a cycle, if all weights are numbers.
fn largest_mean(size: usize, links: &[(usize, usize, Quantity)]) -> Option<f64> {
    let links: Vec<_> = links
        .iter()
        .map(|(from, to, weight)| Some((*from, *to, weight.number().filter(|_| size <= MAX_EXACT_CYCLE)?)))
        .collect::<Option<_>>()?;
    let mut largest = 0f64;
    for start in 0..size {
        let mut dearest = vec![f64::NEG_INFINITY; size];
        dearest[start] = 0.0;
        for length in 1..=size {
            let before = std::mem::replace(&mut dearest, vec![f64::NEG_INFINITY; size]);
            links.iter().for_each(|&(from, to, weight)| dearest[to] = dearest[to].max(before[from] + weight));
            // Rounding up to sixteenths keeps the mean exact in binary.
            largest = largest.max((dearest[start] / length as f64 * 16.0).ceil() / 16.0);
        }
    }
    Some(largest)
}
