//! The affine maps with which a scene places its meshes. They are applied exactly.

use super::soup::{Position, Read, Soup, in_lowest_terms};
use crate::real::Real;
use crate::surface::Point;
use crate::surface::scalar::{cross, dot};

/// The most points and triangles in a scene. A small file can place one mesh very many times.
pub(super) const MAX_SCENE_ITEMS: usize = 1 << 22;

/// The images of the three axes and of the origin. The identity has none, so that it leaves numbers as they are.
#[derive(Clone, Default)]
pub(super) struct Placement {
    columns: Option<[Point; 4]>,
}

/// Points and triangles, before they are placed.
#[derive(Default)]
pub(super) struct Mesh {
    pub points: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
}

fn is_integer(x: &Real, n: i32) -> bool {
    x.as_leaf() == Some(n.into())
}

/// The sum of the products, without the terms and factors that change nothing.
fn combination<'a>(terms: impl Iterator<Item = (&'a Real, &'a Real)>, offset: &Real) -> Real {
    let terms = terms.filter(|(a, b)| !is_integer(a, 0) && !is_integer(b, 0));
    let products = terms.map(|(factor, x)| if is_integer(factor, 1) { x.clone() } else { factor * x });
    products.chain(Some(offset.clone()).filter(|offset| !is_integer(offset, 0))).sum()
}

impl Placement {
    pub fn new(columns: [Point; 4]) -> Placement {
        let is_identity =
            (0..4).all(|column| (0..3).all(|row| is_integer(&columns[column][row], (row == column).into())));
        Placement { columns: (!is_identity).then_some(columns) }
    }

    /// The rotation of a quaternion `x, y, z, w`. Files round those, so it is divided by its length to be an isometry.
    pub fn rotation([x, y, z, w]: &[Real; 4]) -> Read<Placement> {
        if [x, y, z].iter().all(|part| is_integer(part, 0)) {
            return Ok(Placement::default());
        }
        let norm = x * x + y * y + z * z + w * w;
        let diagonal = |a: &Real, b: &Real| in_lowest_terms(1 - 2 * (a * a + b * b) / &norm);
        let mixed = |product: Real, twist: Real| in_lowest_terms(2 * (product + twist) / &norm);
        Ok(Placement::new([
            [diagonal(y, z)?, mixed(x * y, z * w)?, mixed(x * z, -(y * w))?],
            [mixed(x * y, -(z * w))?, diagonal(x, z)?, mixed(y * z, x * w)?],
            [mixed(x * z, y * w)?, mixed(y * z, -(x * w))?, diagonal(x, y)?],
            [0, 0, 0].map(Real::from),
        ]))
    }

    fn apply(&self, vector: &Point, is_point: bool) -> Point {
        let Some([axes @ .., origin]) = &self.columns else { return vector.clone() };
        let offset = |row: usize| if is_point { origin[row].clone() } else { 0.into() };
        [0, 1, 2].map(|row| combination(axes.iter().map(|axis| &axis[row]).zip(vector), &offset(row)))
    }

    /// `inner` first, and then this one.
    pub fn after(&self, inner: &Placement) -> Placement {
        match &inner.columns {
            Some(columns) => Placement::new([0, 1, 2, 3].map(|column| self.apply(&columns[column], column == 3))),
            None => self.clone(),
        }
    }

    /// Adds a copy of `mesh` to `soup`. A mirror image is turned over, so that it still faces outwards.
    pub fn place(&self, mesh: &Mesh, at: Position, soup: &mut Soup) -> Read<()> {
        if soup.points.len() + soup.faces.len() + mesh.points.len() + mesh.triangles.len() > MAX_SCENE_ITEMS {
            return at.error(format!("the scene is past the limit of {MAX_SCENE_ITEMS} points and triangles"));
        }
        let is_mirrored = match &self.columns {
            Some([x, y, z, _]) => dot(&cross(x, y), z).sign()?.is_lt(),
            None => false,
        };

        let first = soup.points.len() as u32;
        soup.has_computed_points |= self.columns.is_some();
        mesh.points.iter().try_for_each(|point| soup.add_point(self.apply(point, true), at))?;
        for &[a, b, c] in &mesh.triangles {
            soup.add_face(if is_mirrored { [a, c, b] } else { [a, b, c] }.map(|vertex| first + vertex), at);
        }
        Ok(())
    }
}
