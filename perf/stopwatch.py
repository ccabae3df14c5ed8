"""Runs a command, then prints its milliseconds and peak bytes on a last line.

A child's peak memory starts at its parent's, so this is a process of its own that imports next to nothing.
"""

import os
import sys
import time

if __name__ == "__main__":
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
    milliseconds = (time.perf_counter() - start) * 1e3
    print(f"\n{milliseconds} {usage.ru_maxrss * (1 if sys.platform == 'darwin' else 1024)}")
    sys.exit(status != 0)
