//! The choice among times, their units, and the cycle time.

use linelab_core::line::parameters::CYCLE_TIME;

use super::*;

/// The right times are in the middle one of three columns.
fn three_times(titles: &str) -> String {
    format!("Task,{titles},Pred\n1,1,6,6,\n2,2,90,90,1\n3,3,4.5,4.5,1\n")
}

fn with_times(title: &str, [first, second, third]: [&str; 3]) -> String {
    format!("Task,{title},Pred\n1,{first},\n2,{second},1\n3,{third},1\n")
}

#[test]
fn the_standard_or_middle_time_is_taken() {
    for titles in [
        "Min,Average,Max",
        "Time (min),Time (avg),Time (max)",
        "Optimistic,Most likely,Pessimistic",
        "Observed time,SAM,Rating",
        "Normal time,Std time,Setup time",
        "Mín,Méd,Máx",
        "Min,Durchschnitt,Max",
        "Min (s),Time,Max (s)",
    ] {
        let middle = titles.split(',').nth(1).unwrap();
        says(
            usual_in_every_form(&three_times(titles)),
            &format!("times from `{middle}`"),
        );
    }
}

#[test]
fn other_choices_among_times_are_the_users() {
    for titles in [
        "Time A,Time B,Cost",
        "Time_1,Time_2,Cost",
        "Model A,Model B,Cost",
        "std_time,mean_time,Cost",
        "Time (standard deviation),Time,Cost",
        "Observed time,Adjusted time,Cost",
        "SMV,SAM,Cost",
        "Min,Mode,Max",
        "Min,Typical,Max",
        "Min,Average,Cost",
        "Min (s),Median (s),Max (s)",
        "Time (min),Usual,Time (max)",
        "Tiempo normal,Tiempo tipo,Cost",
        "Tempo normale,Tempo assegnato,Cost",
        "Normal time,Final time,Cost",
        "Normal time,Time with allowance,Cost",
        "Normal time,Standard,Cost",
        "Time A,Time model 2,Cost",
        "Time X,Y,Cost",
        "Standard time A,Time B,Cost",
    ] {
        refused(
            read(&three_times(titles), ""),
            "`--column time=B` or `--column time=C`",
        );
        usual(read(&three_times(titles), "time=C"));
    }
    let unrated = read("Task,Observed time,Rating,Pred\n1,4,1.5,\n", "").unwrap();
    says(account(&unrated), "warning: the times of `Observed time`");
}

#[test]
fn a_rival_of_the_times_is_never_left_out_in_silence() {
    refused(
        read(&three_times("Temps modèle A,Temps B,Cost"), ""),
        "`--column time=C` or `--column time=B`",
    );
    for titles in [
        "Manual time,Time,Cost",
        "Time,SAM,Cost",
        "Time,Standard time,Time limit",
    ] {
        says(
            usual(read(&three_times(titles), "")),
            "warning: the times are those of",
        );
        assert!(!usual(read(&three_times(titles), "time=C")).contains("warning"));
    }
    usual_in_every_form(&three_times("Cost,Time,Tiempo"));
    refused(
        read(&three_times("Cost,Time (s),Tiempo (min)"), ""),
        "several columns",
    );
}

#[test]
fn min_beside_max_is_no_unit() {
    for titles in ["Cost,Min,Max", "Cost,Time (min),Time (max)"] {
        let account = usual(read(&three_times(titles), "upper_time=none"));
        assert!(!account.contains("minutes"), "{account}");
        says(account, "are least or observed ones");
    }
    let in_minutes = three_times("Cost,Time (min),Max time (min)");
    says(usual_in_every_form(&in_minutes), "in minutes");

    let two_rows =
        |titles: &str| three_times("Time (s),,").replacen('\n', &format!("\n,{titles},\n"), 1);
    says(
        usual_in_every_form(&two_rows("min,avg,max")),
        "`Time (s) avg` (C), in seconds",
    );
    usual_in_every_form(&two_rows("observed,standard,max"));
    refused(read(&two_rows("min,mode,max"), ""), "`--column time=C`");
    usual(read(&two_rows("min,mode,max"), "time=C"));
}

