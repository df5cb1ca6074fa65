//! The paper's measures of an expression, and its two cost models.

use std::fmt;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::One;

use super::magnitude::Magnitude;
use super::tape::Tape;
use super::{Budget, Kind, Limit, Operator, Real, integer};

/// Figures from `2^ASTRONOMICAL` on are written as powers of two.
const ASTRONOMICAL: f64 = 40.0;

/// The size of one or more expressions, measured on their shared DAG with no simplification.
///
/// ```
/// use qgc::Real;
///
/// let root_two = Real::from(2).sqrt();
/// let x = (&root_two + Real::from(5).cbrt()).sqrt() + &root_two;
/// let cost = x.cost();
/// assert_eq!((cost.height, cost.roots, cost.degree, cost.bits, cost.nodes), (4, 3, 3, 3, 7));
/// assert_eq!(x.bit_bound(), Ok(816.into()));
/// ```
#[derive(Clone)]
pub struct Cost {
    /// H, the longest path. A leaf has height 0.
    pub height: u64,
    /// |R|, the number of distinct root nodes.
    pub roots: u64,
    /// K, the largest root degree, or 1.
    pub degree: u64,
    /// b*, the largest bit length of a leaf, at least 1.
    pub bits: u64,
    /// #, the number of distinct nodes.
    pub nodes: u64,
    values: Vec<Real>,
}

/// The figures that take more than counting: the paper's bounds, and the cost of a sign in its two models.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Figure {
    /// The complexity: the bits of a leaf, and twice the sum of its operands' for any other node.
    C,
    /// The product of the degrees of the roots.
    D,
    /// The bit bound, `C D`.
    B,
    /// The space and the time of a sign in the recursive model.
    S,
    T,
    /// The time of a sign in the simple model.
    Simple,
}

impl Real {
    /// The paper's measures of this expression.
    pub fn cost(&self) -> Cost {
        Cost::of(vec![self.clone()])
    }

    /// O3: the paper's `B`, a number such that the value is zero or between `2^-B` and `2^B` in size.
    pub fn bit_bound(&self) -> Result<BigInt, Limit> {
        self.cost().figure(Figure::B)
    }
}

/// The recurrences run on exact integers, or on rough ones to see first how large those would be.
trait Count: Clone + PartialOrd {
    fn of(n: u64) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;

    fn scaled(&self, factor: u64) -> Self {
        self.times(&Self::of(factor))
    }

    fn largest(values: impl Iterator<Item = Self>) -> Self {
        values.fold(Self::of(1), |best, value| if value > best { value } else { best })
    }
}

impl Count for BigInt {
    fn of(n: u64) -> Self {
        n.into()
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn times(&self, other: &Self) -> Self {
        integer::multiply(self, other)
    }
}

impl Count for Magnitude {
    fn of(n: u64) -> Self {
        Magnitude::new(n as f64, 0)
    }
    fn plus(&self, other: &Self) -> Self {
        *self + *other
    }
    fn times(&self, other: &Self) -> Self {
        *self * *other
    }
}

/// `slope * b + offset`.
#[derive(Clone)]
struct Affine<N> {
    slope: N,
    offset: N,
}

impl<N: Count> Affine<N> {
    fn constant(offset: N) -> Self {
        Affine { slope: N::of(0), offset }
    }

    fn at(&self, b: &N) -> N {
        self.slope.times(b).plus(&self.offset)
    }

    /// The function `b -> self(b + shift)`.
    fn after(&self, shift: &N) -> Self {
        Affine { slope: self.slope.clone(), offset: self.at(shift) }
    }

    fn plus(&self, other: &Self) -> Self {
        Affine { slope: self.slope.plus(&other.slope), offset: self.offset.plus(&other.offset) }
    }
}

/// The roots below a node as a bit set, with the product `D` of their degrees.
#[derive(Clone)]
struct Roots<N> {
    members: Rc<BigInt>,
    degree: N,
}

/// One node's figures in the recursive model.
#[derive(Clone)]
struct Recursive<N> {
    complexity: N,
    roots: Roots<N>,
    space: Affine<N>,
    time: Affine<N>,
}

impl Cost {
    pub(crate) fn of(values: Vec<Real>) -> Cost {
        let tape = Tape::whole(&values);
        let mut roots = 0;
        let mut degree = 1;
        let mut bits = 1;
        let mut heights: Vec<u64> = Vec::with_capacity(tape.steps.len());
        for step in &tape.steps {
            heights.push(step.operands().map(|operand| heights[operand] + 1).max().unwrap_or(0));
            match step.node.kind() {
                Kind::Small(n) => bits = bits.max((u64::BITS - n.unsigned_abs().leading_zeros()).into()),
                Kind::Big(n) => bits = bits.max(n.bits()),
                kind if let Some(d) = kind.root_degree() => {
                    roots += 1;
                    degree = degree.max(d.into());
                }
                _ => {}
            }
        }
        let height = heights.iter().copied().max().unwrap_or(0);
        let nodes = heights.len() as u64;
        Cost { height, roots, degree, bits, nodes, values }
    }

