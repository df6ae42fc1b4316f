"""Every example gives one result, from a shell, from Python, and after a round trip."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

import parsimony
from conftest import CONFIGS, ROOT
from parsimony import Topology

pytestmark = pytest.mark.filterwarnings("ignore::parsimony.SimulationWarning")

EXAMPLES = sorted(path.stem for path in CONFIGS.glob("*.toml"))
# The ends of short runs are written down once, for the tests in Rust.
LISTED = (ROOT / "tests/e2e/stock/examples.rs").read_text()
ENDS = dict(re.findall(r'\("([\w-]+)", "(\w+)", "[0-9a-f]{32}"\)', LISTED))


def command_line(*arguments: str) -> dict:
    command = [sys.executable, "-m", "parsimony", *arguments]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


@pytest.fixture(scope="module")
def validator() -> jsonschema.Draft7Validator:
    schema = command_line("schema")
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_has_one_result(name: str) -> None:
    path, end = CONFIGS / f"{name}.toml", ENDS[name]
    expected = command_line("run", str(path), "--end", end, "--json")["result"]
    assert expected["events"] > 0
    assert parsimony.run(path, end=end).digest == expected["digest"]

    Topology.load(path).save("saved.toml")
    saved = Topology.load("saved.toml")
    assert str(saved) == Path("saved.toml").read_text()
    assert parsimony.run(saved, end=end).json["result"] == expected


def test_the_schema_accepts_every_example(validator: jsonschema.Draft7Validator) -> None:
    files = [*CONFIGS.glob("*.toml"), *ROOT.glob("tests/[bc]*/*.toml")]
    texts = [file.read_text() for file in files]
    for page in ROOT.glob("docs/*.md"):
        texts += re.findall(r"```toml file=\S+\n(.*?)```", page.read_text(), re.DOTALL)
    assert len(texts) > len(EXAMPLES)
    for text in texts:
        assert [it.message for it in validator.iter_errors(tomllib.loads(text))] == [], text


STATION = 'processes.p.model = "queueing.Station"\nprocesses.p.params = '


@pytest.mark.parametrize(
    ("text", "culprit"),
    [
        ('simulation.edn = "1s"', "edn"),
        ("processes.p.count = 2", "count"),
        ('channels = [{ from = "a.out" }]', "'to' is a required"),
        ('processes.p.model = "queueing.Station"', "'params' is a required"),
        (STATION + "{}", "'service' is a required"),
        (STATION + '{ service = "1s", servres = 2 }', "servres"),
        (STATION + '{ service = "1s", discipline = "filo" }', "filo"),
        (STATION + '{ service = "1s", batch = 0 }', "minimum of 1"),
        (STATION + '{ service = "1s", preemptive = "yes" }', "yes"),
        (STATION + '{ service = "1s", failures = { up = "1h", dwon = "1s" } }', "dwon"),
        ('processes.p = { module = "network.FatTree", params = { n = 4 } }', "'n'"),
    ],
)
def test_the_schema_names_a_mistake(
    validator: jsonschema.Draft7Validator, text: str, culprit: str
) -> None:
    assert any(culprit in it.message for it in validator.iter_errors(tomllib.loads(text)))
