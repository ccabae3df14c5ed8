"""Runs clang-tidy on a build's sources and on each .cuh header, skipping those that passed before as they are now."""

import argparse
import functools
import hashlib
import itertools
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SETTINGS = ROOT / ".clang-tidy"
BATCH = 8
NOT_FOR_CLANG_TIDY = {"-Werror", "-fpch-preprocess", "-fschedule-insns", "-fsched-pressure"}


@dataclass(frozen=True)
class Unit:
    file: Path
    preprocessor: list[str]
    flags: list[str]  # for the preprocessor and for clang-tidy
    clang_flags: list[str] = field(default_factory=list)


def find_toolkit(build: Path) -> Path | None:
    for file in build.glob("CMakeFiles/*/CMakeCUDACompiler.cmake"):
        if found := re.search(r'CMAKE_CUDA_COMPILER_TOOLKIT_ROOT "(.+)"', file.read_text()):
            return Path(found[1])
    return None


def cuda_unit(file: Path, flags: list[str], side: str, toolkit: Path, build: Path) -> Unit:
    # Clang includes one header that CUDA 13 dropped, and one of cuRAND's. With empty ones it parses the rest.
    stand_ins = build / "tidy-include"
    stand_ins.mkdir(exist_ok=True)
    for name in ("texture_fetch_functions.h", "curand_mtgp32_kernel.h"):
        (stand_ins / name).touch()
    clang_flags = ["-xcuda", f"--cuda-{side}-only", f"--cuda-path={toolkit}", "--cuda-gpu-arch=sm_80", "-nocudalib"]
    clang_flags += ["-Wno-unknown-cuda-version", f"-isystem{stand_ins}", f"-isystem{toolkit}/include/cccl"]
    return Unit(file, [str(toolkit / "bin/nvcc"), "-x", "cu"], flags, clang_flags)


def search_flags(nvcc_flags: list[str]) -> list[str]:
    """Those that mean the same to Clang."""
    flags = []
    for previous, flag in itertools.pairwise(["", *nvcc_flags]):
        if flag.startswith(("-D", "-I", "-std=")):
            flags.append(flag)
        elif previous == "-isystem" or flag.startswith("-isystem="):
            flags += ["-isystem", flag.removeprefix("-isystem=")]
    return flags


def without_precompiled_header(flags: list[str]) -> list[str]:
    return [flag for flag, following in itertools.pairwise([*flags, ""]) if "cmake_pch" not in flag + following]


def compiled_units(build: Path, toolkit: Path | None) -> list[Unit]:
    """One for each source file, however many targets compile it."""
    units: dict[Path, Unit] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = Path(entry["file"])
        if file.is_relative_to(build) or not file.is_relative_to(ROOT) or file.is_relative_to(ROOT / ".venv"):
            continue
        compiler, *arguments = shlex.split(entry["command"])
        given = arguments[: arguments.index("-o")]
        flags = without_precompiled_header([flag for flag in given if flag not in NOT_FOR_CLANG_TIDY])
        if toolkit and file.suffix == ".cu":
            units[file] = cuda_unit(file, search_flags(flags), "host", toolkit, build)
        else:
            units[file] = Unit(file, [compiler], flags)
    return list(units.values())


def header_units(build: Path, toolkit: Path | None) -> list[Unit]:
    """The device headers, as the host and the device see them: only generated CUDA includes some of their code."""
    flags = ["-std=c++17", f"-I{ROOT / 'kernels/include'}"]
    headers = sorted((ROOT / "kernels").rglob("*.cuh"))
    units = [Unit(file, ["c++"], ["-xc++", *flags]) for file in headers]
    if toolkit:
        units += [cuda_unit(file, flags, "device", toolkit, build) for file in headers]
    return units


@functools.cache
def digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def fingerprint(unit: Unit, build: Path, version: str) -> str:
    """Covers all that decides the verdict, but not where the checkout is."""
    rule = subprocess.check_output([*unit.preprocessor, *unit.flags, "-M", unit.file], cwd=build, text=True)
    names = [name.replace("\\ ", " ") for name in re.findall(r"(?:\\ |[^\s\\])+", rule.partition(": ")[2])]
    parts = [version, digest(SETTINGS), *unit.flags, *unit.clang_flags]
    parts += [f"{name} {digest(build / name)}" for name in names]
    return hashlib.sha256("\n".join(parts).replace(str(ROOT), "").encode()).hexdigest()


def batches(units: list[Unit]) -> list[list[Unit]]:
    """Most of a file's time goes into the standard headers, so neighbours with the same flags are read together."""
    alike: dict[tuple[object, ...], list[Unit]] = {}
    for unit in units:
        # Highway's files include themselves.
        can_share = unit.file.suffix == ".cpp" and "foreach_target" not in unit.file.read_text()
        key = (unit.file.parent if can_share else unit.file, *unit.flags, *unit.clang_flags)
        alike.setdefault(key, []).append(unit)
    return [each[first : first + BATCH] for each in alike.values() for first in range(0, len(each), BATCH)]


def find_clean(units: list[Unit], clang_tidy: Path, build: Path) -> list[Unit]:
    """A batch can also fail because two files have the same private name, so only a file alone is blamed."""
    last = units[-1]
    command = [str(clang_tidy), "--quiet", f"--config-file={SETTINGS}", str(last.file), "--"]
    command += last.flags + last.clang_flags + [f"-include{unit.file}" for unit in units[:-1]]
    result = subprocess.run(command, cwd=build, capture_output=True, text=True, check=False)
    if result.returncode == 0:
        return units
    if len(units) == 1:
        print(result.stdout or result.stderr, flush=True)
        return []
    named = [unit for unit in units if re.search(rf"{re.escape(unit.file.name)}:\d+:\d+: error", result.stdout)]
    rest = [unit for unit in units if unit not in named]
    parts = [rest, *([unit] for unit in named)] if named else [[unit] for unit in units]
    return [unit for part in parts if part for unit in find_clean(part, clang_tidy, build)]


def remember(stamp: Path) -> None:
    try:
        stamp.parent.mkdir(parents=True, exist_ok=True)
        stamp.touch()
    except OSError as error:
        print(f"clang-tidy: cannot remember that a file passed: {error}", file=sys.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clang_tidy", type=Path)
    parser.add_argument("build", type=Path)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    clang_tidy, build = arguments.clang_tidy.absolute(), arguments.build.resolve()

    version = subprocess.check_output([clang_tidy, "--version"], text=True)
    stamps = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sm5-lint"
    toolkit = find_toolkit(build)
    units = compiled_units(build, toolkit) + header_units(build, toolkit)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        names = pool.map(lambda unit: fingerprint(unit, build, version), units)
        stamp_of = {id(unit): stamps / name for unit, name in zip(units, names, strict=True)}
        stale = [unit for unit in units if not stamp_of[id(unit)].exists()]
        faulty = len(stale)
        for clean in pool.map(lambda batch: find_clean(batch, clang_tidy, build), batches(stale)):
            faulty -= len(clean)
            for unit in clean:
                remember(stamp_of[id(unit)])
    print(f"clang-tidy: {len(units) - faulty} of {len(units)} files are clean")
    return 1 if faulty else 0


if __name__ == "__main__":
    sys.exit(main())
