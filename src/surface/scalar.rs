//! One formula, three kinds of number: quick enclosures, wide enclosures and exact Reals.
//! A computation is tried on enclosures, and done again on Reals only if some sign is in doubt.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Sub};

use crate::real::{Enclosure, Error, Real, Wide};

/// Why a computation on some kind of number gave no answer.
pub(crate) enum Doubt {
    /// The enclosures were too wide.
    Unsure,
    Failed(Error),
}

impl From<Error> for Doubt {
    fn from(error: Error) -> Doubt {
        Doubt::Failed(error)
    }
}

/// The answer from enclosures, or failing that the exact one.
pub(crate) fn settle<T>(quick: Result<T, Doubt>, exact: impl FnOnce() -> Result<T, Doubt>) -> Result<T, Error> {
    match quick.or_else(|_| exact()) {
        Ok(answer) => Ok(answer),
        Err(Doubt::Failed(error)) => Err(error),
        Err(Doubt::Unsure) => unreachable!("a Real is never unsure"),
    }
}

/// A kind of number that a formula can run on. A sign that it gives is always the true one.
pub(crate) trait Scalar:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn of(x: &Real) -> Self;
    fn integer(n: i32) -> Self;
    fn square_root(self) -> Self;
    fn signum(&self) -> Result<Ordering, Doubt>;
    /// An enclosure whose radius is a few roundings of the larger of the value and 1.
    fn tight(&self) -> Result<Enclosure, Doubt>;

    fn order(self, other: Self) -> Result<Ordering, Doubt> {
        (self - other).signum()
    }
}

impl Scalar for Enclosure {
    #[inline]
    fn of(x: &Real) -> Self {
        x.enclosure()
    }
    fn integer(n: i32) -> Self {
        Enclosure::exact(n.into())
    }
    fn square_root(self) -> Self {
        self.sqrt()
    }
    #[inline]
    fn signum(&self) -> Result<Ordering, Doubt> {
        self.sign().ok_or(Doubt::Unsure)
    }
    fn tight(&self) -> Result<Enclosure, Doubt> {
        self.is_tight().then_some(*self).ok_or(Doubt::Unsure)
    }
}

impl Scalar for Wide {
    #[inline]
    fn of(x: &Real) -> Self {
        Wide::of(x)
    }
    fn integer(n: i32) -> Self {
        Wide::exact(n.into())
    }
    fn square_root(self) -> Self {
        self.sqrt()
    }
    fn signum(&self) -> Result<Ordering, Doubt> {
        self.enclosure().signum()
    }
    fn tight(&self) -> Result<Enclosure, Doubt> {
        self.enclosure().tight()
    }
}

impl Scalar for Real {
    fn of(x: &Real) -> Self {
        x.clone()
    }
    fn integer(n: i32) -> Self {
        n.into()
    }
    fn square_root(self) -> Self {
        self.sqrt()
    }
    fn signum(&self) -> Result<Ordering, Doubt> {
        Ok(self.sign()?)
    }
    fn tight(&self) -> Result<Enclosure, Doubt> {
        Ok(self.tight_enclosure()?)
    }
    fn order(self, other: Self) -> Result<Ordering, Doubt> {
        Ok(self.compare(&other)?)
    }
}

/// The vector from one point to another.
#[inline]
pub(crate) fn arrow<T: Scalar, const N: usize>(from: &[Real; N], to: &[Real; N]) -> [T; N] {
    std::array::from_fn(|axis| T::of(&to[axis]) - T::of(&from[axis]))
}

#[inline]
pub(crate) fn dot<T: Scalar, const N: usize>(a: &[T; N], b: &[T; N]) -> T {
    (1..N).fold(a[0].clone() * b[0].clone(), |sum, axis| sum + a[axis].clone() * b[axis].clone())
}

#[inline]
pub(crate) fn cross<T: Scalar>(a: &[T; 3], b: &[T; 3]) -> [T; 3] {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i].clone() * b[j].clone() - a[j].clone() * b[i].clone())
}

/// The product of two complex numbers.
pub(crate) fn rotate<T: Scalar>([a, b]: [T; 2], [c, d]: [T; 2]) -> [T; 2] {
    [a.clone() * c.clone() - b.clone() * d.clone(), a * d + b * c]
}

/// Whether `b` points to the left of `a` (greater) or to its right (less).
pub(crate) fn side_of<T: Scalar>(a: &[T; 2], b: &[T; 2]) -> Result<Ordering, Doubt> {
    (a[0].clone() * b[1].clone()).order(a[1].clone() * b[0].clone())
}

/// Which way the path `a, b, c` turns.
pub(crate) fn turn(a: &[Real; 2], b: &[Real; 2], c: &[Real; 2]) -> Result<Ordering, Error> {
    settle(side_of::<Enclosure>(&arrow(a, b), &arrow(a, c)), || side_of::<Real>(&arrow(a, b), &arrow(a, c)))
}

/// Whether `d` lies above the plane in which `a, b, c` run counterclockwise.
pub(crate) fn height(a: &[Real; 3], b: &[Real; 3], c: &[Real; 3], d: &[Real; 3]) -> Result<Ordering, Error> {
    fn volume<T: Scalar>([a, b, c, d]: [&[Real; 3]; 4]) -> Result<Ordering, Doubt> {
        dot::<T, 3>(&cross(&arrow(a, b), &arrow(a, c)), &arrow(a, d)).signum()
    }
    settle(volume::<Enclosure>([a, b, c, d]), || volume::<Real>([a, b, c, d]))
}

pub(crate) fn collinear(a: &[Real; 3], b: &[Real; 3], c: &[Real; 3]) -> Result<bool, Error> {
    if cross::<Enclosure>(&arrow(a, b), &arrow(a, c)).iter().any(|part| part.sign().is_some_and(Ordering::is_ne)) {
        return Ok(false);
    }
    for part in cross::<Real>(&arrow(a, b), &arrow(a, c)) {
        if part.sign()?.is_ne() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Compares points by their first coordinate, then by their second, and so on.
pub(crate) fn lexicographic(a: &[Real], b: &[Real]) -> Result<Ordering, Error> {
    for (x, y) in a.iter().zip(b) {
        let order = x.compare(y)?;
        if order.is_ne() {
            return Ok(order);
        }
    }
    Ok(Ordering::Equal)
}

/// The first two points must differ.
pub(super) fn is_planar(corners: &[&[Real; 3]]) -> Result<bool, Error> {
    let mut rest = corners[2..].iter();
    while let Some(third) = rest.next() {
        if !collinear(corners[0], corners[1], third)? {
            for other in rest {
                if height(corners[0], corners[1], third, other)?.is_ne() {
                    return Ok(false);
                }
            }
            break;
        }
    }
    Ok(true)
}

/// A stable merge sort whose comparisons may fail.
pub(crate) fn try_sort<T, E>(
    items: Vec<T>,
    mut compare: impl FnMut(&T, &T) -> Result<Ordering, E>,
) -> Result<Vec<T>, E> {
    let merged = crate::real::balanced(items.into_iter().map(|item| vec![item]).collect(), |left, right| {
        let mut merged = Vec::with_capacity(left.len() + right.len());
        let (mut left, mut right) = (left.into_iter().peekable(), right.into_iter().peekable());
        while let (Some(a), Some(b)) = (left.peek(), right.peek()) {
            merged.extend(if compare(a, b)?.is_le() { left.next() } else { right.next() });
        }
        merged.extend(left.chain(right));
        Ok(merged)
    })?;
    Ok(merged.unwrap_or_default())
}
