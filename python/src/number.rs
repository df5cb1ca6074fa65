//! A handle to a `Real`. Long integers pass to and from Python in hexadecimal, which has no limit on its digits there.

use pyo3::prelude::*;
use pyo3::types::PyFloat;
use qgc::bindings::{self, Spelling};
use qgc::{BigInt, Real, SharedReal};

use crate::raising::Fault;
use crate::worker::{Handle, Timeout, Worker};

#[pyclass(frozen, module = "qgc._native")]
pub struct Number(pub Handle<Real>);

/// A number on its way to a worker: a finite `float`, an `int` of 64 bits, or a `Number`.
#[derive(Clone)]
pub enum Scalar {
    Float(f64),
    Integer(i64),
    Shared(SharedReal),
}

impl<'py> FromPyObject<'_, 'py> for Scalar {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Scalar> {
        if let Ok(number) = object.cast::<Number>() {
            return Ok(Scalar::Shared(number.get().shared(object.py(), None)?));
        }
        match object.cast::<PyFloat>().map(|float| float.value()) {
            Ok(value) if value.is_finite() => Ok(Scalar::Float(value)),
            Ok(value) => Err(Fault::Input(format!("{value} is not a finite number")).into()),
            Err(_) => object.extract().map(Scalar::Integer),
        }
    }
}

impl Scalar {
    pub fn to_real(&self) -> Real {
        match self {
            Scalar::Float(value) => Real::from_f64(*value).expect("only finite floats are taken"),
            Scalar::Integer(value) => Real::from(*value),
            Scalar::Shared(shared) => Real::from(shared),
        }
    }
}

pub fn to_point(point: &[Scalar; 3]) -> [Real; 3] {
    point.each_ref().map(Scalar::to_real)
}

fn hexadecimal(integer: &BigInt) -> String {
    integer.to_str_radix(16)
}

impl Number {
    fn shared(&self, py: Python, timeout: Timeout) -> PyResult<SharedReal> {
        self.0.ask(py, timeout, |value| Ok(value.into()))
    }

    /// Builds on this number's worker, to which `other` is copied if it lives elsewhere.
    fn combine(&self, py: Python, other: &Number, operation: fn(&Real, &Real) -> Real) -> PyResult<Number> {
        if !self.0.worker.is(&other.0.worker) {
            let shared = other.shared(py, None)?;
            return self.0.map(move |own| operation(own, &Real::from(&shared))).map(Number);
        }
        let (left, right) = (self.0.key, other.0.key);
        self.0.worker.build(move |store| operation(store.get(left), store.get(right))).map(Number)
    }
}

#[pymethods]
impl Number {
    #[new]
    fn new(value: Scalar) -> PyResult<Number> {
        Worker::own()?.build(move |_| value.to_real()).map(Number)
    }

    #[staticmethod]
    fn from_hexadecimal(digits: &str) -> PyResult<Number> {
        let integer = BigInt::parse_bytes(digits.as_bytes(), 16);
        let integer = integer.ok_or_else(|| Fault::Input("expected hexadecimal digits".into()))?;
        Worker::own()?.build(move |_| Real::from(integer)).map(Number)
    }

    #[staticmethod]
    fn read(py: Python, text: String, definitions: Vec<(String, String)>, timeout: Timeout) -> PyResult<Number> {
        Worker::own()?.compute(py, timeout, move |_| Ok(Spelling { definitions, text }.read()?)).map(Number)
    }

    #[staticmethod]
    fn real_roots(py: Python, coefficients: Vec<Scalar>, timeout: Timeout) -> PyResult<Vec<Number>> {
        let roots = Worker::own()?.compute(py, timeout, move |_| {
            let coefficients: Vec<Real> = coefficients.iter().map(Scalar::to_real).collect();
            Ok(Real::real_roots(&coefficients)?)
        })?;
        Ok(roots.items(py)?.into_iter().map(Number).collect())
    }

    fn spell(&self, py: Python) -> PyResult<(String, Vec<(String, String)>)> {
        let Spelling { text, definitions } = self.0.ask(py, None, |value| Ok(Spelling::of(value)))?;
        Ok((text, definitions))
    }

    fn add(&self, py: Python, other: &Number) -> PyResult<Number> {
        self.combine(py, other, |a, b| a + b)
    }

    fn subtract(&self, py: Python, other: &Number) -> PyResult<Number> {
        self.combine(py, other, |a, b| a - b)
    }

    fn multiply(&self, py: Python, other: &Number) -> PyResult<Number> {
        self.combine(py, other, |a, b| a * b)
    }

    fn divide(&self, py: Python, other: &Number) -> PyResult<Number> {
        self.combine(py, other, |a, b| a / b)
    }

    fn root(&self, degree: u32) -> PyResult<Number> {
        self.0.map(move |value| value.root(degree)).map(Number)
    }

    fn power(&self, exponent: i64) -> PyResult<Number> {
        self.0.map(move |value| value.pow(exponent)).map(Number)
    }

    fn sign(&self, py: Python, timeout: Timeout) -> PyResult<i8> {
        self.0.ask(py, timeout, |value| Ok(value.sign()? as i8))
    }

    fn floor(&self, py: Python, timeout: Timeout) -> PyResult<String> {
        self.0.ask(py, timeout, |value| Ok(hexadecimal(&value.floor()?)))
    }

    fn fraction(&self, py: Python, timeout: Timeout) -> PyResult<Option<(String, String)>> {
        let spelled = |(above, below)| (hexadecimal(&above), hexadecimal(&below));
        self.0.ask(py, timeout, move |value| Ok(value.to_fraction()?.map(spelled)))
    }

    fn digits(&self, py: Python, places: u32, timeout: Timeout) -> PyResult<String> {
        self.0.ask(py, timeout, move |value| Ok(value.digits(places)?))
    }

    fn significant(&self, py: Python, count: u32, timeout: Timeout) -> PyResult<String> {
        self.0.ask(py, timeout, move |value| Ok(bindings::significant(value, count.max(1))?))
    }

    fn describe(&self, py: Python, timeout: Timeout) -> PyResult<String> {
        self.0.ask(py, timeout, |value| Ok(bindings::describe(value)?))
    }
}
