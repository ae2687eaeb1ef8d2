"""What is installed, and the examples in the manual."""

import re
import subprocess
import sys
from importlib import metadata

import bayalign
import pytest


def test_every_command_is_installed_as_an_executable(shell, project):
    for source in (project / "src/bin").glob("*.rs"):
        name, version = shell(f"{source.stem} --version").split()
        assert source.stem in (name, f"bayalign-{name}") and version == bayalign.__version__
        assert shell(f'head -c 2 "$(command -v {source.stem})" | tr -cd "#!"') == ""


def test_a_command_works_through_a_link_and_keeps_its_status(shell):
    shell('ln -s "$(command -v tokid)" other; ./other corpus.txt | sample | decode --joint > links')
    shell("bayalign corpus.txt | cmp - links")
    assert shell("decode --wrong 2> /dev/null || echo $?") == "2\n"


def test_the_package_needs_nothing_else():
    assert not metadata.requires("bayalign")
    assert metadata.version("bayalign") == bayalign.__version__
    script = "import bayalign, sys; print([it for it in sys.modules if 'opusfilter' in it])"
    assert subprocess.check_output([sys.executable, "-c", script]) == b"[]\n"


def test_every_option_is_documented(project):
    from bayalign._options import LINKING, TRAINING

    page = (project / "docs/python.md").read_text(encoding="utf-8")
    for name in LINKING | TRAINING:
        assert re.search(rf"\b{name}[:,]", bayalign.align.__doc__) and f"`{name}" in page


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/projection.md", "docs/gold.md", "docs/terms.md"]
)
def test_the_examples_of_a_page_work(shell, project, page):
    shell("mkdir examples; cp corpus.txt corpus.gold examples")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (project / page).read_text("utf-8"), re.DOTALL):
        # A comment `# -> VALUE` is a claim.
        exec(re.sub(r"(?m)^(\S.*?)\s+# -> (.*)$", r"assert (\1) == \2, \1", block), names)
