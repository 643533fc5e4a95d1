"""The upload form, driven as the browser drives it."""

import base64
import csv
import io
import re
from datetime import UTC, datetime
from unittest import mock

import numpy as np
import pytest
from filming import nuclei

import cpmlib as cpm
from cpmlib import show
from cpmlib.show._widgets import findings, upload
from cpmlib.show._widgets.upload import analyse, results_csv, size_law

pytestmark = pytest.mark.filterwarnings("error")


def export(tau, header="track,t (min),x (µm),y (µm)"):
    """Walkers whose velocity forgets itself in `tau` frames."""
    rng = np.random.default_rng(tau)
    velocity, keep = rng.normal(size=(30, 300, 2)), np.exp(-1 / tau)
    for f in range(1, 300):
        velocity[:, f] = keep * velocity[:, f - 1] + np.sqrt(1 - keep**2) * velocity[:, f]
    tracks = cpm.Tracks(time=np.arange(300), position=velocity.cumsum(axis=1))
    table = tracks.to_dataframe()[["particle", "time", "x", "y"]]
    return table.to_csv(index=False, header=header.split(",")).encode()


@pytest.fixture(scope="module")
def files():
    return export(4), export(16)


def send(form, files):
    now = datetime.now(UTC)
    form.children[0].value = [
        dict(name=name, type="", size=len(data), content=memoryview(data), last_modified=now)
        for name, data in files.items()
    ]


def controls(form, k):
    return {box.description: box for box in form.children[1].children[k].children[1].children}


def downloaded(form):
    data = re.search(r'data:text/csv;base64,([^"]+)', form.children[2].value)[1]
    return list(csv.DictReader(io.StringIO(base64.b64decode(data).decode("utf-8-sig"))))


def test_from_files_to_the_exponent_and_the_download(files):
    form = show.upload_tracks()
    send(form, {"single.csv": files[0], "broken.csv": b""})
    send(form, {"four.csv": files[1]})
    assert "two cluster sizes or more" in form.children[2].value
    controls(form, 2)["cluster size"].value = 4
    single, broken, four = downloaded(form)
    assert float(single["tau"]) == pytest.approx(4, rel=0.3)
    assert float(four["tau_low"]) < float(four["tau"]) < float(four["tau_high"])
    assert float(four["exponent"]) == pytest.approx(1, abs=0.35)
    assert four["premise"] == "untested" and "premise is untested" in form.children[2].value
    assert (four["cluster_size"], four["tracks"], four["time_unit"]) == ("4", "30", "min")
    assert (broken["resolved"], broken["tau"]) == ("no", "") and "empty" in broken["reason"]

    controls(form, 1)["Remove"].click()
    controls(form, 1)["frame interval"].value = "2 min"
    assert float(downloaded(form)[1]["tau"]) == pytest.approx(2 * float(four["tau"]))
    assert "replaces the file" in form.children[1].children[1].children[2].value


def test_names_and_units_from_files_stay_text():
    name = r"=1+1 <img src=x> $\no$.csv"
    form = show.upload_tracks()
    send(form, {name: export(4, r"track,t [@<u>$\no$],x,y")})  # mathtext would raise on \no
    title, _, report = form.children[1].children[0].children
    assert "&lt;img" in title.value and "&lt;u&gt;" in report.value
    assert not re.search("<img src=x|<u>", title.value + report.value + form.children[2].value)
    (row,) = downloaded(form)
    assert (row["file"], row["time_unit"]) == ("'" + name, r"'@<u>$\no$")


def test_typed_options():
    content = export(4, "who,when,x,y")
    assert "no column is named like track or time" in analyse("a", content).report
    assert "time=PID" in analyse("a", content, columns="who").report
    assert "“pixel size” must" in analyse("a", content, pixel_size="0,5,1").report
    assert "unit of time" in analyse("a", content, "3 µm").report
    fit = analyse("a", content, "5 s", "2 um", "Track=who, time=1").fit
    assert (fit.time_unit, fit.length_unit, fit.msd.time[0]) == ("s", "µm", 5)


def test_the_forms_advice_names_its_boxes_and_can_be_typed_as_it_stands():
    rows = (f"{track},{k + 1},0,{k + track},{k}" for track in range(3) for k in range(9))
    content = "\n".join(["TID,PID,t,x,y", *rows]).encode()
    report = analyse("a", content).report
    assert "“time=PID” in the box “columns” and the “frame interval”" in report
    for typed in "time=PID", "columns={'time': 'PID'}", '{"time": 1}', " time: PID, z=None,":
        assert len(analyse("a", content, columns=typed).tracks) == 3
    commas = export(4).replace(b"t (min)", b'"a, b"')
    assert analyse("a", commas, columns="time='a, b', x=2").fit.resolved
    assert "x in the box “columns” is 'left'" in analyse("a", commas, columns="x=left").report


