//! A surface's lengths and angles in doubles, kept from one question to the next.
//!
//! They take longer to find than a short path does, and programs ask about one surface many times. Only the latest
//! surface's are kept, which bounds their memory.

use std::cell::{OnceCell, RefCell};
use std::rc::{Rc, Weak};

use super::triangulation::Triangulation;
use crate::real::{Enclosure, Error};
use crate::search::metric::Metric;
use crate::surface::Surface;

pub(super) struct Measurements {
    /// While this is held, the surface cannot change and no other can take its address.
    surface: Weak<Surface>,
    pub triangulation: Triangulation,
    /// Distances alone seldom need it.
    for_sweep: OnceCell<SweepMetric>,
}

pub(super) struct SweepMetric {
    pub metric: Metric,
    /// The metric's unit of length, in the triangulation's.
    pub scale: Enclosure,
}

thread_local! {
    static LATEST: RefCell<Option<Rc<Measurements>>> = const { RefCell::new(None) };
}

impl Measurements {
    pub fn of(surface: &Rc<Surface>) -> Result<Rc<Measurements>, Error> {
        let known = LATEST.take().filter(|latest| latest.surface.as_ptr() == Rc::as_ptr(surface));
        let measurements = match known {
            Some(known) => known,
            None => Rc::new(Measurements {
                surface: Rc::downgrade(surface),
                triangulation: Triangulation::of(surface)?,
                for_sweep: OnceCell::new(),
            }),
        };
        LATEST.set(Some(measurements.clone()));
        Ok(measurements)
    }

    /// `surface` must be the one that was measured.
    pub fn for_sweep(&self, surface: &Surface) -> Result<&SweepMetric, Error> {
        if let Some(known) = self.for_sweep.get() {
            return Ok(known);
        }
        let (metric, unit) = Metric::without_curvatures(surface)?;
        let scale = (unit / &self.triangulation.unit).tight_enclosure()?;
        Ok(self.for_sweep.get_or_init(|| SweepMetric { metric, scale }))
    }
}
