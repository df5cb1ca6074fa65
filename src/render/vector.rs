//! Points and vectors in space, in doubles.

pub(super) type Vector = [f64; 3];

/// The point that is `along` of the way from `a` to `b`.
pub(super) fn between(a: Vector, b: Vector, along: f64) -> Vector {
    std::array::from_fn(|axis| a[axis] + along * (b[axis] - a[axis]))
}

pub(super) fn arrow(from: Vector, to: Vector) -> Vector {
    std::array::from_fn(|axis| to[axis] - from[axis])
}

pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(super) fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(super) fn norm(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

/// The vector of length one in the same direction, or zero for zero.
pub(super) fn direction(a: Vector) -> Vector {
    let length = norm(a).max(1e-300);
    a.map(|x| x / length)
}

pub(super) fn total(vectors: impl IntoIterator<Item = Vector>) -> Vector {
    vectors.into_iter().fold([0.0; 3], |sum, part| std::array::from_fn(|axis| sum[axis] + part[axis]))
}
