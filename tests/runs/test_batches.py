"""Executors, checkpoints, progress and Ctrl-C."""

import errno
import io
import json
import math
import multiprocessing
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from unittest import mock

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster
from places import STORED

import cpmlib as cpm
from cpmlib.runs import batches

MODEL = cpm.Model(n_cells=2, tau=cpm.LinearGradient())


def assert_same(one, other):
    np.testing.assert_equal(vars(one), vars(other))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def edit_label(folder, change):
    label = json.loads((folder / "checkpoint.json").read_text())
    change(label)
    (folder / "checkpoint.json").write_text(json.dumps(label))


class Recorder(ThreadPoolExecutor):
    """Notes the runs that it is given, and the most batches that it held at once."""

    def __init__(self):
        super().__init__(1)
        self.futures, self.runs, self.most = [], [], 0

    def submit(self, function, first, stop):
        self.runs += range(first, stop)
        self.futures.append(super().submit(function, first, stop))
        self.most = max(self.most, sum(not future.done() for future in self.futures))
        return self.futures[-1]


def test_processes_give_the_same_bits():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert_same(
            cpm.simulate(MODEL, 500, runs=9, executor=pool), cpm.simulate(MODEL, 500, runs=9)
        )


def test_few_batches_are_in_flight():
    with Recorder() as pool:
        cpm.simulate(MODEL, 100, runs=500, executor=pool, workers=3)
    assert pool.runs == list(range(500))
    assert pool.most <= 6 < len(pool.futures) < 500


@pytest.mark.slow
def test_dask_gives_the_same_bits_when_a_worker_is_killed(tmp_path):
    job = {"model": MODEL, "steps": 30_000, "runs": 80, "every": 100}
    expected = cpm.simulate(**job)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **local) as cluster, Client(cluster) as client:
        victim = min(client.run(os.getpid).values())
        with ThreadPoolExecutor(1) as caller:
            result = caller.submit(
                cpm.simulate, **job, executor=client.get_executor(), checkpoint=tmp_path
            )
            wait_until(lambda: result.done() or len(list(tmp_path.glob("runs-*"))) >= 5)
            psutil.Process(victim).kill()
            assert not result.done()
            assert_same(result.result(timeout=300), expected)

        stranger = batches.Job(MODEL, seed=0, steps=1, every=1, engine_version=-1)
        with pytest.raises(RuntimeError, match="engine version"):
            client.get_executor().submit(stranger.run, 0, 1).result()


@pytest.mark.parametrize("own_executor", [False, True])
def test_a_failure_reaches_the_caller_with_its_cause(monkeypatch, own_executor):
    real = batches.Job.fill

    def fill(job, first, *others):
        if first == 3:
            raise OSError("the worker's disk broke")
        return real(job, first, *others)

    monkeypatch.setattr(batches.Job, "fill", fill)
    with Recorder() as pool, pytest.raises(OSError, match="disk broke"):
        cpm.simulate(MODEL, 100, runs=8, executor=pool if own_executor else None)


def test_a_killed_job_goes_on_where_it_stopped(tmp_path):
    call = f"simulate({MODEL!r}, 20_000, runs=60, every=100, checkpoint={str(tmp_path)!r})"
    with subprocess.Popen([sys.executable, "-c", f"from cpmlib import *; {call}"]) as job:
        wait_until(lambda: len(list(tmp_path.glob("runs-*"))) >= 5)
        job.kill()
    with Recorder() as pool:
        resumed = cpm.simulate(
            MODEL, 20_000, runs=60, every=100, checkpoint=tmp_path, executor=pool
        )
    assert 0 < len(pool.runs) <= 55
    assert_same(resumed, cpm.simulate(MODEL, 20_000, runs=60, every=100))


