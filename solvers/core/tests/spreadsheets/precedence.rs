//! The direction of arcs, and precedence as pairs or as a matrix.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const TIMES: &str = "Task,Time\n1,6\n2,90\n3,4.5\n";

fn listing_predecessors(title: &str) -> String {
    format!("Task,Time,{title}\n1,6,\n2,90,1\n3,4.5,1\n")
}

fn listing_successors(title: &str) -> String {
    format!("Task,Time,{title}\n1,6,2 3\n2,90,\n3,4.5,\n")
}

fn read_apart(table: &str, precedence: impl AsRef<[u8]>, flags: &str) -> Read {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, precedence).unwrap();
    read(
        table,
        &format!("--precedence={};{flags}", file.path().display()),
    )
}

#[test]
fn titles_and_rows_agree_on_the_direction() {
    for title in [
        "Tasks that must precede",
        "Must follow",
        "Précédé",
        "Comes after",
        "After",
    ] {
        usual_in_every_form(&listing_predecessors(title));
    }
    for title in [
        "Tasks that must follow",
        "Must precede",
        "Précède",
        "Comes before",
        "Next",
    ] {
        usual_in_every_form(&listing_successors(title));
    }
}

#[test]
fn a_disagreement_is_never_silent() {
    let flags = "`--column predecessors=C` or `--column successors=C`";
    refused(read(&listing_predecessors("Must precede"), ""), flags);
    refused(
        read(&listing_successors("Tasks that must precede"), ""),
        flags,
    );
    refused(read("Task,Time,X\n2,90,1\n1,6,\n3,4.5,2\n", ""), flags);
    usual(read(
        &listing_predecessors("Must precede"),
        "predecessors=C",
    ));

    let last_first = "Task,Time,Predecessors\n3,4.5,1\n2,90,1\n1,6,\n";
    says(
        usual(read(last_first, "")),
        "2 of 2 relations go against the order of the rows",
    );
    assert!(!usual(read(last_first, "predecessors=C")).contains("warning"));
}

#[test]
fn a_clear_title_holds_when_the_rows_run_backwards() {
    let backwards = "Task,Time\n3,4.5\n2,90\n1,6\n";
    for (title, [third, second, first]) in [
        ("Comes after", ["2", "1", ""]),
        ("Must be done after", ["2", "1", ""]),
        ("Prior task", ["2", "1", ""]),
        ("Next", ["", "3", "2"]),
        ("Must come before", ["", "3", "2"]),
    ] {
        let table = format!("Task,Time,{title}\n3,4.5,{third}\n2,90,{second}\n1,6,{first}\n");
        says(chain(read(&table, "")), "go against the order");
        let lists = format!("Task,{title}\n3,{third}\n2,{second}\n1,{first}\n");
        says(
            chain(read_apart(backwards, lists, "")),
            "go against the order",
        );
    }
    let unclear = usual(read(&listing_successors("Before"), ""));
    says(unclear, "warning: `Before` (C) is taken for precedence");
    usual(read(
        "Task,Time,Pred,Next\n1,6,,oven\n2,90,1,\n3,4.5,1,\n",
        "",
    ));
}

#[test]
fn each_list_of_a_second_file_counts() {
    for lists in [
        "Task,Predecessors,Successors\n1,,\n2,1,3\n3,,\n",
        "ID,Predecessors,Successors\n1,,\n2,1,3\n3,,\n",
        "ID,Task,Previous,Next\n2,weld,1,3\n3,paint,,\n",
        "Task,Predecessor,Successor\n2,1,3\n",
        "Task,Pred1,Pred2\n1,,\n2,1,\n3,,2\n",
        "No,Predecessor,Successor\n1,1,2\n2,2,3\n",
    ] {
        let account = chain(read_apart(TIMES, lists, ""));
        assert!(!account.contains("warning"), "{account}");
    }
    for unclear in ["ID,Pred,Succ\n2,1,3\n", "Task,Before,After\n2,1,3\n"] {
        refused(read_apart(TIMES, unclear, ""), "`--column before=COLUMN");
    }
    let slip = "Task,Pred,Succ\n9,1,3\n";
    refused(read_apart(TIMES, slip, ""), "there is no operation 9");

    let two_lists = "Task,Pred1,Pred2\n1,,\n2,1,\n3,,2\n";
    for flags in ["before=B;before=C;after=A", "before=B;before=C", "after=A"] {
        chain(read_apart(TIMES, two_lists, flags));
    }
    chain(read_apart(
        TIMES,
        "x,y,z\n1,2,\n2,,3\n",
        "before=A;after=B;after=C",
    ));
    let both = "before=A;before=B;after=B;after=C";
    refused(read_apart(TIMES, two_lists, both), "but not both");
    let matrix = "0,1,0\n0,0,1\n0,0,0\n";
    refused(
        read_apart(TIMES, matrix, "before=columns;before=rows"),
        "a matrix takes",
    );
}

