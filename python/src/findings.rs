//! A handle to `Findings`. A curve or a path is held as the findings that have just that one.

use std::path::PathBuf;

use pyo3::prelude::*;
use qgc::Real;

use crate::number::Number;
use crate::worker::{Handle, Timeout, Worker};

#[pyclass(frozen, module = "qgc._native")]
pub struct Findings(pub Handle<qgc::Findings>);

/// What is known of a curve or a path without further work.
#[derive(Default, IntoPyObject)]
struct Facts {
    vertices: Vec<Option<usize>>,
    proved_shortest: bool,
    simple: bool,
    is_band: bool,
    class_size: Option<u64>,
    ties: Option<u64>,
}

/// The one curve or path of findings that `curves` or `paths` has made.
enum Only {
    Curve(qgc::Curve),
    Path(qgc::Path),
}

impl Only {
    fn of(findings: &qgc::Findings) -> Only {
        findings.curves().pop().map_or_else(|| Only::Path(findings.paths().remove(0)), Only::Curve)
    }

    fn facts(self) -> Facts {
        match self {
            Only::Curve(curve) => Facts {
                vertices: curve.vertices(),
                proved_shortest: curve.is_proved_shortest(),
                simple: curve.is_simple(),
                is_band: curve.width().is_some(),
                class_size: curve.class_size(),
                ties: None,
            },
            Only::Path(path) => Facts {
                vertices: path.vertices(),
                proved_shortest: path.is_proved_shortest(),
                ties: path.ties(),
                ..Facts::default()
            },
        }
    }

    fn length(self) -> Real {
        match self {
            Only::Curve(curve) => curve.length(),
            Only::Path(path) => path.length(),
        }
    }

    fn points(self) -> Result<Option<Vec<[f64; 3]>>, qgc::Failure> {
        match self {
            Only::Curve(curve) => curve.points_f64(),
            Only::Path(path) => path.points_f64(),
        }
    }

    fn exact_points(self) -> Option<Vec<[Real; 3]>> {
        match self {
            Only::Curve(curve) => curve.points(),
            Only::Path(path) => path.points(),
        }
    }
}

fn each(py: Python, all: Handle<Vec<qgc::Findings>>) -> PyResult<Vec<Findings>> {
    Ok(all.items(py)?.into_iter().map(Findings).collect())
}

#[pymethods]
impl Findings {
    #[staticmethod]
    fn verify(py: Python, json: Vec<u8>, timeout: Timeout) -> PyResult<Vec<Findings>> {
        each(py, Worker::own()?.compute(py, timeout, move |_| Ok(qgc::verify(json)?))?)
    }

    fn reprove(&self, py: Python, timeout: Timeout) -> PyResult<Findings> {
        self.0.compute(py, timeout, |findings| Ok(findings.reprove()?)).map(Findings)
    }

    fn curves(&self, py: Python) -> PyResult<Vec<Findings>> {
        each(py, self.0.map(|findings| findings.curves().iter().map(Into::into).collect())?)
    }

    fn paths(&self, py: Python) -> PyResult<Vec<Findings>> {
        each(py, self.0.map(|findings| findings.paths().iter().map(Into::into).collect())?)
    }

    fn distances(&self, py: Python) -> PyResult<Option<Vec<Option<f64>>>> {
        self.0.ask(py, None, |findings| Ok(findings.distances()))
    }

    fn notes(&self, py: Python) -> PyResult<Vec<String>> {
        self.0.ask(py, None, |findings| Ok(findings.notes().to_vec()))
    }

    fn remarks(&self, py: Python) -> PyResult<Vec<String>> {
        self.0.ask(py, None, |findings| Ok(findings.remarks().to_vec()))
    }

    fn shortfall(&self, py: Python) -> PyResult<Option<String>> {
        self.0.ask(py, None, |findings| Ok(findings.shortfall().map(ToString::to_string)))
    }

    fn to_json(&self, py: Python, timeout: Timeout) -> PyResult<String> {
        self.0.ask(py, timeout, |findings| Ok(findings.to_json()?))
    }

    fn to_svg(&self, py: Python, timeout: Timeout) -> PyResult<String> {
        self.0.ask(py, timeout, |findings| Ok(findings.to_svg()?))
    }

    fn save(&self, py: Python, path: PathBuf, timeout: Timeout) -> PyResult<()> {
        self.0.ask(py, timeout, move |findings| Ok(findings.save(path)?))
    }

    fn facts(&self, py: Python) -> PyResult<Facts> {
        self.0.ask(py, None, |findings| Ok(Only::of(findings).facts()))
    }

    fn length(&self) -> PyResult<Number> {
        self.0.map(|findings| Only::of(findings).length()).map(Number)
    }

    /// Zero unless it is the middle of a band.
    fn width(&self) -> PyResult<Number> {
        self.0.map(|findings| findings.curves().first().and_then(qgc::Curve::width).unwrap_or_default()).map(Number)
    }

    fn points(&self, py: Python, timeout: Timeout) -> PyResult<Option<Vec<[f64; 3]>>> {
        self.0.ask(py, timeout, |findings| Ok(Only::of(findings).points()?))
    }

    /// Three to a point. There are none if the surface has no coordinates in space.
    fn exact_coordinates(&self, py: Python) -> PyResult<Vec<Number>> {
        let all = self.0.map(|findings| Only::of(findings).exact_points().unwrap_or_default().into_flattened())?;
        Ok(all.items(py)?.into_iter().map(Number).collect())
    }
}
