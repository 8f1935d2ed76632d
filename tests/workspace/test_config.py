import json
import random
import re
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.model.errors import ConfigError
from chaseterm.syntax.dialects import DIALECT_NAMES
from chaseterm.workspace.config import expand_environment, find_config, load_config
from chaseterm.workspace.config import reader as config_reader
from chaseterm.workspace.config.toml import parse
from chaseterm.workspace.options import Options
from chaseterm.workspace.plans import configured_plan
from tests.support.environment import ROOT

SCHEMA = json.loads(files("chaseterm.workspace").joinpath("chaseterm.schema.json").read_text())
FULL = """\
chase = "restricted"
budget = 5
exclude = ["**/old"]

[data]
source = "postgresql://ann:${PW}@db/hr"
nulls = "distinct"
predicates.Boss = "managers"

[limits]
chase-atoms = 10

[rule-sets.staff]
files = ["staff/**/*.tgd", "shared.tgd"]
data = { header = true, predicates = { "a:b" = { table = "t", columns = ["x", 2] } } }

[rule-sets.demo]
files = "demo"
chase = "oblivious"
data = "demo/data"
"""


def load(text, name="chaseterm.toml"):
    return load_config(Path(name), text)


def plan_of(config, rule_set):
    return configured_plan(config, rule_set, Options(), str)


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("")


def test_rule_sets_inherit_key_by_key():
    config = load(FULL)
    staff, demo = config.rule_sets
    assert (staff.name, staff.chase, staff.budget, staff.assume) == ("staff", "restricted", 5, None)
    assert staff.data == config.defaults.data == "postgresql://ann:${PW}@db/hr"
    mapped = {"Boss": TableMapping("managers"), "a:b": TableMapping("t", ("x", 2))}
    assert staff.data_options == DataOptions(nulls="distinct", header=True, predicates=mapped)
    assert (demo.chase, demo.data, demo.data_options.header) == ("oblivious", "demo/data", None)
    assert config.limits.chase_atoms == 10


def test_top_level_files_form_a_rule_set():
    config = load('[tool.chaseterm]\nfiles = ["*.tgd"]', "pyproject.toml")
    assert [(s.name, s.files) for s in config.rule_sets] == [("default", ("*.tgd",))]


def test_the_nearest_configuration_is_found(tmp_path):
    touch(tmp_path, "chaseterm.toml", "a/b/pyproject.toml", "a/pyproject.toml")
    (tmp_path / "a/b/pyproject.toml").write_text('[project]\ndependencies = ["chaseterm"]')
    assert find_config(tmp_path / "a/b/new.tgd") == tmp_path / "chaseterm.toml"
    for text in ("[tool.chaseterm]", "[tool]\nchaseterm.budget = 1", "[tool.chaseterm]\nbroken"):
        (tmp_path / "a/pyproject.toml").write_text(text)
        assert find_config(tmp_path / "a/b") == tmp_path / "a/pyproject.toml"


def test_listing_files_and_placing_one_agree(tmp_path):
    inside = [
        "staff/a.tgd",
        "staff/node_modules/i.tgd",
        "staff/x/y/b.tgd",
        "shared.tgd",
        "demo/c.tgd",
        "demo/z/d.tgd",
    ]
    outside = ["staff/old/e.tgd", "staff/.git/f.tgd", "staff/g.md", "demo/data/R.csv", "h.tgd"]
    outside += ["demo/site-packages/j.tgd", "demo/.k.tgd"]
    touch(tmp_path, *inside, *outside)
    (tmp_path / "staff/x/loop").symlink_to(tmp_path / "staff")
    config = load_config(tmp_path / "chaseterm.toml", FULL)
    listed = [path for rule_set in config.rule_sets for path in plan_of(config, rule_set).paths]
    assert listed == [tmp_path / name for name in inside]
    assert [name for name in inside + outside if config.sets_for(tmp_path / name)] == inside
    assert [s.name for s in config.sets_for(tmp_path / "staff/unsaved/new.tgd")] == ["staff"]


