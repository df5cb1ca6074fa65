//! Counting the distinct roots and nodes below many terms at once.

use rustc_hash::FxHashMap;

use super::quantity::Quantity;
use super::terms::{Counts, TermId, Terms};

impl Terms {
    /// The distinct roots and nodes below each group of terms. One pass over the DAG serves 64 groups.
    pub fn count(&self, groups: &[Vec<TermId>]) -> Vec<Counts> {
        let order = self.reachable(&groups.concat(), |_| true);
        let places: FxHashMap<TermId, usize> = order.iter().copied().zip(0..).collect();
        let (mut operands, mut ends) = (Vec::new(), vec![0]);
        for &term in &order {
            operands.extend(self[term].operands().iter().map(|operand| places[operand]));
            ends.push(operands.len());
        }
        let own: Vec<Counts> = order.iter().map(|&term| self.own_counts(term)).collect();
        // A term's mask has the bit of each group in the batch that reaches it.
        let (mut results, mut masks) = (Vec::new(), vec![0u64; order.len()]);
        for batch in groups.chunks(64) {
            for (bit, group) in batch.iter().enumerate() {
                group.iter().for_each(|term| masks[places[term]] |= 1 << bit);
            }
            let (mut roots, mut nodes) = (Tally::new(batch.len()), Tally::new(batch.len()));
            let end = batch.iter().flatten().map(|term| places[term] + 1).max().unwrap_or(0);
            for index in (0..end).rev() {
                let mask = std::mem::take(&mut masks[index]);
                if mask != 0 {
                    operands[ends[index]..ends[index + 1]].iter().for_each(|&operand| masks[operand] |= mask);
                    roots.add(mask, &own[index].roots);
                    nodes.add(mask, &own[index].nodes);
                }
            }
            results
                .extend(roots.finish().into_iter().zip(nodes.finish()).map(|(roots, nodes)| Counts { roots, nodes }));
        }
        results
    }
}

/// Up to 64 sums, each of which takes the amounts whose masks have its bit.
struct Tally {
    sums: Vec<Quantity>,
    /// A run of plain numbers with one mask, not yet handed out. Neighbours in a DAG mostly share their mask.
    pending: (u64, f64),
    numbers: Vec<f64>,
}

impl Tally {
    fn new(size: usize) -> Tally {
        Tally { sums: vec![Quantity::ZERO; size], pending: (0, 0.0), numbers: vec![0.0; size] }
    }

    #[inline]
    fn add(&mut self, mask: u64, amount: &Quantity) {
        match *amount {
            Quantity::Number(0.0) => {}
            Quantity::Number(n) if n < 1e6 => {
                if mask != self.pending.0 {
                    self.hand_out(mask);
                }
                self.pending.1 += n;
            }
            _ => self
                .sums
                .iter_mut()
                .enumerate()
                .filter(|(bit, _)| mask >> bit & 1 == 1)
                .for_each(|(_, sum)| *sum = sum.plus(amount)),
        }
    }

    fn hand_out(&mut self, next_mask: u64) {
        let (mut mask, amount) = std::mem::replace(&mut self.pending, (next_mask, 0.0));
        while mask != 0 {
            self.numbers[mask.trailing_zeros() as usize] += amount;
            mask &= mask - 1;
        }
    }

    fn finish(mut self) -> Vec<Quantity> {
        self.hand_out(0);
        self.sums.iter().zip(self.numbers).map(|(sum, number)| sum.plus(&Quantity::Number(number))).collect()
    }
}
