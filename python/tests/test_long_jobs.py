"""Threads, progress and Ctrl-C. Each job would run for ever, so a failure is a time-out."""

import subprocess
import sys
import textwrap
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import plurality_lab as pl
import pytest


def in_a_process(program):
    program = "import os, signal, threading, time, plurality_lab as pl\n" + textwrap.dedent(program)
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize(
    ("job", "partial"),
    [
        ("pl.simulate('voter', [1e9, 1e9], max_time=1e15)", "True"),
        ("pl.attack(pl.protocol('cancel', k=2), method='hunt', time_limit=None)", "True"),
        (
            "pl.prove(pl.Protocol(k=2, input=int, interact=lambda a, b: (a, a), output=spin))",
            "None",
        ),
        ("pl.attack(pl.Protocol(k=2, input=int, interact=spin, output=int))", "None"),
    ],
)
def test_ctrl_c_stops_a_job_and_keeps_what_it_has(job, partial):
    printed = in_a_process(f"""
        def spin(state, *_):
            while state != 0:
                pass
        # It can fire only if the job has released the interpreter's lock.
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {job}
        except KeyboardInterrupt as interruption:
            print(getattr(interruption.partial, "partial", None))
        for thread in threading.enumerate():
            if thread is not threading.current_thread():
                thread.join()
        print(pl.bounds(4)["exact_x"][0])
    """)
    assert printed.split() == [partial, "13"]


def test_progress_is_shown_while_other_threads_run():
    class Enough(Exception):
        pass

    def watch(message):
        if "runs" in message:
            raise Enough

    with pytest.raises(Enough):
        pl.attack(pl.protocol("cancel", k=2), method="hunt", time_limit=30, progress=watch)


def test_many_threads_share_one_protocol():
    def average(a, b):
        threading.Event().wait(0)
        return (a + b) // 2, (a + b + 1) // 2

    protocol = pl.Protocol(input=[0, 200], interact=average, output=lambda value: int(value > 100))

    def job(seed):
        return pl.simulate(protocol, [9, 7], seed=seed, trials=6, threads=1 + seed % 5).to_json()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(job, range(16))) == [job(seed) for seed in range(16)]


def test_threads_that_read_their_votes_at_once_number_each_state_once():
    @dataclass(unsafe_hash=True)
    class Voter:
        color: int

        def __deepcopy__(self, _):
            # Every other thread gets a turn while this state is being numbered.
            time.sleep(0.01)
            return Voter(self.color)

    protocol = pl.Protocol(k=2, input=Voter, interact=lambda a, b: None)

    def job(_):
        return pl.verify(protocol, {"red": 2, "blue": 1}).configurations

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(job, range(4))) == [1] * 4
    assert protocol._states._states == [Voter(0), Voter(1)]


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_jobs_survive_a_fork_and_the_end_of_the_interpreter():
    printed = in_a_process("""
        import multiprocessing
        def winner(seed):
            return pl.simulate("cancel", [60, 40], seed=seed, trials=9).trials["consensus"][0]
        winner(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(*pool.map(winner, [1, 2]))
        endless = pl.Protocol(k=2, input=int, interact=lambda a, b: (a + 1, b), output=lambda _: 0)
        job = lambda: pl.simulate(endless, [50, 50], trials=99)
        threading.Thread(target=job, daemon=True).start()
        time.sleep(0.3)
    """)
    assert printed.split() == ["c0", "c0"]
