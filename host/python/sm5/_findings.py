from dataclasses import dataclass, field

from . import _core


@dataclass(frozen=True)
class Execution:
    """One thread's execution of an instruction."""

    where: str
    in_hlsl: str
    instruction: str
    group: tuple[int, int, int]
    thread: tuple[int, int, int]


@dataclass(frozen=True)
class Finding:
    """The first time that an instruction did one kind of undefined thing. It prints as `sm5 check` reports it."""

    at: Execution
    other: Execution | None
    kind: str
    is_error: bool
    register_name: str
    hlsl_name: str
    address: str
    message: str
    other_message: str
    advice: str
    count: int
    _report: str = field(repr=False)

    def __str__(self) -> str:
        return self._report.rstrip("\n")


def take_findings(device: _core.Device) -> list[Finding]:
    return [
        Finding(Execution(*each[0]), Execution(*each[1]) if each[1] else None, *each[2:])
        for each in device.take_findings()
    ]
