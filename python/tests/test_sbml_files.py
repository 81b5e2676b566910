"""What the importer reads, what it writes, and what it refuses."""

import gzip
import tomllib

import pytest
from sbml_models import decay

from odecert.sbml import SbmlError, source, translate
from odecert.sbml.cli import main


@pytest.fixture
def imported(tmp_path):
    def run(data, until="1"):
        path = tmp_path / "model.xml"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return translate(path, until)

    return run


def test_the_end_may_be_a_number(imported):
    assert imported(decay().text(), 2.5) == imported(decay().text(), "2.5")
    with pytest.raises(ValueError, match="until is a number or a string"):
        imported(decay().text(), None)


def test_the_file_has_the_ids_and_a_definition_for_each_rate(imported):
    problem = tomllib.loads(imported(decay().text()))
    assert problem["constants"] == {"cell": "2", "loss_k": "0.5"}
    assert problem["define"] == {"loss": "cell*loss_k*s"}
    assert (problem["ode"], problem["initial"]) == ({"s": "-loss/cell"}, {"s": "1"})


def test_a_number_keeps_digits_that_a_double_lacks(imported):
    long = "0.500000000000000000000000000000001"
    text = decay().text().replace('value="0.5"', f'value="{long}"').replace('size="2"', 'size="0.5"')
    assert tomllib.loads(imported(text))["constants"] == {"cell": "0.5", "loss_k": long}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "iso-8859-1", "cp1252", "gzip"])
def test_encodings_read_alike(imported, encoding):
    sketch = decay()
    sketch.model.setName("Désintégration")
    text = sketch.text()
    declared = text.replace("UTF-8", encoding.removesuffix("-sig")).replace("\n", "\r\n")
    data = gzip.compress(text.encode()) if encoding == "gzip" else declared.encode(encoding)
    assert imported(data) == imported(text)


def test_a_name_stays_text(imported):
    sketch = decay()
    sketch.model.setName("NAME")
    text = sketch.text().replace("NAME", "a&quot;&#10;[inputs]&#10;u = \\ &lt;b&gt;&#x202e;")
    problem = tomllib.loads(imported(text))
    assert problem["title"] == 'a" [inputs] u = \\ <b>'
    assert "inputs" not in problem


def test_a_renamed_id_is_noted(imported):
    sketch = decay()
    sketch.parameter("_a", 1)
    assert "# _a is called x_a here" in imported(sketch.text())


def cascade(sketch):
    for value in "101":
        sketch.event("time > 1", {"p": value})
    sketch.event("p > 0.5", {"s": "s + 1"}, early=True)


@pytest.mark.parametrize(
    ("change", "element", "why"),
    [
        (lambda sketch: sketch.event("time > 1", {"p": "1"}, delay="0.5"), "delay", "delay other than 0"),
        (lambda sketch: sketch.assign("p", "delay(s, 1)"), "assignmentRule", "delay other than 0"),
        (lambda sketch: sketch.algebraic("p - s"), "algebraicRule", "algebraic"),
        (lambda sketch: sketch.model.getReaction(0).setFast(True), "reaction", "fast"),
        (lambda sketch: sketch.model.getReaction(0).unsetKineticLaw(), "reaction", "no kinetic law"),
        (lambda sketch: sketch.cell.unsetSize(), "compartment", "no value"),
        (lambda sketch: sketch.assign("p", "p + 1"), "assignmentRule", "itself"),
        (lambda sketch: sketch.rate("p", "unknown"), "rateRule", "unknown is not defined"),
        (lambda sketch: sketch.rate("p", "INF"), "rateRule", "not a real number"),
        (cascade, "event", "other events of one instant"),
    ],
)
def test_a_refusal_names_the_element_and_its_line(imported, change, element, why):
    sketch = decay()
    sketch.parameter("p", 0)
    change(sketch)
    with pytest.raises(SbmlError, match=f"<{element}>.*{why}") as refusal:
        imported(sketch.text())
    assert f"<{element}" in sketch.text().splitlines()[refusal.value.line - 1]


def test_a_delay_of_0_is_none(imported):
    sketch = decay()
    sketch.event("time > 1", {"s": "delay(s, 0)"}, delay="1 - 1")
    assert tomllib.loads(imported(sketch.text()))["event"] == [{"when": "t > 1", "then": ["s = s"]}]


def test_functions_cannot_blow_a_model_up(imported):
    sketch = decay()
    sketch.function("f0", "lambda(x, x + x)")
    for level in range(1, 40):
        sketch.function(f"f{level}", f"lambda(x, f{level - 1}(f{level - 1}(x)))")
    sketch.rate("cell", "f39(s)")
    with pytest.raises(SbmlError, match="more than 10000 parts"):
        imported(sketch.text())


COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true" level='
ENTITY = '<!DOCTYPE sbml [<!ENTITY name SYSTEM "name.txt">]><sbml'


@pytest.mark.parametrize(
    ("damage", "why"),
    [
        (lambda text: "", "not SBML"),
        (lambda text: "<html></html>", "the first element is <html>"),
        (lambda text: text[: text.index("<listOfReactions")], "cut short"),
        (lambda text: gzip.compress(text.encode())[:-30], "cut short"),
        (lambda text: text.replace("<sbml", ENTITY), "entities are not followed"),
        (lambda text: text.replace("level=", COMP), "the package comp"),
        (lambda text: text.replace("UTF-8", "unheard-of"), "encoding"),
        (lambda text: text.replace("<listOfSpecies>", "<notes>" * 300), "nested"),
        (lambda text: text.replace("listOfReactions", "listOfRections"), "listOfRections"),
        (lambda text: gzip.compress(b" " * (source.MOST_BYTES + 1), 1), "larger than 64 MiB"),
    ],
)
def test_a_bad_file_is_refused(imported, damage, why):
    with pytest.raises(SbmlError, match=why):
        imported(damage(decay().text()))


def test_the_command_keeps_a_good_file_when_it_fails(tmp_path, capsys):
    model, problem = tmp_path / "model.xml", tmp_path / "problem.toml"
    model.write_text(decay().text())
    assert main([str(model), "--until", "5", "-o", str(problem)]) == 0
    good = problem.read_text()
    assert 'until = "5"' in good
    assert main([str(model), "--until", "-5", "-o", str(problem)]) == 2
    assert main([str(tmp_path / "missing.xml"), "--until", "5", "-o", str(problem)]) == 2
    assert main([str(model), "--until", "5", "-o", str(model)]) == 2
    assert (problem.read_text(), model.read_text()) == (good, decay().text())
    assert capsys.readouterr().err.count("error: ") == 3
