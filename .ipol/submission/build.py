# SPDX-License-Identifier: BSD-3-Clause
"""Cut the archive for IPOL's editor from this source.

It holds the demo's entry, which lies beside this file, and just the modules of
``lcv`` that the entry imports. Its DDL is ``demo_ipol.json``, with the
article's parameters alone.
"""

import argparse
import ast
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from string import Template
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
sys.path.insert(0, str(ROOT))

from lcv import __version__  # noqa: E402
from lcv.form.presets import SAMPLES, sample_path  # noqa: E402

ENTRY = {
    "demo.py": "main.py",
    "upload.py": "upload.py",
    "panels.py": "panels.py",
}
PARAMETERS = (
    *("phases", "lambda", "beta", "dt", "sigma"),
    *("color_space", "rescale", "max_iter", "compare"),
)
EXAMPLE = "page"
EXPECTED = "labels.png", "segmentation.png", "contours.png"
TO_REVIEW = {
    "lcv/methods/paper/literal.py": "Algorithms 1 and 2, line by line",
    "lcv/core/features.py": "f and g*f - f, as in Remark 1",
    "lcv/methods/paper/engine.py": "the same steps, as the demo runs them",
    "main.py": "the entry: flags in, files out",
}
#: Matches the name of each file that the entry writes or IPOL brings.
WRITTEN = re.compile(
    r"input_0|original|difference|energy|labels|segmentation|contours|phase_"
)
LICENSE = (ROOT / "LICENSE").read_text("utf-8")
COPYRIGHT = re.findall(r"Copyright .*", LICENSE)[0]
SPDX = "SPDX-License-Identifier: BSD-3-Clause"


def imports(path: Path) -> Iterator[str]:
    """The modules that a file imports, in its functions too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield str(node.module)
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def sources() -> dict[str, str]:
    """The text of each Python file, by its name in the archive."""
    found = {name: HERE / file for file, name in ENTRY.items()}
    waiting = list(found.values())
    while waiting:
        for module in imports(waiting.pop()):
            stem = module.replace(".", "/")
            for name in f"{stem}.py", f"{stem}/__init__.py":
                if name not in found and (ROOT / name).is_file():
                    found[name] = ROOT / name
                    waiting.append(ROOT / name)
    texts = {name: path.read_text("utf-8") for name, path in found.items()}
    # The other packages' own files only offer what is left out.
    for name in found:
        for package in Path(name).parents[:-1]:
            texts.setdefault(f"{package.as_posix()}/__init__.py", f"# {SPDX}\n")
    return texts


def requirements(texts: dict[str, str]) -> str:
    """The lines of requirements.txt for the libraries that are imported."""
    code = "".join(texts.values()).replace("from PIL ", "from Pillow ")
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    used = set(re.findall(r"^ *(?:from|import) (\w+)", code, re.M))
    kept = [line for line in lines if line.partition(">=")[0] in used]
    return "\n".join([f"# {SPDX}", *kept, ""])


def ddl() -> dict[str, Any]:
    """The whole demo's DDL, less what this entry does not take or write."""
    whole = json.loads((ROOT / "demo_ipol.json").read_text("utf-8"))
    controls = {control.get("id"): control for control in whole["params"]}
    controls["phases"]["comments"] = "Classes of intensity, ground included."
    whole["params"] = [controls[name] for name in PARAMETERS]
    for control in whole["params"]:
        control.pop("visible", None)
        control.pop("unlisted", None)
    whole["general"]["license"] = f"{COPYRIGHT}. {SPDX}"
    whole["general"]["param_description"] = "The defaults are the article's."
    whole["build"]["dockerfile"] = "Dockerfile"
    flags = (f'--{name}="${name}"' for name in PARAMETERS)
    whole["run"] = " ".join(
        ['python3 "$bin/main.py" "$input_0" --ipol', *flags]
    )

    def written(files: dict[str, Any], by_name: bool = False) -> dict[str, Any]:
        return {
            key: value
            for key, value in files.items()
            if WRITTEN.search(key if by_name else json.dumps(value))
        }

    ending = "'<p>Passes: ' + info.iterations + ' (' + info.status + ').</p>'"
    results = [
        {
            "type": "message",
            "visible": "info.warning",
            "contents": "info.warning",
        },
        {"type": "html_text", "contents": ending},
    ]
    for result in whole["results"]:
        if result["type"] in ("gallery", "file_download"):
            results.append(result | {"contents": written(result["contents"])})
    whole["results"] = [result for result in results if result["contents"]]
    archive = whole["archive"]
    for key in "files", "hidden_files":
        archive[key] = written(archive[key], by_name=True)
    archive["params"] = [name for name in PARAMETERS if name != "compare"]
    told = "run_time", "phases", "iterations", "status", "compare", "warning"
    archive["info"] = {name: archive["info"][name] for name in told}
    return whole


def readme(texts: dict[str, str], flags: list[str], url: str) -> str:
    """README.txt, with the count of the lines to review."""
    lines = {name: text.count("\n") + 1 for name, text in texts.items()}
    review = (
        f"    {name:29}{lines[name]:4} lines  {job}"
        for name, job in TO_REVIEW.items()
    )
    return Template((HERE / "README.txt").read_text("utf-8")).substitute(
        version=__version__,
        url=url,
        flags=" ".join(flags),
        review="\n".join(review),
        total=f"{sum(lines.values()):,}",
    )


def fill(folder: Path) -> None:
    """Write the submission into ``folder``, and run its example."""
    texts, form = sources(), ddl()
    preset = SAMPLES[EXAMPLE]
    flags = [f"--{name}={preset[name]}" for name in ("lambda", "beta", "dt")]
    texts |= {
        "README.txt": readme(texts, flags, form["build"]["url"]),
        "requirements.txt": requirements(texts),
        "Dockerfile": (ROOT / ".ipol/Dockerfile").read_text("utf-8"),
        "docs/method.md": (ROOT / "docs/method.md").read_text("utf-8"),
    }
    for name, text in texts.items():
        spdx = text.partition("\n")[0]
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        notice = spdx.replace(SPDX, COPYRIGHT)
        (folder / name).write_text(f"{notice}\n{text}", "utf-8")
    (folder / "LICENSE").write_text(LICENSE, "utf-8")
    (folder / "demo_ipol.json").write_text(json.dumps(form, indent=2) + "\n")
    expected = folder / "example/expected"
    expected.mkdir(parents=True)
    image = shutil.copy(sample_path(EXAMPLE), folder / "example/input.png")
    command = sys.executable, "-B", "main.py", image, "--compare=false", *flags
    with tempfile.TemporaryDirectory() as out:
        subprocess.run([*command, "--out", out], cwd=folder, check=True)
        for name in EXPECTED:
            shutil.copy(Path(out, name), expected)


def main() -> None:
    """Write ``lcv-mbo_VERSION.tar.gz``, which holds one folder of that name."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    name = f"lcv-mbo_{__version__}"
    target = parser.parse_args().out.resolve() / name
    with tempfile.TemporaryDirectory() as work:
        fill(Path(work, name))
        print(shutil.make_archive(str(target), "gztar", work, name))


if __name__ == "__main__":
    main()
