//! Counting the distinct roots and nodes below many terms at once.

use rustc_hash::FxHashMap;

use super::quantity::Quantity;
use super::terms::{Counts, TermId, Terms};

impl Terms {
    /// The distinct roots and nodes below each group of terms. One pass over the DAG serves 64 groups.
    pub fn count(&self, groups: &[Vec<TermId>]) -> Vec<Counts> {
        // Terms are numbered afresh, each after its operands. Those of term `i` are
        // `operands[starts[i]..starts[i + 1]]`.
        let order = self.reachable(&groups.concat(), |_| true);
        let places: FxHashMap<TermId, usize> = order.iter().copied().zip(0..).collect();
        let mut operands = Vec::new();
        let mut starts = vec![0];
        for &term in &order {
            operands.extend(self[term].operands().iter().map(|operand| places[operand]));
            starts.push(operands.len());
        }
        let own: Vec<Counts> = order.iter().map(|&term| self.own_counts(term)).collect();

        // A term's mask has the bit of each group in the batch that reaches it. Going backwards, it is complete by the
        // time that the term is met, and it is cleared then for the next batch.
        let mut masks = vec![0u64; order.len()];
        let mut results = Vec::new();
        for batch in groups.chunks(64) {
            for (bit, group) in batch.iter().enumerate() {
                group.iter().for_each(|term| masks[places[term]] |= 1 << bit);
            }

            let mut roots = Tally::new(batch.len());
            let mut nodes = Tally::new(batch.len());
            let end = batch.iter().flatten().map(|term| places[term] + 1).max().unwrap_or(0);
            for index in (0..end).rev() {
                let mask = std::mem::take(&mut masks[index]);
                if mask != 0 {
                    operands[starts[index]..starts[index + 1]].iter().for_each(|&operand| masks[operand] |= mask);
                    roots.add(mask, &own[index].roots);
                    nodes.add(mask, &own[index].nodes);
                }
            }

            let sums = roots.finish().into_iter().zip(nodes.finish());
            results.extend(sums.map(|(roots, nodes)| Counts { roots, nodes }));
        }
        results
    }

    /// The same for one group.
    pub fn count_one(&self, group: Vec<TermId>) -> Counts {
        self.count(&[group]).remove(0)
    }
}

/// Up to 64 sums, each of which takes the amounts whose masks have its bit.
struct Tally {
    /// Each sum is kept in two parts: its formulas and large numbers, and its small numbers, which add up exactly.
    sums: Vec<Quantity>,
    numbers: Vec<f64>,
    /// A run of small numbers with one mask, not yet added to `numbers`. Neighbours in a DAG mostly share their mask.
    pending_mask: u64,
    pending: f64,
}

impl Tally {
    fn new(size: usize) -> Tally {
        Tally { sums: vec![Quantity::ZERO; size], numbers: vec![0.0; size], pending_mask: 0, pending: 0.0 }
    }

    #[inline]
    fn add(&mut self, mask: u64, amount: &Quantity) {
        match *amount {
            Quantity::Number(0.0) => {}
            Quantity::Number(n) if n < 1e6 => {
                if mask != self.pending_mask {
                    self.flush(mask);
                }
                self.pending += n;
            }
            _ => {
                for (bit, sum) in self.sums.iter_mut().enumerate() {
                    if mask >> bit & 1 == 1 {
                        *sum = sum.plus(amount);
                    }
                }
            }
        }
    }

    fn flush(&mut self, next_mask: u64) {
        let mut mask = std::mem::replace(&mut self.pending_mask, next_mask);
        let amount = std::mem::take(&mut self.pending);
        while mask != 0 {
            self.numbers[mask.trailing_zeros() as usize] += amount;
            mask &= mask - 1;
        }
    }

    fn finish(mut self) -> Vec<Quantity> {
        self.flush(0);
        self.sums.iter().zip(self.numbers).map(|(sum, number)| sum.plus(&Quantity::Number(number))).collect()
    }
}
