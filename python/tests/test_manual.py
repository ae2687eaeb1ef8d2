"""The Python examples in the manual."""

import os
import re
import shutil
from pathlib import Path

import bayalign
import pytest
from bayalign._options import LINKING, TRAINING

PROJECT = Path(__file__).resolve().parents[2]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md"))]


def test_every_option_is_documented():
    page = (PROJECT / "docs/reference/options.md").read_text("utf-8")
    for name in LINKING | TRAINING:
        assert re.search(rf"\b{name}[:,]", bayalign.align.__doc__) and f"`{name}=" in page


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```python" in page.read_text("utf-8")],
    ids=lambda page: page.name,
)
def test_the_examples_of_a_page_work(shell, page):
    os.mkdir("examples")
    for name in ("corpus.txt", "corpus.gold", "text.en", "text.es"):
        shutil.copy(PROJECT / "examples" / name, "examples")
    os.symlink(PROJECT / "pipelines", "pipelines")
    is_readme = page.parent == PROJECT
    os.chdir("." if is_readme else "examples")

    names = {}
    for language, block in re.findall(r"```(\w*)\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        if language == "python":
            # A comment `# -> VALUE` is a claim.
            exec(re.sub(r"(?m)^(\S.*?)\s+# -> (.*)$", r"assert (\1) == \2, \1", block), names)
        elif language == "sh" and not is_readme:
            # It may make a file that the Python reads. The README's commands only build.
            shell(block)
