"""Races the CUDA kernels on a GPU. Without one, times the CPU device and gives the kernels' static cost."""

import argparse
import os
import shlex
import subprocess
import sys

import disassembly
import plot
from cpu_device import cpu_table
from results import Races, figure_table, of_kind, ratio_tables, read_instructions, read_microseconds, table

BUILD = disassembly.ROOT / "build"
OUTPUT = BUILD / "bench"
SIMULATED_SIZE = 512


def why_no_gpu() -> str | None:
    probe = [
        str(BUILD / "bin/sm5"),
        "run",
        "--device",
        "cuda",
        str(disassembly.ROOT / "docs/examples/histogram/histogram.toml"),
    ]
    result = subprocess.run(probe, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    return result.stdout.partition("error[no_device]:")[2].strip() or None


def run_suite(program: str, options: list[str], file: str) -> str:
    report = subprocess.check_output([BUILD / "bin" / program, "--benchmark_format=json", *options], text=True)
    (OUTPUT / file).write_text(report)
    return report


def show_ratios(races: Races, measure: str, file: str) -> None:
    print(ratio_tables(races, measure))
    plot.draw(races, measure, OUTPUT / file)
    print(f"The plot is {OUTPUT / file}, and every figure is in the JSON beside it.")


def race_on_gpu(options: list[str]) -> None:
    races = read_microseconds(run_suite("sm5-perf", options, "gpu.json"))
    contenders = ("translated", "hlsl", "hand_written", "cub")
    print(figure_table("Time on the GPU, microseconds", of_kind(races, "program"), contenders, ".1f"))
    show_ratios(races, "Time on the GPU", "gpu.png")


def machine_code_table(code: dict[str, list[disassembly.Kernel]]) -> str:
    groups: dict[str, list[list[disassembly.Kernel]]] = {}
    for name, kernels in code.items():
        kind, *parts = name.split("/")
        if kernels:
            groups.setdefault(" ".join(parts) if kind == "program" else f"any atomic, {parts[-1]}", []).append(kernels)
    rows = []
    for name, group in groups.items():
        registers = max(kernel.registers for kernels in group for kernel in kernels)
        spills = max(sum(kernel.spills for kernel in kernels) for kernels in group)
        instructions = max(sum(len(kernel.opcodes) for kernel in kernels) for kernels in group)
        rows.append([name, str(registers), str(spills), str(instructions)])
    return table("Machine code for sm_90, at most", ["", "registers", "spills", "instructions"], rows)


def show_static_cost(options: list[str]) -> None:
    tools = disassembly.find_tools()
    if tools is None:
        raise ValueError("cuobjdump and nvdisasm are missing; ./dev bench installs them")
    print(machine_code_table(disassembly.benchmark_kernels(tools, BUILD)))
    races = read_instructions(run_suite("sm5-perf-simulated", [f"--size={SIMULATED_SIZE}", *options], "simulated.json"))
    show_ratios(races, "PTX instructions executed on the simulator", "simulated.png")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("--size", type=int, metavar="N", help="elements in each CUDA benchmark: a power of two")
    parser.add_argument("--filter", default=".", metavar="REGEX", help="the CUDA benchmarks to run, as in ^program/")
    parser.add_argument(
        "--peer",
        type=shlex.split,
        default=[],
        metavar="COMMAND",
        help="also time the CPU jobs by `COMMAND --renderer gl|vulkan --repeat 3 JOB`, which reports as `sm5 run` does",
    )
    arguments = parser.parse_args()
    options = [f"--benchmark_filter={arguments.filter}"]
    if arguments.size is not None:
        options.append(f"--size={arguments.size}")
    OUTPUT.mkdir(exist_ok=True)

    reason = why_no_gpu()
    if reason:
        print(f"There is no GPU to use, so no figure below is a GPU's: {reason}\n", flush=True)
    if reason or arguments.peer:
        print(cpu_table(BUILD / "bin/sm5", arguments.peer), flush=True)
    if not reason:
        race_on_gpu(options)
    elif os.environ.get("SM5_CUDA") != "OFF":
        show_static_cost(options)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"bench: {error}")
