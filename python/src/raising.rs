//! Failures in a form that can leave a worker, and the exception for each.

use std::time::Instant;

use pyo3::PyErr;

mod exceptions {
    pyo3::import_exception!(qgc.errors, Error);
    pyo3::import_exception!(qgc.errors, InputError);
    pyo3::import_exception!(qgc.errors, TimeLimitError);
    pyo3::import_exception!(qgc.errors, UndecidedError);
    pyo3::import_exception!(qgc.errors, UndefinedError);
}

pub enum Fault {
    Input(String),
    Undefined(String),
    Undecided(String),
    OutOfTime(String),
    Forked,
    Panicked,
}

impl Fault {
    /// What is undecided once the deadline has passed is put down to that.
    pub fn at(self, deadline: Option<Instant>) -> Fault {
        match self {
            Fault::Undecided(text) if deadline.is_some_and(|deadline| deadline <= Instant::now()) => {
                Fault::OutOfTime(text)
            }
            other => other,
        }
    }
}

impl From<qgc::Failure> for Fault {
    fn from(failure: qgc::Failure) -> Fault {
        if failure.is_undecided() { Fault::Undecided(failure.to_string()) } else { Fault::Input(failure.to_string()) }
    }
}

impl From<qgc::Error> for Fault {
    fn from(error: qgc::Error) -> Fault {
        match error {
            qgc::Error::Undefined(_) => Fault::Undefined(error.to_string()),
            _ => Fault::Undecided(error.to_string()),
        }
    }
}

impl From<qgc::RootsError> for Fault {
    fn from(error: qgc::RootsError) -> Fault {
        match error {
            qgc::RootsError::Number(error) => error.into(),
            _ => Fault::Input(error.to_string()),
        }
    }
}

impl From<Fault> for PyErr {
    fn from(fault: Fault) -> PyErr {
        match fault {
            Fault::Input(text) => exceptions::InputError::new_err(text),
            Fault::Undefined(text) => exceptions::UndefinedError::new_err(text),
            Fault::Undecided(text) => exceptions::UndecidedError::new_err(text),
            Fault::OutOfTime(text) => exceptions::TimeLimitError::new_err(text),
            Fault::Forked => exceptions::Error::new_err(
                "this object was made before the process was forked\n  help: pass it as an argument, which pickles it",
            ),
            Fault::Panicked => exceptions::Error::new_err("qgc met a fault of its own; please report it"),
        }
    }
}
