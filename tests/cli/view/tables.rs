//! The cells of tables, and the form that makes new ones.

use super::{links_to, listed_tasks, view, write_scripts};
use crate::http::{Site, between, unescape};
use crate::lab::Lab;

/// The instances `1.1` and `1.10` have names that are equal as numbers.
fn study(tables: &str) -> Lab {
    let lab = Lab::new();
    let index = "file,name,cycle_time\njackson.toml,1.1,12\njackson.toml,1.10,13\n\
                 jackson.toml,\"a&b=\"\"c\"\"\",14\n";
    lab.write("index.csv", index);
    let campaign = "
        [sets.s]
        index = 'index.csv'
        [[experiment]]
        name = 'e'
        problem = 'robust-salbp1'
        sets = 's'
        method = ['exact', 'heuristic']
        params = { theta = [0, 0.1, 0.5], deviation = [0.25, 0.5] }
    ";
    lab.write("c.toml", format!("{campaign}\n{tables}\n"));
    lab.run("run c.toml").exits(0);
    lab
}

/// The link of each cell in the first table's body, row by row.
fn cell_links(page: &str) -> Vec<Vec<String>> {
    let body = &between(page, "<tbody>", "</tbody>")[0];
    let rows = between(body, "<tr>", "</tr>");
    rows.iter().map(|row| links_to("tasks", row)).collect()
}

#[track_caller]
fn assert_leads_to(lab: &Lab, site: &Site, link: &str, condition: &str) {
    let sql = format!("SELECT task FROM results WHERE {condition} ORDER BY task");
    let expected: Vec<i64> = lab.try_column(&sql).unwrap();
    assert!(!expected.is_empty(), "{condition}");
    assert_eq!(listed_tasks(site, link), expected, "{link}");
}

#[test]
fn each_cell_leads_to_exactly_its_tasks() {
    let lab = study(
        "[[table]]
         name = 't'
         rows = 'instance'
         columns = 'theta'
         values = 'mean(objective)'
         where.deviation = 0.5
         [[table]]
         name = 'q'
         sql = 'SELECT instance, method, count(*) FROM results GROUP BY 1, 2 ORDER BY 1, 2'",
    );
    let (_server, site) = view(&lab);
    let pivot = cell_links(&site.page("part-declared?name=t"));
    let query = cell_links(&site.page("part-declared?name=q"));
    for (row, instance) in ["1.1", "1.10", "a&b=\"c\""].iter().enumerate() {
        let of_row = format!("instance = '{instance}' AND params ->> 'deviation' = 0.5");
        assert_leads_to(&lab, &site, &pivot[row][0], &of_row);
        for (column, theta) in [(1, 0.0), (2, 0.1), (3, 0.5)] {
            let of_cell = format!("{of_row} AND params ->> 'theta' = {theta}");
            assert_leads_to(&lab, &site, &pivot[row][column], &of_cell);
        }
        let of_query = format!("instance = '{instance}' AND method = 'exact'");
        assert_leads_to(&lab, &site, &query[2 * row][2], &of_query);
    }
    let overview = cell_links(&site.page("part-declared"));
    assert_leads_to(&lab, &site, &overview[1][2], "method = 'heuristic'");
    let progress = cell_links(&site.page(""));
    assert_leads_to(&lab, &site, &progress[0][2], "status = 'optimal'");
}

/// The texts that a table offers to copy: LaTeX, CSV and its declaration.
fn copies(site: &Site, address: &str) -> Vec<String> {
    let texts = between(&site.whole_page(address), "<pre>", "</pre>");
    texts.iter().map(|text| unescape(text)).collect()
}

#[test]
fn the_declaration_of_a_built_table_reproduces_it() {
    let lab = study("");
    let (_server, site) = view(&lab);
    for (name, form) in [
        (
            "plain",
            "rows=method&rows=&columns=&values=count&where=&is=&digits=&bold=",
        ),
        (
            "full",
            "caption=%22a%22+%5C+%CE%B8&experiment=e&rows=instance&rows=params.theta\
             &columns=method&values=sgm(objective,+10)&values=proved&summary=mean\
             &where=instance&is=1.10&where=instance&is=a%26b%3D%22c%22\
             &where=params.deviation&is=0.50&where=theta&is=0.1&where=theta&is=0\
             &digits=2&bold=least",
        ),
    ] {
        let built = copies(&site, &format!("table?name={name}&{form}"));
        let [latex, csv, declaration] = &built[..] else {
            panic!("{built:?}");
        };
        assert_eq!(
            csv.lines().count(),
            if name == "full" { 6 } else { 3 },
            "{csv}"
        );
        lab.write("c.toml", lab.read("c.toml") + declaration);
        lab.run("run c.toml").exits(0);
        for (format, text) in [("latex", latex), ("csv", csv)] {
            let printed = lab.run(&format!("table c.db {name} --format {format}"));
            assert_eq!(printed.exits(0).stdout, *text);
        }
        // The way back from the declared table gives the same again.
        let links = links_to("table", &site.page(&format!("part-declared?name={name}")));
        assert_eq!(copies(&site, links.last().unwrap()), built);
    }
}

#[test]
fn a_campaign_takes_a_built_table_with_the_metrics_of_its_own_solver() {
    let lab = Lab::new();
    let script = r#"echo '{"objective": 3, "metrics": {"cuts": 4, "count": 7}}'"#;
    write_scripts(&lab, &[("a", script)]);
    lab.run("run c.toml").exits(0);
    let (_server, site) = view(&lab);
    let form = "rows=cuts&values=cuts&values=sgm(+cuts,+10)&values=count&where=cuts&is=4";
    let built = copies(&site, &format!("table?{form}"));
    let csv = &built[1];
    assert!(csv.contains("\n4,4,4,1"), "{csv}");
    lab.write("c.toml", lab.read("c.toml") + &built[2]);
    lab.run("run c.toml").exits(0);
    assert_eq!(lab.run("table c.db new --format csv").exits(0).stdout, *csv);
}

#[test]
fn the_form_tells_a_label_from_the_column_of_the_same_name() {
    let lab = Lab::new();
    write_scripts(&lab, &[("a", "true")]);
    lab.write("index.csv", "file,name,repeat\n0.txt,a,yes\n");
    lab.run("run c.toml");
    let (_server, site) = view(&lab);
    let form = site.page("table");
    for name in ["task.repeat", "repeat"] {
        assert!(
            form.contains(&format!("<option value=\"{name}\">")),
            "{name}"
        );
    }
}

#[test]
fn the_form_offers_the_fields_and_tells_mistakes() {
    let lab = study("");
    let (_server, site) = view(&lab);
    assert!(site.page("table").contains("<option value=\"theta\">"));
    for (form, words) in [
        ("rows=thetta", "did you mean `theta`?"),
        ("rows=instance", "a cell would merge results"),
        ("values=maen(seconds)", "did you mean `mean`?"),
    ] {
        let page = site.whole_page(&format!("table?{form}"));
        assert!(page.contains(words), "{page}");
    }
}
