//! Working out the formulas that `qgc cost` prints.

/// The value of a formula, given those of its letters and of terms such as `H(x)`. There is none if one is missing.
pub fn value(formula: &str, atom: &mut dyn FnMut(&str) -> Option<f64>) -> Option<f64> {
    let (terms, factors) = (split(formula, " + "), split(formula, "·"));
    if terms.len() > 1 {
        return all(&terms, atom).map(|terms| terms.iter().sum());
    }
    if factors.len() > 1 {
        return all(&factors, atom).map(|factors| factors.iter().product());
    }
    let inside = |open: &str, close: &str| formula.strip_prefix(open)?.strip_suffix(close);
    let (digits, rest) =
        formula.split_at(formula.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(formula.len()));
    if let Some(exponent) = rest.strip_prefix('^') {
        Some(digits.parse::<f64>().ok()?.powf(exponent.parse().ok()?))
    } else if !digits.is_empty() {
        Some(digits.parse::<f64>().ok()? * if rest.is_empty() { 1.0 } else { value(rest, atom)? })
    } else if let Some((base, exponent)) = power(formula) {
        Some(value(base, atom)?.powi(exponent))
    } else if let Some(choices) = inside("max(", ")") {
        all(&split(choices, ", "), atom)?.into_iter().reduce(f64::max)
    } else if let Some(operand) = inside("⌈lg(", ")⌉").or(inside("⌈lg ", "⌉")) {
        Some(value(operand, atom)?.max(1.0).log2().ceil())
    } else {
        atom(formula)
    }
}

/// Every part is worked out, so that `atom` hears of them all.
fn all(parts: &[&str], atom: &mut dyn FnMut(&str) -> Option<f64>) -> Option<Vec<f64>> {
    parts.iter().map(|part| value(part, atom)).collect::<Vec<_>>().into_iter().collect()
}

fn power(formula: &str) -> Option<(&str, i32)> {
    let written_out = || formula.rsplit_once('^').and_then(|(base, exponent)| Some((base, exponent.parse().ok()?)));
    formula
        .strip_suffix('²')
        .map(|base| (base, 2))
        .or(formula.strip_suffix('³').map(|base| (base, 3)))
        .or_else(written_out)
}

/// At the separators that are outside all brackets.
fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, c) in text.char_indices() {
        depth += i32::from("(⌈".contains(c)) - i32::from(")⌉".contains(c));
        if depth == 0 && at >= start && text[at..].starts_with(separator) {
            parts.push(&text[start..at]);
            start = at + separator.len();
        }
    }
    parts.push(&text[start..]);
    parts
}

#[test]
fn formulas_are_read_as_they_are_meant() {
    let mut atom = |name: &str| [("k", 5.0), ("H(a, b)", 7.0)].iter().find(|pair| pair.0 == name).map(|pair| pair.1);
    assert_eq!(value("max(H(a, b) + 1, 3) + 2k²·⌈lg(k + 4)⌉ + 3⌈lg k⌉", &mut atom), Some(8.0 + 200.0 + 9.0));
    assert_eq!(value("k + m", &mut atom), None);
}
