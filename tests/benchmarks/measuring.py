import subprocess
import sys
import time

from tests.support import ROOT


def seconds(work, repeats=3):
    """The least of a few runs, which also leaves out loading and compiling."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def peak_megabytes(script):
    """Of a fresh process and its children together."""
    import psutil

    process, peak = psutil.Popen([sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        try:
            peak = max(peak, sum(it.memory_info().rss for it in (process, *process.children(recursive=True))))
        except psutil.Error:
            continue
        time.sleep(0.01)
    assert process.returncode == 0
    return peak / 1e6
