//! The rules on the machines that reused heads may go to.

use crate::lab::{Lab, ROOT};

#[test]
fn exact_and_mip_match_the_references_under_every_rule() {
    for (problem, rows) in [("reconfiguration", 80), ("reconfiguration-goal", 40)] {
        let lab = Lab::new();
        let campaign = format!(
            "limits.time = '10m'
             sets.rules.index = '{ROOT}/tests/reference/rules/{problem}.csv'
             [[experiment]]
             name = 'machines'
             problem = '{problem}'
             method = ['exact', 'mip']
             sets = ['rules']
             references = true"
        );
        lab.write("c.toml", campaign);
        lab.run("run c.toml").exits(0);
        let matching = "results WHERE status = 'optimal' AND objective = reference";
        assert_eq!(lab.count(matching), 2 * rows, "{problem}");
        lab.run("recheck c.db").exits(0);
    }
}

/// The pairs of results for one instance and head rule in which the looser rule on machines costs
/// more.
const LOOSER_COSTS_MORE: &str = "
    results loose JOIN results strict USING (experiment, instance)
    WHERE loose.params ->> 'reuse' = strict.params ->> 'reuse'
      AND (loose.params ->> 'machines', strict.params ->> 'machines')
          IN (VALUES ('free', 'move'), ('move', 'append'), ('append', 'remove-only'))
      AND loose.objective > strict.objective";

#[test]
fn the_annex_is_proved_under_every_pair_of_rules() {
    let lab = Lab::new();
    let campaign = format!("{ROOT}/campaigns/machine-rules.toml");
    lab.run_with(&["run", &campaign, "--db", "c.db"]).exits(0);
    assert_eq!(lab.count("results WHERE status = 'optimal'"), 44 * 16);
    assert_eq!(lab.count("results WHERE status = 'infeasible'"), 16);
    assert_eq!(lab.count(LOOSER_COSTS_MORE), 0);
}

#[test]
fn a_task_without_a_rule_has_no_such_parameter() {
    let lab = Lab::new();
    let instance = format!("{ROOT}/tests/reference/rules/machines/machines-01.toml");
    lab.campaign(&instance, "reconfiguration", "");
    lab.run("run c.toml").exits(0);
    let plain = "results WHERE params ->> 'machines' IS NULL AND objective = 35";
    assert_eq!(lab.count(plain), 1);
}

#[test]
fn an_unknown_rule_is_refused_with_its_line() {
    let cause = "`machines` must be one of free, move, append, remove-only";
    let lab = Lab::new();
    let instance = format!("{ROOT}/tests/reference/rules/machines/machines-01.toml");
    lab.run_with(&[
        "solve",
        "reconfiguration",
        &instance,
        "--set",
        "machines=M2",
    ])
    .exits(2)
    .says(cause);

    lab.write("i.csv", format!("file,machines\n{instance},M2\n"));
    let campaign = "limits.time = '10s'
                    sets.s.index = 'i.csv'
                    [[experiment]]
                    name = 'e'
                    problem = 'reconfiguration'
                    sets = ['s']";
    lab.write("c.toml", campaign);
    lab.run("plan c.toml").exits(2).says("i.csv:2").says(cause);
}
