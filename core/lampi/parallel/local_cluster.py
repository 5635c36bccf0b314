"""A process that runs a Dask cluster on loopback, prints its address, and ends with its input.

So the cluster cannot outlive whoever started it, even if that process is killed.
"""

from __future__ import annotations

import logging
import os
import sys
from typing import Any

import dask.config
import distributed

_LOOPBACK = "127.0.0.1"

# Tasks may be short, and with no dashboard nobody reads Dask's measurements of itself.
_SETTINGS = {
    "distributed.scheduler.work-stealing-interval": "100ms",
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
}


def _start(workers: int) -> Any:
    dask.config.set(_SETTINGS)
    start: Any = distributed.LocalCluster
    return start(
        n_workers=workers,
        threads_per_worker=1,
        host=_LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},  # its status page has no switch
        silence_logs=logging.CRITICAL,
    )


def main(workers: int) -> None:
    with os.fdopen(os.dup(1), "w") as report:
        os.dup2(2, 1)
        try:
            cluster = _start(workers)
        except Exception as error:
            print(repr(error.__cause__ or error), file=report)
            return
        print(cluster.scheduler_address, file=report)
    with cluster:
        sys.stdin.read()


if __name__ == "__main__":
    main(int(sys.argv[1]))
