//! What the pages show.

use super::{links_to, listed_tasks, view, waiting_for, write_scripts};
use crate::http::{Site, between};
use crate::lab::{Lab, ROOT, wait_until};
use crate::studies::{self, tamper};

#[test]
fn names_and_logs_stay_text_and_nothing_is_written() {
    let lab = Lab::new();
    let script = "echo '<script>alert(2)</script>'; seq 200000; echo '</pre><img>' >&2; exit 3";
    write_scripts(&lab, &[("<script>alert(1)</script>", script)]);
    lab.edit("c.toml", "[sets.s]", "name = '<script>alert(3)'\n[sets.s]");
    lab.run("run c.toml").exits(1);
    let before = std::fs::read(lab.path("c.db")).unwrap();
    let (_server, site) = view(&lab);

    let typed = "%22%3E%3Cscript%3Ealert(4)";
    let filtered = format!("tasks?instance={typed}");
    let built = format!("table?rows={typed}&caption={typed}");
    for address in [
        "",
        "tasks",
        "plots",
        "table",
        "task?task=1",
        &filtered,
        &built,
    ] {
        let page = site.whole_page(address);
        assert!(page.contains("&lt;script&gt;alert(3)"), "{address}");
        assert!(
            !page.contains("<script>") && !page.contains("<img"),
            "{address}"
        );
    }
    let failure = &links_to("task", &site.page(""))[0];
    let task = site.page(failure);
    for words in [
        "&lt;script&gt;alert(1)",
        "&lt;script&gt;alert(2)",
        "bytes are left out here",
        "\n200000\n",
        "&lt;/pre&gt;&lt;img&gt;",
    ] {
        assert!(task.contains(words), "{words}");
    }
    assert!(task.len() < 600_000);
    assert!(std::fs::read(lab.path("c.db")).unwrap() == before);
}

#[test]
fn a_task_shows_its_line_its_rivals_its_attempts_and_its_contradictions() {
    let lab = Lab::new();
    let rest = "method = ['exact', 'heuristic']\nparams.cycle_time = [10, 11]";
    lab.campaign("jackson.toml", "salbp1", rest);
    lab.run("run c.toml").exits(0);
    lab.run("run c.toml --rerun").exits(0);
    let task_of = |method| {
        let sql = format!(
            "SELECT task FROM results WHERE method = '{method}' AND params ->> 'cycle_time' = 10"
        );
        lab.try_column::<i64>(&sql).unwrap()[0]
    };
    let exact = task_of("exact");
    let wrong_bound = format!("UPDATE attempt SET bound = 9 WHERE task_id = {exact}");
    tamper(&lab, "c.db", &wrong_bound);
    let (_server, site) = view(&lab);

    let address = format!("task?campaign=c&task={exact}");
    let page = site.whole_page(&address);
    let host = &lab.texts("SELECT host FROM attempts")[0];
    for words in [
        "station 5",
        "/ 10",
        "Precedence graph",
        host,
        "bound 9 is above",
    ] {
        assert!(page.contains(words), "no {words} in {page}");
    }
    assert_eq!(page.matches("<td>ended: optimal</td>").count(), 2);
    assert_eq!(listed_tasks(&site, &address), [task_of("heuristic")]);
    assert_eq!(links_to("task", &site.whole_page("")), [address]);
}

#[test]
fn the_list_is_filtered_sorted_and_paged() {
    let lab = Lab::new();
    let rest = "params.cycle_time = { from = 7, to = 80 }";
    lab.campaign("jackson.toml", "salbp1", rest);
    lab.run("run c.toml").exits(0);
    let (_server, site) = view(&lab);

    let first = "tasks?field=objective&value=1.0&sort=params.cycle_time&descending=on";
    let sql = "SELECT task FROM results WHERE objective = 1 ORDER BY params ->> 'cycle_time' DESC";
    assert_eq!(
        listed_tasks(&site, first),
        lab.try_column::<i64>(sql).unwrap()
    );

    let mut tasks = listed_tasks(&site, "tasks");
    let links = links_to("tasks", &site.whole_page("tasks"));
    let next = links.iter().find(|link| link.contains("offset")).unwrap();
    tasks.extend(listed_tasks(&site, next));
    assert_eq!(tasks, Vec::from_iter(1..=74));
}

