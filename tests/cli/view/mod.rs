//! `view` and `run --view`.

mod access;
mod browser;
mod pages;
mod tables;
mod writers;

use crate::http::{Site, between, unescape};
use crate::lab::{Lab, Process};

/// Serves `c.db` for as long as the process is kept.
fn view(lab: &Lab) -> (Process, Site) {
    let server = lab.start("view c.db");
    let site = Site::of(&server);
    (server, site)
}

/// The addresses of the links in some HTML that lead to this path.
fn links_to(path: &str, html: &str) -> Vec<String> {
    let queries = between(html, &format!("href=\"./{path}?"), "\"");
    let addresses = queries
        .iter()
        .map(|query| format!("{path}?{}", unescape(query)));
    addresses.collect()
}

/// The tasks on one page of a list, in its order.
fn listed_tasks(site: &Site, address: &str) -> Vec<i64> {
    let page = site.whole_page(address);
    let rows = between(&page, "<tr data-key=\"", "\"");
    let numbers = rows.iter().flat_map(|row| between(row, ";task=", "&"));
    numbers.map(|number| number.parse().unwrap()).collect()
}

/// Writes a campaign whose instances are these shell scripts, and whose solver runs them.
fn write_scripts(lab: &Lab, scripts: &[(&str, &str)]) {
    let mut index = "file,name\n".to_owned();
    for (number, (name, script)) in scripts.iter().enumerate() {
        lab.write(&format!("{number}.txt"), script);
        index += &format!("{number}.txt,{name}\n");
    }
    lab.write("index.csv", index);
    let campaign = "
        [sets.s]
        index = 'index.csv'
        [solvers.shell]
        command = ['sh', '{instance}']
        [[experiment]]
        name = 'e'
        problem = 'external'
        sets = 's'
        method = 'shell'
        limits.time = '170s'
        [[table]]
        name = 't'
        rows = 'instance'
        columns = 'method'
    ";
    lab.write("c.toml", campaign);
}

/// A script that gives its objective once the lab has a file of this name.
fn waiting_for(lab: &Lab, file: &str, objective: u32) -> String {
    let gate = lab.path(file);
    let wait = format!("until [ -e '{}' ]; do sleep 0.05; done", gate.display());
    format!("{wait}; echo '{{\"objective\": {objective}}}'")
}
