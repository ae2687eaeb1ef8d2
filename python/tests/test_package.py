"""What is installed."""

import subprocess
import sys
from importlib import metadata

import bayalign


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
