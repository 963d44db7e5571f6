"""Every page of the manual, followed from top to bottom."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "crates/phasescreen-py/README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$(?:\n\n```text\n(.*?)^```$)?", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)#]*)(?:#([^)]*))?\)")
#: Lines that need the repository and take minutes. CI itself runs those of the second kind.
SLOW = re.compile(r"cargo |pip |python3 benches/")
IN_CI = {
    "cargo test --workspace": "cargo test --workspace",
    "cargo xtask validate": '" validate',
    "pytest crates/phasescreen-py": 'pytest" crates/phasescreen-py',
}
MAIN_JOB = "cargo run --release --bin phasescreen -- "


def name(page):
    return str(page.relative_to(ROOT))


def blocks(page, language):
    return [(code, shown) for own, code, shown in BLOCK.findall(page.read_text()) if own == language]


def commands(page):
    return [line.split("  #")[0].strip() for code, _ in blocks(page, "sh") for line in code.splitlines()]


def run(line, folder, python=sys.executable, **variables):
    path = os.pathsep.join([str(Path(python).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "MPLBACKEND": "agg", "PYTHONUTF8": "1"} | variables
    done = subprocess.run(
        ["bash", "-c", line], cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, f"{line}\n{done.stderr}"
    return done


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_a_page_runs_and_gives_what_it_shows(page, station, tmp_path, pytestconfig):
    if page.name == "ionosphere.md":
        shutil.copytree(station, tmp_path, dirs_exist_ok=True)
    for folder in ("docs", "tests"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    for line in commands(page):
        line = line.replace(MAIN_JOB, "phasescreen ")
        if line not in IN_CI and not SLOW.match(line):
            run(line, tmp_path)

    if snippets := blocks(page, "python"):
        (tmp_path / "page.py").write_text("\n".join(code for code, _ in snippets))
        done = run("python page.py", tmp_path)
        assert "ResultWarning" not in done.stderr
        for _, shown in snippets:
            assert shown in done.stdout

    for plot in re.findall(r"!\[.*\]\((.*)\)", page.read_text()):
        drawn = tmp_path / Path(plot).name
        assert drawn.stat().st_size > 0
        if pytestconfig.getoption("--redraw"):
            shutil.copy(drawn, page.parent / plot)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_a_page_has_no_dead_link_and_no_block_that_goes_unrun(page):
    assert {language for language, *_ in BLOCK.findall(page.read_text())} <= {"sh", "python", "rust", "text"}
    if blocks(page, "rust"):
        assert f'include_str!("../../../{name(page)}")' in (ROOT / "crates/phasescreen/src/lib.rs").read_text()
    for line in IN_CI.keys() & set(commands(page)):
        assert IN_CI[line] in (ROOT / ".ci/run").read_text()
    for path, anchor in LINK.findall(page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.fixture
def fresh_python(tmp_path):
    """The interpreter of an empty environment outside the repository."""
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    return tmp_path / "venv/bin/python"


def check_installed(python, folder):
    (folder / "example.py").write_text(blocks(ROOT / "README.md", "python")[0][0])
    assert "1.037941" in run("python example.py", folder, python).stdout
    assert "0.679499" in run(f"{python.with_name('phasescreen')} stats --u 1 --p 3", folder, python).stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", [line for page in PAGES for line in commands(page) if SLOW.match(line) and line not in IN_CI]
)
def test_a_slow_command_runs(line, fresh_python, tmp_path):
    line = line.replace("spectrum.svg", str(tmp_path / "spectrum.svg")).replace(
        "--report report", f"--report {tmp_path}"
    )
    run(line, ROOT, fresh_python, CARGO_INSTALL_ROOT=str(tmp_path))
    if line.startswith("pip wheel"):
        run("pip install target/wheels/phasescreen-*.whl", ROOT, fresh_python)
    if line.startswith("pip"):
        check_installed(fresh_python, tmp_path)


@pytest.mark.slow
def test_the_source_distribution_installs(fresh_python, tmp_path):
    package = shlex.quote(str(ROOT / "crates/phasescreen-py"))
    run(
        f"pip install build && python -m build --sdist --outdir . {package} && pip install ./*.tar.gz",
        tmp_path,
        fresh_python,
    )
    check_installed(fresh_python, tmp_path)


@pytest.mark.slow
def test_the_last_commit_installs_from_git(fresh_python, tmp_path):
    run(f"pip install 'git+{ROOT.as_uri()}#subdirectory=crates/phasescreen-py'", tmp_path, fresh_python)
    check_installed(fresh_python, tmp_path)
    run(f"cargo install --locked --root cargo --git {ROOT.as_uri()} phasescreen-cli", tmp_path)
    assert "0.679499" in run("cargo/bin/phasescreen stats --u 1 --p 3", tmp_path).stdout


@pytest.mark.slow
def test_every_crate_builds_from_its_package():
    run("cargo package --workspace", ROOT)
