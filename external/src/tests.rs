use linelab_proto::{Attempt, Ending};

use crate::Stream::{Stderr, Stdout};
use crate::{Description, End, Reader, Record, Recorder, Sense, Stream, read_again};

const COST: &str = r"cost (\S+)";
const DIGITS: &str = r"cost (\d+)";

fn exited(code: i32) -> End {
    let last_words = String::new();
    End::Exited { code, last_words }
}

fn killed() -> End {
    End::AtLimit("time limit".into())
}

fn with_objective(pattern: &str) -> Description {
    let mut solver = Description::default();
    for (figure, pattern) in [
        ("objective", pattern),
        ("bound", r"bound (\S+)"),
        ("optimal", "proved"),
        ("nodes", r"nodes (\d+)"),
    ] {
        solver.basic.patterns.insert(figure.into(), pattern.into());
    }
    solver
}

/// Reads the output in pieces of this size, and records it.
fn run(solver: &Description, output: &[(Stream, &[u8])], end: &End, size: usize) -> Attempt {
    let mut reader = Reader::new(solver).unwrap();
    let mut recorder = Recorder::default();
    for (stream, bytes) in output {
        for piece in bytes.chunks(size) {
            reader.read(*stream, 1.0, piece, &mut |_| {});
            recorder.add(*stream, 1.0, piece);
        }
    }
    reader.end_stream(Stdout, end, &mut |_| {});
    reader.end_stream(Stderr, end, &mut |_| {});
    let mut attempt = reader.finish(end);
    recorder.finish(&mut attempt, Some(end), 0);
    attempt
}

/// The attempt, which must be the same however the output is cut, and when it is read again.
#[track_caller]
fn attempt(solver: &Description, output: &[(Stream, &[u8])], end: &End) -> Attempt {
    let mut whole = run(solver, output, end, usize::MAX);
    let record = Record::open(&std::mem::take(&mut whole.output)).unwrap();
    assert_eq!(read_again(solver, &record).unwrap(), whole);
    let mut in_bytes = run(solver, output, end, 1);
    in_bytes.output.clear();
    assert_eq!(in_bytes, whole);
    whole
}

#[track_caller]
fn printed(solver: &Description, stdout: impl AsRef<[u8]>) -> Attempt {
    attempt(solver, &[(Stdout, stdout.as_ref())], &exited(0))
}

#[track_caller]
fn assert_fails(attempt: &Attempt, words: &str) {
    assert_eq!(attempt.ending(), Ending::Failed, "{attempt:?}");
    assert!(attempt.reason.contains(words), "{}", attempt.reason);
}

#[test]
fn numbers_are_taken_as_programs_write_them() {
    let cases: &[(&[u8], f64)] = &[
        (b"cost 1.5D+03", 1500.0),
        (b"cost -.25d-1\r\n", -0.025),
        (b"cost 1,234,567\n", 1_234_567.0),
        (b"cost 1,234.5\n", 1234.5),
        (b"cost 12'345\n", 12_345.0),
        (b"cost 12, after 3 s\n", 12.0),
        (b"The cost 12.5.\n", 12.5),
        ("cost \u{2212}7\n".as_bytes(), -7.0),
        (b"cost \x1b[1;32m17\x1b[0m\n", 17.0),
        (b"\xff\x00cost 9\xe9\n", 9.0),
        (b"\x1b]stray\ncost 9\n", 9.0),
        (b"cost 30\rcost 20\rcost 9 \n", 9.0),
        (b"cost 30\x1b[2K\x1b[1Gcost 9\n", 9.0),
        (b"cost 130\x08\x08\x08 99\x08\x08\x0898 \n", 98.0),
        (
            b"cost 1500\x08 \x08\x08 \x08\x08 \x08\x08 \x081200\n",
            1200.0,
        ),
        (b"cost 30\x1b[2D20\n", 20.0),
        (b"cost inf\ncost 1e+50\ncost 4\ncost nan\n", 4.0),
    ];
    for (output, expected) in cases {
        let found = printed(&with_objective(COST), output);
        let shown = output.escape_ascii();
        assert_eq!(found.objective, Some(*expected), "{shown}");
        assert_eq!(found.ending(), Ending::Unproved, "{shown}");
    }
}

