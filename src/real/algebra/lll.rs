//! Lattice reduction.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

/// The reduction of Lenstra, Lenstra and Lovász on independent rows, in integers throughout.
///
/// `gram[i + 1]` is the Gram determinant of rows `0..=i`, and `mu[i][j]` is a Gram-Schmidt coefficient times `gram[j + 1]`.
pub(super) fn reduce(rows: &mut [Vec<BigInt>]) {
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
    let mut k = 1;
    while k < n {
        for j in (0..k).rev() {
            let quotient = (&mu[k][j] * 2u32 + &gram[j + 1]).div_floor(&(&gram[j + 1] * 2u32));
            if !quotient.is_zero() {
                let subtract = |table: &mut [Vec<BigInt>], columns: usize| {
                    let (earlier, later) = table.split_at_mut(k);
                    later[0].iter_mut().zip(&earlier[j]).take(columns).for_each(|(a, b)| *a -= &quotient * b);
                };
                subtract(rows, n + 1);
                subtract(&mut mu, j);
                mu[k][j] -= &quotient * &gram[j + 1];
            }
        }
        let link = mu[k][k - 1].clone();
        let swapped = (&gram[k - 1] * &gram[k + 1] + &link * &link) / &gram[k];
        if &swapped * 4 >= &gram[k] * 3 {
            k += 1;
            continue;
        }
        rows.swap(k, k - 1);
        mu.swap(k, k - 1);
        mu[k][k - 1] = link.clone();
        for row in &mut mu[k + 1..] {
            let old = row[k].clone();
            row[k] = (&gram[k + 1] * &row[k - 1] - &link * &old) / &gram[k];
            row[k - 1] = (&swapped * old + &link * &row[k]) / &gram[k + 1];
        }
        gram[k] = swapped;
        k = (k - 1).max(1);
    }
}