def test_only_missing_and_damaged_runs_are_made(tmp_path):
    cpm.simulate(MODEL, 50, runs=64, workers=1, checkpoint=tmp_path)
    half = tmp_path / "runs-000008-000011.npz"
    half.write_bytes(half.read_bytes()[:900])
    (tmp_path / ".draft.unfinished").write_bytes(b"half")
    for runs, made in [(66, [8, 9, 10, 11, 64, 65]), (66, []), (6, [])]:
        with Recorder() as pool:
            tracks = cpm.simulate(MODEL, 50, runs=runs, checkpoint=tmp_path, executor=pool)
        assert pool.runs == made
        assert_same(tracks, cpm.simulate(MODEL, 50, runs=runs))
    assert not list(tmp_path.glob("*.unfinished"))


def test_a_batch_is_made_again_whichever_bit_is_flipped(tmp_path):
    job = {"model": MODEL, "steps": 300, "checkpoint": tmp_path}  # past zipfile's first read
    expected, path = cpm.simulate(**job), tmp_path / "runs-000000-000000.npz"
    whole = path.read_bytes()
    heads = [found.start() + k for found in re.finditer(b"PK", whole) for k in range(140)]
    for i in sorted({i for i in heads if i < len(whole)}):
        path.write_bytes(whole[:i] + bytes([whole[i] ^ 1 << i % 8]) + whole[i + 1 :])
        assert_same(cpm.simulate(**job), expected)


def test_a_failing_disk_is_not_taken_for_damage(tmp_path):
    cpm.simulate(MODEL, 50, checkpoint=tmp_path)
    before, failure = contents(tmp_path), OSError(errno.EIO, "the disk fails")
    with mock.patch("zipfile.ZipFile.testzip", side_effect=failure), pytest.raises(OSError):
        cpm.simulate(MODEL, 50, checkpoint=tmp_path)
    assert contents(tmp_path) == before


@cpm.rule
def painted(x, image):
    return image[0, 0]


@pytest.mark.parametrize(
    "model",
    [
        cpm.Model(ground=painted(np.random.default_rng(0).random((200, 200)))),
        cpm.Particles(n_cells=60, mu=np.full((60, 60), 0.0123)),
    ],
)
def test_a_large_model_is_not_stored_with_each_batch(tmp_path, model):
    job = {"model": model, "steps": 5, "checkpoint": tmp_path / "a"}
    cpm.simulate(**job, runs=4)
    assert json.loads((tmp_path / "a/checkpoint.json").read_text())["format_version"] == 3
    assert max(path.stat().st_size for path in tmp_path.glob("a/runs-*")) < 5000
    with Recorder() as pool:
        assert_same(cpm.simulate(**job, runs=6, executor=pool), cpm.simulate(model, 5, runs=6))
    assert pool.runs == [4, 5]
    cpm.simulate(replace(model, tau=9), 5, checkpoint=tmp_path / "b")
    shutil.copy(tmp_path / "b/runs-000000-000000.npz", tmp_path / "a")
    with pytest.raises(ValueError, match="belongs to another job"):
        cpm.simulate(**job)


@pytest.mark.filterwarnings("ignore:Made by another version")
def test_a_checkpoint_of_format_version_3_still_opens(tmp_path):
    shutil.copytree(STORED / "checkpoint-3", tmp_path / "old")
    kept = cpm.Tracks.load(tmp_path / "old" / "runs-000000-000000.npz")
    model = cpm.Model(n_cells=40, j_cell_cell=np.full((40, 40), 0.25))
    with Recorder() as pool:
        tracks = cpm.simulate(model, 2, runs=2, checkpoint=tmp_path / "old", executor=pool)
    assert pool.runs == [1] and np.array_equal(tracks.position[:1], kept.position)


@pytest.mark.filterwarnings("ignore:Made by another version")
def test_a_checkpoint_of_format_version_4_still_opens(tmp_path):
    shutil.copytree(STORED / "checkpoint-4", tmp_path / "old")
    kept = cpm.Tracks.load(tmp_path / "old" / "runs-000000-000000.npz")
    model = cpm.Model(n_cells=2, box=(30, 40), start="scattered")
    with Recorder() as pool:
        tracks = cpm.simulate(model, 2, runs=2, checkpoint=tmp_path / "old", executor=pool)
    assert pool.runs == [1] and np.array_equal(tracks.position[:1], kept.position)


