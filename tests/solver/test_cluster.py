"""A real Dask cluster of two worker processes, on this machine's loopback address."""

import socket
import subprocess
from types import SimpleNamespace

import psutil
import pytest

from app.cli import main
from resources import EXAMPLES
from solver.execution import cluster as cluster_module
from solver.execution.cluster import Cluster, ClusterError
from solver.running import Machines
from solver.study import run
from tests.support import example

distributed = pytest.importorskip("distributed")
PROJECT = example("steel-frame-9").changed(analyses=[{"method": "monte_carlo", "samples": 800, "cross_check": False}])


def local_cluster(workers, **options):
    quiet = {
        "dashboard_address": None,
        "worker_dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    return distributed.LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", **quiet, **options)


def run_on(cluster, progress=lambda share: None, project=PROJECT):
    observer = SimpleNamespace(progress=progress, picture=lambda _: None, activity=lambda _: None)
    return run(project, project.analyses[0], Machines(cluster=cluster), observer)


def test_a_killed_worker_costs_no_result(monkeypatch, tmp_path):
    local, killed = run_on(None), []
    monkeypatch.setenv("BETAFRAME_CACHE", str(tmp_path / "other"))
    with local_cluster(2) as cluster:

        def kill_one(share):
            if share > 0.3 and not killed:
                killed.append(cluster.workers[0].pid)
                psutil.Process(killed[0]).kill()

        remote = run_on(Cluster(cluster.scheduler_address), kill_one)
        assert killed
        assert (remote.reused, remote.unconverged) == (0, 0)
        assert remote.samples.g.tobytes() == local.samples.g.tobytes()

        with distributed.Client(cluster) as client:
            stranger = next(iter(client.nthreads()))
            client.run(lambda: setattr(__import__("solver.version").version, "VERSION", "0.0.1"), workers=[stranger])
        with pytest.raises(ClusterError, match=rf"{stranger} \(0\.0\.1"):
            run_on(Cluster(cluster.scheduler_address))


def test_tls(tmp_path):
    key, certificate = str(tmp_path / "key.pem"), str(tmp_path / "certificate.pem")
    request = [
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-subj",
        "/CN=test",
        "-keyout",
        key,
        "-out",
        certificate,
    ]
    try:
        subprocess.run(["openssl", *request], check=True, capture_output=True)
    except FileNotFoundError:
        pytest.skip("openssl is needed to make a certificate")
    files = {
        f"tls_{role}_{kind}": file
        for role in ("client", "scheduler", "worker")
        for kind, file in (("cert", certificate), ("key", key))
    }
    security = distributed.Security(tls_ca_file=certificate, require_encryption=True, **files)
    small = PROJECT.changed(analyses=[PROJECT.analyses[0].changed(samples=8)])
    with local_cluster(1, security=security, protocol="tls://") as cluster:
        with pytest.raises(ClusterError, match="TLS needs"):
            run_on(Cluster(cluster.scheduler_address))
        assert run_on(Cluster(cluster.scheduler_address, certificate, certificate, key), project=small).evaluations == 8


def test_an_unreachable_scheduler_offers_a_local_run(capsys, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECTION_SECONDS", 1)
    with socket.socket() as ours:  # bound, so that the port is nobody else's, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        assert main(["run", str(EXAMPLES / "steel-frame-9.json"), "--scheduler", address]) == 2
    message = capsys.readouterr().err
    assert "cannot be reached" in message
    assert "leave out --scheduler" in message
