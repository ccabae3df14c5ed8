"""What each benchmark's kernels cost in sm_90 machine code."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

INSTRUCTION = re.compile(r"^\s+/\*[0-9a-f]{4,}\*/\s+(?:@\S+\s+)?([A-Z0-9_]+)", re.MULTILINE)
USAGE = re.compile(r"Function (\S+):\s+REG:(\d+) STACK:(\d+) SHARED:\d+ LOCAL:(\d+)")


@dataclass(frozen=True)
class Kernel:
    registers: int
    local_bytes: int
    opcodes: list[str]

    @property
    def spills(self) -> int:
        """Instructions that store to or load from local memory."""
        return sum(opcode in ("STL", "LDL") for opcode in self.opcodes)

    @property
    def warp_operations(self) -> set[str]:
        """In a kernel whose source has none, they are ptxas combining a warp's atomics into one."""
        return {opcode.replace("VOTEU", "VOTE") for opcode in self.opcodes} & {"VOTE", "REDUX", "SHFL"}


def find_tools() -> Path | None:
    """The folder of cuobjdump and nvdisasm."""
    on_path = shutil.which("cuobjdump")
    folders = [
        *ROOT.glob(".venv/lib/python3*/site-packages/nvidia/cu13/bin"),
        *([Path(on_path).parent] if on_path else []),
    ]
    return next((each for each in folders if (each / "cuobjdump").exists() and (each / "nvdisasm").exists()), None)


def parse(dump: str) -> dict[str, Kernel]:
    usage = {
        symbol: (int(registers), int(stack) + int(local)) for symbol, registers, stack, local in USAGE.findall(dump)
    }
    kernels = {}
    for section in dump.split("Function : ")[1:]:
        symbol = section.split(maxsplit=1)[0]
        opcodes = [opcode for opcode in INSTRUCTION.findall(section) if opcode != "NOP"]
        kernels[symbol] = Kernel(*usage[symbol], opcodes)
    return kernels


def disassemble(tools: Path, file: Path) -> dict[str, Kernel]:
    command = [str(tools / "cuobjdump"), "--dump-sass", "--dump-resource-usage", str(file)]
    return parse(subprocess.check_output(command, text=True, env=os.environ | {"NVDISASM_PATH": str(tools)}))


def benchmark_kernels(tools: Path, build: Path) -> dict[str, list[Kernel]]:
    with tempfile.TemporaryDirectory() as folder:
        cubin = Path(folder, "translated.cubin")
        patterns = json.loads(subprocess.check_output([build / "bin/sm5-perf", f"--cubin={cubin}"]))
        kernels = disassemble(tools, cubin) | disassemble(tools, build / "perf/libsm5_perf_sm90.a")

    def find(pattern: str) -> Kernel:
        found = list(filter(re.compile(pattern).search, kernels))
        if len(found) != 1:
            raise ValueError(f"{len(found)} kernels match {pattern}")
        return kernels[found[0]]

    return {name: [find(pattern) for pattern in each] for name, each in patterns.items()}
