//! Totals and footers, and operations that resemble them.

use super::*;

const TABLE: &str = "Task,Time,Pred\n1,6,-\n2,90,1\n3,4.5,1\n";
const NUMBERED: &str = "No,Task,Time,Pred\n1,cut,6,\n2,sew,90,1\n3,iron,4.5,1\n";

#[test]
fn a_total_is_no_operation() {
    for total in ["Total,100.5,-", "Total,100.5,0", ",100.5,none"] {
        usual_in_every_form(&format!("{TABLE}{total}\n"));
    }
    usual_in_every_form(&format!("{NUMBERED}4,Total,100.5,\n"));
    let described = NUMBERED.replace("Task", "Description");
    for table in [
        format!("{TABLE}합계,100.5,-\n"),
        format!("{described}4,Total,100.5,\n"),
    ] {
        says(usual(read(&table, "")), "left out as a total");
    }
}

#[test]
fn a_footer_is_never_an_operation_in_silence() {
    for footer in ["Taktzeit,10,", "Çevrim süresi,10,", "Total,10,-"] {
        refused(
            read(&format!("{TABLE}{footer}\n"), ""),
            "looks like a summary",
        );
    }
    refused(
        read(&format!("{NUMBERED}4,Takt time,10,\n"), ""),
        "looks like a summary",
    );
    let unknown = read(&format!("{TABLE}택트,10,\n"), "").unwrap();
    says(account(&unknown), "if it is a footer, remove it");
}

#[test]
fn an_operation_that_resembles_a_total_stays() {
    for table in [
        "ID,Name,Time,Predecessors\n1,A,3,\n2,B,4,1\n3,Pack,7,\n",
        "ID,Name,Time,Predecessors\n1,A,3,\n2,B,4,1\n3,General work,7,\n",
        "Task,Time,Predecessors\n1,3,Pack\n2,4,1\nPack,7,\n",
        "Task,Time,Predecessors\nSum,3,-\nCheck,4,Sum\nCycle,5,-\n",
        "Task,Time,Predecessors\n0,3,\n1,4,0\nTotal,7,0\n",
    ] {
        assert_eq!(
            read(table, "").unwrap().instance.operations.len(),
            3,
            "{table}"
        );
    }
}
