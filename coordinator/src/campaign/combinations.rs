//! Resolving and validating an experiment's `combinations`.

use std::collections::{HashMap, HashSet};

use linelab_core::input::Spanned;
use linelab_core::{InputError, Params, Value};

use super::experiment::Resolver;
use super::plan::{Arm, Combination, Experiment};
use super::reader::Reader;
use super::sets::Sets;
use super::shapes::{Assignments, Sweep, Text};
use super::sweep;

const METHOD: &str = "method";
const NAME: &str = "name";
/// Keys of an experiment that an entry may be thought to take. An external problem would accept
/// them as parameters, to no effect.
const OTHER_AXES: [&str; 3] = ["seed", "repeat", "sets"];
/// What tables show for an entry that has neither a name nor a value.
const NAME_OF_EMPTY: &str = "defaults";

/// The parameter that a key of an entry sets, if it sets one.
fn parameter_name(key: &Text) -> Option<&str> {
    match key.get_ref().as_str() {
        METHOD | NAME => None,
        other => Some(other.strip_prefix("params.").unwrap_or(other)),
    }
}

impl Resolver<'_> {
    /// The entries of `combinations`, as they are written.
    pub(super) fn entries(&self) -> &[Spanned<Assignments>] {
        match &self.file.combinations {
            Some(entries) => entries.get_ref(),
            None => &[],
        }
    }

    /// The method that an entry names, if any.
    pub(super) fn method_of(&self, entry: &Assignments) -> Result<Option<Text>, InputError> {
        self.text_in(entry, METHOD)
    }

    fn text_in(&self, entry: &Assignments, wanted: &str) -> Result<Option<Text>, InputError> {
        let Some((_, written)) = entry.iter().find(|(key, _)| key.get_ref() == wanted) else {
            return Ok(None);
        };
        self.single_value(written)?;
        let text = sweep::names(self.source, written)?.concat();
        Ok(Some(Spanned::new(written.span(), text)))
    }

    fn single_value<'b>(&self, written: &'b Spanned<Sweep>) -> Result<&'b Value, InputError> {
        match written.get_ref() {
            Sweep::Values(values) if values.len() == 1 => Ok(&values[0]),
            _ => {
                let cause = "a combination has one value for each key: write an entry for each \
                             value, or sweep the key outside `combinations`";
                Err(self.source.error_at(written.span(), cause))
            }
        }
    }

    /// An entry without a method of its own is for the `common_methods`.
    pub(super) fn combinations(
        &self,
        common_methods: &[String],
        reader: &Reader,
        sets: &mut Sets,
    ) -> Result<Vec<Combination>, InputError> {
        if let Some(entries) = &self.file.combinations
            && entries.get_ref().is_empty()
        {
            let cause = "`combinations` is an empty list";
            return Err(self.source.error_at(entries.span(), cause));
        }
        let mut combinations = Vec::new();
        for entry in self.entries() {
            self.warn_of_hidden_parameters(entry.get_ref(), reader, sets);
            combinations.push(self.combination(entry.get_ref(), common_methods, reader)?);
        }
        self.check_distinct(&combinations)?;
        Ok(combinations)
    }

    fn combination(
        &self,
        entry: &Assignments,
        common_methods: &[String],
        reader: &Reader,
    ) -> Result<Combination, InputError> {
        let mut methods = common_methods.to_vec();
        let mut words = Vec::new();
        if let Some(own) = self.method_of(entry)? {
            methods = vec![own.get_ref().clone()];
            words.push(own.into_inner());
        }
        let mut params = Params::default();
        for (key, written) in entry {
            let Some(name) = parameter_name(key) else {
                continue;
            };
            self.check_is_free(key, name, &params, reader)?;
            let value = self.single_value(written)?;
            self.checked_values(reader, key, name, written)?;
            params.set(name, value.clone());
            words.push(format!("{name}={value}"));
        }
        let name = match self.text_in(entry, NAME)? {
            Some(name) => name.into_inner(),
            None if words.is_empty() => NAME_OF_EMPTY.into(),
            None => words.join(" "),
        };
        Ok(Combination {
            name,
            methods,
            params,
        })
    }

    /// Refuses a parameter that something else decides.
    fn check_is_free(
        &self,
        key: &Text,
        name: &str,
        so_far: &Params,
        reader: &Reader,
    ) -> Result<(), InputError> {
        let is_other_axis = OTHER_AXES.contains(&key.get_ref().as_str());
        let cause = if is_other_axis && !reader.is_solver_parameter(name) {
            format!(
                "`{name}` is a key of the experiment, and multiplies with its combinations; \
                 write \"params.{name}\" for a parameter of that name"
            )
        } else if self.has_axis(name) {
            format!("`{name}` is set both here and in `params`: keep one of the two")
        } else if so_far.get(name).is_some() {
            format!("this combination sets `{name}` twice")
        } else {
            return Ok(());
        };
        Err(self.source.error_at(key.span(), cause))
    }

    fn has_axis(&self, name: &str) -> bool {
        self.file.params.keys().any(|key| key.get_ref() == name)
    }

    /// A solver's own parameter may be called `method` or `name`, which an entry has for itself.
    fn warn_of_hidden_parameters(&self, entry: &Assignments, reader: &Reader, sets: &mut Sets) {
        for key in entry.keys().filter(|key| parameter_name(key).is_none()) {
            let name = key.get_ref();
            let is_set = entry.keys().any(|key| parameter_name(key) == Some(name));
            if reader.is_solver_parameter(name) && !is_set && !self.has_axis(name) {
                let warning = format!(
                    "`{name}` is the combination's own; write \"params.{name}\" for the solver's \
                     parameter"
                );
                sets.warn_at(key, warning);
            }
        }
    }

    fn check_distinct(&self, combinations: &[Combination]) -> Result<(), InputError> {
        let mut names = HashSet::new();
        let mut first_names = HashMap::new();
        for (combination, entry) in combinations.iter().zip(self.entries()) {
            let name = &combination.name;
            for method in &combination.methods {
                if let Some(first) = first_names.insert((method, &combination.params), name) {
                    let cause = format!("this combination repeats `{first}` for `{method}`");
                    return Err(self.source.error_at(entry.span(), cause));
                }
            }
            if name.is_empty() || !names.insert(name) {
                let cause = "each combination needs a name of its own";
                return Err(self.source.error_at(entry.span(), cause));
            }
        }
        Ok(())
    }

    /// A value that none of its methods reads would leave an entry's name saying what is not so.
    pub(super) fn check_combinations_are_read(
        &self,
        experiment: &Experiment,
    ) -> Result<(), InputError> {
        for (combination, entry) in experiment.combinations.iter().zip(self.entries()) {
            let mut arms = Vec::new();
            for method in &combination.methods {
                arms.push(Arm::new(experiment, method).map_err(|error| self.error(error))?);
            }
            for key in entry.get_ref().keys() {
                if let Some(name) = parameter_name(key)
                    && !arms.iter().any(|arm| arm.reads(name))
                {
                    let methods = combination.methods.join(", ");
                    let cause = format!("no method of this combination ({methods}) reads `{name}`");
                    return Err(self.source.error_at(key.span(), cause));
                }
            }
        }
        Ok(())
    }
}