def test_files_that_are_not_there_are_not_silently_dropped(tmp_path):
    config = load_config(tmp_path / "chaseterm.toml", 'files = ["gone.tgd", "typo/*.tgd"]')
    plan = plan_of(config, config.rule_sets[0])
    assert plan.paths == (tmp_path / "gone.tgd",)
    (fault,) = plan.options.gaps
    assert fault.reason == "no file matches `typo/*.tgd` of the rule set `default`"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('# chse\n\nchse = "x"', ":3:1: `chse` is not a setting; did you mean `chase`?"),
        ('chase = "core"', ':1:1: `chase` must be one of "semi-oblivious"'),
        ("budget = true", ":1:1: `budget` must be a number of seconds"),
        ("budget = nan", ":1:1: `budget` must be a number of seconds"),
        ("header = true", "it belongs in [data]"),
        ("[rule_sets.a]", ":1:2: `rule_sets` is not a setting; did you mean `rule-sets`?"),
        ("[[rule-sets]]", ":1:3: `rule-sets` must be a table, with one [rule-sets.NAME]"),
        ("\n[rule-sets.a]\nbudget = 1", ":2:12: `rule-sets.a` needs `files`"),
        (
            '[rule-sets.a]\nfiles = [\n "]", # =\n]\n[rule-sets."b c"]\nfiles = [1]',
            ':6:1: `rule-sets."b c".files` must be a list',
        ),
        (
            "[data]\nschema = '''\nx = 1'''\n"
            "predicates = { R = { table = 'a' }, S = { colums = [] } }",
            ":4:43: `data.predicates.S.colums` is not a setting; did you mean `columns`?",
        ),
        ("data.predicates.R = { table = 'a', query = 'b' }", "cannot be given together"),
        ('data.password = "hush"', "put `${NAME}` in the URL"),
        ('data = ["postgresql://a:hush@b"]', ":1:1: `data` must be a path, a URL or a table"),
        ('data.encoding = "hex"', "`data.encoding` must be the name of an encoding"),
        ("limits.arity = 0", ":1:8: `limits.arity` must be a whole number above 0"),
        ("\nchase = “restricted”", ":2:9: this is not valid TOML"),
        ("a = " + "[" * 5000, "this is not valid TOML"),
    ],
    ids=range(17),
)
def test_an_error_names_the_key_and_its_place(text, message):
    with pytest.raises(ConfigError) as caught:
        load(text)
    assert str(caught.value).startswith("chaseterm.toml:")
    assert message in str(caught.value) and "hush" not in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "chaseterm.toml"
    path.write_bytes('data = "données"\r\nbudget = 2\r\n'.encode(encoding))
    assert load_config(path).defaults.data == "données"


def test_the_environment_is_expanded_only_on_request():
    environ = {"PW": "p@ss/%", "URL": "mysql://a:b@c/d", "USER": "ann"}
    assert expand_environment("x://${USER}:${PW}@${HOST:-db}", environ) == "x://ann:p%40ss%2F%25@db"
    assert expand_environment("${URL}$${URL}", environ) == "mysql://a:b@c/d${URL}"
    with pytest.raises(ConfigError, match="environment variable NONE, which is not set"):
        expand_environment("${NONE}", environ)
    with pytest.raises(ConfigError, match="not of the form"):
        expand_environment("${PW", environ)


def test_the_schema_has_the_readers_keys():
    data = SCHEMA["definitions"]["data"]["anyOf"][1]
    for table, keys in [
        (SCHEMA, config_reader.TOP_KEYS),
        (SCHEMA["properties"]["rule-sets"]["additionalProperties"], config_reader.RULE_SET_KEYS),
        (SCHEMA["properties"]["limits"], config_reader.LIMIT_KEYS),
        (SCHEMA["definitions"]["mapping"], config_reader.MAPPING_KEYS),
        (data, config_reader.DATA_KEYS),
    ]:
        assert table["properties"].keys() == keys.keys()
    assert set(SCHEMA["definitions"]["dialect"]["enum"]) == set(DIALECT_NAMES)


def test_reader_and_schema_agree_on_damaged_files():
    rng, validator = random.Random(2), jsonschema.Draft7Validator(SCHEMA)
    junk = ['""', "0", "2.5", "true", "{}", "[0]", '"x"', "[[1]]", "1979-05-27", "=", "]", "\n"]
    pieces, accepted = re.findall(r'"[^"]*"|[\w-]+|\s+|.', FULL), 0
    for _ in range(600):
        damaged = pieces.copy()
        damaged[rng.randrange(len(pieces))] = rng.choice([*junk, rng.choice(pieces)])
        text, document = "".join(damaged), None
        try:
            document = parse(text, Path("chaseterm.toml"))
            load(text)
        except ConfigError as error:
            assert 1 <= error.line <= text.count("\n") + 1
            assert document is None or not validator.is_valid(document), text
        else:
            validator.validate(document)
            accepted += 1
    assert 20 < accepted < 300


@pytest.mark.parametrize("page", ["configuration.md", "data.md"])
def test_the_manuals_examples_load(page):
    examples = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert examples
    for text in examples:
        load(text, "pyproject.toml" if "[tool." in text else "chaseterm.toml")
