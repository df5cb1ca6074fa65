//! The nodes of expressions, and what has been learnt about each.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use smallvec::SmallVec;

use super::algebra::Form;
use super::ball::Ball;
use super::bracket::Bracket;
use super::cosine::Cosine;
use super::enclosure::Enclosure;
use super::{Real, Undefined};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
}

impl Operator {
    #[inline]
    pub fn apply(self, a: Enclosure, b: Enclosure) -> Enclosure {
        match self {
            Operator::Add => a + b,
            Operator::Sub => a - b,
            Operator::Mul => a * b,
            Operator::Div => a / b,
        }
    }

    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/"][self as usize]
    }
}

pub(crate) enum Kind {
    Small(i64),
    /// An integer that does not fit `Small`.
    Big(Rc<BigInt>),
    Binary(Operator, Real, Real),
    Root(u32, Real),
    Cosine(Cosine),
    PolynomialRoot(Box<PolynomialRoot>),
}

/// One of the distinct real roots of a polynomial whose coefficients are defined, and whose leading one is not zero.
pub(crate) struct PolynomialRoot {
    /// From the constant term up.
    pub coefficients: Box<[Real]>,
    /// How many of the roots are smaller.
    pub index: u32,
    /// It narrows as the root is evaluated.
    pub(super) bracket: RefCell<Bracket>,
}

impl PolynomialRoot {
    pub(super) fn bracket(&self) -> Bracket {
        self.bracket.borrow().clone()
    }
}

/// A known sign also proves that the value is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Open,
    Signed(Ordering),
    Undefined,
}

pub(super) struct Node {
    pub kind: Kind,
    /// It always holds the value, and is replaced when a ball gives a tighter one.
    pub enclosure: Cell<Enclosure>,
    pub status: Cell<Status>,
    /// The node's place in the pool. Operands have lower slots than their users.
    pub slot: Cell<u32>,
    /// The slot of the first node that has this one as its newest operand.
    pub first_user: Cell<u32>,
    /// Scratch space for building a tape.
    pub mark: Cell<u32>,
    notes: Cell<Option<Box<Notes>>>,
}

/// What only a few nodes need to remember.
#[derive(Default)]
pub(super) struct Notes {
    pub ball: Option<CachedBall>,
    pub form: Option<CachedForm>,
    /// Algebra has shown that it cannot prove this value zero.
    pub algebra_is_done: bool,
    /// The tag of [`Real::set_origin`].
    pub origin: Option<u32>,
}

pub(super) struct CachedBall {
    /// The precision of the pass that computed it.
    pub precision: u64,
    pub ball: Ball,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct CachedForm {
    /// The identity of the field that it is written in. It means nothing in another.
    pub field: u64,
    pub form: Rc<Form>,
}

impl Kind {
    #[inline]
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &Real> {
        let (first, rest) = match self {
            Kind::Small(_) | Kind::Big(_) | Kind::Cosine(_) => (None, &[][..]),
            Kind::Binary(_, a, b) => (Some(a), std::slice::from_ref(b)),
            Kind::Root(_, a) => (Some(a), &[][..]),
            Kind::PolynomialRoot(root) => (None, &root.coefficients[..]),
        };
        first.into_iter().chain(rest)
    }

    /// For a root of any kind, the degree of its equation.
    pub fn root_degree(&self) -> Option<u32> {
        match self {
            Kind::Small(_) | Kind::Big(_) | Kind::Binary(..) => None,
            Kind::Root(degree, _) => Some(*degree),
            Kind::Cosine(cosine) => Some(cosine.degree()),
            Kind::PolynomialRoot(root) => Some(root.coefficients.len() as u32 - 1),
        }
    }

    #[inline]
    fn enclose(&self) -> Enclosure {
        match self {
            Kind::Small(n) => Enclosure::of_integer(*n),
            Kind::Big(n) => Ball::of_integer(n, 64).enclosure(),
            Kind::Binary(op, a, b) => op.apply(a.enclosure(), b.enclosure()),
            Kind::Root(degree, a) => a.enclosure().root(*degree),
            Kind::Cosine(cosine) => cosine.enclosure(),
            Kind::PolynomialRoot(root) => root.bracket.borrow().ball().enclosure(),
        }
    }

