"""Matrices of times, paired sheets, lists in cells, and the questions that tell them apart."""

import pytest

from plant.files.decoding.sources import File
from plant.files.options import ReadOptions
from plant.files.read import read_files
from tests.helpers import DATA, reading
from tests.workbooks import xlsx


def field_file(name, **options):
    path = DATA / "field-files" / name
    return read_files([File(path.name, path.read_bytes())], ReadOptions(**options))


def routes(result):
    result.report.raise_unless_ok()
    return {
        part: [(row.machine, row.run_minutes) for row in route]
        for part, route in result.plant.usual_routes.items()
    }


def machines(result):
    return {part: [machine for machine, _ in route] for part, route in routes(result).items()}


def question(result):
    assert not result.report.faults
    (only,) = result.report.questions.values()
    return only


def test_times_in_a_matrix_are_asked_about_once():
    asked = question(field_file("times-matrix-as-steps/a.csv"))
    assert list(asked.choices) == ["minutes", "hours", "seconds", "steps"]
    assert asked.examples["steps"][0].startswith("Job 1 goes Machine 2 (step 12) › Machine 4")
    found = routes(field_file("times-matrix-as-steps/a.csv", matrix_numbers="minutes"))
    assert found["Job 1"] == [(f"Machine {n}", t) for n, t in enumerate([47, 12, 83, 29], 1)]
    as_steps = field_file("times-matrix-as-steps/a.csv", matrix_numbers="steps")
    assert [row.step for row in as_steps.plant.usual_routes["Job 1"]] == [12, 29, 47, 83]


def test_numbers_under_machines_may_be_times_or_features():
    name = "times-matrix-as-steps/c.csv"
    assert "features" in question(field_file(name)).choices
    found = routes(field_file(name, matrix_numbers="hours"))
    assert found["BR-12"] == [("Saw", 540), ("Mill", 2880), ("Grinder", 1860)]
    assert len(field_file(name, matrix_numbers="features").plant.features) == 4


@pytest.mark.parametrize(
    "files",
    [
        {"minutes": "Part,Saw,Mill\nA,1.5,3\nB,,2\n"},
        {"r": "Cycle times (min)\nPart;Saw;Mill\nA;1,5;3\nB;-;2\n"},
        {"r": "Part,Saw,Mill\nA,90 s,3 min\nB,,2 min\n"},
        {"machine_times_min": "Machine,A,B\nSaw,1.5,0\nMill,3,2\n"},
    ],
)
def test_a_unit_says_that_a_matrix_holds_times(files):
    assert routes(reading(**files)) == {"A": [("Saw", 1.5), ("Mill", 3)], "B": [("Mill", 2)]}


@pytest.mark.parametrize("first, second", [(1, 2), (10, 20)])
def test_numbers_that_count_up_are_steps(first, second):
    text = f"Part,Saw,Mill\nA,{second},{first}\nB,{first},\n"
    assert machines(reading(r=text)) == {"A": ["Mill", "Saw"], "B": ["Saw"]}


@pytest.mark.parametrize(
    "files",
    [
        {"parts": "part,Saw,Mill\nA,14,37\nB,9,\n"},
        {"new": "part,hardened,threaded,coated\nA,Y,N,Y\nB,N,Y,Y\n"},
        {"new": "part,length,bore,flange\nA,120,,3\nB,,12,7\nC,60,9,\n"},
    ],
)
def test_features_are_not_asked_about(files):
    result = reading(**files)
    assert result.report.ok and result.plant.features and not result.plant.machines


def test_yes_and_no_may_be_machines_or_features():
    name = "yes-no-matrix/a.csv"
    assert question(field_file(name)).examples["machines"][0] == "A1 visits Saw and Lathe"
    assert len(field_file(name, matrix_marks="machines").plant.routings) == 7
    assert len(field_file(name, matrix_marks="features").plant.features) == 4


