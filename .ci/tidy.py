"""Runs clang-tidy on a build's C++ files and on each .cuh header, skipping those that passed before as they are now."""

import argparse
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SETTINGS = ROOT / ".clang-tidy"


@dataclass(frozen=True)
class Unit:
    file: Path
    compiler: str
    flags: tuple[str, ...]


def compiled_units(build: Path) -> list[Unit]:
    """One for each source file, however many targets compile it. clang-tidy 19 cannot parse CUDA 13's .cu files."""
    units: dict[Path, Unit] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = Path(entry["file"])
        if file.suffix == ".cpp" and not file.is_relative_to(build):
            compiler, *arguments = shlex.split(entry["command"])
            flags = arguments[: arguments.index("-o")]
            units.setdefault(file, Unit(file, compiler, tuple(flag for flag in flags if flag != "-Werror")))
    return list(units.values())


def header_units(compiler: str) -> list[Unit]:
    """The device headers by themselves, since only generated CUDA includes some of them."""
    flags = ("-xc++", "-std=c++17", f"-I{ROOT / 'kernels/include'}")
    return [Unit(file, compiler, flags) for file in sorted((ROOT / "kernels").rglob("*.cuh"))]


@functools.cache
def digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def fingerprint(unit: Unit, build: Path, version: str) -> str:
    """Covers all that decides the verdict, but not where the checkout is."""
    rule = subprocess.check_output([unit.compiler, *unit.flags, "-M", unit.file], cwd=build, text=True)
    names = [name.replace("\\ ", " ") for name in re.findall(r"(?:\\ |[^\s\\])+", rule)[1:]]
    parts = [version, digest(SETTINGS), *unit.flags, *(f"{name} {digest(build / name)}" for name in names)]
    return hashlib.sha256("\n".join(parts).replace(str(ROOT), "").encode()).hexdigest()


def passes(unit: Unit, clang_tidy: Path, build: Path, version: str, stamps: Path) -> bool:
    stamp = stamps / fingerprint(unit, build, version)
    if stamp.exists():
        return True
    command = [str(clang_tidy), "--quiet", f"--config-file={SETTINGS}", str(unit.file), "--", *unit.flags]
    result = subprocess.run(command, cwd=build, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    try:
        stamps.mkdir(parents=True, exist_ok=True)
        stamp.touch()
    except OSError as error:
        print(f"clang-tidy: cannot remember that {unit.file} passed: {error}", file=sys.stderr)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clang_tidy", type=Path)
    parser.add_argument("build", type=Path)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    clang_tidy, build = arguments.clang_tidy.absolute(), arguments.build.resolve()

    version = subprocess.check_output([clang_tidy, "--version"], text=True)
    stamps = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sm5-lint"
    units = compiled_units(build)
    units += header_units(units[0].compiler)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        verdicts = list(pool.map(lambda unit: passes(unit, clang_tidy, build, version, stamps), units))
    print(f"clang-tidy: {sum(verdicts)} of {len(verdicts)} files are clean")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
