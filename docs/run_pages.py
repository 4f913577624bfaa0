"""Run the Python blocks of the README and the docs, and check the output printed below them.

With ``--write``, refresh that output and each page's picture instead.
"""

import contextlib
import io
import re
import sys
import tempfile
import warnings
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).resolve().parent
BLOCK = re.compile(r"^```python\n(.*?)^```\n(\n```text\n.*?^```\n)?", re.DOTALL | re.MULTILINE)


def refreshed(page: Path) -> str:
    """Return the page with the output that its code gives now."""
    namespace = {}

    def run(block: re.Match) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(compile(block[1], str(page), "exec"), namespace)
        printed = "".join(f"{line.rstrip()}\n" for line in output.getvalue().splitlines())
        return f"```python\n{block[1]}```\n" + (f"\n```text\n{printed}```\n" if printed else "")

    return BLOCK.sub(run, page.read_text(encoding="utf-8"))


plt.switch_backend("Agg")
warnings.simplefilter("error", UserWarning)
stale = []
for page in [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        text = refreshed(page)
    if "--write" in sys.argv:
        page.write_text(text, encoding="utf-8")
        if plt.get_fignums():
            plt.savefig(DOCS / "images" / f"{page.stem}.png", dpi=80)
    elif text != page.read_text(encoding="utf-8"):
        stale.append(page.name)
    plt.close("all")
sys.exit(f"The output shown in {stale} is out of date. Run with --write." if stale else 0)
