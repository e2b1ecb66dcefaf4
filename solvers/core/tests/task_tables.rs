//! Task tables, as delimited text and as workbooks.

mod xlsx;

use std::path::Path;

use linelab_core::input::Source;
use linelab_core::line::LineInstance;
use linelab_core::{InputError, Params};

const TOML: &str = "precedence = [[1, 3], [2, 3]]\n[operations]\n1 = 6\n2 = 2.5\n3 = 4\n";
const CSV: &str = "operation,time,predecessors\n1,6,\n2,2.5,\n3,4,\"1,2\"\n";
/// Written by openpyxl: a sheet of notes, a table below a title, and a hidden copy of it.
const WORKBOOK: &[u8] = include_bytes!("samples/gamme.xlsx");

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<(LineInstance, Params), InputError> {
    LineInstance::parse(&Source::decode(Path::new(name), bytes.as_ref())?)
}

/// Asserts that a file gives the same instance and parameters as a TOML text.
#[track_caller]
fn check(name: &str, bytes: impl AsRef<[u8]>, toml: &str) {
    assert_eq!(read(name, bytes).unwrap(), read("a.toml", toml).unwrap());
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, line: Option<usize>, cause: &str) {
    let error = read("a.csv", bytes).unwrap_err();
    assert!(error.cause.contains(cause), "{error}");
    assert_eq!(error.line, line, "{error}");
}

/// The clean table with one change.
fn csv_with(from: &str, to: &str) -> String {
    CSV.replace(from, to)
}

#[test]
fn ordinary_tables_give_the_clean_instance() {
    for text in [
        CSV,
        "Task\tDuration\tImmediate Predecessor(s)\n3\t4\t1 2\n1\t6\t-\n2\t2,5\tnone",
        "sep=;\nLigne 3;;\n;;\n N° Tâche ; TEMPS OPÉRATOIRE (s) ;Antériorités\n\
         1;6,0;aucune\n;;\n2;2,5;/\n3;4;1,2\n",
        "Ta\u{302}che;Dure\u{301}e;Tâches précédentes;\n\
         1;6;;\n2;2,5;;\n3;4;1 et 2;\nTotal;12,5;;\nTemps total :;12,5;;\n",
        "Task name,ID,task_time,Pred 1,Pred 2,Setup time\n\
         cut,1,6,0,,1\nweld,2,2.5,,,1\npaint,3,4,1.0,2.0,1\n",
        "task,time,is predecessor of,# successors,max (kg)\n\
         ,(s),,,\n1,6,3,1,1\n2,2.5,3,1,1\n3,4,,0,1\nΣ,12.5,,,\n",
        "task,time,No. of predecessors,Précédé par,Pred2\n\
         1,6,0,,\n2,2.5,0,,\n3,4,3,1,2\nSum of task times,12.5,,,\n",
        "op|time|successors\n1|6|3\n2|2.5|3\n3|4|\n",
        ",task,time,predecessors\n0,1,6,[]\n1,2,2.5,[]\n2,3,4,\"[1, 2]\"\n",
        "2026\noperation,time,predecessors\n1,6\n2,2.5\n\
         operation,time,predecessors\n3,4,\"1\n2\"\n",
    ] {
        let utf16: Vec<_> = format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        check("a.csv", text, TOML);
        check("a.TXT", utf16, TOML);
        check("a.tsv", text.replace('\n', "\r"), TOML);
    }
}

#[test]
fn names_may_hold_separators() {
    check(
        "a.csv",
        b"T\xE2che;Dur\xE9e;Pr\xE9d\xE9cesseurs\na b;1\xA0234,5;\n\xE9;2 000;\nc, d;1;a b, \xE9",
        "precedence = [['a b', 'c, d'], ['é', 'c, d']]\n\
         [operations]\n'a b' = 1234.5\n'é' = 2000\n'c, d' = 1",
    );
}

/// The clean instance with an uncertain operation, an upper time, and these top-level keys.
fn full_toml(keys: &str) -> String {
    format!("{keys}\nuncertain = [1]\n{TOML}[upper_times]\n1 = 9")
}

/// A table with every optional column, and these stations for operations 1, 3 and the removed 9.
fn full_table([first, third, removed]: [&str; 3]) -> String {
    format!(
        "task,time,predecessors,time (max),uncertain?,current station,takt time\n\
         1,6,,9,yes,{first},10\n\
         2,2.5,,,no,,\n\
         3,4,1 2,,,{third},10\n\
         9,removed,,,,{removed},\n"
    )
}

