//! Code pages, and files that are no task tables.

use encoding_rs::Encoding;

use super::*;

fn read_name(name: &str, page: &str, flags: &str) -> Read {
    let table = format!("Task;Time;Pred\n{name};4;\n");
    let (bytes, ..) = Encoding::for_label(page.as_bytes()).unwrap().encode(&table);
    read_file("a.csv", bytes, flags)
}

#[test]
fn a_code_page_shows_by_its_letters() {
    for (name, page) in [
        ("Montaż koła", "windows-1250"),
        ("Lepení těsnění", "windows-1250"),
        ("Înşurubare ţeavă", "windows-1250"),
        ("Dış kapak", "windows-1254"),
        ("İşlem", "windows-1254"),
        ("Сварка рамы и установка переднего колеса", "windows-1251"),
    ] {
        let parsed = read_name(name, page, "").unwrap();
        assert_eq!(parsed.instance.name(0), name);
        says(account(&parsed), &format!("read as {page}"));
    }
    for name in [
        "Pièce à côté",
        "Größe",
        "Instalação",
        "Añadir ¿sí?",
        "Ø12 m³",
        "Suða á hjóli",
    ] {
        let parsed = read_name(name, "windows-1252", "").unwrap();
        assert_eq!(parsed.instance.name(0), name);
    }
}

#[test]
fn a_doubtful_code_page_must_be_named_if_names_depend_on_it() {
    for (name, page) in [
        ("Сварка", "windows-1251"),
        ("조립", "euc-kr"),
        ("Sağ", "windows-1254"),
    ] {
        refused(read_name(name, page, ""), "--encoding");
        let parsed = read_name(name, page, &format!("--encoding={page}")).unwrap();
        assert_eq!(parsed.instance.name(0), name);
    }
    let (bytes, ..) =
        encoding_rs::EUC_KR.encode("작업,작업시간,선행작업\n1,6,0\n2,90,1\n3,4.5,2\n");
    chain(read_file("a.csv", bytes, ""));
}

#[test]
fn data_after_the_end_gets_a_warning_and_notes_do_not() {
    let warnings = |trailer: &str| {
        let text = format!("3\n4\n4\n4\n1,2\n2,3\n-1,-1\n{trailer}");
        read_file("a.IN2", text, "").unwrap().reading.warnings.len()
    };
    for notes in [
        "",
        "Bowman (1960, p. 385)",
        "Source:\n1993",
        "Implied arcs removed:\n1,3",
    ] {
        assert_eq!(warnings(notes), 0, "{notes}");
    }
    for data in [
        "1,3",
        "9",
        "1 L\n2 R",
        "Incompatible:\n1,2",
        "Model 2\n5\n6\n7",
    ] {
        assert_eq!(warnings(data), 1, "{data}");
    }
    let alb = "<number of tasks>\n1\n<task times>\n1 4\n<end>\n1 9\n";
    says(
        account(&read_file("a.alb", alb, "").unwrap()),
        "data follows `<end>`",
    );
}

#[test]
fn another_format_or_problem_is_named() {
    let alb = |section: &str| format!("<number of tasks>\n1\n{section}\n<end>\n");
    for (text, cause) in [
        (alb("<setup times forward>"), "a line with setup times"),
        (
            alb("<task times>\n1 4 5"),
            "a time for each worker or for each model",
        ),
        (alb("<task tims>"), "did you mean `<task times>`?"),
        (
            alb("<task areas>"),
            "perhaps of a problem that linelab does not solve",
        ),
        ("n = 2;\nt = [4, 5];\n".into(), "such as MiniZinc"),
        ("{\"tasks\": []}".into(), "this looks like JSON"),
        ("<html><table></table></html>".into(), "a web page"),
        ("Read me first.\n".into(), "the format is not recognised"),
        (
            "# a line\ncycle_tme = 3\n".into(),
            "did you mean `cycle_time`?",
        ),
        ("uncertain = [“a”]\n".into(), "a curly quote"),
    ] {
        refused(read_file("a.txt", text, ""), cause);
    }
}
