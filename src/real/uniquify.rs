//! The paper's uniquification: one node for each distinct root value.

use super::tape::Tape;
use super::{Budget, Error, Kind, Real, pool};

/// An expression with its height.
#[derive(Clone)]
struct Measured {
    value: Real,
    height: u64,
}

impl Real {
    /// An equal expression in which no two root nodes have the same value. It is no higher than this one.
    pub fn uniquify(&self) -> Result<Real, Error> {
        // This fails if the value is undefined.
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

    /// Rebuilds the expression on the lowest roots so far, and says whether it found a lower one for some value.
    /// `classes` holds those roots, sorted by value.
    fn merge_roots(&self, classes: &mut Vec<Measured>) -> Result<(Real, bool), Error> {
        let mut improved = false;
        let mut merged = Tape::whole([self]).fold(|step, operands: &[&Measured]| {
            let height = operands.iter().map(|operand| operand.height + 1).max().unwrap_or(0);
            let root = match (step.node.kind(), operands) {
                (Kind::Binary(op, ..), [a, b]) => {
                    return Ok(Measured { value: Real::binary(*op, &a.value, &b.value), height });
                }
                (Kind::Root(degree, _), [a]) => a.value.root(*degree),
                (Kind::Cosine(_), _) => step.node.clone(),
                (Kind::PolynomialRoot(root), coefficients) => {
                    let coefficients: Vec<Real> = coefficients.iter().map(|operand| operand.value.clone()).collect();
                    pool::polynomial_root(&coefficients, root.index, root.bracket())
                }
                _ => return Ok::<_, Error>(Measured { value: step.node.clone(), height: 0 }),
            };

            Budget::check()?;
            let place = match locate(classes, &root)? {
                Ok(place) => place,
                Err(place) => {
                    classes.insert(place, Measured { value: root.clone(), height });
                    place
                }
            };
            let lowest = &mut classes[place];
            if height < lowest.height {
                *lowest = Measured { value: root, height };
                improved = true;
            }
            Ok(lowest.clone())
        })?;
        Ok((merged.swap_remove(0).value, improved))
    }
}

/// A binary search whose comparisons may be undecided.
fn locate(classes: &[Measured], root: &Real) -> Result<Result<usize, usize>, Error> {
    let mut failure = None;
    let place = classes.binary_search_by(|class| {
        class.value.compare(root).unwrap_or_else(|error| {
            failure = Some(error);
            std::cmp::Ordering::Equal
        })
    });
    failure.map_or(Ok(place), Err)
}