#[test]
fn a_match_that_is_no_clear_number_fails_with_its_text() {
    for text in [
        "12,5",
        "1,234",
        "1.234.567",
        "0,123.5",
        "12s",
        "1/2",
        "*****",
    ] {
        let found = printed(&with_objective(COST), format!("cost 99\ncost {text}\n"));
        assert_fails(&found, &format!("took `{text}`, which is no clear number"));
    }
    assert_fails(&printed(&with_objective(COST), "bound 3,5\n"), "`3,5`");
}

#[test]
fn a_part_of_a_number_is_not_taken_for_it() {
    for (pattern, text) in [
        (DIGITS, "12.5"),
        (DIGITS, "1,234,567"),
        (DIGITS, "1e+06"),
        (r"cost ([\d.]+)", "1.5D+03"),
        (r"cost.*(\d+)", "125"),
        (r"cost.*(\d+)", "12.5"),
        (r"cost\D*(\d+)", "-12"),
        (r"cost\D*(\d+)", ".5"),
        (r"cost.*?([\d.]+)$", "1.5e+03"),
        (r"cost.*?([\d.]+)$", "1,234,567"),
    ] {
        let found = printed(&with_objective(pattern), format!("cost {text}\n"));
        assert_fails(&found, &format!("of `{text}`"));
    }
    for (pattern, line) in [
        (DIGITS, "cost 12.000"),
        (DIGITS, "cost 12,0.53"),
        (r"^cost,(\d+)", "cost,12,345"),
        (r"best -(\d+)", "best -12"),
        (r"cost\D*(\d+)", "cost....12"),
        (r"cost (\d+),", "cost 12,345,6"),
    ] {
        assert_eq!(
            printed(&with_objective(pattern), line).objective,
            Some(12.0)
        );
    }
    let found = printed(&with_objective(DIGITS), "cost 1 234 567\n");
    assert!(found.warning.contains("may be the start of a number"));
    let found = printed(&with_objective(COST), "cost 1\nnodes 1,234,567\n");
    assert_eq!(found.metrics, r#"{"nodes":1234567}"#);
    assert!(found.warning.contains("took only `1` of `1,234,567`"));
}

#[test]
fn what_a_later_figure_replaces_is_only_a_warning() {
    for first in ["2-opt", "function"] {
        let found = printed(&with_objective(COST), format!("cost {first}\ncost 7\n"));
        assert_eq!(found.objective, Some(7.0));
        assert_eq!(found.ending(), Ending::Unproved);
        assert!(found.warning.contains(first), "{}", found.warning);
    }
}

#[test]
fn a_run_without_a_figure_says_why() {
    let solver = with_objective(COST);
    for (output, reason) in [
        ("", "no pattern matched"),
        ("value 3\n", "no pattern matched"),
        ("nodes 3\n", "the pattern for `objective` matched nothing"),
        ("cost none\n", "`none`, which is no number"),
        ("cost 1e+50\n", "`1e+50`, which stands for no value"),
    ] {
        let found = printed(&solver, output);
        assert_eq!(found.objective, None);
        assert!(found.reason.contains(reason), "{}", found.reason);
        assert_eq!(found.warning, found.reason);
    }
    let found = printed(&Description::default(), "cost 3\n");
    assert!(found.warning.contains("needs `patterns`"));
}

#[test]
fn no_cut_of_an_output_gives_a_figure_that_was_not_printed() {
    let json = "{\"objective\": 123165}\n{\"objective\": 123157}\n";
    let text = "cost 123165\ncost 123157\n";
    for (solver, output) in [
        (Description::default(), json),
        (with_objective(DIGITS), text),
    ] {
        for length in 0..=output.len() {
            for end in [killed(), End::Broken("crashed".into()), exited(137)] {
                let cut = [(Stdout, &output.as_bytes()[..length])];
                let found = attempt(&solver, &cut, &end);
                let printed = [None, Some(123_165.0), Some(123_157.0)];
                assert!(printed.contains(&found.objective), "{found:?}");
                assert_eq!(found.ending() == Ending::Unproved, end == killed());
            }
        }
    }
}

#[test]
fn a_cut_line_gives_the_figures_that_other_text_follows() {
    let solver = with_objective(DIGITS);
    let output: [(Stream, &[u8]); 1] = [(Stdout, b"\rcost 20\rcost 9 (proved, nodes 7")];
    let found = attempt(&solver, &output, &killed());
    assert_eq!((found.objective, &*found.metrics), (Some(9.0), ""));
    assert_eq!(found.reason, "time limit");
    assert!(found.warning.contains("cut short"));
}

#[test]
fn stderr_gives_the_figures_that_stdout_does_not() {
    let solver = with_objective(COST);
    let output: [(Stream, &[u8]); 3] = [
        (Stdout, b"bound "),
        (Stderr, b"cost 9\nbound 1\n"),
        (Stdout, b"2\n"),
    ];
    let found = attempt(&solver, &output, &exited(0));
    assert_eq!((found.objective, found.bound), (Some(9.0), Some(2.0)));

    let output: [(Stream, &[u8]); 2] = [(Stderr, b"cost 1\n"), (Stdout, b"cost 9\n")];
    let found = attempt(&solver, &output, &exited(0));
    assert_eq!(found.objective, Some(9.0));
    assert!(found.warning.contains("not the better 1 on stderr"));

    let output: [(Stream, &[u8]); 2] = [(Stderr, b"not proved\n"), (Stdout, b"cost 9\n")];
    let found = attempt(&solver, &output, &exited(0));
    assert_eq!(found.ending(), Ending::Unproved);
    assert!(found.warning.contains("is ignored"));

    let output: [(Stream, &[u8]); 1] = [(Stderr, b"{\"status\": 200}\n{\"objective\": 4}\n")];
    let found = attempt(&Description::default(), &output, &exited(0));
    assert_eq!((found.objective, &*found.warning), (Some(4.0), ""));
}

#[test]
fn json_is_taken_as_programs_write_it() {
    let cases: &[&[u8]] = &[
        br#"{"objective": 2, "bound": -Infinity, "metrics": {"gap": NaN, "note": "inf \" nan"}}"#,
        br#"{"objective": inf, "bound": -nan}{"objective": 2, "status": "FEASIBLE"}"#,
        b"{\"objective\": 2, \"metrics\": {\"city\": \"Orl\xe9ans\"}}\r\n",
        b"\xef\xbb\xbf\x1b[1m{\x1b[34m\"objective\"\x1b[0m: 2} done\n",
        b"{\n  \"metrics\": {\n    \"a\": [\n      {\"b\": 1}\n    ]\n  },\n  \"objective\": 2\n}\n",
        b"{\n  \"objective\": 0\n}\n{\"objective\": 2}\n",
        b"{\"objective\": 2}\n{\"bound\": -1e+20}\n",
        b"{\nchatter\n{\"objective\": 2}\n",
    ];
    for output in cases {
        let found = printed(&Description::default(), output);
        let shown = output.escape_ascii();
        assert_eq!((found.objective, found.bound), (Some(2.0), None), "{shown}");
        assert_eq!(found.reason, "finished without a proof", "{shown}");
    }
    let found = printed(&Description::default(), cases[0]);
    assert_eq!(found.metrics, r#"{"gap":null,"note":"inf \" nan"}"#);
}

#[test]
fn a_message_that_cannot_be_read_is_reported_with_its_text() {
    for line in [
        r#"{"objective": 2,}"#,
        r#"{"objective": 12,5}"#,
        r#"{"objective": "two"}"#,
        r#"{'objective': 2}"#,
        r#"INFO {"objective": 2}"#,
    ] {
        assert_fails(&printed(&Description::default(), line), line);
    }
    let stale = "{\"objective\": 9}\n{\"objective\": 2,}\n{\"status\": \"optimal\"}\n";
    assert_fails(&printed(&Description::default(), stale), "is no JSON");
}

#[test]
fn the_best_objective_follows_the_sense() {
    let rising = "cost 10\ncost 40\nproved\n";
    let mut solver = with_objective(COST);
    assert_fails(&printed(&solver, rising), "sense = \"maximise\"");
    assert_fails(
        &printed(&solver, "cost 9\ncost 1\ncost 5 proved"),
        "calls 5",
    );
    assert_fails(&printed(&solver, "cost 5\ncost 0\ncost 9\nproved"), "rose");
    let unproved = printed(&solver, "cost 10\ncost 40\n");
    assert!(unproved.warning.contains("sense = \"maximise\""));
    let wandering = printed(&solver, "cost 9\ncost 3\ncost 7\nproved\n");
    assert_eq!((wandering.objective, &*wandering.warning), (Some(3.0), ""));

    for (sense, best) in [(Sense::Minimise, 10.0), (Sense::Maximise, 40.0)] {
        solver.sense = Some(sense);
        let found = printed(&solver, rising);
        assert_eq!(found.objective, Some(best));
        assert_eq!(found.ending(), Ending::Optimal);
        assert_eq!(found.warning.is_empty(), sense == Sense::Maximise);
    }
}

#[test]
fn only_the_listed_exit_codes_are_answers() {
    let mut solver = with_objective(COST);
    let output: [(Stream, &[u8]); 1] = [(Stdout, b"cost 7\nproved\n")];
    assert_fails(&attempt(&solver, &output, &exited(30)), "`exit_codes`");
    solver.exit_codes = vec![10, 30];
    let found = attempt(&solver, &output, &exited(30));
    assert_eq!(found.ending(), Ending::Optimal);
    assert_fails(&attempt(&solver, &output, &exited(0)), "exit status: 0");
}

#[test]
fn an_output_past_the_limit_keeps_both_ends_and_is_not_read_again() {
    let mut recorder = Recorder::default();
    recorder.add(Stdout, 0.0, b"first\n");
    // A linear congruential generator's high bytes do not compress.
    let mut state: u64 = 1;
    for _ in 0..150 {
        let mut noise = vec![0; 64 << 10];
        for byte in &mut noise {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            *byte = (state >> 56) as u8;
        }
        recorder.add(Stdout, 0.0, &noise);
    }
    recorder.add(Stdout, 0.0, b"last\n");
    let mut attempt = Attempt::default();
    recorder.finish(&mut attempt, Some(&exited(0)), 0);
    assert!(attempt.warning.contains("its middle is not kept"));
    let record = Record::open(&attempt.output).unwrap();
    assert!(!record.is_whole());
    let mut kept = Vec::new();
    record.write_printed(&mut kept).unwrap();
    assert!(kept.starts_with(b"first\n") && kept.ends_with(b"last\n"));
    assert!(kept.len() < 150 << 16);
}

#[test]
fn a_solver_without_further_keys_has_the_json_of_its_basic_part() {
    let mut solver = with_objective(COST);
    let basic = serde_json::to_string(&solver.basic).unwrap();
    solver.instance_name = Some("a.mps.gz".into());
    assert_eq!(solver.identity().to_json(), basic);
    solver.sense = Some(Sense::Minimise);
    assert!(solver.is_basic());
    solver.sense = Some(Sense::Maximise);
    assert!(!solver.is_basic());
}