@pytest.mark.parametrize("yes, no", [("Y", "N"), ("TRUE", "FALSE"), ("ja", "nein")])
def test_yes_and_no_under_known_machines_need_no_question(yes, no):
    text = f"Part,Anna,Berta\nA,{yes},{no}\nB,{yes},{yes}\n"
    result = reading(machines="machine\nAnna\nBerta\n", r=text)
    assert machines(result) == {"A": ["Anna"], "B": ["Anna", "Berta"]}


def test_a_matrix_without_headings_is_numbered():
    name = "matrix-without-headings/a.csv"
    assert question(field_file(name)).examples["machines-in-rows"][0].startswith("P1 visits M1, M3")
    plant = field_file(name, matrix="parts-in-rows").plant
    assert (len(plant.parts), len(plant.machines), len(plant.routings)) == (6, 5, 13)


@pytest.mark.parametrize(
    "text", ["1 0 1\n0 1 0\n", "P1,1,0,1\nP2,0,1,0\n", "M1,M2,M3\n1,0,1\n0,1,0\n", "1,0,2\n0,1,0\n"]
)
def test_a_matrix_may_lack_either_side(text):
    result = reading(r=text, options={"matrix": "parts-in-rows"})
    assert machines(result) == {"P1": ["M1", "M3"], "P2": ["M2"]}


def test_times_in_step_columns_do_not_become_machines():
    result = field_file("step-times-as-machines/a.csv")
    assert "look like times" in question(result).text
    assert not result.plant.machines
    whole = "Part,Op 1,Op 2,Op 3\nA,17,42,8\nB,33,5,61\nC,24,19,50\n"
    assert question(reading(r=whole)).option == "step_columns"
    assert machines(reading(r=whole, options={"step_columns": "machines"}))["A"] == [
        "17",
        "42",
        "8",
    ]
    assert machines(reading(r="Part,Op 1,Op 2\nA,2,1\nB,3,2\n"))["A"] == ["2", "1"]


def test_a_route_and_its_times_each_in_one_cell():
    result = field_file("route-cell-as-feature/a.csv")
    expected = field_file("route-cell-as-feature/a.expected.csv")
    assert result.report.ok and result.plant.routings == expected.plant.routings
    assert [part.lot_size for part in result.plant.parts] == [4, 6, 2, 5]


@pytest.mark.parametrize(
    "text",
    [
        "Part,Route,Times (min)\nA,Saw-Mill,1.5-3\n",
        'Part;Route;Times (min)\nA;Saw > Mill;"1,5; 3"\n',
        "Part,Machine sequence,Seconds\nA,\"['Saw', 'Mill']\",\"[90, 180]\"\n",
        "Part,Machine,Time (min),Machine,Time (min)\nA,Saw,1.5,Mill,3\n",
        "Part,M1,T1 (min),M2,T2 (min),M3,T3 (min)\nA,Saw,1.5,Mill,3,,\n",
        "Part,Op 1,Minutes,Op 2,Minutes\nA,Saw,1.5,Mill,3\n",
    ],
)
def test_times_beside_their_machines(text):
    assert routes(reading(r=text)) == {"A": [("Saw", 1.5), ("Mill", 3)]}


def test_a_route_with_too_few_times_is_a_fault_by_line():
    text = "Part,Route,Minutes\nA,Saw > Mill,1-2\nB,Saw > Mill > Drill,4-5\n"
    (fault,) = reading(r=text).report.faults
    assert fault.place.line == 3 and "3 machines, but 2 times" in fault.message


def test_sequences_pair_with_times_cell_by_cell():
    name = "sequence-and-time-sheets/a.xlsx"
    assert question(field_file(name)).option == "time_unit"
    result = field_file(name, time_unit="minutes")
    assert routes(result)["J1"] == [("2", 17), ("1", 42), ("3", 8)]
    assert len(result.plant.routings) == 9