def test_a_checkpoint_that_names_a_function_without_its_module_goes_on(tmp_path):
    """Earlier releases wrote them so."""
    root = math.sqrt
    model = cpm.Model(tau=cpm.rule(lambda cell: root(400)))
    first = cpm.simulate(model, 50, checkpoint=tmp_path)
    edit_label(tmp_path, lambda label: label["model"]["tau"]["reads"].update(root="sqrt"))
    assert_same(cpm.simulate(model, 50, checkpoint=tmp_path), first)


def test_a_stray_batch_of_another_job_is_refused(tmp_path):
    cpm.simulate(MODEL, 50, checkpoint=tmp_path)
    cpm.simulate(MODEL, 50, seed=1).save(tmp_path / "runs-000001-000001.npz")
    with pytest.raises(ValueError, match="runs-000001-000001.npz"):
        cpm.simulate(MODEL, 50, runs=2, checkpoint=tmp_path)


@pytest.mark.parametrize(
    "change, name",
    [
        ({"model": cpm.Model(n_cells=2, tau=cpm.LinearGradient(slope=5))}, "model.tau.slope"),
        ({"model": cpm.Particles(n_cells=2)}, "model.kind"),
        ({"seed": 1}, "seed"),
        ({"steps": 51}, "steps"),
        ({"every": 2}, "every"),
        ({}, "format_version"),
    ],
)
def test_the_checkpoint_of_another_job_is_refused_and_untouched(tmp_path, change, name):
    job = {"model": MODEL, "steps": 50, "checkpoint": tmp_path}
    cpm.simulate(**job)
    label = tmp_path / "checkpoint.json"
    if not change:
        label.write_text(label.read_text().replace(f'"{name}": ', f'"{name}": 9'))
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=f"{name} is"):
        cpm.simulate(**job | change)
    assert contents(tmp_path) == before


def test_a_parameter_that_is_newer_than_the_checkpoint_takes_its_default(tmp_path):
    first = cpm.simulate(MODEL, 50, checkpoint=tmp_path)
    edit_label(tmp_path, lambda label: label["model"].pop("lambda_shape"))
    assert_same(cpm.simulate(MODEL, 50, checkpoint=tmp_path), first)


def test_what_is_no_checkpoint_is_refused_and_untouched(tmp_path):
    (tmp_path / "thesis.tex").write_text("years of work")
    for path in (tmp_path, tmp_path / "thesis.tex"):
        with pytest.raises(ValueError, match="checkpoint"):
            cpm.simulate(MODEL, 10, checkpoint=path)
    assert contents(tmp_path) == {"thesis.tex": b"years of work"}


def test_a_checkpoint_of_format_version_1_still_opens(tmp_path):
    shutil.copytree(STORED / "checkpoint-1", tmp_path / "old")
    model = cpm.Model(n_cells=2, gamma=math.inf, tau=cpm.LinearGradient())
    job = {"model": model, "steps": 10, "seed": 5, "every": 5}
    before = contents(tmp_path / "old")
    kept = cpm.Tracks.load(tmp_path / "old" / "runs-000000-000000.npz")
    for runs, made in [(2, [1]), (3, [2]), (3, [])]:
        with Recorder() as pool, pytest.warns(UserWarning, match="another version of the engine"):
            tracks = cpm.simulate(**job, runs=runs, checkpoint=tmp_path / "old", executor=pool)
        assert pool.runs == made
        assert f"run 0 of these {runs}" in tracks.source
        assert np.array_equal(tracks.position[:1], kept.position)
        assert np.array_equal(tracks.position[1:], cpm.simulate(**job, runs=runs).position[1:])
    assert before.items() <= contents(tmp_path / "old").items()


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a rule is known by its bytecode")
@pytest.mark.filterwarnings("ignore:the label . in start")
def test_a_checkpoint_of_format_version_2_still_opens(tmp_path):
    @cpm.rule
    def pull(cell, strength):
        return strength[cell.index], 0.0

    shutil.copytree(STORED / "checkpoint-2", tmp_path / "old")
    kept = cpm.Tracks.load(tmp_path / "old" / "runs-000000-000000.npz")
    model = replace(kept.model, cue=pull([0.1, 0.2]))
    job = {"steps": 10, "seed": kept.seed, "every": 5, "cells": True, "runs": 2}
    with Recorder() as pool, pytest.warns(UserWarning, match="another version of the engine"):
        tracks = cpm.simulate(model, **job, checkpoint=tmp_path / "old", executor=pool)
    assert pool.runs == [1] and np.array_equal(tracks.cell_position[:1], kept.cell_position)


