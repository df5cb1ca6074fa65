//! Sparse symmetric equations, solved by elimination with the shortest row first.
//!
//! There is no pivoting for size. The matrices here are all but definite, and the numbers have digits to spare.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::precise::Precise;
use crate::real::{Budget, Limit};

#[derive(Clone, Copy)]
struct Entry {
    column: usize,
    value: Precise,
}

type Row = Vec<Entry>;

pub(super) struct Symmetric {
    diagonal: Vec<Precise>,
    /// The other entries. Each is in both its rows.
    rows: Vec<Row>,
}

impl Symmetric {
    pub fn zero(size: usize) -> Symmetric {
        Symmetric { diagonal: vec![Precise::ZERO; size], rows: vec![Row::new(); size] }
    }

    /// Adds to one entry. The caller adds to its mirror image too.
    pub fn add(&mut self, row: usize, column: usize, value: Precise) {
        if row == column {
            self.diagonal[row] += value;
        } else if let Some(entry) = self.rows[row].iter_mut().find(|entry| entry.column == column) {
            entry.value += value;
        } else {
            self.rows[row].push(Entry { column, value });
        }
    }

    /// The solution is not finite if a pivot was zero.
    pub fn solve(mut self, mut right: Vec<Precise>) -> Result<Vec<Precise>, Limit> {
        let size = right.len();
        let mut queue: BinaryHeap<_> = (0..size).map(|row| Reverse((self.rows[row].len(), row))).collect();
        let mut order = Vec::new();
        let mut is_done = vec![false; size];
        let mut places = vec![0; size];
        while let Some(Reverse((length, pivot))) = queue.pop() {
            if is_done[pivot] || length != self.rows[pivot].len() {
                continue;
            }

            Budget::check()?;
            let pivot_row = std::mem::take(&mut self.rows[pivot]);
            let inverse = Precise::ONE / self.diagonal[pivot];
            for &Entry { column: index, value: entry } in &pivot_row {
                let factor = entry * inverse;
                let row = &mut self.rows[index];
                row.retain(|entry| entry.column != pivot);
                // `places` says where each column is in this row. What other rows have left in it fails the test below.
                for (place, entry) in row.iter().enumerate() {
                    places[entry.column] = place;
                }
                for &Entry { column, value } in pivot_row.iter().filter(|entry| entry.column != index) {
                    match row.get_mut(places[column]).filter(|entry| entry.column == column) {
                        Some(entry) => entry.value -= factor * value,
                        None => row.push(Entry { column, value: -(factor * value) }),
                    }
                }
                self.diagonal[index] -= factor * entry;
                right[index] = right[index] - factor * right[pivot];
                queue.push(Reverse((row.len(), index)));
            }
            self.rows[pivot] = pivot_row;
            is_done[pivot] = true;
            order.push(pivot);
        }

        for pivot in order.into_iter().rev() {
            let known: Precise = self.rows[pivot].iter().map(|&Entry { column, value }| value * right[column]).sum();
            right[pivot] = (right[pivot] - known) / self.diagonal[pivot];
        }
        Ok(right)
    }
}
