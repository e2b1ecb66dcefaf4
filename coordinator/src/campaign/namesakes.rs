//! Users' own names that a problem has since taken for a parameter: see [`ADDED_PARAMETERS`].
//!
//! A parameter of a user's solver stays that solver's, and the experiment's problem does without
//! it. A column of an index stays a label if nothing in it looks meant for the parameter.

use linelab_core::input::Sheet;
use linelab_core::line::parameters::MACHINES;
use linelab_core::{Kind, Parameter, Params, Value};
use linelab_external::Sense;
use linelab_registry::ADDED_PARAMETERS;
use linelab_results::Digest;

use super::identity::CaseIdentity;
use super::plan::json;

/// A word with at most this many wrong letters is taken for a misspelt choice, which is an error.
/// More would catch more slips, and refuse more labels.
const MOST_WRONG_LETTERS: usize = 2;

/// The names of the rules on machines in Makssoud's thesis. As labels, they would all be solved as
/// `free`.
const MAKSSOUDS_RULES: [&str; 4] = ["m1", "m2", "m3", "m4"];

/// Whether some cell of a column is a value of the parameter, or a faulty attempt at one.
pub(super) fn is_meant_for(parameter: &Parameter, sheet: &Sheet, column: usize) -> bool {
    let mut rows = sheet.rows.iter();
    let is_blank = rows.clone().all(|row| row.cells[column].is_empty());
    is_blank
        || rows.any(|row| {
            let cell = row.cells[column].to_lowercase();
            match parameter.kind {
                _ if parameter.name == MACHINES.name && MAKSSOUDS_RULES.contains(&&*cell) => true,
                Kind::Choice([]) => true,
                Kind::Choice(choices) => choices.iter().any(|choice| resembles(&cell, choice)),
                Kind::Flag => matches!(Value::guess(&cell), Value::Flag(_)),
                _ => sheet.number(row, column).is_ok(),
            }
        })
}

fn resembles(word: &str, choice: &str) -> bool {
    let has_letters = word.chars().any(char::is_alphabetic);
    has_letters && strsim::osa_distance(word, &choice.to_lowercase()) <= MOST_WRONG_LETTERS
}

/// Whether a task's `params` may hold a solver's own parameter that its problem would misread.
pub(crate) fn may_have_namesake(params: &Params) -> bool {
    let mut names = ADDED_PARAMETERS.iter();
    names.any(|name| params.get(name).is_some())
}

/// Those of a stored task's `params` that make its case.
///
/// The task does not say which of them are its solver's own. But its `case_key` is a hash of just
/// the others, so the choice of added parameters that gives this hash is the right one.
pub(crate) fn params_of_case(
    problem: &str,
    instance: Digest,
    case_key: Digest,
    params: &Params,
) -> Params {
    let Ok(declaring) = linelab_registry::problem(problem) else {
        return params.clone();
    };
    let mut choices = vec![Params::default()];
    for Parameter { name, .. } in declaring.parameters() {
        let Some(value) = params.get(name) else {
            continue;
        };
        let mut without = Vec::new();
        if ADDED_PARAMETERS.contains(name) {
            without = choices.clone();
        }
        for choice in &mut choices {
            choice.set(name, value.clone());
        }
        choices.extend(without);
    }
    let of_case = choices.into_iter().find(|choice| {
        let case = CaseIdentity {
            instance,
            problem,
            params: &json(choice),
            sense: Sense::Minimise,
        };
        case.key() == case_key
    });
    of_case.unwrap_or_else(|| params.clone())
}
