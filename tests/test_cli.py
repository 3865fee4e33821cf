import errno
import json
import re
import runpy
import shlex
from pathlib import Path

import networkx as nx
import pytest

import approxpart as ap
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


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        (
            "a.gml",
            "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] edge "
            "[ source 2 target 1 ] ]",
            2,
        ),
        ("a.csv", "id,boss,worker\n7,1,2\n", 1),
        ("a.csv", "source,target,from,to\n1,2,3,4\n", 1),
        ("a.csv", "from,to,weight\n1,2,\n", 1),
        ("a.txt", "1 2 3\n2 1 4\n", 1),
        ("a.txt", "a,b\nsource,target\nb,c\n", 1),
        ("a.csv", "from,to\nZo\xeb,Bo\n", 1),
        ("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1\n2 1 -1\n", 1),
        ("a.edges", "graph { a -- b }", 1),
    ],
)
def test_advice_names_flags_that_work(name, text, value, tmp_path, capsys, run):
    (path := tmp_path / name).write_bytes(text.encode("cp1252"))
    assert main(["bisect", str(path)]) == 2
    message = capsys.readouterr().err
    assert "=" not in message
    flag = re.search(r"--(?:ends '\w+' '\w+'|(?:weight|encoding|format) \w+|[\w-]+)", message)
    assert run("bisect", path, *shlex.split(flag[0]))["value"] == value


def test_opposite_arcs_add_up_or_merge(run, tmp_path, capsys):
    (path := tmp_path / "a.txt").write_text("1 2 3\n2 1 4\n")
    assert main(["bisect", str(path)]) == 2
    assert "--directed --keep-arcs" in capsys.readouterr().err
    assert run("bisect", path, "--directed", "--keep-arcs")["value"] == 7
    assert run("bisect", path, "--directed", "--merge-arcs", "mean")["value"] == 3.5


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("partition -k 0", "-k must"),
        ("bisect --time-limit -1", "--time-limit must"),
        ("bisect --effort fast --time-limit 1", "--effort cannot be used with --time-limit"),
        ("bisect --method exact --no-bound", "--no-bound cannot be used with --method exact"),
        ("bisect --size 1 --imbalance 1", "--imbalance cannot be used with --size"),
        ("bisect --separate time_limit 1", "--separate names 'time_limit'"),
        ("bisect --max-nodes 1", "set by --max-nodes"),
    ],
)
def test_errors_name_flags(flags, words, path, capsys):
    assert main([flags.split()[0], str(path), *flags.split()[1:]]) == 2
    assert words in capsys.readouterr().err


def test_it_says_in_one_line_what_it_chose(path, tmp_path, capsys):
    (table := tmp_path / "a.csv").write_text("source,from,to,cost\nx,1,2,5\ny,2,1,5\n")
    assert main(["bisect", str(table)]) == main(["bisect", str(path)]) == 0
    (line,) = (own for own in capsys.readouterr().err.splitlines() if "compiling" not in own)
    assert all(own in line for own in ("header", "'from' and 'to'", "'cost'", "undirected"))


def test_no_input_is_overwritten(path, tmp_path):
    (old := tmp_path / "j.part").write_text("0\n1\n0\n1\n")
    (link := tmp_path / "link").symlink_to(old)
    for flags in (
        ["--initial", old, "--save", link],
        ["--fixed", old, "--output", old],
        ["--save", old, "--output", link],
    ):
        assert main(["bisect", str(path), *map(str, flags)]) == 2
        assert old.read_text() == "0\n1\n0\n1\n"
    assert main(["bisect", str(path), "--initial", str(old), "--output", str(old)]) == 0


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
    manual = (EXAMPLE.parents[1] / "docs" / "command-line.md").read_text("utf-8").splitlines()
    commands = [line.split()[1:] for line in manual if line.startswith("approxpart ")]
    assert len(commands) == 8
    for command in commands:
        assert main([str(EXAMPLE) if word.endswith(".graph") else word for word in command]) == 0


