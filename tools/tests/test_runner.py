"""Broken notebooks in the real kernel, followed through to the figure check."""

import json
import shutil
import subprocess
from concurrent.futures import ProcessPoolExecutor

import nbformat
import pytest

from tools import run
from tools.execute import execute, text_of
from tools.kernel import KERNELS
from tools.places import ROOT
from tools.warm import warm

SETUP = ':dep affine-vol = { path = ".." }\nuse affine_vol::prelude::*;'
FIGURE = 'Figure::new("probe").line("", &Heston::BCC.smile(1.0, &[0.0, 0.1])?)'
BAD_SMILE = "Heston::BCC.smile(-1.0, &[0.0])"

# Each fault's cells, and the kind of failure and the words that are to be reported.
FAULTS = {
    "compile error": (["let x: f64 = 1;"], "compile error", "mismatched types"),
    "panic, drawing nothing": (["assert!(linspace(0.0, 1.0, 2).is_empty());"], "panic", "assert"),
    "panic, drawing": ([SETUP, f"linspace(0.0, 1.0, 2)[5]; {FIGURE}"], "panic", "out of bounds"),
    "Err, drawing nothing": ([f"{BAD_SMILE}?;"], "Err", ""),
    "Err, drawing": ([f'Figure::new("probe").line("", &{BAD_SMILE}?)'], "Err", ""),
    "Err, shown": ([BAD_SMILE], "Err", "expiry = -1"),
    "time-out": (["std::thread::sleep(std::time::Duration::from_secs(600));"], "time-out", ""),
    "dead process": (["std::process::abort();"], "dead kernel", "terminated"),
    "dead kernel": (
        [
            "let parent = std::os::unix::process::parent_id().to_string();\n"
            'std::process::Command::new("sh").args(["-c", "kill -9 $0", &parent]).status()?;'
        ],
        "dead kernel",
        "ended",
    ),
}


def notebook_of(*cells):
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])


def executed(cells, timeout=300):
    notebook = notebook_of(*cells)
    execute(notebook, ROOT / "notebooks", timeout)
    return notebook


def cells_of(fault):
    cells, kind, _ = FAULTS[fault]
    if kind in ("time-out", "dead kernel", "compile error") or cells[0] == SETUP:
        return cells
    # The fault shares its cell with the `:dep` line, as in a notebook's first cell.
    return [f"{SETUP}\n{cells[0]}"]


@pytest.fixture(scope="module")
def runs():
    """Every notebook of this module, run two at a time."""
    warm(market=False)
    with ProcessPoolExecutor(2) as pool:
        jobs = {
            fault: pool.submit(executed, cells_of(fault), 5 if fault == "time-out" else 300)
            for fault in FAULTS
        }
        jobs["sound"] = pool.submit(executed, [SETUP, "// Only a comment.", FIGURE])
        jobs["moved"] = pool.submit(executed, [SETUP, FIGURE.replace("1.0", "1.00001")])
        return {name: job.result() for name, job in jobs.items()}


def xtask(command, root, notebook):
    for folder in ("notebooks", "build/notebooks"):
        (root / folder).mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, root / folder / "probe.ipynb")
    program = ["cargo", "run", "--quiet", "--package", "xtask", "--", command, "--root", root]
    return subprocess.run(program, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_and_fails_the_check(runs, fault, tmp_path):
    _, kind, words = FAULTS[fault]
    [failure] = runs[fault].metadata.affine_vol["failures"]
    assert (failure["cell"], failure["kind"]) == (len(cells_of(fault)), kind)
    assert words in failure["message"]
    check = xtask("check", tmp_path, runs[fault])
    assert check.returncode == 1 and kind in check.stdout


def test_a_figure_passes_once_accepted_and_fails_when_it_moves(runs, tmp_path):
    assert [cell.execution_count for cell in runs["sound"].cells] == [1, 2, 3]
    assert "_cell_" not in json.dumps(runs["sound"])
    assert xtask("check", tmp_path, runs["sound"]).returncode == 1
    assert xtask("accept", tmp_path, runs["sound"]).returncode == 0
    assert xtask("check", tmp_path, runs["sound"]).returncode == 0
    assert xtask("check", tmp_path, runs["moved"]).returncode == 1


def test_two_kernels_at_once_compile_nothing_again_and_hold_the_locked_versions():
    warm(market=False)
    cell = (
        "std::thread::sleep(std::time::Duration::from_secs(3));\n"
        'print!("{}\\n", std::env::var("EVCXR_TMPDIR")?);'
    )
    with ProcessPoolExecutor(2) as pool:
        notebooks = list(pool.map(executed, [[SETUP, cell]] * 2))
    folders = {KERNELS / text_of(notebook.cells[1]).strip() for notebook in notebooks}
    assert len(folders) == 2

    def libraries(folder):
        paths = folder.glob("target/*/debug/deps/*.rlib")
        return {path.name: int(path.stat().st_mtime) for path in paths}

    def versions(folder):
        packages = (folder / "Cargo.lock").read_text().split("[[package]]")
        return {tuple(text.split("\n")[1:3]) for text in packages if "checksum" in text}

    for folder in folders:
        assert libraries(folder) and libraries(folder) == libraries(KERNELS / "template")
        assert versions(folder) and versions(folder) <= versions(ROOT)


def test_a_cell_may_leave_its_types_to_inference():
    warm(market=False)
    if not any(KERNELS.glob("library-*")):
        pytest.skip("this toolchain has no rust-src")
    cell = (
        "let smile = Heston::BCC.smile(1.0, &[0.0, 0.1])?;\n"
        'let names = vec![format!("{:.1}", smile.vols()?[0].sqrt())];\n'
        "let lengths = names.iter().map(|name| name.len()).sum::<usize>();"
    )
    notebook = executed([SETUP, cell, "(smile.expiry(), names.clone(), lengths)"])
    assert text_of(notebook.cells[2]) == '(1.0, ["0.4"], 3)'


def test_a_kernel_leaves_our_launcher_in_its_specification():
    specification = ROOT / "build/jupyter/kernels/rust"
    shutil.rmtree(specification)
    warm(market=False)
    executed(["1 + 1"])
    assert "tools.kernel" in json.loads((specification / "kernel.json").read_text())["argv"]


def test_only_changed_code_or_a_failure_runs_a_notebook_again(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "ROOT", tmp_path)
    source = tmp_path / "notebooks/my own.ipynb"
    source.parent.mkdir()

    def job_for(notebook):
        nbformat.write(notebook, source)
        return run.plan([source])[0]

    notebook = notebook_of("1 + 1")
    assert not job_for(notebook).is_done()
    run.run(job_for(notebook), 300)
    notebook.cells.append(nbformat.v4.new_markdown_cell("More prose."))
    assert job_for(notebook).is_done()
    assert not job_for(notebook_of("1 + 2")).is_done()
    (source.parent / "quotes.csv").write_text("an input beside the notebook")
    assert not job_for(notebook).is_done()
    before = job_for(notebook).inputs
    (source.parent / "quotes.csv").write_text("an input beside the notebook")
    assert job_for(notebook).inputs == before

    broken = job_for(notebook_of("1 +"))
    run.run(broken, 300)
    assert broken.result.exists() and not broken.is_done()
