"""Time and memory as problems grow."""

import multiprocessing
import resource
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

import exactlasso as xl
from benchmarks.measure import analysed, check_solution, ratio, require, seconds, timed
from benchmarks.workloads import free_markers, linked_markers


def growth():
    """Stacked copies of the rows, and further columns too weak to enter, leave the tied set as it is."""
    yield "free_markers at 20%", "tied", "time", "memory allocated", "ratios to the first"
    X, y = free_markers(1000, 20000)
    base = None
    small = X[:, :2000]
    weak = X[:, 2000:] * (np.random.default_rng(0).random((1000, 18000)) < 0.005)
    for data in ((small, y), (np.tile(small, (10, 1)), np.tile(y, 10)), (np.hstack([small, weak]), y)):
        work = partial(_solved, *data, "20%")
        ((time, solution),) = timed(work)
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        if base is None:
            check_solution(solution)
            base = time, peak, solution.bounds
        require(solution.bounds[:2000] == base[2], "the larger problem has other bounds")
        ratios = f"{ratio(time, base[0])}, {ratio(peak, base[1])}"
        yield "{} x {}".format(*data[0].shape), len(solution.equicorrelation), seconds(time), f"{peak >> 20} MB", ratios


def large():
    yield "solution and bounds", "tied", "time", "peak of the process"
    yield "linked_markers 1000 x 20000, at 2%", *_apart(_wide)
    with tempfile.TemporaryDirectory() as folder:
        _apart(_write_tall, file := Path(folder, "tall.csv"))
        yield "100,000 x 100 with 3 decimals, from a CSV, at 2%", *_apart(_tall, file)
    yield "500 x 2000 full-precision floats, at 5%", *_apart(_floats)


def streaming():
    yield "iter_knots", "knots", "time", "peak of the process"
    for p in (8, 12):
        yield f"mairal_yu({p})", *_apart(_streamed, p)


def _solved(X, y, lam):
    return analysed(xl.Problem(X, y, intercept=True), lam)


def _apart(work, *arguments):
    """In a process that starts small, so that its peak is its own."""
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        return pool.apply(work, arguments)


def _measured(work):
    start, result = time.perf_counter(), work()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)
    return result, seconds(time.perf_counter() - start), f"{peak} MB"


def _checked(work):
    solution, *figures = _measured(work)
    check_solution(solution)
    return len(solution.equicorrelation), *figures


def _gaussian(n, p):
    draw = np.random.default_rng(0)
    X = draw.normal(size=(n, p))
    return X, X[:, :20] @ draw.normal(size=20) + draw.normal(size=n)


def _wide():
    X, y = linked_markers(1000, 20000)
    return _checked(lambda: analysed(xl.Problem(X, y), "2%"))


def _write_tall(file):
    names = ",".join([*(f"x{j}" for j in range(100)), "y"])
    np.savetxt(file, np.column_stack(_gaussian(100_000, 100)), "%.3f", ",", header=names, comments="")


def _tall(file):
    return _checked(lambda: analysed(xl.read(file, intercept=True), "2%"))


def _floats():
    return _checked(partial(_solved, *_gaussian(500, 2000), "5%"))


def _streamed(p):
    count, *figures = _measured(lambda: sum(bool(knot.coef) for knot in xl.instances.mairal_yu(p).iter_knots()))
    require(count == (3**p + 1) // 2, "the number of knots is not Mairal and Yu's")
    return count, *figures
