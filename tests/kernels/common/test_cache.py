"""Whatever is wrong with the cache, a kernel gives its answer."""

import errno
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numba
import pytest
from filelock import FileLock, Timeout
from llvmlite.binding.executionengine import ExecutionEngine

from kernels.common import compile_lock
from kernels.common.cache import cache_folder
from kernels.common.compile import kernel
from tests.support.commands import environment

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="compilation is off")
FAMILY = "kernels"  # The second part of this module's name.


def doubled(number):
    return 2 * number


def start(number=21):
    """Warm up as a new worker does. Tells whether the kernel came from the cache."""
    compiled = kernel(doubled)
    with compile_lock.warming_up(FAMILY):
        assert compiled(number) == 2 * number
    return bool(compiled.stats.cache_hits)


def files(folder):
    return sorted(path.suffix for path in folder.rglob("*") if path.is_file())


def is_locked():
    try:
        with FileLock(cache_folder(FAMILY) / "compile.lock", blocking=False):
            return False
    except Timeout:
        return True


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PIPELINE_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("PIPELINE_CACHE_NOTED", "")


def test_each_signature_has_its_own_file():
    assert [start(21), start(1.25), start(21), start(1.25)] == [False, False, True, True]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(len(content)),
        lambda content: content[:900] + bytes([content[900] ^ 1]) + content[901:],
    ],
    ids=["emptied", "cut", "zeroed", "one bit"],
)
def test_a_damaged_file_is_compiled_again(tmp_path, damage):
    start()
    (file,) = tmp_path.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [start(), start()] == [False, True]


def test_a_cache_that_cannot_be_made_is_noted_once(tmp_path, caplog):
    (tmp_path / "kernels").write_text("in the way")
    assert [start(), start()] == [False, False]
    (note,) = caplog.messages
    assert f"{tmp_path / 'kernels'}, cannot be written" in note


def test_a_read_only_cache_is_still_read(monkeypatch, caplog):
    start()
    monkeypatch.setattr(Path, "mkdir", failing(errno.EROFS))
    assert start() and not caplog.messages
    assert not start(1.25) and "Read-only file system" in caplog.text


def test_a_disk_that_fills_keeps_no_draft_and_no_lock(tmp_path, monkeypatch, caplog):
    def write_half(path, content):
        with path.open("wb") as file:
            file.write(content[: len(content) // 2])
        failing(errno.ENOSPC)()

    monkeypatch.setattr(Path, "write_bytes", write_half)
    with compile_lock.warming_up(FAMILY):
        assert kernel(doubled)(4) == 8
        assert not is_locked()
    assert not start()
    assert len(caplog.messages) == 1
    assert set(files(tmp_path)) <= {".lock"}


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_cache_without_locks_is_filled_all_the_same(monkeypatch, caplog, number):
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", failing(number))
    assert [start(), start(1.25), start()] == [False, False, True]
    (note,) = caplog.messages
    assert "cannot be locked" in note


def test_workers_do_not_repeat_the_note(tmp_path, caplog):
    (tmp_path / "kernels").write_text("in the way")
    script = "from kernels.common.compile_lock import check_cache; check_cache()"

    def said_by_a_worker():
        command = [sys.executable, "-c", script]
        return subprocess.check_output(command, env=environment(), stderr=subprocess.STDOUT)

    assert said_by_a_worker().startswith(b"Note: the cache of compiled searches")
    compile_lock.check_cache()
    assert len(caplog.messages) == 1 and not said_by_a_worker()


def test_a_warm_cache_is_read_without_the_lock(monkeypatch):
    start()
    monkeypatch.setattr(FileLock, "acquire", lambda *_, **__: pytest.fail("it took the lock"))
    assert start()


def test_who_compiles_keeps_the_lock_until_warmed_up():
    with compile_lock.warming_up(FAMILY):
        assert not is_locked()
        kernel(doubled)(1)
        assert is_locked()
    assert not is_locked()


def test_who_waited_loads_the_file_and_lets_the_next_one_in(tmp_path, monkeypatch):
    start()
    (file,) = tmp_path.rglob("*.nbc")
    put_aside, missed, seen = file.rename(tmp_path / "aside"), threading.Event(), []
    monkeypatch.setattr(compile_lock, "has_room", lambda _: missed.set() or True)

    def worker():
        compiled = kernel(doubled)
        with compile_lock.warming_up(FAMILY):
            seen.extend([compiled(21), len(compiled.stats.cache_hits), is_locked()])

    waiting = threading.Thread(target=worker)
    with FileLock(file.parent / "compile.lock"):
        waiting.start()
        assert missed.wait(60)
        put_aside.rename(file)
    waiting.join(60)
    assert seen == [42, 1, False]


def test_compiling_is_announced_once_and_only_if_it_happens():
    heard = []
    for name in ("cold", "warm"):
        with compile_lock.announcing_compilation(lambda name=name: heard.append(name)):
            start(21), start(2.5)
    assert heard == ["cold"]


def test_ctrl_c_inside_a_callback_of_llvm_is_not_lost(monkeypatch):
    find, sent = ExecutionEngine._find_module_ptr, []

    def interrupted(*arguments):
        if not sent:
            sent.append(True)
            signal.raise_signal(signal.SIGINT)
        return find(*arguments)

    monkeypatch.setattr(ExecutionEngine, "_find_module_ptr", interrupted)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            start()
            time.sleep(30)  # It is repeated a moment later.
    finally:
        signal.signal(signal.SIGINT, usual)
