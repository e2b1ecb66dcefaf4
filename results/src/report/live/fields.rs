//! The fields that a campaign's forms offer.

use maud::{Markup, html};
use serde_json::Value as Json;

use super::Context;
use crate::records::{Column, Datum, Field, Selection};
use crate::{Known, StoreError};

/// The columns, and the parameters, labels and metrics that a sample of the tasks has.
pub(super) struct Fields {
    known: Known,
}

/// The names of one kind of field.
pub(super) struct Group {
    title: &'static str,
    names: Vec<String>,
}

impl Fields {
    pub(super) fn of(context: &Context) -> Result<Self, StoreError> {
        let campaigns = [context.campaign];
        let known = context.database.sampled_names(&Selection::of(&campaigns))?;
        Ok(Self { known })
    }

    /// As the address of a list of tasks spells them.
    pub(super) fn for_list(&self) -> Vec<Group> {
        self.groups(&[Column::Task, Column::State], Field::full_name)
    }

    /// As a campaign file spells them.
    pub(super) fn for_table(&self) -> Vec<Group> {
        self.groups(&[], |field| self.name_in_table(field))
    }

    pub(super) fn metrics_for_table(&self) -> impl Iterator<Item = String> {
        let names = self.known.metrics.iter().cloned();
        names.map(|name| self.name_in_table(&Field::Metric(name)))
    }

    /// A metric keeps its prefix, since a campaign file cannot know those of a user's solver.
    fn name_in_table(&self, field: &Field) -> String {
        let is_meant = self.meaning(field.name()).as_ref() == Some(field);
        if is_meant && !matches!(field, Field::Metric(_)) {
            field.name().into()
        } else if field.is_among(&[Column::Repeat, Column::Combination]) {
            // The bare name means a field of the user's own.
            format!("task.{}", field.name())
        } else {
            field.full_name()
        }
    }

    /// The field that a table means by this name.
    pub(super) fn meaning(&self, name: &str) -> Option<Field> {
        self.known.meaning(name)
    }

    fn groups(&self, more_columns: &[Column], spell: impl Fn(&Field) -> String) -> Vec<Group> {
        let columns = Column::ALL.iter().chain(more_columns).copied();
        let (given, results) = columns.map(Field::Column).partition(Field::is_given);
        let Known {
            params,
            labels,
            metrics,
            ..
        } = self.known.clone();
        let kinds: [(&str, Vec<Field>); 5] = [
            ("What was run", given),
            ("Parameters", params.into_iter().map(Field::Param).collect()),
            ("Labels", labels.into_iter().map(Field::Label).collect()),
            ("How it ended", results),
            ("Metrics", metrics.into_iter().map(Field::Metric).collect()),
        ];
        let mut groups = Vec::new();
        for (title, fields) in kinds {
            if !fields.is_empty() {
                let names = fields.iter().map(&spell).collect();
                groups.push(Group { title, names });
            }
        }
        groups
    }
}

/// A choice of one field or none. What is `chosen` is offered even if the groups lack it.
pub(super) fn select(name: &str, label: &str, groups: &[Group], chosen: &str) -> Markup {
    let mut offered = groups.iter().flat_map(|group| &group.names);
    let is_offered = chosen.is_empty() || offered.any(|field| field == chosen);
    html! {
        select name=(name) aria-label=(label) {
            option value="" { "(none)" }
            @if !is_offered { option value=(chosen) selected { (chosen) } }
            @for group in groups {
                optgroup label=(group.title) {
                    @for field in &group.names {
                        option value=(field) selected[field == chosen] { (field) }
                    }
                }
            }
        }
    }
}

/// The word for a filter that keeps what `--where` keeps for this text. It needs quotes where it
/// would be read as JSON that prints otherwise, as `1.10` would.
pub(super) fn filter_word(text: &str) -> String {
    match serde_json::from_str::<Json>(text) {
        Ok(json) if Datum::from(&json).to_string() != text => Json::from(text).to_string(),
        _ => text.into(),
    }
}
