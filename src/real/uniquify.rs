//! The paper's uniquification: one node for each distinct root value.

use super::tape::Tape;
use super::{Budget, Error, Kind, Real, pool};

/// One root value, with the lowest expression for it so far.
struct Class {
    lowest: Real,
    height: u64,
}

impl Real {
    /// An equal expression in which no two root nodes have the same value. It is no higher than this one.
    pub fn uniquify(&self) -> Result<Real, Error> {
        self.scaled_bounds(0)?;
        let mut classes = Vec::new();
        // A pass may find a lower root only after it has used a higher one. The next pass then starts from the lower.
        loop {
            let (merged, improved) = self.merge_roots(&mut classes)?;
            if !improved {
                return Ok(merged);
            }
        }
    }

    /// `classes` is sorted by value.
    fn merge_roots(&self, classes: &mut Vec<Class>) -> Result<(Real, bool), Error> {
        let mut improved = false;
        let mut merged = Tape::whole([self]).fold(|step, operands: &[&(Real, u64)]| {
            let height = operands.iter().map(|(_, height)| height + 1).max().unwrap_or(0);
            let root = match (step.node.kind(), operands) {
                (Kind::Binary(op, ..), [(a, _), (b, _)]) => return Ok((Real::binary(*op, a, b), height)),
                (Kind::Root(degree, _), [(a, _)]) => a.root(*degree),
                (Kind::Cosine(_), _) => step.node.clone(),
                (Kind::PolynomialRoot(root), coefficients) => {
                    let coefficients: Vec<Real> = coefficients.iter().map(|(value, _)| value.clone()).collect();
                    pool::polynomial_root(&coefficients, root.index, root.bracket())
                }
                _ => return Ok::<_, Error>((step.node.clone(), 0)),
            };
            Budget::check()?;
            let place = match locate(classes, &root)? {
                Ok(place) => place,
                Err(place) => {
                    classes.insert(place, Class { lowest: root.clone(), height });
                    place
                }
            };
            let class = &mut classes[place];
            if height < class.height {
                *class = Class { lowest: root, height };
                improved = true;
            }
            Ok((class.lowest.clone(), class.height))
        })?;
        Ok((merged.swap_remove(0).0, improved))
    }
}

fn locate(classes: &[Class], root: &Real) -> Result<Result<usize, usize>, Error> {
    let mut failure = None;
    let place = classes.binary_search_by(|class| {
        class.lowest.compare(root).unwrap_or_else(|error| {
            failure = Some(error);
            std::cmp::Ordering::Equal
        })
    });
    failure.map_or(Ok(place), Err)
}