@pytest.mark.parametrize(
    "sequences",
    [
        "Part,Op 1,Op 2\nA,Mill,Saw\nB,Mill,\n",
        "Part,Route\nA,Mill > Saw\nB,Mill\n",
        "Part,Saw,Mill\nA,2,1\nB,,1\n",
    ],
)
@pytest.mark.parametrize(
    "times",
    [
        "Part,Op 1,Op 2\nB,4,\nA,7,9\n",
        "Part,Saw,Mill\nA,9,7\nB,,4\n",
        "Machine,A,B\nSaw,9,\nMill,7,4\n",
    ],
)
def test_times_go_by_step_or_by_machine(sequences, times):
    result = reading(minutes=times, sequence=sequences)
    assert routes(result) == {"A": [("Mill", 7), ("Saw", 9)], "B": [("Mill", 4)]}


def test_numbered_columns_of_times_are_asked_about():
    files = {"machines": "2,1,3\n3,2,1\n", "minutes": "7,9,4\n5,6,8\n"}
    assert question(reading(**files)).examples["machine"][0] == "P1 goes 2 (9) › 1 (7) › 3 (4)"
    found = routes(reading(options={"times_by": "step"}, **files))
    assert found["P1"] == [("2", 7), ("1", 9), ("3", 4)]


def test_a_sheet_of_setups_pairs_too():
    head = ["Part", "Op 1", "Op 2"]
    sheets = {
        "Setup (h)": [head, ["A", 0.5, 2]],
        "Route": [head, ["A", "Saw", "Mill"]],
        "Run (min)": [head, ["A", 3, 4]],
    }
    plant = read_files([File("shop.xlsx", xlsx(sheets))]).plant
    assert [(row.setup_minutes, row.run_minutes) for row in plant.routings] == [(30, 3), (120, 4)]


def test_a_time_without_a_step_and_a_step_without_a_time_are_faults():
    result = reading(
        sequence="Part,Op 1,Op 2\nA,Saw,Mill\nB,Mill,\n", minutes="Part,Op 1,Op 2\nA,7,\nB,4,5\n"
    )
    places = [(fault.place.source, fault.place.line) for fault in result.report.faults]
    assert places == [("sequence.csv", 2), ("minutes.csv", 3)]


@pytest.mark.parametrize(
    "text, option",
    [
        ("Part,Machine,Time,Machine,Time\nA,1,5,2,7\n", "time_unit"),
        ("Part,Op 1,Op 2\nA,3.5,0.8\nB,1.2,tbd\nC,2.2,4.1\n", "step_columns"),
        ("Part,O1,O2,O3\nA,17,42,8\nB,33,5,61\nC,24,19,50\n", "step_columns"),
        ("Part,1,2,3\nA,1.5,2,\nB,,4,2.5\n", "matrix_numbers"),
    ],
)
def test_what_a_sheet_leaves_open_is_asked(text, option):
    assert question(reading(r=text)).option == option


def test_a_short_word_in_a_name_is_no_unit():
    plant = reading(min_stock="Part,North,South\nA,7,3\nB,4,9\n").plant
    assert (len(plant.features), plant.routings) == (2, ())


def test_times_of_whole_parts_are_not_paired_with_steps():
    result = reading(r="Part,Route\nA,Saw > Mill\n", hours="Part,Lead,Queue\nA,3,4\n")
    assert not any(row.run_minutes for row in result.plant.routings if row.machine == "Saw")


def test_a_matrix_of_times_completes_plain_routings():
    result = reading(r="part,step,machine\nA,10,Mill\nA,20,Saw\n", minutes="Part,Saw,Mill\nA,3,4\n")
    assert routes(result) == {"A": [("Mill", 4), ("Saw", 3)]}
    assert len(result.plant.routings) == 2


@pytest.mark.parametrize(
    "text", ["Saw,Part,Mill\n14,A,37\n9,B,\n", "Part,Saw,Mill,Notes\nA,14,37,rush\nB,9,,\n"]
)
def test_a_matrix_may_have_remarks_and_its_parts_in_any_column(text):
    assert routes(reading(minutes=text)) == {"A": [("Saw", 14), ("Mill", 37)], "B": [("Saw", 9)]}