#[track_caller]
fn check_stations(labels: [&str; 3], existing_line: &str) {
    let keys = format!("cycle_time = 10\nremoved = [9]\nexisting_line = {existing_line}");
    check("a.csv", full_table(labels), &full_toml(&keys));
}

#[test]
fn optional_columns_are_read() {
    check(
        "a.XLSX",
        WORKBOOK,
        &full_toml("existing_line = [[1, 2], [3]]"),
    );
    check_stations(["1", "3", "3"], "[[1], [], [3, 9]]");
    check_stations(["S2", "s10", "S 10"], "[[1], [3, 9]]");
    check_stations(["10", "20", "20"], "[[1], [3, 9]]");
    check_stations(["0", "1", "1"], "[[1], [3, 9]]");
    check_stations(["A", "B", "b"], "[[1], [3, 9]]");
    refused(
        full_table(["weld", "paint", "paint"]),
        Some(2),
        "the station `weld` has no clear place",
    );
}

#[test]
fn doubtful_headers_are_refused() {
    refused(
        "operation,time,notes\n1,6,glue\n2,5,\n",
        Some(1),
        "the header has no column `predecessors`",
    );
    refused("1,6,\n2,2,1\n", Some(1), "no header row");
    refused(
        "id,task,time,pred\n1,2,5,\n2,3,5,\n3,1,5,2\n",
        Some(1),
        "may refer to `task` or to `id`",
    );
    refused(
        "task,time,duration,pred\n1,5,6,\n",
        Some(1),
        "several columns may give `time`: `time` (B), `duration` (C)",
    );
    refused(
        "task,time (s),max time (min),pred\n1,1,6,\n",
        Some(1),
        "have different units",
    );
    refused(
        "task,time in minutes,pred,cycle_time_s\nA,1,,60\n",
        Some(1),
        "have different units",
    );
}

#[test]
fn rows_whose_cells_may_have_slipped_are_refused() {
    refused(
        csv_with("\"1,2\"", "1,2"),
        Some(4),
        "the row has 4 cells, but the header has 3",
    );
    refused(
        csv_with("2.5", "2,1"),
        Some(3),
        "the row has 4 cells, but the header has 3",
    );
    refused(
        csv_with("\"1,2\"\n", "\"1,"),
        Some(4),
        "a quote is not closed, or the file is cut short",
    );
    refused(csv_with(",\"1,2\"\n", ""), Some(4), "the file is cut short");
    refused(
        "task,time,pred,\n1,1,,\n2,1,,\n3,1,1,2\n",
        Some(4),
        "the cell after the predecessors may be one of them",
    );
    refused(
        "task;time;pred;notes\nA;6;;\nB;5;;\nC;4;A;B\n",
        Some(4),
        "may be one of them",
    );
    refused(
        "task,time,pred,notes\nA,6,,\"\nB,2,A,\"\n",
        Some(2),
        "a quote is not closed",
    );
}

#[test]
fn summaries_that_do_not_add_up_are_refused() {
    refused(
        format!("{CSV}Total,14,\n"),
        Some(5),
        "looks like a summary, but the times add up to 12.5",
    );
    refused(
        csv_with("2,2.5,", "Subtotal 1,6,\n2,2.5,"),
        Some(3),
        "looks like a subtotal",
    );
    refused(
        format!("{CSV}Cycle time,12,\n"),
        Some(5),
        "looks like a summary",
    );
}

#[test]
fn other_code_pages_are_refused_outside_comments() {
    refused(
        b"task,time,pred\n\xD1\xE2\xE0\xF0\xEA\xE0,1,\n",
        Some(2),
        "neither UTF-8 nor Windows-1252",
    );
    refused(
        b"task,time,pred\n\x83T\x83H,1,\n",
        Some(2),
        "neither UTF-8 nor Windows-1252",
    );
    check(
        "a.toml",
        [b"# \xD1\xE2\xE0\xF0\n", TOML.as_bytes()].concat(),
        TOML,
    );
    refused(
        b"task,time,pred\n\xC3\xA9,1,\n\xE9b,1,\n",
        Some(3),
        "neither UTF-8 nor Windows-1252",
    );
}

