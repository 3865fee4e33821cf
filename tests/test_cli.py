import json
from pathlib import Path

import pytest

from approxpart.cli import main

EXAMPLE = Path(__file__).parents[1] / "examples" / "lakes.graph"
PATH = "4 3 1\n2 5\n1 5 3 7\n2 7 4 1\n3 1\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "path.graph").write_text(PATH)
    return tmp_path / "path.graph"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_the_example_is_proven_optimal(run, tmp_path, capsys):
    figures = run("bisect", EXAMPLE, "--output", tmp_path / "halves")
    assert figures["value"] == figures["lower_bound"] > 0
    labels = (tmp_path / "halves").read_text().split()
    assert [labels.count("0"), labels.count("1")] == figures["part_weights"]
    assert main(["bisect", str(EXAMPLE), "--initial", str(tmp_path / "halves")]) == 0
    assert f"lower bound   {figures['value']}" in capsys.readouterr().out


def test_flags_reach_the_library(run, path):
    assert run("bisect", path)["value"] == 6
    assert run("bisect", path, "--imbalance", "1/2")["value"] == 1
    assert run("bisect", path, "--weight", "none")["value"] == 1
    assert run("bisect", path, "--no-bound")["lower_bound"] == 0
    assert run("bisect", path, "--bound", "lp", "--effort", "fast")["lower_bound"] > 0
    assert main(["bisect", str(path), "--effort", "fast", "--time-limit", "1"]) == 2


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("3 1\n2\n\n\n", [], "one direction"),
        (None, [], "No such file"),
        (PATH, ["--imbalance", "-1"], "imbalance"),
        (PATH, ["--output", "bad.graph"], "destroy"),
        (PATH, ["--output", "nowhere/out"], "folder"),
        (PATH, ["--initial", "bad.graph"], "line 1"),
    ],
)
def test_bad_input_exits_2_with_one_line(text, flags, cause, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if text is not None:
        Path("bad.graph").write_text(text)
    assert main(["bisect", "bad.graph", *flags]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert len(err.splitlines()) == 1
    assert cause in err
    assert text is None or Path("bad.graph").read_text() == text


def test_a_bad_flag_exits_2_with_one_line(path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["bisect", str(path), "--seed", "x"])
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_partition_then_certify(run, path, tmp_path):
    made = run("partition", path, "-k", 2, "--max-weight", "1,3", "-o", tmp_path / "parts")
    assert (made["value"], made["part_weights"]) == (1, [1, 3])
    assert run("certify", path, tmp_path / "parts")["lower_bound"] == 1
    assert run("certify", path, tmp_path / "parts", "--method", "exact")["optimal"]
    assert main(["certify", str(path), str(tmp_path / "parts"), "--imbalance", "0"]) == 2
    assert run("partition", path, "-k", 2, "--connected")["value"] == 7


def test_the_manuals_commands_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    manual = (EXAMPLE.parents[1] / "docs" / "command-line.md").read_text().splitlines()
    commands = [line.split()[1:] for line in manual if line.startswith("approxpart ")]
    assert len(commands) == 6
    for command in commands:
        assert main([str(EXAMPLE) if word.endswith(".graph") else word for word in command]) == 0