#[test]
fn clock_times_and_mixed_units_give_seconds() {
    for (title, times) in [
        ("Time", ["0:00:06", "00:01:30", "0:00:04.5"]),
        ("Time (h:mm:ss)", ["0:00:06", "0:01:30", "0:04.5"]),
        ("Time (mm:ss)", ["0:06", "1:30", "0:04.5"]),
        ("Time", ["6 s", "90s", "4.5 sec."]),
        ("Time", ["0.1 min", "1m 30s", "4500 ms"]),
        ("Time (s)", ["6", "1.5 min", "4.5"]),
    ] {
        says(usual_in_every_form(&with_times(title, times)), "in seconds");
    }
    let in_minutes = with_times("Time", ["6 min", "90 min", "4.5 min"]);
    says(usual_in_every_form(&in_minutes), "in minutes");
    usual_in_every_form("Task,Time,Unit,Pred\n1,6,s,\n2,1.5,min,1\n3,4.5,s,1\n");
    usual_in_every_form("Task,Time,Unit,Pred\n1,6,s,\n2,1.5,m,1\n3,4.5,s,1\n");
    usual_in_every_form("Task,Time,Pred\n,mm:ss,\n1,0:06,\n2,1:30,1\n3,0:04.5,1\n");
}

#[test]
fn doubtful_times_are_refused() {
    let short = with_times("Time (min)", ["0:06", "1:30", "0:00:04.5"]);
    refused(read(&short, ""), "`--clock m:ss` or `--clock h:mm`");
    usual(read(&short, "--clock=m:ss"));
    let in_hours = read(&short, "--clock=h:mm").unwrap();
    assert_eq!(in_hours.instance.operations[1].time.to_string(), "5400");
    for (title, times, cause) in [
        ("Time", ["2 min", "30", "1 min"], "this time has no unit"),
        ("Time", ["1 day", "3 h", "1 h"], "days cannot be converted"),
        ("Time", ["0:00:61", "6 s", "1 s"], "is no time"),
        ("Time", ["6 kg", "6 s", "1 s"], "is not a number"),
        (
            "Time (mm:ss)",
            ["0:06:00", "1:30:00", "0:04:00"],
            "takes a typed 1:30",
        ),
    ] {
        refused(read(&with_times(title, times), ""), cause);
    }
}

#[test]
fn a_cycle_time_may_stand_above_the_header() {
    let table = with_times("Time (s)", ["6", "90", "4.5"]);
    let cycle_time = |above: &str, flags| {
        let parsed = read(&format!("{above}\n{table}"), flags).unwrap();
        let number = parsed.params.number(&CYCLE_TIME);
        (
            number.map(|time| time.to_string()),
            parsed.reading.warnings.len(),
        )
    };
    for above in [
        "Cycle time,120",
        ",Takt time (min):,2",
        "Tiempo de ciclo = 2 min",
        "Taktzeit,2,min",
        "Demand,Cycle time\n400,0:02:00",
    ] {
        assert_eq!(cycle_time(above, ""), (Some("120".into()), 0), "{above}");
        assert_eq!(cycle_time(above, "cycle_time=none"), (None, 0));
    }
    for above in [
        "Cycle time,120\nTakt time,100",
        "Cycle time: 2,5",
        "Cycle time,2:00",
    ] {
        assert_eq!(cycle_time(above, ""), (None, 1), "{above}");
    }
}

/// Written by openpyxl, xlwt and odfpy. The last two have a hidden table and a merged predecessor.
#[test]
fn each_kind_of_workbook_gives_its_durations() {
    let workbooks: [&[u8]; 3] = [
        include_bytes!("../samples/durations.xlsx"),
        include_bytes!("../samples/durations.xls"),
        include_bytes!("../samples/durations.ods"),
    ];
    for bytes in workbooks {
        says(
            usual(read_file("a", bytes, "")),
            "the file's cycle time 100",
        );
        refused(
            read_file("a", &bytes[..bytes.len() / 2], ""),
            "damaged or cut short",
        );
    }
}