#[test]
fn doubtful_cells_are_refused() {
    refused(
        csv_with("\"1,2\"", "1.2"),
        Some(4),
        "there is no operation 1.2; if this is a list",
    );
    refused(
        csv_with("2.5", ""),
        Some(3),
        "the row needs an operation and its time",
    );
    refused(
        csv_with("2.5", "1:30"),
        Some(3),
        "column `time`: `1:30` is not a number",
    );
    refused(
        csv_with("2.5", "\"1,500\""),
        Some(3),
        "may be a decimal or a count of thousands",
    );
    refused(
        "task;time;pred\n1;1.500;\n2;250;\n",
        Some(2),
        "may be a decimal or a count of thousands",
    );
    refused(csv_with("1,6,", "1,6,3"), Some(4), "precedence has a cycle");
    refused(
        csv_with("2,2.5,", "2,2.5,\n2,1,"),
        Some(4),
        "operation 2 is listed twice",
    );
}

/// A sheet with a header above these rows. The predecessors of its third and fourth row are merged.
fn worksheet(rows: &str) -> String {
    let header = ["task", "time", "pred"]
        .map(|title| format!(r#"<c t="inlineStr"><is><t>{title}</t></is></c>"#))
        .concat();
    let merged = r#"<mergeCells><mergeCell ref="C3:C4"/></mergeCells>"#;
    format!("<worksheet><sheetData><row>{header}</row>{rows}</sheetData>{merged}</worksheet>")
}

fn row_of_numbers(numbers: &[u32]) -> String {
    let cells: String = numbers
        .iter()
        .map(|number| format!("<c><v>{number}</v></c>"))
        .collect();
    format!("<row>{cells}</row>")
}

/// A workbook whose sheets `s0`, `s1`, ... have these rows, in XML.
fn workbook(sheets: &[&str]) -> Vec<u8> {
    let named = (0..)
        .zip(sheets)
        .map(|(number, rows)| (format!("s{number}"), worksheet(rows)));
    xlsx::from_sheets(named)
}

#[test]
fn workbooks_give_saved_and_merged_values() {
    let formula = "<row><c><v>1</v></c><c><f>0.1+0.2</f><v>0.30000000000000004</v></c></row>";
    check("a.xlsx", workbook(&[formula]), "[operations]\n1 = 0.3");
    let rows = [
        row_of_numbers(&[1, 6]),
        row_of_numbers(&[2, 5, 1]),
        row_of_numbers(&[3, 4]),
    ];
    check(
        "a.xlsx",
        workbook(&[&rows.concat()]),
        "precedence = [[1, 2], [1, 3]]\noperations = { 1 = 6, 2 = 5, 3 = 4 }",
    );
}

#[test]
fn doubtful_workbooks_are_refused() {
    let row = row_of_numbers(&[1, 6]);
    refused(
        workbook(&[&row, &row_of_numbers(&[1, 7])]),
        None,
        "the sheets `s0` and `s1` both hold such a table",
    );
    refused(
        workbook(&[&row.replace("</row>", "<c><f>A1</f></c></row>")]),
        Some(2),
        "#FORMULA-WITHOUT-SAVED-VALUE",
    );
    refused(
        &WORKBOOK[..WORKBOOK.len() / 2],
        None,
        "damaged or cut short",
    );
    refused(b"\xD0\xCF\x11\xE0\xA1\xB1", None, "this is no xls workbook");
}

#[test]
fn limits_are_named() {
    let rows: String = (0..10_001).map(|name| format!("{name},1,\n")).collect();
    refused(
        format!("task,time,pred\n{rows}"),
        Some(10_002),
        "past the limit of 10000 operations",
    );
    refused(
        format!("{CSV}4{}\n", ",".repeat(20_000)),
        Some(5),
        "past the limit of 16384 columns",
    );
    refused(
        format!("task,time,pred{}\n{rows}", ",".repeat(2000)),
        Some(4994),
        "10000000 cells",
    );
    refused(
        workbook(&[&" ".repeat(129 << 20)]),
        None,
        "past the limit of 128 MiB once unpacked",
    );
}

#[test]
fn the_limit_of_nesting_is_named_only_when_it_is_the_cause() {
    let error = read("a.toml", "precedence = 'recursive'").unwrap_err();
    assert!(error.cause.starts_with("invalid type"), "{error}");
    for deep in [
        format!("a = {}", "[".repeat(100_000)),
        format!("{}a = 1", "a.".repeat(100_000)),
    ] {
        assert_eq!(
            read("a.toml", deep).unwrap_err().cause,
            "the file is past the limit of 80 levels of nesting"
        );
    }
}
