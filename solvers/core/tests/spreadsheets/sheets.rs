//! What the other sheets of a workbook add to its task table.

use super::*;

const TIMES: (&str, &str) = ("Tasks", "Task,Time|1,6|2,90|3,4.5");
/// Sheets that relate the operations, but not by precedence.
const UNRELATED: [(&str, &str); 5] = [
    ("Sheet2", "Task,Operator|1,2|1,3"),
    ("Zoning", "Task A,Task B|1,2|1,3"),
    ("Incompatible", "i,j|1,2|1,3"),
    ("Incompatible", "From,To|1,2|1,3"),
    ("구역", "1,2|1,3"),
];

/// Each sheet is a name and its rows, with `|` between them.
fn read_sheets(sheets: &[(&str, &str)], flags: &str) -> Read {
    let named = sheets.iter().map(|&(name, rows)| {
        let cell = |text| format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#);
        let mut xml = String::new();
        for row in rows.split('|') {
            let cells: String = row.split(',').map(cell).collect();
            xml += &format!("<row>{cells}</row>");
        }
        (
            name.to_owned(),
            format!("<worksheet><sheetData>{xml}</sheetData></worksheet>"),
        )
    });
    read_file("a.xlsx", xlsx::from_sheets(named), flags)
}

#[test]
fn a_table_with_a_column_of_predecessors_takes_none_from_other_sheets() {
    let free = ("Tasks", "Task,Time,Predecessors|1,6,-|2,90,-|3,4.5,-");
    for other in UNRELATED.into_iter().chain([("Shifts", "From,To|6,14")]) {
        let parsed = read_sheets(&[free, other], "").unwrap();
        assert!(parsed.instance.precedence.is_empty(), "{other:?}");
        assert!(parsed.reading.warnings.is_empty(), "{other:?}");
    }
    let marked = [free, ("Arcs", "From,To|1,2|1,3")];
    let parsed = read_sheets(&marked, "").unwrap();
    assert!(parsed.instance.precedence.is_empty());
    says(account(&parsed), "read it with `--precedence 'Arcs'`");
    usual(read_sheets(&marked, "--precedence=Arcs"));
}

#[test]
fn a_sheet_that_may_mean_something_else_needs_the_flag() {
    for other @ (name, _) in UNRELATED {
        refused(
            read_sheets(&[TIMES, other], ""),
            &format!("`--precedence '{name}'`"),
        );
        usual(read_sheets(
            &[TIMES, other],
            &format!("--precedence={name}"),
        ));
    }
    usual(read_sheets(&[TIMES, ("Feuil2", "i,j|1,2|1,3")], ""));
    usual(read_sheets(
        &[TIMES, UNRELATED[3], ("Graph", "From,To|1,2|1,3")],
        "",
    ));
}

#[test]
fn translations_of_one_table_need_no_choice() {
    let english = ("EN", "Task,Time,Predecessors|1,6,-|2,90,1|3,4.5,1");
    let spanish = "Tarea,Tiempo,Precedentes|1,6,-|2,90,1|3,4.5,1";
    says(
        usual(read_sheets(&[english, ("ES", spanish)], "")),
        "sheets left out: `ES`",
    );
    let other = spanish.replace("90", "91");
    refused(
        read_sheets(&[english, ("ES", &other)], ""),
        "`--sheet 'EN'`",
    );
}
