"""Calls into the library that Ctrl-C can end, and callbacks whose exceptions come back.

Python handles signals only on its main thread, and only while that runs Python. So the main thread
hands each call to a worker and waits. When it is interrupted it raises the library's flag and goes
on at once; the worker ends by itself, after whatever step hypre or SuiteSparse is in.
"""

import atexit
import contextlib
import contextvars
import ctypes
import functools
import os
import queue
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any, ParamSpec, TypeVar

from ._library import CairnError, Handle, library

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_POLL_SECONDS = 0.05
_NOTE, _ITERATION = 0, 2


class _Job:
    """One call of a public function."""

    def __init__(self, work: Callable[[], Any]) -> None:
        self.work = work
        self.flag = ctypes.c_int(0)
        self.result: Any = None
        self.failure: BaseException | None = None
        self.notes: list[str] = []
        self.has_ended = threading.Event()
        # What a worker wants done by the thread that waits for it; None when it has ended.
        self.errands: queue.SimpleQueue[Callable[[], None] | None] | None = None

    def fail(self, failure: BaseException) -> None:
        if self.failure is None:
            self.failure = failure
        self.flag.value = 1

    def run(self) -> None:
        outer, _thread.job = _thread.job, self
        _running.append(self)
        library().cairn_interrupt_on(ctypes.byref(self.flag))
        try:
            self.result = self.work()
        except BaseException as failure:
            self.fail(failure)
        finally:
            library().cairn_interrupt_on(outer and ctypes.byref(outer.flag))
            _thread.job = outer
            _running.remove(self)
            self.has_ended.set()


class _ThreadState(threading.local):
    job: _Job | None = None
    is_in_callback = False


_thread = _ThreadState()
_running: list[_Job] = []
# Workers stay, since each has a team of OpenMP threads.
_idle: list["queue.SimpleQueue[_Job]"] = []
os.register_at_fork(after_in_child=_idle.clear)
os.register_at_fork(after_in_child=_running.clear)


def _serve(orders: "queue.SimpleQueue[_Job]") -> None:
    while True:
        job = orders.get()
        job.run()
        errands = job.errands
        del job
        _idle.append(orders)
        assert errands is not None
        errands.put(None)


def _leave_running_work() -> None:
    """Nothing may be freed under a worker, by us or by the libraries' own exit handlers."""
    if all(job.has_ended.wait(_POLL_SECONDS) for job in list(_running)):
        return
    Handle.are_destroyed = False
    libc = ctypes.CDLL(None)
    if hasattr(libc, "on_exit"):
        libc.on_exit(libc._exit, None)


def _run_on_worker(job: _Job) -> None:
    job.errands = queue.SimpleQueue()
    job.work = functools.partial(contextvars.copy_context().run, job.work)
    if not _idle:
        _idle.append(queue.SimpleQueue())
        threading.Thread(target=_serve, args=(_idle[-1],), name="cairn", daemon=True).start()
    try:
        _idle.pop().put(job)
        while True:
            with contextlib.suppress(queue.Empty):
                errand = job.errands.get(timeout=_POLL_SECONDS)
                if errand is None:
                    return
                errand()
    except BaseException:
        job.flag.value = 1
        atexit.unregister(_leave_running_work)
        atexit.register(_leave_running_work)  # last, and so ahead of the finalizers
        raise


def _call(work: Callable[[], _Result], on_worker: bool) -> _Result:
    library()
    job = _Job(work)
    if on_worker:
        _run_on_worker(job)
    else:
        job.run()
    for text in job.notes:
        if _thread.job is not None:
            note(text)
        else:
            warnings.warn(text, stacklevel=3)
    failure, job.failure = job.failure, None
    if failure is not None:
        raise failure
    result: _Result = job.result
    return result


def interruptible(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a public function that may take long. Under mpirun, MPI keeps to the caller's thread."""

    @functools.wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        is_launched = "PMIX_RANK" in os.environ or "PMI_RANK" in os.environ
        is_main = threading.current_thread() is threading.main_thread()
        return _call(lambda: function(*arguments, **keywords),
                     is_main and not is_launched and _thread.job is None)

    return call


def briefly(work: Callable[[], _Result]) -> _Result:
    """For work that is too short to be worth a worker."""
    return _call(work, False)


def _job() -> _Job:
    """An OpenMP thread, which evaluates coefficients, has none of its own."""
    return _thread.job or _running[-1]


def note(text: str) -> None:
    """Becomes a warning when the call ends."""
    _job().notes.append(text)


def guarded(function: Callable[..., _Result], fallback: _Result) -> Callable[..., _Result]:
    """For a callback: an exception ends the call into the library, which then raises it."""

    def call(*arguments: object) -> _Result:
        job = _job()
        if job.flag.value:
            return fallback
        before, _thread.is_in_callback = _thread.is_in_callback, True
        try:
            return function(*arguments)
        except BaseException as failure:
            job.fail(failure)
            return fallback
        finally:
            _thread.is_in_callback = before

    return call


def on_calling_thread(function: Callable[[], _Result]) -> _Result | None:
    """From a callback, for a function that may draw in a window. None if the caller has gone."""
    job = _job()
    if job.errands is None:
        return function()
    answers: queue.SimpleQueue[_Result] = queue.SimpleQueue()

    def errand() -> None:
        before, _thread.is_in_callback = _thread.is_in_callback, True
        try:
            answers.put(function())
        except Exception as failure:
            job.fail(failure)
        finally:
            _thread.is_in_callback = before

    job.errands.put(errand)
    while not job.flag.value:
        with contextlib.suppress(queue.Empty):
            return answers.get(timeout=_POLL_SECONDS)
    return None


class Turns:
    """Lets one call at a time use a handle. An interrupted one may still be at it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()

    def check(self) -> None:
        """On the caller's thread, before it waits for a turn that would never come."""
        if _thread.is_in_callback and self._lock.locked():
            raise CairnError("input", "a solver cannot be used from its own callback")

    @contextlib.contextmanager
    def take(self) -> Iterator[None]:
        self.check()
        with self._lock:
            yield


def _listen(context: int | None, event: int, text: bytes) -> None:
    if event == _NOTE:
        note(text.decode(errors="replace"))
    elif event == _ITERATION:
        print(text.decode(errors="replace"), file=sys.stderr)


listener = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int, ctypes.c_char_p)(
    guarded(_listen, None))
