"""The tables and the plot of a run on a GPU, from invented times in Google Benchmark's JSON."""

import importlib.util
import json
import tempfile
import unittest
from pathlib import Path

from results import ratio_tables, read_microseconds


def run(name: str, time: float, unit: str = "us", kind: str = "iteration") -> dict[str, object]:
    return {"name": f"{name}/iterations:20/manual_time", "run_type": kind, "real_time": time, "time_unit": unit}


SAMPLE = json.dumps(
    {
        "context": {"device": "invented"},
        "benchmarks": [
            run("program/histogram/translated", 30),
            run("program/histogram/translated", 999, kind="aggregate"),
            run("program/histogram/hand_written", 20),
            run("program/histogram/cub", 0.01, "ms"),
            run("atomic/and/unused/global/raw/2/translated", 20),
            run("atomic/and/unused/global/raw/2/bare", 10),
            run("atomic/or/unused/global/raw/2/translated", 80),
            run("atomic/or/unused/global/raw/2/bare", 10),
            run("atomic/xor/unused/global/raw/2/hlsl", 10),
        ],
    }
)


class Tables(unittest.TestCase):
    def test_ratios_and_their_geometric_means(self) -> None:
        lines = [" ".join(line.split()) for line in ratio_tables(read_microseconds(SAMPLE), "Time").splitlines()]
        self.assertEqual(
            lines,
            [
                "Time, over the hand-written kernel's",
                "translated hlsl cub aligned",
                "histogram 1.50 - 0.50 -",
                "",
                "Time: translated over bare CUDA, by count of addresses (geometric means)",
                "1 2 4 8 64 distinct",
                "and unused - 2.00 - - - -",
                "or unused - 8.00 - - - -",
                "global raw - 4.00 - - - -",
            ],
        )

    def test_a_simulated_run_gives_no_times(self) -> None:
        with self.assertRaisesRegex(ValueError, "no times"):
            read_microseconds('{"context": {"simulated": true}, "benchmarks": []}')


@unittest.skipUnless(importlib.util.find_spec("matplotlib"), "matplotlib is missing; ./dev test installs it")
class Plot(unittest.TestCase):
    def test_it_draws_the_ratios(self) -> None:
        import plot

        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "plot.png")
            programs, translated, _ = plot.draw(read_microseconds(SAMPLE), "Time", file).axes
            self.assertEqual(file.read_bytes()[1:4], b"PNG")
        self.assertEqual([bar.get_height() for bar in programs.patches], [1.5, 0.5])
        self.assertAlmostEqual(translated.lines[0].get_ydata()[0], 4)
