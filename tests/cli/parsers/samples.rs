//! A valid file of each format.

/// A line with the keys of every assembly and transfer problem.
pub(super) const LINE: &str = "\
cycle_time = 11
station_cost = 10
block_cost = 2
reuse_benefit = 1
block_setup = 0.5
theta = 0.5
precedence = [[1, 2], [1, 3]]
station_inclusions = [[2, 3]]
station_exclusions = [[1, 4]]
uncertain = [1, 4]
block_exclusions = [[1, 2]]
removed = [9]
existing_line = [[[1, 9], [2]], [[3]]]
max_stations = 4
[operations]
1 = 6
2 = 2.5
3 = 1
4 = 4
[upper_times]
1 = 9
";

/// Scholl's format.
pub(super) const IN2: &str = "\
4
6
2,5
4
3
1,3
2,3
-1,-1
notes
";

/// Otto, Otto and Scholl's format.
pub(super) const ALB: &str = "\
<number of tasks>
3
<cycle time>
10
<task times>
1 6
2 2,5
3 4
<precedence relations>
1,3
<linked tasks>
2,3
<incompatible tasks>
1,2
<end>
";

/// A task table as a French spreadsheet saves it.
pub(super) const TABLE: &str = "\
Title
ID;Tâche;Durée (s);Prédécesseurs;Temps max;Incertain;Poste
1;a;6;-;9;oui;1
2;b;2,5;1;;;1
3;c;4;\"1; 2\";;x;2
Total;;12,5;;;;
";

/// A task table that only its cells explain.
pub(super) const UNTITLED_TABLE: &str = "\
Takt time: 1 min
작업,시간,선행
1,0:00:06,
2,2.5 s,1
3,0.1 min,1 2
합계,14.5 s,
";

/// A task table with a matrix, and several times.
pub(super) const MATRIX_TABLE: &str = "\
Task,Min,Average,Max,1,2,3
,s,s,s,,,
1,4,6,8,0,1,1
2,1,2,3,0,0,1
3,2,4,5,0,0,0
";

pub(super) const WINDOWS_1250: &[u8] =
    b"Task;Time;Pred\nMonta\xBF ko\xB3a;4;\nWa\xB3;2;Monta\xBF ko\xB3a\n";

/// The task table of [`PAIRS`] and [`MATRIX`].
pub(super) const TIMES: &str = "ID,Task,Time\n1,a,6\n2,b,2\n3,c,4\n";
pub(super) const PAIRS: &str = "from;to\n1;2\n1;3\n2;3\n";
pub(super) const MATRIX: &str = ",1,2,3\n1,0,1,1\n2,0,0,1\n3,0,0,0\n";

/// A sheet of an ods workbook, with repeated and merged cells.
pub(super) const ODS_CONTENT: &str = r#"<office:spreadsheet><table:table table:name="s">
<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>
<table:table-row><table:table-cell table:number-columns-repeated="2"/>
<table:table-cell office:string-value="task"/><table:table-cell office:string-value="time"/>
<table:table-cell office:string-value="pred"/></table:table-row>
<table:table-row><table:table-cell table:number-columns-repeated="2"/>
<table:table-cell office:value="1"/><table:table-cell office:time-value="PT00H00M06S"/>
</table:table-row>
<table:table-row><table:table-cell table:number-columns-repeated="2"/>
<table:table-cell office:value="2"/><table:table-cell office:time-value="PT00H00M02S"/>
<table:table-cell office:value="1" table:number-rows-spanned="2"/></table:table-row>
</table:table></office:spreadsheet>"#;

/// A catalogue of blocks.
pub(super) const CATALOGUE: &str = "\
station_cost = 30
cycle_time = 12
max_stages = 2
max_blocks_per_station = 2
max_stations = 3
operations = [1, 2, 3]
precedence = [[1, 2]]
incompatible_blocks = [['d', 'm']]
sequential_blocks = [['t', 'm']]
[blocks]
d = { operations = [1], cost = 8, time = 4 }
t = { operations = [2], cost = 6, time = 3 }
m = { operations = [3], cost = 9, time = 7 }
";

/// A day of cars, with every kind of rule.
pub(super) const DAY: &str = "\
cycle_time = 60
helper_cost = 20
purge_cost = 10
max_batch = 8
carried_helpers = [1, 1]
spacing = [{ option = 'a', at_most = 1, window = 3, helper = { position = 4, periods = 2 } },
{ option = 'b', long_time = 90, short_time = 45, max_carry = 30 }]
crossed = [{ option = 'b', after = 'a', gap = 1 }]
workload = [{ station = 't', max_carry = 20, carried = 5 }]
previous = [{ name = 'z', colour = 1, options = ['a'] }]
cars = [{ name = 'x', count = 4, colour = 1, times = { t = 50 } },
{ name = 'y', count = 2, colour = 2, options = ['a', 'b'], times = { t = 70 } }]
";

/// CSPLib's problem 001.
pub(super) const CSPLIB: &str = "\
4 2 2
1 2
2 3
0 3 0 1
1 1 1 0
";

/// The files of a ROADEF 2005 folder, with `~` between them.
pub(super) const RENAULT: &str = "\
Date;SeqRank;Ident;Paint Color;H;L;
2004 1 1;1;a;1;1;0;
2004 1 2;1;b;2;1;1;
2004 1 2;2;c;1;0;1;
~Ratio;Prio;Ident
1/3;0;L
2/4;1;H
~limitation;
3;
~rank;objective name;
1;high_priority;
2;paint;
";

/// The index of [`CAMPAIGN`].
pub(super) const INDEX: &str = "\
file;name;cycle_time;reference;best_known;rounding;size
line.toml;a;11,5;2;;floor;007
line.toml;b;12;infeasible;3;;1
";

/// A campaign with each kind of set.
pub(super) const CAMPAIGN: &str = "\
name = 'c'
[limits]
time = '1m 5s'
memory = '1GiB'
[sets.a]
files = ['l*.toml']
encoding = 'cp1250'
[sets.b]
index = 'index.csv'
[sets.c]
generate = { kind = 'assembly', operations = [4, 5], order_strength = 0.5 }
[solvers.own]
command = ['x', '{theta}', '{{a}}']
patterns = { objective = '(\\d+)' }
[[experiment]]
name = 'e'
problem = 'robust-salbp1'
sets = ['a', 'b', 'c']
method = ['exact', 'own']
seed = [1, 2]
params.theta = { from = 0, to = 1, step = 0.5 }
[[table]]
name = 't'
where = { theta = 0 }
rows = 'instance'
values = ['sgm(seconds, 2)']
digits = 2
";

/// A solution of each form, with `~` between them.
pub(super) const SOLUTIONS: &str = "\
{\"stations\": [[1], [2, 3, 4]]}~\
{\"lines\": [{\"stations\": [[1], [2, 3, 4]]}]}~\
{\"stations\": [[{\"operations\": [1], \"reuses\": [1, 1]}], [{\"operations\": [2, 3, 4]}]]}~\
{\"stations\": [[[\"d\"]], [[\"t\"], [\"m\"]]]}~\
{\"sequence\": [\"x\", \"x\", \"y\", \"x\", \"x\", \"y\"]}";

pub(super) const WORKBOOK: &[u8] = include_bytes!("../../../solvers/core/tests/samples/gamme.xlsx");
pub(super) const XLS: &[u8] = include_bytes!("../../../solvers/core/tests/samples/durations.xls");