@pytest.mark.parametrize("flag", ["--output", "--save"])
@pytest.mark.parametrize("old", [None, "precious"])
def test_an_output_is_tried_by_a_real_write_before_the_work(flag, old, path, monkeypatch, capsys):
    """As on Windows, `os.access` finds nothing wrong with the folder."""
    target, usual_open, calls = path.with_name("out"), Path.open, []
    if old:
        target.write_text(old)

    def refusing_open(file, mode="r", *arguments, **keywords):
        if "r" not in mode:
            raise PermissionError(errno.EACCES, "Permission denied", str(file))
        return usual_open(file, mode, *arguments, **keywords)

    monkeypatch.setattr("approxpart.bisection", lambda *_, **__: calls.append("solved"))
    before = {file.name: file.read_text() for file in path.parent.iterdir()}
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", refusing_open)
        assert (main(["bisect", str(path), flag, str(target)]), calls) == (2, [])
    assert f"cannot write {target}: Permission denied" in capsys.readouterr().err
    assert main(["bisect", str(path.with_name("missing")), flag, str(target)]) == 2
    assert {file.name: file.read_text() for file in path.parent.iterdir()} == before


CIRCUIT = "3 6 1\n9 1 2 3\n2 1 3 4 6\n9 4 5 6\n"
QUICK = ("--effort", "fast", "--no-bound")


@pytest.fixture
def circuit(tmp_path):
    (tmp_path / "circuit.hgr").write_text(CIRCUIT)
    return tmp_path / "circuit.hgr"


def test_a_hypergraph_from_bisect_to_verify(run, circuit, tmp_path, capsys):
    figures = run("bisect", circuit, "--effort", "fast", "--save", tmp_path / "a.zip")
    expected = {"nodes": 6, "nets": 3, "pins": 10, "objective": "cut", "value": 2}
    assert figures.items() >= expected.items() and "edges" not in figures
    assert run("verify", circuit, tmp_path / "a.zip")["lower_bound"] == figures["lower_bound"] > 0
    assert main(["verify", str(circuit), str(tmp_path / "a.zip"), "--weight", "none"]) == 1
    assert main(["bisect", str(circuit), *QUICK]) == 0
    assert "nets          3" in capsys.readouterr().out


def test_the_objective_reaches_each_command(run, circuit, path, tmp_path):
    (tmp_path / "parts").write_text("0 0 1 1 2 2\n")
    for name, value in (("cut", 20), ("km1", 22)):
        flags = ("--objective", name, "--no-bound")
        assert run("certify", circuit, tmp_path / "parts", *flags)["value"] == value
    km1 = ("--objective", "km1", *QUICK)
    assert run("partition", circuit, "-k", 6, *km1)["value"] == 9 * 2 + 2 * 3 + 9 * 2
    assert run("multiway", circuit, 1, 2, 3, *km1)["value"] == 9 * 2 + 2
    assert run("bisect", circuit, "--fix", 1, 0, "--fix", 2, 1, *km1)["value"] >= 9
    figures = run("bisect", path, "--objective", "volume", *QUICK)
    assert (figures["objective"], figures["value"], figures["edges"]) == ("volume", 2, 3)


@pytest.mark.parametrize(
    ("name", "text", "flags"),
    [
        ("a.txt", CIRCUIT, []),
        ("a.graph", CIRCUIT, ["--format", "hMETIS"]),
        ("a.u", "0 3 1 3\n0 1 2\n", []),
        ("a", "0 3 1 3\n0 1 2\n", []),
        ("a.json", json.dumps({"incidences": [{"edge": 0, "node": v} for v in "abc"]}), []),
        (
            "a.mtx",
            "%%MatrixMarket matrix array real general\n2 1\n1\n1\n",
            ["--model", "fine-grain"],
        ),
    ],
)
def test_hypergraph_files_are_recognised(run, tmp_path, name, text, flags):
    (tmp_path / name).write_text(text)
    assert run("bisect", tmp_path / name, *flags, *QUICK)["nets"] > 0


