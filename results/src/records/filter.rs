//! Choosing records by the values of their fields.

use linelab_core::Number;

use super::datum::{Datum, OwnedDatum};
use super::field::Field;
use super::record::Record;

/// When a field's value counts as an allowed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Likeness {
    /// As for the rows of a table.
    Exact,
    /// Also if they print alike, as for `where`. An instance named 7 is text in the database, and
    /// a number on the command line.
    InPrint,
}

/// The values that one field may have.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Condition {
    field: Field,
    likeness: Likeness,
    allowed: Vec<Allowed>,
}

#[derive(Clone, Debug, PartialEq)]
struct Allowed {
    value: OwnedDatum,
    printed: String,
    /// The number that it spells, if any.
    spelled: Option<f64>,
}

impl Allowed {
    fn new(value: OwnedDatum) -> Self {
        let printed = value.datum().to_string();
        let spelled = printed.parse::<Number>().ok().map(Number::to_f64);
        Self {
            value,
            printed,
            spelled,
        }
    }
}

impl Condition {
    pub(crate) fn new(
        field: Field,
        likeness: Likeness,
        allowed: impl IntoIterator<Item = OwnedDatum>,
    ) -> Self {
        Self {
            field,
            likeness,
            allowed: allowed.into_iter().map(Allowed::new).collect(),
        }
    }

    fn allows(&self, value: Datum) -> bool {
        if self.allowed.iter().any(|one| one.value.datum() == value) {
            return true;
        }
        self.likeness == Likeness::InPrint && {
            let printed = value.to_string();
            // `0.50` chooses the number 0.5, and not the name `0.5`.
            let spells_it = |one: &Allowed| one.spelled.is_some() && one.spelled == value.number();
            let mut allowed = self.allowed.iter();
            allowed.any(|one| one.printed == printed || spells_it(one))
        }
    }

    fn is_about(&self, field: &Field, likeness: Likeness) -> bool {
        self.field == *field && self.likeness == likeness
    }
}

/// Conditions that must all hold. Without any, it keeps every record.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Filter {
    /// At most one of each likeness for each field.
    conditions: Vec<Condition>,
}

impl Filter {
    pub(crate) fn add(&mut self, new: Condition) {
        match self.condition_on(&new.field, new.likeness) {
            Some(old) => old.allowed.retain(|one| new.allows(one.value.datum())),
            None => self.conditions.push(new),
        }
    }

    /// Narrows a field to one value, which the filter must allow.
    pub(crate) fn pin(&mut self, field: &Field, value: OwnedDatum) {
        self.conditions.retain(|old| old.field != *field);
        self.add(Condition::new(field.clone(), Likeness::Exact, [value]));
    }

    fn condition_on(&mut self, field: &Field, likeness: Likeness) -> Option<&mut Condition> {
        let mut conditions = self.conditions.iter_mut();
        conditions.find(|one| one.is_about(field, likeness))
    }

    pub(crate) fn keeps(&self, record: &Record) -> bool {
        let mut conditions = self.conditions.iter();
        conditions.all(|condition| condition.allows(condition.field.of(record)))
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = &Field> {
        self.conditions.iter().map(|condition| &condition.field)
    }
}

impl Filter {
    /// Stands before the name of a field whose value must be exactly the same.
    pub(crate) const EXACT_PREFIX: &str = "is.";

    /// Names and values for the query of a URL, such as `params.theta=0.1` or `is.seed=null`.
    /// A name that repeats allows several values.
    pub(crate) fn to_pairs(&self) -> Vec<(String, String)> {
        let mut pairs = Vec::new();
        for condition in &self.conditions {
            let mut name = condition.field.full_name();
            if condition.likeness == Likeness::Exact {
                name.insert_str(0, Self::EXACT_PREFIX);
            }
            for allowed in &condition.allowed {
                pairs.push((name.clone(), allowed.value.to_word()));
            }
        }
        pairs
    }

    /// Reads [`Filter::to_pairs`]. The error is a name that means no field.
    pub(crate) fn from_pairs(pairs: &[(String, String)]) -> Result<Self, &str> {
        let mut filter = Self::default();
        for (name, word) in pairs {
            let (full_name, likeness) = match name.strip_prefix(Self::EXACT_PREFIX) {
                Some(rest) => (rest, Likeness::Exact),
                None => (name.as_str(), Likeness::InPrint),
            };
            let field = Field::with_full_name(full_name).ok_or(name.as_str())?;
            let value = OwnedDatum::from_word(word);
            match filter.condition_on(&field, likeness) {
                Some(condition) => condition.allowed.push(Allowed::new(value)),
                None => filter.add(Condition::new(field, likeness, [value])),
            }
        }
        Ok(filter)
    }
}
