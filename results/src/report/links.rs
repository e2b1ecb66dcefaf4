//! The addresses of the live page. All are relative, so they keep the token before them.

use crate::TaskId;
use crate::records::{Filter, Record};

/// A page, or a slow part that a page loads afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum View {
    Overview,
    Tasks,
    Task,
    Plots,
    Builder,
    Progress,
    Doubts,
    DeclaredTable,
    BuiltTable,
    TaskList,
    ExperimentPlots,
    Attempts,
    SameCase,
    TaskContradictions,
}

impl View {
    pub(super) const PAGES: [Self; 5] = [
        Self::Overview,
        Self::Tasks,
        Self::Task,
        Self::Plots,
        Self::Builder,
    ];
    pub(super) const PARTS: [Self; 9] = [
        Self::Progress,
        Self::Doubts,
        Self::DeclaredTable,
        Self::BuiltTable,
        Self::TaskList,
        Self::ExperimentPlots,
        Self::Attempts,
        Self::SameCase,
        Self::TaskContradictions,
    ];

    pub(super) fn path(self) -> &'static str {
        match self {
            Self::Overview => "",
            Self::Tasks => "tasks",
            Self::Task => "task",
            Self::Plots => "plots",
            Self::Builder => "table",
            Self::Progress => "part-progress",
            Self::Doubts => "part-doubts",
            Self::DeclaredTable => "part-declared",
            Self::BuiltTable => "part-table",
            Self::TaskList => "part-tasks",
            Self::ExperimentPlots => "part-plots",
            Self::Attempts => "part-attempts",
            Self::SameCase => "part-case",
            Self::TaskContradictions => "part-contradictions",
        }
    }
}

/// The names and values in the query of a URL. A name may repeat.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Query(pub Vec<(String, String)>);

impl Query {
    pub(super) fn parse(text: &str) -> Self {
        Self(
            form_urlencoded::parse(text.as_bytes())
                .into_owned()
                .collect(),
        )
    }

    pub(super) fn add(&mut self, name: &str, value: impl ToString) {
        self.0.push((name.into(), value.to_string()));
    }

    pub(super) fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.add(name, value);
        self
    }

    /// Removes the first value of this name.
    pub(super) fn take(&mut self, name: &str) -> Option<String> {
        let position = self.0.iter().position(|(own, _)| own == name)?;
        Some(self.0.remove(position).1)
    }

    pub(super) fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        let pairs = self.0.iter().filter(move |(own, _)| own == name);
        pairs.map(|(_, value)| value.as_str())
    }

    /// A form sends its blank fields too, which count for nothing here.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.all(name).find(|value| !value.is_empty())
    }
}

/// Makes the addresses within one campaign.
#[derive(Clone, Copy)]
pub(super) struct Links<'a> {
    pub campaign: &'a str,
}

impl Links<'_> {
    pub(super) fn to(self, view: View, query: &Query) -> String {
        let mut encoder = form_urlencoded::Serializer::new(String::new());
        encoder.append_pair("campaign", self.campaign);
        encoder.extend_pairs(&query.0);
        format!("./{}?{}", view.path(), encoder.finish())
    }

    pub(super) fn to_plain(self, view: View) -> String {
        self.to(view, &Query::default())
    }

    pub(super) fn to_tasks(self, filter: &Filter) -> String {
        self.to(View::Tasks, &Query(filter.to_pairs()))
    }

    pub(super) fn to_task(self, task: TaskId) -> String {
        self.to(View::Task, &Query::default().with("task", task.0))
    }

    /// To a task as one experiment and set hold it.
    pub(super) fn to_record(self, record: &Record) -> String {
        let task = Query::default().with("task", record.task.0);
        self.to(View::Task, &task.with("member", record.member.0))
    }
}