@pytest.mark.parametrize(
    ("name", "text", "flags", "cause"),
    [
        ("a.hgr", "1 2\n1 3\n", [], "line 2: there is no node 3"),
        ("a.u", "1 3 2 5\n1 2 3\n1 4\n", [], "line 3: there is no node 4"),
        ("a.hgr", CIRCUIT, ["--keep-arcs"], "--keep-arcs is for graphs"),
        ("a.hgr", CIRCUIT, ["--objective", "volume"], "--objective volume is for graphs"),
        ("a.hgr", CIRCUIT, ["--method", "feige_krauthgamer"], "hypergraph"),
        ("a.hgr", CIRCUIT, ["--model", "row-net"], "Matrix Market"),
        ("a.graph", CIRCUIT, [], "pass --format hmetis"),
        ("a.txt", "4 5\n2 3 4\n1 3\n1 2 4\n1\n", [], "one direction"),
        ("a.mtx", "%%MatrixMarket matrix array real general\n2 1\n1\n1\n", [], "pass --model"),
    ],
)
def test_bad_hypergraph_input_exits_2(tmp_path, capsys, name, text, flags, cause):
    (tmp_path / name).write_text(text)
    assert main(["bisect", str(tmp_path / name), *flags]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("flag", ["--o", "--ou", "-o"])
def test_output_keeps_its_abbreviations(run, path, tmp_path, flag):
    run("bisect", path, flag, tmp_path / "out", *QUICK)
    assert sorted((tmp_path / "out").read_text().split()) == ["0", "0", "1", "1"]


@pytest.mark.parametrize(
    ("flags", "value"),
    [
        ("separate --rho 0.5", 10),
        ("separate --rho 1/2 --remove nodes", 4),  # by enumeration, three leave 20 together
        ("separate --balance 0.4 --remove nodes --effort fast", 3),
        ("separate -k 3 --slack 1.5", 10),
        ("ratio --objective conductance", 10 / 78),
    ],
)
def test_separators_and_ratio_cuts(run, tmp_path, flags, value):
    edges = ap.Graph.from_edges(list(nx.karate_club_graph().edges), nodes=range(34))
    ap.write_graph(edges, path := tmp_path / "karate.graph")
    outputs = "--save", tmp_path / "saved", "--output", tmp_path / "parts"
    figures = run(*flags.split(), path, "--method", "exact", *outputs)
    assert (figures["value"], figures["optimal"]) == (value, True)
    assert (tmp_path / "parts").read_text().split().count("-1") == figures.get("removed", 0)
    assert run("verify", path, tmp_path / "saved")["lower_bound"] == pytest.approx(value)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--rho 0.5 --slack 0.1", "--slack is for -k"),
        ("--rho 0.5 --node-cost weight", "needs --remove nodes"),
        ("--rho 0.5 --directed --undirected", "--undirected"),
    ],
)
def test_flags_that_do_not_go_together(flags, message, path, capsys):
    assert main(["separate", str(path), *flags.split()]) == 2
    assert message in capsys.readouterr().err


def test_verify_takes_a_metric_and_a_minimum_cut(run, path, tmp_path):
    G, saved = ap.read_graph(path), tmp_path / "saved.zip"
    ap.save(ap.min_cut(G), saved)
    assert run("verify", path, saved)["lower_bound"] == 1
    ap.save(metric := ap.spreading_metric(G, 0.5), saved)
    assert run("verify", path, saved)["volume"] == metric.volume


def test_the_package_runs_as_a_module(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["approxpart", "--version"])
    with pytest.raises(SystemExit):
        runpy.run_module("approxpart", run_name="__main__")
    assert ap.__version__ in capsys.readouterr().out
