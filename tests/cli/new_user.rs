//! The product from an empty folder: `init`, help, completions, the schema, colours, pipes and
//! spreadsheets.

use std::process::Stdio;

use crate::lab::{BINARY, Lab, Output, ROOT, finish};

#[test]
fn init_writes_a_campaign_that_runs_and_replaces_nothing() {
    let lab = Lab::new();
    lab.run("init").exits(0).says("instances/bicycle.csv");
    lab.run("run")
        .exits(0)
        .says("jackson   5    5    5    5    5    6    6    6    6    6  8");
    lab.edit("campaign.toml", "10s", "20s");
    lab.run("init")
        .exits(2)
        .says("campaign.toml: another file has this name");
    assert!(lab.read("campaign.toml").contains("20s"));
    lab.run("init second.toml").exits(0);
    lab.run("init folder").exits(0);
    lab.run("plan folder/campaign.toml").exits(0);
}

#[test]
fn every_command_has_an_example_and_completions() {
    let lab = Lab::new();
    let help = lab.run("--help").exits(0).stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = listed.filter(|command| *command != "help").collect();
    assert!(commands.len() >= 19, "{help}");
    let scripts = ["bash", "zsh", "fish"]
        .map(|shell| lab.run(&format!("completions {shell}")).exits(0).stdout);
    for command in commands {
        lab.run(&format!("{command} --help"))
            .exits(0)
            .says("\nExample")
            .says(&format!("\n  linelab {command}"));
        assert!(
            scripts.iter().all(|script| script.contains(command)),
            "{command}"
        );
    }
    lab.write("completions", &scripts[0]);
    let ask = "source completions; COMP_WORDS=(linelab solve rob); COMP_CWORD=2
               _linelab linelab rob solve; echo $COMPREPLY";
    let answer = finish(lab.command("bash").args(["-c", ask])).exits(0);
    assert_eq!(answer.stdout, "robust-salbp1\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let lab = Lab::new();
    lab.run("init").exits(0);
    lab.run("run").exits(0);
    let solve = "solve salbp1 jackson.toml --write-line line.csv";
    for arguments in [
        "--help",
        "problems",
        "schema",
        "completions zsh",
        "plan",
        "table campaign.db",
        "generate day",
        solve,
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = finish(
            lab.command(BINARY)
                .args(arguments.split(' '))
                .stdout(Stdio::from(writer)),
        );
        // `plan` also says how it read the starter's task table.
        let stderr = output.exits(0).stderr;
        let mut lines = stderr.lines();
        let is_reading = |line: &str| line.starts_with("set `") || line.starts_with("  ");
        assert!(lines.all(is_reading), "{arguments}: {stderr}");
    }
    assert!(lab.path("line.csv").exists());
}

/// Whether linelab sets a colour on a terminal, with this value of `NO_COLOR`.
fn is_coloured(lab: &Lab, arguments: &str, no_color: &str) -> bool {
    let mut script = lab.command("script");
    script
        .args(["-qc", &format!("\"$LINELAB\" {arguments}"), "/dev/null"])
        .env("LINELAB", BINARY)
        .env("NO_COLOR", no_color)
        .env("TERM", "xterm");
    let output = finish(&mut script).stdout;
    // An escape sequence sets a colour if `m` follows its numbers. Others move the cursor.
    output.split("\x1b[").skip(1).any(|sequence| {
        let command = sequence.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        command.starts_with('m')
    })
}

#[test]
#[ignore = "needs util-linux's script, for a terminal"]
fn no_color_turns_colours_off() {
    let lab = Lab::new();
    lab.run("init").exits(0);
    for arguments in ["--help", "plan absent.toml"] {
        assert!(is_coloured(&lab, arguments, ""), "{arguments}");
        assert!(!is_coloured(&lab, arguments, "1"), "{arguments}");
    }
    assert!(!is_coloured(&lab, "run", "1"));
}

/// Checks files against the lab's schema. The shell expands `files`, and knows `$ROOT`.
fn validate(lab: &Lab, files: &str) -> Output {
    let command = format!("check-jsonschema --schemafile campaign.schema.json {files}");
    finish(lab.command("sh").args(["-c", &command]).env("ROOT", ROOT))
}

#[test]
#[ignore = "needs check-jsonschema"]
fn the_schema_accepts_the_shipped_campaigns_and_no_misspelt_key() {
    let lab = Lab::new();
    lab.run("init").exits(0);
    validate(&lab, "campaign.toml").exits(0);
    for folder in ["campaigns", "benches", "benches/peers"] {
        validate(&lab, &format!(r#""$ROOT"/{folder}/*.toml"#)).exits(0);
    }
    lab.edit("campaign.toml", "rows =", "rowz =");
    validate(&lab, "campaign.toml")
        .exits(1)
        .says("'rowz' was unexpected");
}

#[test]
fn a_task_table_serves_every_assembly_problem_and_its_line_reads_back() {
    let lab = Lab::new();
    lab.write(
        "t.csv",
        "Tâche;Durée;Prédécesseurs;Incertaine;Poste\n\
         =a;6;;oui;1\nperçage;2,5;=a;;1\nc, d;4;perçage;;2\n",
    );
    for (problem, objective) in [
        ("salbp1", 2.0),
        ("robust-salbp1", 2.0),
        ("salbpe", 13.0),
        ("salbpe-front", 13.0),
        ("rebalancing", 1.0),
    ] {
        let solved = lab
            .run(&format!(
                "solve {problem} t.csv --set cycle_time=7 --json --write-line l.csv"
            ))
            .exits(0);
        assert_eq!(solved.json()["objective"], objective, "{problem}");
    }
    assert_eq!(
        lab.read("l.csv"),
        "\u{feff}operation,time,predecessors,uncertain,station,cycle time\n\
         '=a,6,,yes,1,7\nperçage,2.5,'=a,no,2,7\n\"c, d\",4,perçage,no,2,7\n"
    );
    lab.run("solve salbp2 t.csv --set stations=2")
        .exits(0)
        .says("objective 6.5");
    lab.run("solve rebalancing l.csv")
        .exits(0)
        .says("objective 0");
    lab.run("check salbp1 t.csv l.csv --set cycle_time=7")
        .exits(0)
        .says("feasible: objective 2");
    lab.run("check salbp1 t.csv t.csv --set cycle_time=7")
        .exits(1)
        .says("station 1 takes 8.5");
    lab.run("solve salbp1 l.csv --write-line ./l.csv")
        .exits(2)
        .says("would replace the instance");
}

#[test]
fn an_index_is_read_as_a_spreadsheet_saves_it() {
    let lab = Lab::new();
    lab.write(
        "i.CSV",
        b"Essais\r\nFichier;Nom;Temps de cycle (s);R\xE9f\xE9rence;max_staions\r\n\
          jackson.toml;\xE9t\xE9;46,5;10;3\r\n",
    );
    lab.campaign("", "salbp1", "references = true");
    lab.edit("c.toml", "files = ['']", "index = 'i.CSV'");
    lab.run("run c.toml")
        .exits(1)
        .says("the column `max_staions` is only a label; did you mean `max_stations`?");
    assert_eq!(
        lab.count(
            "results WHERE instance = 'été' AND params ->> 'cycle_time' = 46.5 AND reference = 10"
        ),
        1
    );
}
