//! The wedges laid flat, on enclosures at once and on exact numbers when something asks for them.
//!
//! In the source plane, the source is at 0 and each point lies where its shortest path develops to. Lengths are in units
//! of the longest edge.

use std::cell::OnceCell;
use std::rc::Rc;

use super::plane::{Charts, Complex, Motion};
use super::rays::{Rays, side_length};
use crate::real::{Budget, Error, Real, Wide};
use crate::surface::scalar::Scalar;
use crate::surface::{Surface, chart};

pub(super) struct Layout<T> {
    /// The frame of the last corner of each ray, in the source plane. Ray 0 comes again at the end, after a full lap.
    ends: Vec<Motion<T>>,
    /// For each wedge, the rigid motion from the source plane to the plane of its region.
    pub in_region: Vec<Motion<T>>,
}

impl<T> Layout<T> {
    pub fn tip(&self, ray: usize) -> &Complex<T> {
        &self.ends[ray].origin
    }

    /// The image of the source that a wedge has in the plane of its region.
    pub fn image(&self, wedge: usize) -> &Complex<T> {
        &self.in_region[wedge].origin
    }
}

/// The rays on their surface, and their layouts.
pub(super) struct Wedges {
    pub surface: Rc<Surface>,
    pub rays: Rays,
    pub unit: Real,
    pub is_source_curved: bool,
    /// Enclosures of about 100 bits, which settle most signs.
    pub quick: Layout<Wide>,
    exact: OnceCell<Layout<Real>>,
}

impl Wedges {
    pub fn new(surface: Rc<Surface>, rays: Rays, unit: Real, is_source_curved: bool) -> Result<Wedges, Error> {
        let quick = Layout { ends: Vec::new(), in_region: Vec::new() };
        let mut wedges = Wedges { surface, rays, unit, is_source_curved, quick, exact: OnceCell::new() };
        wedges.quick = wedges.lay_out(|_, ray| wedges.rays.all[ray].developed.clone())?;
        // Features far below the surface's size cost digits, which balls can make up.
        if !wedges.quick.ends.iter().chain(&wedges.quick.in_region).all(|motion| motion.origin.is_sharp()) {
            let exact = wedges.exact()?;
            wedges.quick = Layout { ends: enclosed(&exact.ends)?, in_region: enclosed(&exact.in_region)? };
        }
        Ok(wedges)
    }

    pub fn exact(&self) -> Result<&Layout<Real>, Error> {
        if let Some(layout) = self.exact.get() {
            return Ok(layout);
        }
        let layout = self.lay_out(|charts, ray| charts.develop(&self.rays.all[ray].legs))?;
        Ok(self.exact.get_or_init(|| layout))
    }

    /// The vector of the first side of each corner of the fan, in the source plane.
    pub fn fan_axes<T: Scalar>(&self, charts: &mut Charts<T>) -> Vec<Complex<T>> {
        let fan = &self.rays.fan;
        let mut axes = vec![Complex::real(T::of(&side_length(&self.surface, fan[0], &self.unit)))];
        for (index, &corner) in fan[..fan.len() - 1].iter().enumerate() {
            let closes_up = index + 2 == fan.len() && !self.is_source_curved;
            axes.push(if closes_up { axes[0].clone() } else { axes[index].times(&charts.rotation(corner)) });
        }
        axes
    }

    /// `develop` gives the frame of a ray's last corner within that of its first.
    fn lay_out<T: Scalar>(&self, develop: impl Fn(&mut Charts<T>, usize) -> Motion<T>) -> Result<Layout<T>, Error> {
        let rays = &self.rays;
        let mut charts = Charts::new(&self.surface);
        let axes = self.fan_axes(&mut charts);
        let mut ends = Vec::new();
        for (ray, fan_index) in rays.all.iter().map(|ray| ray.fan_index).enumerate().chain([(0, axes.len() - 1)]) {
            Budget::check()?;
            let Motion { origin, axis } = develop(&mut charts, ray);
            ends.push(Motion { origin: axes[fan_index].times(&origin), axis: axes[fan_index].times(&axis) });
        }

        let mut layout = Layout { ends, in_region: vec![Motion::identity(); rays.len()] };
        // A region's first wedge stays where it is, and each of the others is hinged on the one before.
        for pair in rays.regions.iter().flat_map(|region| region.windows(2)) {
            Budget::check()?;
            let hinge = self.hinge(&layout, &mut charts, pair[0] + 1, pair[1])?;
            layout.in_region[pair[1]] = layout.in_region[pair[0]].after(&hinge);
        }
        Ok(layout)
    }

    /// Two rays reach one vertex, or they are the same ray. This rigid motion moves the wedge on the left of `to` so that
    /// it joins the wedge on the right of `from` behind that vertex.
    pub fn hinge<T: Scalar>(
        &self,
        layout: &Layout<T>,
        charts: &mut Charts<T>,
        from: usize,
        to: usize,
    ) -> Result<Motion<T>, Error> {
        let (start, end) = (self.rays.all[from].end(), self.rays.all[to].end());
        let mut turn = match self.rays.are_in_order_at_one_corner(&self.surface, from, to)? {
            true => Complex::one(),
            false => charts.rotation_between(start, end),
        };
        if from != to {
            let squared_side = T::of(&(chart::squared_length::<Real>(&self.surface, end) / (&self.unit * &self.unit)));
            turn = turn.times(&layout.ends[from].axis).times_conjugate(&layout.ends[to].axis).over(&squared_side);
        }
        Ok(Motion::taking(layout.tip(to), layout.tip(from), turn))
    }
}

fn enclosed(motions: &[Motion<Real>]) -> Result<Vec<Motion<Wide>>, Error> {
    let sharply = |z: &Complex<Real>| {
        // These leave balls on the nodes that are as narrow as they need to be.
        z.x.approx(110)?;
        z.y.approx(110)?;
        Ok::<_, Error>(z.enclosed())
    };
    motions.iter().map(|motion| Ok(Motion { origin: sharply(&motion.origin)?, axis: sharply(&motion.axis)? })).collect()
}
