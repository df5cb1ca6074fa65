//! The lattice reduction of Lenstra, Lenstra and Lovász, in integers throughout. It only makes guesses.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

/// Independent rows, with their Gram-Schmidt figures scaled to be integers. So the divisions by `gram` are exact.
struct Basis<'a> {
    rows: &'a mut [Vec<BigInt>],
    /// `gram[i]` is the Gram determinant of the first `i` rows.
    gram: Vec<BigInt>,
    /// For `j < i`, `mu[i][j]` is a Gram-Schmidt coefficient times `gram[j + 1]`.
    mu: Vec<Vec<BigInt>>,
}

/// Makes the first row short. There are `n` independent rows of `n + 1` integers.
pub(super) fn reduce(rows: &mut [Vec<BigInt>]) {
    let mut basis = Basis::new(rows);
    // The rows before `k` are reduced.
    let mut k = 1;
    while k < basis.rows.len() {
        basis.size_reduce(k);
        k = if basis.swap_if_shorter(k) { (k - 1).max(1) } else { k + 1 };
    }
}

impl<'a> Basis<'a> {
    fn new(rows: &'a mut [Vec<BigInt>]) -> Self {
        let n = rows.len();
        let mut gram = vec![BigInt::one(); n + 1];
        let mut mu = vec![vec![BigInt::zero(); n]; n];
        for i in 0..n {
            for j in 0..=i {
                let mut product: BigInt = rows[i].iter().zip(&rows[j]).map(|(a, b)| a * b).sum();
                for k in 0..j {
                    product = (&gram[k + 1] * product - &mu[i][k] * &mu[j][k]) / &gram[k];
                }
                mu[i][j] = product;
            }
            gram[i + 1] = mu[i][i].clone();
        }
        Basis { rows, gram, mu }
    }

    /// Subtracts from row `k` the nearest whole multiple of each row before it.
    fn size_reduce(&mut self, k: usize) {
        let Basis { rows, gram, mu } = self;
        let row_length = rows.len() + 1;
        for j in (0..k).rev() {
            let multiple = (&mu[k][j] * 2u32 + &gram[j + 1]).div_floor(&(&gram[j + 1] * 2u32));
            if multiple.is_zero() {
                continue;
            }
            let subtract = |table: &mut [Vec<BigInt>], columns: usize| {
                let (earlier, later) = table.split_at_mut(k);
                later[0].iter_mut().zip(&earlier[j]).take(columns).for_each(|(a, b)| *a -= &multiple * b);
            };
            subtract(rows, row_length);
            subtract(mu, j);
            mu[k][j] -= &multiple * &gram[j + 1];
        }
    }

    /// Swaps rows `k - 1` and `k` if they fail Lovász's condition, that is, if `gram[k]` would fall below 3/4 of
    /// itself.
    fn swap_if_shorter(&mut self, k: usize) -> bool {
        let Basis { rows, gram, mu } = self;
        let link = mu[k][k - 1].clone();
        let swapped_gram = (&gram[k - 1] * &gram[k + 1] + &link * &link) / &gram[k];
        if &swapped_gram * 4 >= &gram[k] * 3 {
            return false;
        }

        rows.swap(k, k - 1);
        mu.swap(k, k - 1);
        mu[k][k - 1] = link.clone();
        for row in &mut mu[k + 1..] {
            let old = row[k].clone();
            row[k] = (&gram[k + 1] * &row[k - 1] - &link * &old) / &gram[k];
            row[k - 1] = (&swapped_gram * old + &link * &row[k]) / &gram[k + 1];
        }
        gram[k] = swapped_gram;
        true
    }
}