    /// What follows from the operands' signs alone. It holds far beyond the range of a double.
    #[cold]
    pub(super) fn infer_status(&self) -> Status {
        use Ordering::{Equal, Greater, Less};
        use Status::{Open, Signed, Undefined};
        match self {
            Kind::Small(n) => Signed(n.cmp(&0)),
            Kind::Big(n) => Signed((**n).cmp(&BigInt::ZERO)),
            Kind::Cosine(_) | Kind::PolynomialRoot(_) => Open,
            Kind::Root(degree, a) => match a.status() {
                Signed(Less) if degree % 2 == 0 => Undefined,
                status => status,
            },
            Kind::Binary(op, a, b) => match (op, a.status(), b.status()) {
                (_, Undefined, _) | (_, _, Undefined) | (Operator::Div, _, Signed(Equal)) => Undefined,
                (Operator::Sub, ..) if a.same_node(b) && a.is_known_defined() => Signed(Equal),
                (Operator::Mul | Operator::Div, Signed(x), Signed(y)) => Signed((x as i8 * y as i8).cmp(&0)),
                (Operator::Add | Operator::Sub, Signed(x), Signed(y)) => {
                    match (x, if *op == Operator::Sub { y.reverse() } else { y }) {
                        (Less, Greater) | (Greater, Less) => Open,
                        (x, y) => Signed(x.then(y)),
                    }
                }
                _ => Open,
            },
        }
    }
}

impl Node {
    #[inline]
    pub fn new(kind: Kind) -> Self {
        let mut enclosure = kind.enclose();
        let status = enclosure.sign().map_or_else(|| kind.infer_status(), Status::Signed);
        if status == Status::Signed(Ordering::Equal) {
            enclosure = Enclosure::ZERO;
        }
        Node {
            kind,
            enclosure: Cell::new(enclosure),
            status: Cell::new(status),
            slot: Cell::new(0),
            first_user: Cell::new(u32::MAX),
            mark: Cell::new(0),
            notes: Cell::new(None),
        }
    }
}

impl Drop for Node {
    /// While the pool lives it holds every operand. After it, a long chain must still not be dropped by recursion.
    fn drop(&mut self) {
        let is_last_user = match &self.kind {
            Kind::Binary(_, a, b) => {
                Rc::strong_count(&a.0).min(Rc::strong_count(&b.0)) <= 1 + usize::from(a.same_node(b))
            }
            Kind::Root(_, a) => Rc::strong_count(&a.0) == 1,
            Kind::PolynomialRoot(_) => true,
            Kind::Small(_) | Kind::Big(_) | Kind::Cosine(_) => false,
        };
        if !is_last_user {
            return;
        }

        // Each node that is about to die gives up its operands first, so that its own drop finds none.
        let mut orphans = Vec::new();
        let mut next = Some(std::mem::replace(&mut self.kind, Kind::Small(0)));
        while let Some(kind) = next {
            let operands: SmallVec<[Real; 2]> = kind.operands().cloned().collect();
            drop(kind);
            for mut node in operands.into_iter().filter_map(|operand| Rc::into_inner(operand.0)) {
                orphans.push(std::mem::replace(&mut node.kind, Kind::Small(0)));
            }
            next = orphans.pop();
        }
    }
}

impl Real {
    pub(crate) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    #[inline]
    pub(crate) fn enclosure(&self) -> Enclosure {
        self.0.enclosure.get()
    }

    #[inline]
    pub(super) fn status(&self) -> Status {
        self.0.status.get()
    }

    /// The sign, if it is already known. This does no work.
    #[inline]
    pub(crate) fn known_sign(&self) -> Option<Ordering> {
        match self.status() {
            Status::Signed(sign) => Some(sign),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_known_defined(&self) -> bool {
        self.enclosure().is_known() || self.known_sign().is_some()
    }

    /// Whether both are the same expression, which hash-consing makes a matter of identity.
    #[inline]
    pub(crate) fn same_node(&self, other: &Real) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// Tells nodes apart for as long as they are held.
    pub(crate) fn identity(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }

    /// The integer, if this node is a leaf.
    pub(crate) fn as_leaf(&self) -> Option<BigInt> {
        match self.kind() {
            Kind::Small(n) => Some((*n).into()),
            Kind::Big(n) => Some((**n).clone()),
            _ => None,
        }
    }

    /// `sign` must be proved, and the value defined. Every later question takes both on trust.
    pub(super) fn record_sign(&self, sign: Ordering) {
        self.0.status.set(Status::Signed(sign));
        if sign.is_eq() {
            self.0.enclosure.set(Enclosure::ZERO);
        }
    }

    pub(super) fn read_notes<T>(&self, read: impl FnOnce(&Notes) -> Option<T>) -> Option<T> {
        let notes = self.0.notes.take()?;
        let found = read(&notes);
        self.0.notes.set(Some(notes));
        found
    }

    pub(super) fn write_notes(&self, write: impl FnOnce(&mut Notes)) {
        let mut notes = self.0.notes.take().unwrap_or_default();
        write(&mut notes);
        self.0.notes.set(Some(notes));
    }

    /// Tags a division or root, so that [`Undefined`] can name it.
    pub(crate) fn set_origin(&self, origin: u32) {
        self.write_notes(|notes| notes.origin = Some(origin));
    }

    /// The innermost fault of a value whose status is `Undefined`.
    pub(super) fn fault(&self) -> Undefined {
        let mut node = self;
        while let Some(operand) = node.kind().operands().find(|x| x.status() == Status::Undefined) {
            node = operand;
        }
        Undefined {
            is_division: matches!(node.kind(), Kind::Binary(..)),
            origin: node.read_notes(|notes| notes.origin),
        }
    }
}