def test_the_older_runs_are_listed_however_they_lie(tmp_path):
    cpm.simulate(MODEL, 50, runs=6, checkpoint=tmp_path)
    edit_label(tmp_path, lambda label: label.update(engine_version=7))
    (tmp_path / "runs-000003-000003.npz").unlink()
    with pytest.warns(UserWarning, match="runs 0 to 2, 4 to 5 of these 8"):
        tracks = cpm.simulate(MODEL, 50, runs=8, checkpoint=tmp_path)
    assert "runs 0 to 2, 4 to 5" in tracks.source


@pytest.mark.parametrize(
    "change",
    [
        lambda header: header["model"].update(spin=1),
        lambda header: header["model"].update(kind="Vertex"),
        lambda header: header.update(version=99),
        lambda header: header.update(format="another"),
        lambda header: header["arrays"].append("cell_position"),
    ],
)
def test_a_batch_that_is_not_understood_is_kept(tmp_path, change):
    cpm.simulate(MODEL, 50, checkpoint=tmp_path)
    path = tmp_path / "runs-000000-000000.npz"
    with np.load(path) as stored:
        arrays = dict(stored)
    header = json.loads(str(arrays.pop("header")))
    change(header)
    np.savez(path, header=json.dumps(header), **arrays)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=f"cannot understand.*{path.name}"):
        cpm.simulate(MODEL, 50, checkpoint=tmp_path)
    assert contents(tmp_path) == before


def test_a_parameter_that_only_the_checkpoint_knows_is_refused(tmp_path):
    cpm.simulate(MODEL, 50, checkpoint=tmp_path)
    edit_label(tmp_path, lambda label: label["model"].update(spin=1))
    with pytest.raises(ValueError, match="model.spin is 1 there"):
        cpm.simulate(MODEL, 50, checkpoint=tmp_path)


def test_two_processes_share_a_folder(tmp_path):
    """Each opens the folder again and again, which clears the drafts that the other is writing."""
    call = f"simulate({MODEL!r}, 50, runs=runs, checkpoint={str(tmp_path / 'new')!r})"
    code = "from cpmlib import *\nsimulate(Model(), 1)\nprint(flush=True)\ninput()\n"
    code += f"for runs in range(4, 100, 4): {call}"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    jobs = [subprocess.Popen([sys.executable, "-c", code], **pipes) for _ in range(2)]
    for job in jobs:
        job.stdout.readline()
    for job in jobs:
        job.stdin.write(b"\n")
    for job in jobs:
        job.communicate(timeout=300)
        assert job.returncode == 0
    with Recorder() as pool:
        tracks = cpm.simulate(MODEL, 50, runs=96, checkpoint=tmp_path / "new", executor=pool)
    assert pool.runs == []
    assert_same(tracks, cpm.simulate(MODEL, 50, runs=96))


