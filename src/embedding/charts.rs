//! The surface's faces in floating point, each in a plane of its own, and their first triangulation.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::alexandrov::precise::Precise;
use super::alexandrov::triangulation::Triangulation;
use super::alexandrov::vectors::Complex;
use crate::real::{Budget, Error, Real};
use crate::surface::topology::{Corner, Topology};
use crate::surface::{Surface, chart, parameters};

/// Coordinates are rounded to so many binary places, which leaves a tiny face all its digits too.
const PLACES: i32 = 190;

pub(super) struct Charts {
    /// The unit is 2 to this power, and near the longest edge.
    pub scale: i64,
    /// Each is measured from its face's first corner.
    pub corners: Vec<Complex>,
    /// That first corner, for each face.
    origins: Vec<Complex>,
}

fn precise(x: &Real) -> Result<Precise, Error> {
    let (scaled, _) = x.scaled_bounds(PLACES as u64)?;
    let head = scaled.to_f64().unwrap_or(f64::INFINITY);
    let tail = BigInt::from_f64(head).and_then(|head| (scaled - head).to_f64()).unwrap_or(0.0);
    Ok((Precise::from(head) + tail.into()) * 2f64.powi(-PLACES))
}

impl Charts {
    pub fn of(surface: &Surface) -> Result<Charts, Error> {
        let scale = parameters::longest_edge(surface)?.log2()?.round() as i64;
        let unit = Real::from(2).pow(scale);
        let point =
            |[x, y]: [Real; 2]| Ok::<_, Error>(Complex { x: precise(&(x / &unit))?, y: precise(&(y / &unit))? });
        let mut charts = Charts { scale, corners: Vec::new(), origins: Vec::new() };
        for face in 0..surface.topology.face_count() {
            Budget::check()?;
            let polygon = chart::polygon(surface, face);
            charts.origins.push(point(polygon[0].clone())?);
            for [x, y] in &polygon {
                charts.corners.push(point([x - &polygon[0][0], y - &polygon[0][1]])?);
            }
        }
        Ok(charts)
    }

    pub fn face(&self, topology: &Topology, face: u32) -> &[Complex] {
        let corners = topology.faces.corners(face);
        &self.corners[corners.start as usize..corners.end as usize]
    }

    pub fn segment(&self, topology: &Topology, side: Corner) -> [Complex; 2] {
        [side, topology.next(side)].map(|corner| self.corners[corner as usize])
    }

    pub fn station(&self, topology: &Topology, (side, along): (Corner, f64)) -> Complex {
        let [from, to] = self.segment(topology, side);
        from.towards(to, along.into())
    }

    /// A point in the coordinates that its face was given in, apart from the unit.
    pub fn in_own_plane(&self, face: u32, point: Complex) -> [f64; 2] {
        let Complex { x, y } = point + self.origins[face as usize];
        [x, y].map(Precise::rounded)
    }

    /// A point's coordinates when the first side of its face runs from (0, 0) to (1, 0).
    pub fn against_side(&self, first: Corner, point: Complex) -> [f64; 2] {
        let side = self.corners[first as usize + 1];
        [side.dot(point), side.cross(point)].map(|product| (product / side.squared_length()).rounded())
    }

    /// A face that is no triangle is cut up from a new vertex in its middle, which suits straight corners too. The
    /// triangles keep their faces' planes, and the first lies in face 0.
    pub fn triangulation(&self, topology: &Topology) -> Triangulation {
        let mut corners = Vec::new();
        let mut twins = Vec::new();
        let mut vertex_count = topology.vertex_count() as usize;
        // The number that each side of the surface has as a side of a triangle.
        let mut sides = Vec::new();
        let content = |corner: Corner| (topology.vertex(corner) as usize, self.corners[corner as usize]);
        for face in 0..topology.face_count() {
            let first = corners.len();
            let size = topology.faces.get(face).len();
            if size == 3 {
                sides.extend(first..first + 3);
                corners.extend(topology.faces.corners(face).map(content));
                twins.extend([0; 3]);
                continue;
            }
            let middle = (vertex_count, Complex::mean(self.face(topology, face)));
            vertex_count += 1;
            for (index, side) in topology.faces.corners(face).enumerate() {
                sides.push(corners.len());
                corners.extend([content(side), content(topology.next(side)), middle]);
                let [after, before] = [index + 1, index + size - 1].map(|other| first + 3 * (other % size));
                twins.extend([0, after + 2, before + 1]);
            }
        }

        for side in topology.corners() {
            twins[sides[side as usize]] = sides[topology.twin(side) as usize];
        }
        let (vertices, positions) = corners.into_iter().unzip();
        Triangulation::new(vertices, twins, positions)
    }
}