def test_units_are_converted_where_they_can_be(files):
    one, four = analyse("a", files[0]), analyse("b", files[1])
    hours = analyse("b", files[1].replace(b"t (min)", b"frame"), f"{1 / 60} h")
    bare = analyse("b", files[1].replace(b"t (min)", b"t"))
    four.size = hours.size = bare.size = 4
    assert size_law([one, hours])[0].exponent == size_law([one, four])[0].exponent
    assert size_law([one, bare])[0] is None and "unit of time" in size_law([one, bare])[1]
    reaches = [analyse("a", files[0], reach=typed).reach for typed in ("14 um", "14", "0.014mm")]
    assert reaches == pytest.approx([14] * 3)
    for typed, words in {"14 px": "positions in µm", "14 min": "unit of length"}.items():
        assert words in analyse("a", files[0], reach=typed).report


def test_no_exponent_from_too_few_tracks(files):
    one, few = analyse("a", files[0]), analyse("c", b"\n".join(files[1].splitlines()[:601]))
    few.size = 4
    assert not size_law([one, few])[0].resolved and "nan" not in results_csv([one, few])


def table(seed, tmp_path):
    nuclei(seed, {1: 60, 4: 15}, tau=lambda n: 6 * n).to_csv(tmp_path / "table.csv")
    return (tmp_path / "table.csv").read_bytes()


def test_a_table_with_no_reach_or_a_copy_changes_nothing_and_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(findings, "_match", lambda *_: "")  # it only takes time here
    first = analyse("first.csv", table(0, tmp_path), reach="14")
    alone = size_law([first])[0].exponent
    copy = analyse("copy.csv", table(0, tmp_path).replace(b"\n", b"\r\n"), reach="14")
    law, words = size_law([first, copy, analyse("second.csv", table(1, tmp_path))])
    assert (
        law.exponent == alone and "copy.csv is left out: it has the same tracks as first" in words
    )
    assert "second.csv is left out: it has no reach" in words
    second = analyse("second.csv", table(1, tmp_path), reach="0.014 mm")
    both = size_law([first, second])[0]
    rows = csv.DictReader(io.StringIO(findings.results_csv([first, second], both)))
    row = next(row for row in rows if row["cluster_size"] == "4")
    gains = first.law.gains[4].value, both.gains[4].value
    assert (float(row["gain"]), float(row["pooled_gain"])) == gains
    assert row["exponent_and_pooled_gain_from"] == "first.csv; second.csv"
    assert len(both.clusters[4]) > 1.5 * len(first.law.clusters[4]) and both.exponent != alone
    assert "their reach" in size_law([first, analyse("b", table(1, tmp_path), reach="20")])[1]


@pytest.mark.parametrize("where", ["analyse", "size_law"])
def test_after_stop_no_old_result_stays_and_the_file_can_be_read_again(files, monkeypatch, where):
    form = show.upload_tracks()
    send(form, {"single.csv": files[0], "four.csv": files[1]})
    controls(form, 1)["cluster size"].value = 4
    with monkeypatch.context() as patch:
        patch.setattr(upload, where, mock.Mock(side_effect=KeyboardInterrupt))
        controls(form, 1)["frame interval"].value = "2 min"
    shown = form.children[1].children[1].children[2].value + form.children[2].value
    assert "Stopped" in shown and "Reading" not in shown and "α =" not in shown
    controls(form, 1)["Read again"].click()
    assert "α =" in form.children[2].value


def test_one_table_of_nuclei_leads_to_the_exponent_and_the_matching_model(tmp_path):
    path = tmp_path / "nuclei.csv"
    nuclei(0, {1: 150, 4: 30}, tau=lambda n: 6 * n, drift=1).to_csv(path)
    form = show.upload_tracks()
    assert "up to <b>10 MB</b>" in form.children[3].children[1].value
    form.children[3].children[0].value = str(path)
    report = form.children[1].children[0].children[2]
    assert "use “subtract drift”" in report.value
    assert "Warning:</b> the tracks share a drift" in report.value and "<img" in report.value
    controls(form, 0)["subtract drift"].value = True
    controls(form, 0)["reach"].value = "far"
    assert "reach must be" in report.value and "Warning" not in report.value
    controls(form, 0)["reach"].value = "14 µm"
    rows = {row["cluster_size"]: row for row in downloaded(form)}
    assert float(rows["4"]["exponent"]) == pytest.approx(1, abs=0.3)
    assert float(rows["4"]["predicted_tau"]) == pytest.approx(4 * float(rows["1"]["tau"]), rel=0.3)
    assert "match Model(" in report.value and re.search(r"v0 = .*\] µm/", report.value)
    settings = [rows["4"][name] for name in ("reach", "subtract_drift", "premise")]
    assert settings == ["14 µm", "yes", "tested"] and float(rows["4"]["agreement"]) > 0.9


def test_a_path_that_leads_nowhere_gets_a_message(tmp_path):
    assert "Not read" in analyse("a", tmp_path / "absent.csv").report