def test_a_batch_whose_draft_is_swept_away_is_written_again(tmp_path, monkeypatch):
    cpm.simulate(MODEL, 50, checkpoint=tmp_path)
    real, swept = os.replace, []

    def replace_after_another_process_opens(draft, target):
        if not swept:
            swept.append(cpm.simulate(MODEL, 50, checkpoint=tmp_path))
        real(draft, target)

    monkeypatch.setattr(os, "replace", replace_after_another_process_opens)
    cpm.simulate(MODEL, 50, runs=2, checkpoint=tmp_path)
    assert swept and (tmp_path / "runs-000001-000001.npz").exists()


def test_two_identical_calls_on_one_dask_client_do_not_cancel_each_other():
    job = {"model": MODEL, "steps": 5000, "runs": 60, "every": 100}
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 2}
    with LocalCluster(n_workers=1, **local) as cluster, Client(cluster) as client:
        keys, submit = [], client.submit

        def submit_and_note_the_key(*arguments, **options):
            keys.append((future := submit(*arguments, **options)).key)
            return future

        client.submit = submit_and_note_the_key
        with ThreadPoolExecutor(2) as callers:
            calls = [
                callers.submit(cpm.simulate, **job, executor=client.get_executor()) for _ in "ab"
            ]
        for call in calls:
            assert_same(call.result(), cpm.simulate(**job))
    assert len(set(keys)) == 2 * 60  # no task served both, so neither can take one from the other


@pytest.mark.parametrize(
    "call",
    [
        "simulate(Model(n_cells=9), 10**10, runs=4, every=10**9)",
        "simulate(Particles(n_cells=9), 10**12, runs=4, every=10**11)",
        "Simulation(Model()).step(10**12)",
        "lifetimes(Model(), 10**13, runs=4, every=10**13)",
    ],
)
def test_endless_work_shows_a_bar_in_a_terminal_and_stops_on_ctrl_c(call):
    screen, terminal = pytest.importorskip("pty").openpty()  # Windows has no such terminal
    pytest.importorskip("termios").tcsetwinsize(terminal, (24, 80))
    code = (
        f"import signal; signal.signal(2, signal.default_int_handler); from cpmlib import *; {call}"
    )
    env = {**os.environ, "CPMLIB_PROGRESS": "1"}
    with subprocess.Popen([sys.executable, "-c", code], stderr=terminal, env=env) as job:
        os.close(terminal)
        try:
            shown = b""
            while b"steps/s" not in shown:
                shown += os.read(screen, 1000)
            job.send_signal(signal.SIGINT)
            assert job.wait(timeout=60) == -signal.SIGINT
        finally:
            job.kill()
            os.close(screen)


def test_the_threads_respect_a_containers_cpu_quota(monkeypatch):
    quota, real_open, exists = "/sys/fs/cgroup/cpu.max", open, os.path.exists

    def fake_open(path, *args, **options):
        return io.StringIO("100000 100000") if path == quota else real_open(path, *args, **options)

    monkeypatch.setattr("builtins.open", fake_open)
    monkeypatch.setattr("os.path.exists", lambda path: path == quota or exists(path))
    pool = mock.Mock(wraps=ThreadPoolExecutor)
    monkeypatch.setattr("concurrent.futures.ThreadPoolExecutor", pool)
    cpm.simulate(MODEL, 10, runs=8)
    pool.assert_called_once_with(1)


def test_a_large_job_bundles_its_batches_and_goes_on_from_them(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "MOST_FILES", 4)
    job = {"model": MODEL, "steps": 50, "cells": True, "workers": 3}
    cpm.simulate(**job, runs=50, checkpoint=tmp_path)
    assert len(list(tmp_path.glob("runs-*"))) == 4  # of 50 batches
    with Recorder() as pool:
        more = cpm.simulate(**job, runs=90, checkpoint=tmp_path, executor=pool)
    assert pool.runs == list(range(50, 90)) and len(list(tmp_path.glob("runs-*"))) == 6
    for resumed in more, cpm.simulate(**job, runs=90, checkpoint=tmp_path):
        np.testing.assert_equal(vars(resumed), vars(cpm.simulate(**job, runs=90)))
