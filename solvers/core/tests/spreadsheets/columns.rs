//! Which column gives what: by title, by content, and by the user's choice.

use super::*;

const ROWS: &str = "1,6,\n2,90,1\n3,4.5,1\n";
const CHAIN: &str = "1,6,\n2,90,1\n3,4.5,2\n";

#[test]
fn usual_titles_are_known_in_several_languages() {
    for header in [
        "TaskID,TaskTime,ImmediatePredecessors",
        "taskid,durationSec,preds",
        "op_code,SAM,Depends on",
        "Tarea,Tiempo estándar (seg),Predecesoras",
        "Atividade,Duração,Precedência",
        "Arbeitsgang,Bearbeitungszeit,Vorgänger",
        "Vorgangsnummer,Vorgangsdauer,Direkte Vorgänger",
        "Attività,Durata,Predecessori",
        "İşlem No,İşlem Süresi (sn),Öncül İşlemler",
    ] {
        let account = usual_in_every_form(&format!("{header}\n{ROWS}"));
        assert!(!account.contains("by its content"), "{account}");
    }
}

#[test]
fn cells_tell_where_titles_do_not() {
    for header in [
        "작업,작업시간,선행작업",
        "Task,Manual work,Needs",
        "Seq,Cycle time,Pred",
    ] {
        says(
            in_every_form(&format!("{header}\n{CHAIN}"), chain),
            "by its content",
        );
    }
    let reordered = "Линия 1,,\nдалее,время,шаг\n2 3,6,1\n,90,2\n,4.5,3\n";
    says(
        usual_in_every_form(reordered),
        "successors from `далее` (A)",
    );
    let with_text_names = "Nodo,Actividad,Tiempo,Predecesor\n1,x,6,\n2,y,90,1\n3,z,4.5,1\n";
    says(
        usual_in_every_form(with_text_names),
        "operations from `Nodo`",
    );
    in_every_form(&format!("工序,工时,紧前\n{CHAIN},100.5,\n"), chain);
    let with_total = format!("工序,工时,紧前\n{CHAIN}合计,100.5,\n");
    says(chain(read(&with_total, "")), "left out as a total");
}

#[test]
fn a_sparse_column_is_never_precedence_in_silence() {
    for table in [
        "Task,Time,Helpers\n1,6,0\n2,3,1\n3,6,2\n",
        "Task,Time,Machine\n1,6,\n2,3,1\n3,6,1\n",
        "Task,Time,보조\n1,6,0\n2,3,1\n3,6,1\n",
        "Task,Time,Incompatible with\nA,6,C\nB,3,\nC,6,\n",
        "Task,Time,P1,P2,P3\n1,6,0,0,0\n2,3,0,0,0\n3,6,0,1,0\n",
    ] {
        refused(read(table, ""), "no column `predecessors`");
    }
    let warning = "is taken for precedence only because";
    let unknown = format!("Task,Time,Fixture\n{CHAIN}");
    says(chain(read(&unknown, "")), warning);
    assert!(!chain(read(&unknown, "predecessors=C")).contains("warning"));
    let two_rows = read("작업,시간,선행\n1,6,0\n2,7,1\n", "").unwrap();
    assert_eq!(two_rows.instance.precedence, [[0, 1]]);
    says(account(&two_rows), warning);
}

#[test]
fn cells_that_read_in_two_ways_or_none_are_refused() {
    let two_numbers = "α,β,γ,δ\n1,6,8,\n2,90,8,1\n3,4.5,9,2\n";
    refused(
        read(two_numbers, ""),
        "`--column time=B` or `--column time=C`",
    );
    chain(read(two_numbers, "time=B"));
    refused(read("Task,Cost,Pred\n1,6,\n", ""), "`--column time=COLUMN`");
    let with_workers = "Task,Time,Workers\n1,6,0\n2,7,1\n";
    refused(read(with_workers, ""), "`--column predecessors=none`");
    let parsed = read(with_workers, "predecessors=none").unwrap();
    assert!(parsed.instance.precedence.is_empty());
}

#[test]
fn the_user_chooses_by_title_or_letter() {
    let table = "Task,Code,Time,Zeit (neu),Pred,Old\nx,1,1,6,y,\ny,2,1,90,,1\nz,3,1,4.5,,1\n";
    let account = usual(read(table, "operation=code;time=ZEIT;predecessors=F"));
    says(account, "left out: `Task` (A), `Time` (C), `Pred` (E)");
    refused(
        read(table, "time=SAM"),
        "no column `SAM`; the header has `Task` (A), `Code` (B)",
    );
    refused(read(table, "time=C;time=D"), "gives `time` two columns");
    refused(read(table, "time=C;operation=C"), "two roles");
    refused(read(table, "--sheet=x"), "this is no workbook");
}

#[test]
fn a_table_without_a_header_needs_letters() {
    let letters = "operation=A;time=B;predecessors=C";
    refused(read(ROWS, ""), "--column operation=A --column time=B");
    usual(read(ROWS, letters));
    usual(read_file("a.txt", ROWS.replace(',', "  "), letters));
    let above = usual(read(
        &format!("0,?,\n{ROWS}"),
        "operation=A;time=B;predecessors=C",
    ));
    says(above, "warning: the table is taken to start on line 2");
}

#[test]
fn a_faulty_column_stops_only_who_asks_for_it() {
    let table = "Task,Time,Pred,Station,Max,Uncertain,Takt\n\
                 1,6,,Press,1,maybe,7\n2,90,1,Weld,,,8\n3,4.5,1,,,,\n";
    let account = usual(read(table, ""));
    assert_eq!(account.matches("warning: left out").count(), 4);
    refused(read(table, "station=D"), "the station `Press`");
    refused(read(table, "upper_time=Max"), "below its time");
}

#[test]
fn notes_and_repeated_rows_are_no_operations() {
    let with_notes = "Task,Time,Pred,\nFront part,,,\n1,6,,\n2,90,1,\n3,4.5,1,\nBy the lab,,,\n";
    assert_eq!(usual(read(with_notes, "")).matches("as a note").count(), 2);
    refused(
        read("Task,Time,Pred\ncut it,6,\nweld it,,\n", ""),
        "needs an operation and its time",
    );

    let repeated = read("Task,Time,Pred\nA,1,\nB,2,\nC,3,A\nC,3,B\n", "").unwrap();
    assert_eq!(repeated.instance.precedence, [[0, 2], [1, 2]]);
    says(account(&repeated), "warning: rows with the same name");
    refused(
        read("Task,Time,Pred\nA,1,\nB,2,\nC,3,A\nC,4,B\n", ""),
        "listed twice",
    );
}
