//! Points of the plane as complex numbers, their motions, sums of angles, and vectors in space.

use std::f64::consts::TAU;
use std::ops::{Add, Mul, Sub};

use super::precise::Precise;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Complex {
    pub x: Precise,
    pub y: Precise,
}

impl Complex {
    pub const ONE: Complex = Complex { x: Precise::ONE, y: Precise::ZERO };

    pub fn dot(self, other: Complex) -> Precise {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Complex) -> Precise {
        self.x * other.y - self.y * other.x
    }

    pub fn squared_length(self) -> Precise {
        self.dot(self)
    }

    pub fn length(self) -> Precise {
        self.squared_length().sqrt()
    }

    pub fn scaled(self, factor: Precise) -> Complex {
        Complex { x: self.x * factor, y: self.y * factor }
    }

    pub fn direction(self) -> Complex {
        self.scaled(Precise::ONE / self.length())
    }

    /// The angle from another vector to this one, as a vector of any length.
    pub fn angle_from(self, other: Complex) -> Complex {
        Complex { x: other.dot(self), y: other.cross(self) }
    }

    pub fn towards(self, other: Complex, share: Precise) -> Complex {
        self + (other - self).scaled(share)
    }

    pub fn mean(points: &[Complex]) -> Complex {
        let total = points.iter().copied().fold(Complex::default(), Add::add);
        total.scaled(Precise::ONE / (points.len() as f64).into())
    }

    pub fn rough_argument(self) -> f64 {
        self.y.rounded().atan2(self.x.rounded())
    }

    /// The unit vector at an angle of at most half a turn either way.
    fn at_angle(angle: f64) -> Complex {
        // Taylor's series at an eighth of the angle, which three squarings undo.
        let term = |sum: Complex, n: u32| {
            let factor = Precise::from(angle / 8.0) / f64::from(n).into();
            Complex { x: Precise::ONE - sum.y * factor, y: sum.x * factor }
        };
        (0..3).fold((1..=22).rev().fold(Complex::ONE, term), |root, _| root * root)
    }
}

impl Add for Complex {
    type Output = Complex;
    fn add(self, other: Complex) -> Complex {
        Complex { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Complex {
    type Output = Complex;
    fn sub(self, other: Complex) -> Complex {
        Complex { x: self.x - other.x, y: self.y - other.y }
    }
}

impl Mul for Complex {
    type Output = Complex;
    fn mul(self, other: Complex) -> Complex {
        Complex { x: self.x * other.x - self.y * other.y, y: self.x * other.y + self.y * other.x }
    }
}

/// A rotation of the plane, followed by a shift.
#[derive(Clone, Copy)]
pub(crate) struct Motion {
    rotation: Complex,
    shift: Complex,
}

impl Motion {
    pub fn identity() -> Motion {
        Motion { rotation: Complex::ONE, shift: Complex::default() }
    }

    /// The motion that lays one segment on another of the same length.
    pub fn laying([from, to]: [Complex; 2], [new_from, new_to]: [Complex; 2]) -> Motion {
        // Were it to stretch by the lengths' rounding, flip after flip would multiply that.
        let rotation = (new_to - new_from).angle_from(to - from).direction();
        Motion { rotation, shift: new_from - rotation * from }
    }

    pub fn of(self, point: Complex) -> Complex {
        self.rotation * point + self.shift
    }

    pub fn inverse(self) -> Motion {
        let rotation = Complex::ONE.angle_from(self.rotation);
        Motion { rotation, shift: Complex::default() - rotation * self.shift }
    }

    pub fn then(self, next: Motion) -> Motion {
        Motion { rotation: next.rotation * self.rotation, shift: next.of(self.shift) }
    }
}

/// A sum of angles. The product of their vectors holds its digits, and a sum of doubles counts its whole turns.
#[derive(Clone, Copy)]
pub(super) struct AngleSum {
    product: Complex,
    rough: f64,
}

impl AngleSum {
    pub const ZERO: AngleSum = AngleSum { product: Complex::ONE, rough: 0.0 };

    pub fn add(&mut self, angle: Complex) {
        let size = angle.x.rounded().hypot(angle.y.rounded());
        self.product = self.product * angle.scaled(size.recip().into());
        self.rough += angle.rough_argument();
    }

    /// A whole turn less the sum.
    pub fn deficit(self) -> Precise {
        let argument = self.product.rough_argument();
        let rest = self.product.angle_from(Complex::at_angle(argument)).rough_argument();
        let turns = ((self.rough - argument) / TAU).round();
        Precise::TAU * (1.0 - turns) - argument.into() - rest.into()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Vector(pub [Precise; 3]);

impl Vector {
    pub fn dot(self, other: Vector) -> Precise {
        (0..3).map(|axis| self.0[axis] * other.0[axis]).sum()
    }

    pub fn cross(self, other: Vector) -> Vector {
        Vector([[1, 2], [2, 0], [0, 1]].map(|[i, j]| self.0[i] * other.0[j] - self.0[j] * other.0[i]))
    }

    pub fn length(self) -> Precise {
        self.dot(self).sqrt()
    }

    pub fn scaled(self, factor: Precise) -> Vector {
        Vector(self.0.map(|x| x * factor))
    }

    pub fn direction(self) -> Vector {
        self.scaled(Precise::ONE / self.length())
    }

    /// With zero for each coordinate that is only what the method leaves of a zero, in a solid of about unit size.
    pub fn cleaned(self) -> Vector {
        Vector(self.0.map(|x| if x.rounded().abs() < 1e-20 { Precise::ZERO } else { x }))
    }

    pub fn rounded(self) -> [f64; 3] {
        self.0.map(Precise::rounded)
    }
}

impl Add for Vector {
    type Output = Vector;
    fn add(self, other: Vector) -> Vector {
        Vector(std::array::from_fn(|axis| self.0[axis] + other.0[axis]))
    }
}

impl Sub for Vector {
    type Output = Vector;
    fn sub(self, other: Vector) -> Vector {
        Vector(std::array::from_fn(|axis| self.0[axis] - other.0[axis]))
    }
}
