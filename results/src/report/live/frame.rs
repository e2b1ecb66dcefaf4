//! What surrounds the content of every live page.

use maud::{DOCTYPE, Markup, html};

use super::{Context, LiveAsset};
use crate::report::links::{Links, View};

const MENU: [(View, &str); 4] = [
    (View::Overview, "Overview"),
    (View::Tasks, "Tasks"),
    (View::Plots, "Plots"),
    (View::Builder, "New table"),
];

pub(super) fn document(
    context: &Context,
    view: View,
    campaigns: &[String],
    content: &Markup,
) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title(context, view)) }
                // Without an icon, the browser would ask for one outside the token's path.
                link rel="icon" href="data:,";
                link rel="stylesheet" href=(LiveAsset::STYLE.path);
                script src=(LiveAsset::SCRIPT.path) defer {}
            }
            body {
                div id="page" {
                    (menu(context, view, campaigns))
                    main { (content) }
                }
                footer { "linelab " (env!("CARGO_PKG_VERSION")) }
                p.alarm id="notice" role="status" {}
            }
        }
    }
}

fn title(context: &Context, view: View) -> String {
    let in_menu = MENU.iter().find(|(own, _)| *own == view);
    let name = match (in_menu, context.query.get("task")) {
        (Some((_, name)), _) => (*name).to_owned(),
        (None, Some(task)) => format!("Task {task}"),
        (None, None) => "linelab".to_owned(),
    };
    format!("{name} · {}", context.campaign)
}

fn menu(context: &Context, current: View, campaigns: &[String]) -> Markup {
    let others = Vec::from_iter(campaigns.iter().filter(|name| *name != context.campaign));
    html! {
        nav {
            strong { (context.campaign) }
            @for (view, name) in MENU {
                @let marker = (view == current).then_some("page");
                a href=(context.links.to_plain(view)) aria-current=[marker] { (name) }
            }
        }
        @if !others.is_empty() {
            p.note.others data-key="others" {
                "Other campaigns: "
                @for campaign in others {
                    a href=(Links { campaign }.to_plain(View::Overview)) { (campaign) } " "
                }
            }
        }
    }
}
