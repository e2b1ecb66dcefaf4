//! Taking apart a label that joins several names.

/// How a start of the label divides into names.
#[derive(Clone)]
enum Reading {
    Impossible,
    /// The indexes of the names.
    Only(Vec<usize>),
    Ambiguous,
}

/// The indexes of the names that make up a label. A name may hold the separator, so all ways to
/// read the label are tried, and there must be exactly one.
pub(super) fn split(label: &str, separator: &str, names: &[String]) -> Option<Vec<usize>> {
    if label.is_empty() {
        return Some(Vec::new());
    }
    let text = format!("{label}{separator}");
    let mut readings = vec![Reading::Impossible; text.len() + 1];
    readings[0] = Reading::Only(Vec::new());
    for start in 0..text.len() {
        let so_far = readings[start].clone();
        if matches!(so_far, Reading::Impossible) {
            continue;
        }
        for (index, name) in names.iter().enumerate() {
            let rest = text[start..].strip_prefix(name.as_str());
            let Some(rest) = rest.and_then(|rest| rest.strip_prefix(separator)) else {
                continue;
            };
            let end = text.len() - rest.len();
            readings[end] = match (&so_far, &readings[end]) {
                (Reading::Only(before), Reading::Impossible) => {
                    Reading::Only([before.as_slice(), &[index]].concat())
                }
                _ => Reading::Ambiguous,
            };
        }
    }
    match readings.pop()? {
        Reading::Only(indexes) => Some(indexes),
        _ => None,
    }
}
