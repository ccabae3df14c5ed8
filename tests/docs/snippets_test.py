"""Runs the manual's snippets, or finds them in an example that another test runs."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ["SM5_BUILD"]) / "bin"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def snippets(language):
    found = []
    for page in PAGES:
        text = page.read_text()
        for block in re.finditer(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            heading = re.findall(r"^#+ (.*)", text[: block.start()], re.MULTILINE)[-1]
            found.append(pytest.param(block[1], heading, id=f"{page.stem}: {heading}"))
    assert found
    return pytest.mark.parametrize(("code", "heading"), found)


@pytest.fixture(autouse=True)
def beside_the_example(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs/examples/histogram", tmp_path, dirs_exist_ok=True)
    for name in ("docs", "tests"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")


def shell(line):
    return subprocess.run(line, shell=True, capture_output=True, text=True, check=False)


def without_layout(code):
    return re.sub(r"\s+", "", re.sub(r"(//|# ).*", "", code))


@snippets("console")
def test_a_session_prints_what_it_shows(code, heading):
    for session in code.split("$ ")[1:]:
        command, _, shown = session.partition("\n")
        result = shell(command)
        if "--emit ptx" in command and "error[no_device]" in result.stderr:
            pytest.skip("this build has no CUDA")
        assert result.stdout == shown, result.stderr
        assert result.returncode == ("FAIL" in shown), result.stderr


@snippets("asm")
def test_a_listing_has_the_fault_that_it_stands_under(code, heading):
    Path("s.asm").write_text(code)
    report = shell("sm5 info --job s.asm -o job.toml && sm5 check job.toml").stdout
    assert "passed" in report
    assert set(re.findall(r"error\[(.*?)\]", report)) == ({heading} if re.fullmatch("[a-z-]+", heading) else set())


@snippets("toml")
def test_a_job_passes(code, heading):
    Path("job.toml").write_text(code)
    result = shell("sm5 run job.toml")
    assert result.returncode == 0, result.stderr


@snippets("python")
def test_python_runs(code, heading):
    exec(code, {})


@snippets("(?:cpp|cmake)")
def test_code_is_from_an_example_that_is_built(code, heading):
    files = [*ROOT.glob("docs/examples/*/*.c*"), *ROOT.glob("docs/examples/*/CMakeLists.txt")]
    files.append(ROOT / "tests/packaging/consumer/CMakeLists.txt")
    built = without_layout("\n".join(file.read_text() for file in files))
    assert [line for line in code.splitlines() if without_layout(line) not in built] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