#[test]
fn a_matrix_may_be_part_of_the_table() {
    usual_in_every_form("Task,Time,1,2,3\n1,6,0,1,1\n2,90,0,0,0\n3,4.5,0,0,0\n");
    usual_in_every_form(",1,2,3,Time\n1,1,,,6\n2,x,1,,90\n3,x,,1,4.5\n");
    let parsed = read("Task,Time,T1,T2\nT1,6,0,1\nT2,7,0,0\n", "").unwrap();
    assert_eq!(parsed.instance.precedence, [[0, 1]]);

    let shuffled = "Task,Time,1,2,3\n2,90,0,0,0\n1,6,0,1,1\n3,4.5,0,0,0\n";
    refused(read(shuffled, ""), "`--column before=rows`");
    usual(read(shuffled, "before=rows"));
    refused(
        read("Task,Time,1,2\n1,6,0,2\n2,7,0,0\n", ""),
        "`2` is no mark",
    );
    refused(
        read("Task,Time,2,3\n1,6,0,0\n2,7,0,1\n3,1,0,0\n", ""),
        "no column `predecessors`",
    );
}

#[test]
fn a_second_file_may_hold_pairs_or_a_matrix() {
    for precedence in [
        "1,2\n1,3\n",
        "1 2\n1 3\n-1 -1\n",
        "Arcs\ni,j\n1,2\n1,3\n",
        "id,to,from\n1,2,1\n2,3,1\n",
        "Task,Predecessor\n1,0\n2,1\n3,1\n",
        "Predecessor,Successor\n1,2 3\n",
        ",1,2,3\n1,0,1,1\n2,0,0,0\n3,0,0,0\n",
        "Task,3,2,1\n2,,,1\n3,,,1\n1,,,0\n",
        "1,2,3\n0,1,1\n0,0,0\n0,0,0\n",
        "0,1,1\n0,0,0\n0,0,0\n",
    ] {
        for bytes in saved_forms(precedence) {
            let account = usual(read_apart(TIMES, bytes, ""));
            assert!(!account.contains("warning"), "{account}");
        }
    }
    let with_names = "Task,ID,Time\ncut,1,6\nweld,2,90\npaint,3,4.5\n";
    says(
        usual(read_apart(with_names, "1,2\n1,3\n", "")),
        "operations from `ID`",
    );
}

#[test]
fn faults_of_a_second_file_come_with_its_line() {
    for (precedence, line, cause) in [
        ("1,2\n1,9\n", 2, "there is no operation 9"),
        ("8,9\n1,2\n", 1, "there is no operation 8"),
        ("from,to\n1,2\n2,1\n", 3, "precedence has a cycle"),
        (
            "2,1\n3,1\n",
            1,
            "`--column before=A` or `--column before=B`",
        ),
        ("x,y\nfoo,bar\n1,2\n", 1, "line 2 has none of the names"),
        (
            ",1,2,3\n1,0,1,1\n2,0,0,0\n",
            1,
            "3 columns of operations, but 2 rows",
        ),
    ] {
        let error = read_apart(TIMES, precedence, "").unwrap_err();
        says(&error.cause, cause);
        assert_eq!(error.line, Some(line), "{error}");
        assert!(!error.file.ends_with("a.csv"), "{error}");
    }
    usual(read_apart(TIMES, "2,1\n3,1\n", "before=B"));
    says(
        usual(read_apart(TIMES, "from,to\n1,2\n1,3\n,3\n", "")),
        "half a pair",
    );
}

/// Written by openpyxl: two sheets of times, one of stations, and a matrix on an unnamed sheet.
#[test]
fn the_sheets_of_a_workbook_are_found_or_chosen() {
    let models = |flags| read_file("a.xlsx", include_bytes!("../samples/models.xlsx"), flags);
    refused(models(""), "choose one, as with `--sheet 'Model A'`");
    refused(models("--sheet=Model C"), "unknown visible sheet `Model C`");
    says(
        usual(models("--sheet=model a")),
        "sheets left out: `Model B`, `Stations`",
    );
    usual(models("--sheet=Model A;--precedence=Sheet5"));
    refused(
        models("--sheet=Model A;--precedence=x.csv"),
        "names no file and no sheet",
    );
}

/// Whatever the order of the rows, a layout gives the arcs that it was written from.
#[test]
fn every_layout_of_a_random_graph_gives_its_arcs() {
    for seed in 0..40 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let count = rng.random_range(3..9);
        let mut arcs = vec![[0, 1]];
        for after in 2..count {
            let earlier = (0..after).filter(|_| rng.random_bool(0.4));
            arcs.extend(earlier.map(|before| [before, after]));
        }
        arcs.sort_unstable();
        let mut order: Vec<usize> = (0..count).collect();
        order.shuffle(&mut rng);

        let names: String = order.iter().map(|task| format!(",t{task}")).collect();
        let mut times = "Task,Time\n".to_owned();
        let mut lists = "Task,Time,Predecessors\n".to_owned();
        let mut matrix = format!("{names}\n");
        for &task in &order {
            let incoming = arcs.iter().filter(|[_, after]| *after == task);
            let listed: String = incoming.map(|[before, _]| format!("t{before} ")).collect();
            let mark = |&other: &usize| format!(",{}", u8::from(arcs.contains(&[task, other])));
            times += &format!("t{task},5\n");
            lists += &format!("t{task},5,{listed}\n");
            matrix += &format!("t{task}{}\n", order.iter().map(mark).collect::<String>());
        }
        let pairs: String = arcs
            .iter()
            .map(|[one, other]| format!("t{one},t{other}\n"))
            .collect();
        for read in [
            read(&lists, ""),
            read_apart(&times, format!("from,to\n{pairs}"), ""),
            read_apart(&times, &pairs, "before=A"),
            read_apart(&times, &matrix, "before=rows"),
        ] {
            assert_eq!(read.unwrap().instance.precedence, arcs, "seed {seed}");
        }
    }
}
