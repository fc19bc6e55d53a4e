"""Jobs for worker processes that misbehave on request."""

import os
import time

from solver.execution.evaluator import Evaluation

CRASH, HANG, RAISE = -1, -2, -3


def _evaluate(values, count):
    print("solvers chatter on standard output")
    if CRASH in values["x"]:
        os._exit(3)
    if HANG in values["x"]:
        time.sleep(600)
    if RAISE in values["x"]:
        raise ValueError("bad sample")
    return Evaluation({"double": 2 * values["x"]})


def job():
    return _evaluate


def identity_job():
    return os.getpid


def broken_job():
    raise ImportError("no licence")
