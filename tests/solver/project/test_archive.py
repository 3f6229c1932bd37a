import json
import subprocess
import sys
import zipfile
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paraphylo
from paraphylo import InputError, Settings
from paraphylo.model.curation import Curation
from paraphylo.project import Project, is_project, open_project, save_project
from paraphylo.project.codec import stored_fields
from tests.processes import wait_until

VERSION_1 = Path(__file__).with_name("version1.paraphylo")
ODD = 'a&b <i>"x":(1) =1+1 Müller–株'


def assert_same(a, b):
    if is_dataclass(a):
        assert isinstance(a, type(b)) or isinstance(b, type(a))
        for name in stored_fields(type(a)):
            assert_same(getattr(a, name), getattr(b, name))
    elif isinstance(a, tuple):
        assert isinstance(b, tuple)
        for x, y in zip(a, b, strict=True):
            assert_same(x, y)
    else:
        assert getattr(a, "dtype", None) == getattr(b, "dtype", None) or np.isscalar(a)
        np.testing.assert_equal(a, b)


@pytest.fixture
def saved(example_result, tmp_path):
    path = tmp_path / "a.paraphylo"
    save_project(path, Project.of(example_result))
    return path


def rewritten(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as archive:
        for member, data in members.items():
            archive.writestr(member, data)
    return path


def test_a_project_comes_back_whole(example_result, tmp_path):
    curation = Curation(dropped_species=frozenset([ODD])).with_pair((ODD, "1"), ("B", ODD), True)
    styles = {"tree": {"names": {ODD: ODD, "$id": "$array"}, "size": 9.5, "collapsed": [["a", "b"]]}}
    project = Project(example_result.dataset, Settings(bootstrap=7), curation, example_result, styles)
    save_project(tmp_path / "any name", project)
    opened = open_project(tmp_path / "any name")
    assert is_project(tmp_path / "any name")
    assert_same(project, opened)
    assert opened.result.dataset is opened.dataset
    assert opened.result.evidence is opened.result.paralogs


def test_a_project_names_no_program_and_no_address(example_result, tmp_path):
    path = tmp_path / "a.paraphylo"
    save_project(path, Project(example_result.dataset, Settings(diamond="mine", scheduler="mine")))
    assert open_project(path).settings == Settings()
    rewritten(path, "project.json", lambda text: text.replace(b'"seed"', b'"diamond": "theirs", "seed"'))
    assert open_project(path).settings == Settings()


def test_the_version_1_file_opens_whole_and_can_be_written_out(tmp_path):
    """The file stands for what users have saved. Never write it again."""
    project = open_project(VERSION_1)
    result = project.result
    expected = json.loads(VERSION_1.with_suffix(".json").read_text(encoding="utf-8"))
    assert paraphylo.species_tree_text(result, lengths=True) == expected["tree"]
    summary = json.loads(json.dumps(paraphylo.summarise(result)))
    assert {key: summary[key] for key in expected["summary"]} == expected["summary"]
    assert project.styles == expected["styles"]
    assert project.curation.forced and project.curation.forbidden and project.curation.dropped_genes
    paraphylo.write_results(result, tmp_path, styles=project.styles)
    assert_same(result, paraphylo.open_result(tmp_path / "result.paraphylo"))


def test_every_value_in_the_version_1_file_still_has_a_field():
    def check(data, value):
        if isinstance(data, dict) and "$id" in data and is_dataclass(value):
            assert data.keys() - {"$id"} <= {field.name for field in fields(value)}
            for name in data.keys() - {"$id"}:
                check(data[name], getattr(value, name))
        elif isinstance(data, list) and isinstance(value, tuple):
            for pair in zip(data, value, strict=True):
                check(*pair)

    with zipfile.ZipFile(VERSION_1) as archive:
        check(json.loads(archive.read("project.json")), open_project(VERSION_1))


def test_a_newer_project_asks_for_an_update(saved):
    rewritten(saved, "paraphylo.json", lambda _: b'{"format_version": 99, "written_by": "7.0"}')
    with pytest.raises(InputError, match=r"newer ParaPhylo \(7\.0\).*Update"):
        open_project(saved)


def test_a_pickled_array_is_not_loaded(saved, tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}]), allow_pickle=True)
    rewritten(saved, "arrays/0.npy", lambda _: (tmp_path / "objects.npy").read_bytes())
    with pytest.raises(InputError, match="damaged"):
        open_project(saved)


@pytest.mark.parametrize("header", [b"{'descr': '<i4', 'shape)(1,), }", b"{'descr': (", b"\tx\n  y\n z"])
def test_a_garbled_array_header_gives_a_message(saved, header):
    garbled = b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little") + header
    rewritten(saved, "arrays/0.npy", lambda _: garbled)
    with pytest.raises(InputError, match="damaged"):
        open_project(saved)


@settings(max_examples=60)
@given(where=st.floats(0, 1, exclude_max=True), flip=st.integers(0, 255))
def test_damage_gives_a_message_or_does_no_harm(tmp_path, where, flip):
    data = bytearray(VERSION_1.read_bytes())
    position = int(where * len(data))
    data[position] ^= flip
    path = tmp_path / "damaged.paraphylo"
    path.write_bytes(data if flip else data[:position])
    try:
        opened = open_project(path)
    except InputError as error:
        assert error.file == str(path)
    else:
        assert_same(opened, open_project(VERSION_1))


def test_a_program_killed_while_saving_leaves_the_old_file(saved, tmp_path):
    before, marker = saved.read_bytes(), tmp_path / "midway"
    script = (
        "import sys, time, pathlib, numpy; from paraphylo.project import *;"
        "project = open_project(sys.argv[1]);"
        "numpy.lib.format.write_array = lambda *a, **k: (pathlib.Path(sys.argv[2]).touch(), time.sleep(600));"
        "save_project(sys.argv[1], project)"
    )
    with subprocess.Popen([sys.executable, "-c", script, saved, marker]) as saver:
        wait_until(marker.exists)
        saver.kill()
    assert saved.read_bytes() == before


def test_a_project_without_a_run_has_no_result(example_result, tmp_path):
    save_project(tmp_path / "a.paraphylo", replace(Project.of(example_result), result=None))
    with pytest.raises(InputError, match="before any run"):
        paraphylo.open_result(tmp_path / "a.paraphylo")


@pytest.mark.parametrize("odd", ["", ODD, "a\0b", "\udc80"])
def test_long_texts_come_back_whole(example_result, tmp_path, monkeypatch, odd):
    monkeypatch.setattr("paraphylo.project.codec._TEXT_BYTES", 5_000)
    proteins = (odd, *("MK" * (length % 90) for length in range(len(example_result.genes) - 2)), odd)
    save_project(tmp_path / "a", Project(replace(example_result.dataset, proteins=proteins)))
    assert open_project(tmp_path / "a").dataset.proteins == proteins
    with zipfile.ZipFile(tmp_path / "a") as archive:
        assert (b"MKMK" in archive.read("project.json")) == ("\0" in odd)