#[test]
fn plots_lead_to_tasks_and_can_be_saved() {
    let lab = studies::varied();
    let (_server, site) = view(&lab);
    let page = site.whole_page("plots");
    let figures = between(&page, "<figure", "</figure>");
    assert!(!figures.is_empty() && !page.contains("<img"));
    for figure in &figures {
        assert!(figure.contains(".svg\" href=\"data:image/svg+xml;base64,"));
        let points = links_to("tasks", figure);
        assert!(!listed_tasks(&site, &points[0]).is_empty(), "{}", points[0]);
    }
}

#[test]
fn a_plot_over_time_ends_at_the_best_of_solutions_that_came_at_once() {
    let lab = Lab::new();
    write_scripts(&lab, &[("a", "echo '{\"objective\": 3}'")]);
    lab.run("run c.toml").exits(0);
    let burst = "UPDATE attempt SET wall_seconds = 2, incumbents = '[[0.1, 9], [1, 6], [1, 3]]'";
    tamper(&lab, "c.db", burst);
    let (_server, site) = view(&lab);
    let points = between(&site.whole_page("plots"), "<title>shell; ", "</title>");
    assert_eq!(points.last().unwrap(), "seconds: 2; objective: 3");
}

#[test]
fn each_marker_of_a_staircase_leads_to_the_tasks_of_its_step() {
    let lab = Lab::new();
    let script = |objective| format!("echo '{{\"objective\": {objective}}}'");
    write_scripts(&lab, &[("a", &script(1)), ("b", &script(2))]);
    lab.run("run c.toml").exits(0);
    let proofs = "UPDATE attempt SET status = 'optimal', seconds = task_id * task_id";
    tamper(&lab, "c.db", proofs);
    let (_server, site) = view(&lab);
    let cactus = &between(&site.whole_page("plots"), "<figure", "</figure>")[0];
    // The proofs take 1 s and 4 s, and the axis ends at 5 s.
    let steps = between(cactus, "<a href=\"./tasks", "</a>");
    let discs = steps.iter().map(|step| step.matches("<circle").count());
    assert_eq!(Vec::from_iter(discs), [1 + 4, 1 + 1]);
}

#[test]
fn the_list_tells_its_conditions_and_finds_the_status_that_it_shows() {
    let lab = Lab::new();
    write_scripts(&lab, &[("a", &waiting_for(&lab, "go", 1)), ("b", "true")]);
    let run = lab.start("run c.toml --view --workers 1");
    let site = Site::of(&run);
    wait_until("a running task", || site.page("").contains("Busy workers"));
    let running = listed_tasks(&site, "tasks?field=status&value=running");
    assert!(!running.is_empty());

    let page = site.page("tasks?instance=a&is.seed=null&instance=b");
    let chips = &between(&page, "class=\"chips\"", "</p>")[0];
    let conditions = between(chips, "<span>", "<a ");
    assert_eq!(conditions, ["instance = a or b", "seed = (none)"]);
    assert_eq!(links_to("tasks", chips)[0], "tasks?campaign=c&is.seed=null");
    lab.write("go", "");
    run.wait();
}

#[test]
fn a_database_of_format_1_is_shown_and_keeps_its_format() {
    let lab = Lab::new();
    let original = std::fs::read(format!("{ROOT}/tests/compatibility/1.db")).unwrap();
    lab.write("c.db", &original);
    let (_server, site) = view(&lab);
    // It keeps no counts, and the first page does not wait for the scan.
    assert!(!site.page("").contains("tasks have ended"));
    assert!(site.whole_page("").contains("tasks have ended"));
    let task = &links_to("task", &site.whole_page("tasks"))[0];
    assert!(site.whole_page(task).contains("(the result)"));
    assert!(std::fs::read(lab.path("c.db")).unwrap() == original);
}
