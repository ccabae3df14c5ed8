"""Times the CPU device on the corpus's large jobs, perhaps beside another implementation."""

import re
import subprocess
from pathlib import Path
from statistics import geometric_mean

from results import table

JOBS = Path(__file__).resolve().parent.parent / "tests/corpus/bench"
RENDERERS = ("gl", "vulkan")


def least_milliseconds(command: list[str], job: Path) -> float | None:
    """None unless the job passes."""
    output = subprocess.run([*command, "--repeat", "3", job], capture_output=True, text=True, check=False).stdout
    found = re.search(r"^ok .* min_ms=([\d.]+)", output, re.MULTILINE)
    return float(found[1]) if found else None


def peer_milliseconds(peer: list[str], job: Path) -> float | None:
    times = (least_milliseconds([*peer, "--renderer", renderer], job) for renderer in RENDERERS)
    return min(filter(None, times), default=None)


def cpu_table(sm5: Path, peer: list[str]) -> str:
    rows, ratios = [], []
    for job in sorted(JOBS.glob("*.toml")):
        ours = least_milliseconds([str(sm5), "run", "--device", "cpu"], job)
        theirs = peer_milliseconds(peer, job) if peer and ours else None
        row = [job.stem, f"{ours:.1f}" if ours else "does not pass", "does not pass" if ours else "-", "-"]
        if ours and theirs:
            ratios.append(theirs / ours)
            row[2:] = f"{theirs:.1f}", f"{ratios[-1]:.1f}"
        rows.append(row)
    if ratios:
        rows.append(["geometric mean", "", "", f"{geometric_mean(ratios):.1f}"])
    header = ["", "sm5, ms", "peer, ms", "times as fast"][: 4 if peer else 2]
    return table("Time on the CPU device, least of three runs", header, [row[: len(header)] for row in rows])