    pub(crate) fn figure(&self, figure: Figure) -> Result<BigInt, Limit> {
        integer::check_size(self.figure_log2(figure)? as u64)?;
        match figure {
            Figure::Simple => {
                let power = integer::power(&(32 * self.degree).into(), 2 * (self.roots + self.height) + 6)?;
                Ok(power * self.bits * self.bits)
            }
            _ => self.count(figure),
        }
    }

    pub(crate) fn figure_log2(&self, figure: Figure) -> Result<f64, Limit> {
        Ok(match figure {
            Figure::Simple => {
                simple_model_log2(self.height as f64, self.roots as f64, self.degree as f64, self.bits as f64)
            }
            _ => self.count::<Magnitude>(figure)?.log2(),
        })
    }

    /// For several values, `D` is taken over all their roots, and the other figures are those of the dearest value.
    fn count<N: Count>(&self, figure: Figure) -> Result<N, Limit> {
        let tape = Tape::whole(&self.values);
        let degrees: Vec<u32> = tape.steps.iter().filter_map(|step| step.node.kind().root_degree()).collect();
        let degree = || degrees.iter().fold(N::of(1), |product, &d| product.scaled(d.into()));
        let complexity = || {
            let each = tape.fold(|step, operands| Budget::check().map(|()| complexity_of(step.node, operands)))?;
            Ok::<N, Limit>(N::largest(each.into_iter()))
        };
        Ok(match figure {
            Figure::C => complexity()?,
            Figure::D => degree(),
            Figure::B => complexity()?.times(&degree()),
            _ => N::largest(recursive_model::<N>(&tape, &degrees)?.into_iter().map(|node| {
                let bound = node.complexity.times(&node.roots.degree);
                if figure == Figure::S { node.space.at(&bound) } else { node.time.at(&bound) }
            })),
        })
    }
}

fn complexity_of<N: Count>(node: &Real, operands: &[&N]) -> N {
    match (node.as_leaf(), operands) {
        (Some(n), _) if n.bits() <= 1 => N::of(1),
        (Some(n), _) => N::of((n.magnitude() - 1u32).bits()),
        // Twice a cosine is an algebraic integer whose conjugates are at most 2.
        (None, []) => N::of(1),
        (None, _) => operands.iter().fold(N::of(0), |sum, operand| sum.plus(operand)).scaled(2),
    }
}

/// The recurrences for `S(E, b)` and `T(E, b)`. Both are affine in `b`, so one pass does it.
fn recursive_model<N: Count>(tape: &Tape, degrees: &[u32]) -> Result<Vec<Recursive<N>>, Limit> {
    let mut next_root = 0;
    tape.fold(|step, operands: &[&Recursive<N>]| {
        Budget::check()?;
        let complexity = complexity_of(step.node, &operands.iter().map(|x| &x.complexity).collect::<Vec<_>>());
        Ok(match (step.node.kind(), operands) {
            (Kind::Binary(op, ..), [a, b]) => binary(*op, a, b, complexity, degrees),
            (kind, _) if let Some(degree) = kind.root_degree() => {
                let figures = root(degree.into(), next_root, &together(operands, degrees), complexity);
                next_root += 1;
                figures
            }
            _ => leaf(complexity),
        })
    })
}

fn binary<N: Count>(op: Operator, a: &Recursive<N>, b: &Recursive<N>, complexity: N, degrees: &[u32]) -> Recursive<N> {
    let roots = unite(&a.roots, &b.roots, degrees);
    let bound = complexity.times(&roots.degree);
    // How many more bits each operand must have than the result.
    let [more_of_a, more_of_b] = match op {
        Operator::Add | Operator::Sub => [N::of(1), N::of(1)],
        Operator::Mul => [bound.clone(), bound],
        Operator::Div => [bound.clone(), bound.scaled(2).plus(&N::of(2))],
    };
    let carry = Affine::constant(N::of(matches!(op, Operator::Add | Operator::Sub).into()));
    let space = a.space.after(&more_of_a).plus(&b.space.after(&more_of_b)).plus(&carry);
    let time = a.time.after(&more_of_a).plus(&b.time.after(&more_of_b)).plus(&space);
    Recursive { complexity, roots, space, time }
}

/// A root of degree `d`, with this `number` among the tape's roots.
fn root<N: Count>(d: u64, number: usize, radicand: &Recursive<N>, complexity: N) -> Recursive<N> {
    let members = Rc::new(&*radicand.roots.members | &(BigInt::one() << number));
    let space = Affine { slope: radicand.space.slope.scaled(2 * d).plus(&N::of(3 * d)), ..radicand.space.clone() };
    let time = Affine {
        slope: radicand.time.slope.scaled(2 * d).plus(&space.slope.scaled(d)),
        offset: radicand.time.offset.plus(&space.offset.scaled(d)),
    };
    Recursive { complexity, roots: Roots { members, degree: radicand.roots.degree.scaled(d) }, space, time }
}

fn leaf<N: Count>(complexity: N) -> Recursive<N> {
    let flat = Affine::constant(complexity.clone());
    Recursive { complexity, roots: Roots { members: Rc::default(), degree: N::of(1) }, space: flat.clone(), time: flat }
}

/// A root's operands as one. The paper prices radicals only, so a root of a polynomial is priced as a radical of its degree
/// that evaluates every coefficient, and a cosine as a radical of 1.
fn together<N: Count>(operands: &[&Recursive<N>], degrees: &[u32]) -> Recursive<N> {
    let Some((&first, rest)) = operands.split_first() else { return leaf(N::of(1)) };
    rest.iter().fold(first.clone(), |all, next| Recursive {
        complexity: all.complexity.plus(&next.complexity),
        roots: unite(&all.roots, &next.roots, degrees),
        space: all.space.plus(&next.space),
        time: all.time.plus(&next.time),
    })
}

/// The roots below either of two nodes. One that is below both counts once.
fn unite<N: Count>(a: &Roots<N>, b: &Roots<N>, degrees: &[u32]) -> Roots<N> {
    let (large, small) = if a.degree >= b.degree { (a, b) } else { (b, a) };
    if Rc::ptr_eq(&large.members, &small.members) || small.members.bits() == 0 {
        return large.clone();
    }
    let members = &*large.members | &*small.members;
    let mut added = &members ^ &*large.members;
    let mut degree = large.degree.clone();
    while let Some(root) = added.bits().checked_sub(1) {
        added.set_bit(root, false);
        degree = degree.scaled(degrees[root as usize].into());
    }
    Roots { members: Rc::new(members), degree }
}

/// The logarithm of the simple model's cost of a sign, `b*^2 (32 K)^(2 |R| + 2 H + 6)`.
pub(crate) fn simple_model_log2(height: f64, roots: f64, degree: f64, bits: f64) -> f64 {
    2.0 * bits.log2() + (2.0 * (roots + height) + 6.0) * (32.0 * degree).log2()
}

/// Writes `2^log2`, with the exponent rounded up to a tenth.
pub(crate) fn write_figure(log2: f64) -> String {
    match ((log2 - 1e-6) * 10.0).ceil() / 10.0 {
        huge if huge >= 1e15 => format!("2^({huge:.3e})"),
        exponent => format!("2^{}", exponent.abs()),
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Cost { height, roots, degree, bits, nodes, .. } = self;
        write!(f, "height {height}, roots {roots}, degree {degree}, bits {bits}, nodes {nodes}")?;
        use Figure::*;
        for (name, figure) in [("C", C), ("D", D), ("B", B), ("S", S), ("T", T), ("simple", Simple)] {
            match self.figure_log2(figure) {
                Ok(log2) if log2 >= ASTRONOMICAL => write!(f, ", {name} {}", write_figure(log2))?,
                _ => match self.figure(figure) {
                    Ok(exact) => write!(f, ", {name} {exact}")?,
                    _ => write!(f, ", {name} undecided")?,
                },
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
