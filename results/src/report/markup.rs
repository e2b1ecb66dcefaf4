//! Small pieces of HTML that several views have.

use base64::Engine;
use maud::{Markup, PreEscaped, html};

use super::links::Links;
use super::plots::Figure;
use crate::grid::Cell;
use crate::records::Filter;

/// The characters of a name that go into a file name, whose length is limited.
const MAX_NAME_IN_FILE: usize = 60;

/// A link if there is an address, and otherwise only its content.
pub(super) fn linked(address: Option<String>, content: Markup) -> Markup {
    match address {
        Some(address) => html! { a href=(address) { (content) } },
        None => content,
    }
}

pub(super) fn notes(notes: &[String]) -> Markup {
    html! { @for note in notes { p.note { (note) } } }
}

/// A number as a table would show it, or nothing.
pub(super) fn rounded(number: Option<f64>) -> String {
    number.map_or(String::new(), |number| Cell::rounded(number, None).text)
}

/// A name that is safe as a part of a file name.
pub(super) fn slug(name: &str) -> String {
    let start = name.chars().take(MAX_NAME_IN_FILE);
    start
        .map(|c| if c.is_alphanumeric() { c } else { '-' })
        .collect()
}

/// An SVG that linelab drew. On the live page, a link saves it under `file_stem`.
pub(super) fn picture(svg: &str, file_stem: Option<&str>) -> Markup {
    html! {
        figure {
            div.scroll { (PreEscaped(svg)) }
            @if let Some(stem) = file_stem { (saving(svg, stem)) }
        }
    }
}

/// A plot whose points lead to their tasks. What is saved has no links.
pub(super) fn linked_plot(figure: &Figure, links: Links, file_stem: &str) -> Markup {
    let to_tasks = |filter: &Filter| links.to_tasks(filter);
    html! {
        figure data-key=(figure.title) {
            (PreEscaped(figure.svg(Some(&to_tasks))))
            (saving(&figure.svg(None), file_stem))
        }
    }
}

/// The link holds the file itself, so that it is the one on show, however the results go on.
fn saving(svg: &str, file_stem: &str) -> Markup {
    let content = base64::engine::general_purpose::STANDARD.encode(svg);
    let address = format!("data:image/svg+xml;base64,{content}");
    let file_name = format!("{}.svg", slug(file_stem));
    html! { figcaption { a download=(file_name) href=(address) { "Save as SVG" } } }
}
