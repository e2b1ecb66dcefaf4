//! Values that are swept together, and what each method makes of them.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use indexmap::IndexMap;
use linelab_core::Params;
use serde::{Deserialize, Serialize};

use super::{Arm, Item};

/// One entry of an experiment's `combinations`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Combination {
    /// What tables show: the name that it was given, or else its values.
    pub name: String,
    /// Its own method, or else those of the experiment's `method`.
    pub methods: Vec<String>,
    /// No axis has any of these.
    pub params: Params,
}

/// The combinations that one method cannot tell apart, since it reads the same values of them.
#[derive(Clone, Default)]
pub(super) struct Variant<'a> {
    /// What its tasks show as their combination.
    pub name: Option<Arc<str>>,
    /// Empty for a method that no combination applies to.
    pub combinations: Vec<&'a Combination>,
    pub values: Params,
}

/// The variants of a method, of which there is at least one.
pub(super) fn variants<'a>(
    all: &'a [Combination],
    method: &String,
    reads: impl Fn(&str) -> bool,
) -> Vec<Variant<'a>> {
    let mut by_values: IndexMap<Params, Vec<&Combination>> = IndexMap::new();
    for combination in all.iter().filter(|one| one.methods.contains(method)) {
        let mut values = combination.params.clone();
        values.0.retain(|name, _| reads(name));
        by_values.entry(values).or_default().push(combination);
    }
    let mut variants = Vec::new();
    for (values, combinations) in by_values {
        variants.push(Variant {
            name: variant_name(&values, &combinations),
            combinations,
            values,
        });
    }
    if variants.is_empty() {
        variants.push(Variant::default());
    }
    variants
}

/// Tasks that stand for several combinations are named after one only if it has just their values.
fn variant_name(values: &Params, combinations: &[&Combination]) -> Option<Arc<str>> {
    if let Some(whole) = combinations.iter().find(|one| one.params == *values) {
        return Some(whole.name.as_str().into());
    }
    match combinations {
        _ if values.0.is_empty() => None,
        [only] => Some(only.name.as_str().into()),
        _ => Some(values.to_string().into()),
    }
}

/// For each arm, the earlier arms that have the same tasks on this item. That happens where one
/// combination sets a value that another leaves to the item or to a default.
pub(super) fn earlier_twins<'a>(arms: &'a [Arm<'a>], item: &Item) -> Vec<Vec<&'a Arm<'a>>> {
    let all_values = arms.iter().map(|arm| &arm.variant.values);
    let names: BTreeSet<_> = all_values.flat_map(|values| values.0.keys()).collect();
    let mut by_values: HashMap<_, Vec<&Arm>> = HashMap::new();
    let mut twins = Vec::new();
    for arm in arms {
        // No axis has these names, so every setting gives them the same values.
        let values: Vec<_> = names.iter().map(|name| arm.value(name, 0, item)).collect();
        let alike = by_values.entry((&arm.method, values)).or_default();
        twins.push(alike.clone());
        alike.push(arm);
    }
    twins
}

/// A warning for each combination that another one leaves without tasks on this item.
pub(crate) fn twin_warnings(arms: &[Arm], item: &Item) -> Vec<String> {
    let mut warnings = Vec::new();
    for (arm, twins) in arms.iter().zip(earlier_twins(arms, item)) {
        if let (Some(name), Some(first)) = (&arm.variant.name, twins.first()) {
            let method = &arm.method;
            let other = match &first.variant.name {
                Some(other) => format!("`{other}`"),
                None => "no combination".into(),
            };
            warnings.push(format!(
                "the combination `{name}` gives `{method}` the same tasks as {other}, \
                 which tables show them under"
            ));
        }
    }
    warnings
}
