"""Starts the kernel: `python -m lampi_kernel -f CONNECTION_FILE`."""

import gc
import sys

from ipykernel.kernelapp import IPKernelApp

from lampi_kernel.kernel import LampiKernel


class LampiApp(IPKernelApp):
    def init_path(self) -> None:
        """Let `foreign` find modules beside the notebook, but let none hide one that lampi uses."""
        sys.path.append("")


if __name__ == "__main__":
    gc.freeze()  # the libraries loaded so far stay, so no collection need search them
    LampiApp.launch_instance(kernel_class=LampiKernel)
