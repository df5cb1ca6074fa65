//! The orders in which powers, long sums and long products are built. They decide an expression's height.

/// `base^exponent`, or `None` for the exponent 0. Run-time and static costs both follow this order of products.
pub(crate) fn by_squaring<T: Clone>(base: T, exponent: u64, mut multiply: impl FnMut(&T, &T) -> T) -> Option<T> {
    let mut square = base;
    let mut rest = exponent;
    let mut product = None;
    while rest > 0 {
        if rest & 1 == 1 {
            product = Some(product.map_or_else(|| square.clone(), |product| multiply(&product, &square)));
        }
        rest >>= 1;
        if rest > 0 {
            square = multiply(&square, &square);
        }
    }
    product
}

/// Combines neighbours in rounds, so that `n` items make a tree of height `ceil(lg n)`.
pub(crate) fn balanced<T, E>(mut items: Vec<T>, mut combine: impl FnMut(T, T) -> Result<T, E>) -> Result<Option<T>, E> {
    while items.len() > 1 {
        let mut round = std::mem::take(&mut items).into_iter();
        while let Some(left) = round.next() {
            items.push(match round.next() {
                Some(right) => combine(left, right)?,
                None => left,
            });
        }
    }
    Ok(items.pop())
}
