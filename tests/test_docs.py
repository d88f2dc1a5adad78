"""The manual stays true: its examples run, its links lead somewhere, and it names what is public."""

import re
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = {
    str(path.relative_to(ROOT)): path.read_text()
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
EXAMPLES = {
    f"{page}-{number}": code
    for page, text in PAGES.items()
    for number, code in enumerate(re.findall(r"^```python\n(.*?)^```", text, re.S | re.M), 1)
}
PACKAGES = ("dsp", "gnss", "dme", "ils", "uat", "navrx")


@pytest.mark.parametrize("name", EXAMPLES)
def test_example_runs(name, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(compile(EXAMPLES[name], name, "exec"), {"__name__": "__main__"})
    assert "assert" in EXAMPLES[name] or capsys.readouterr().out.strip(), "the example shows no result"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", PAGES[page])
    assert [target for target in targets if not ((ROOT / page).parent / target).exists()] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_the_api_page_lists_exactly_the_public_names(package):
    module = import_module(package)
    (row,) = re.findall(rf"^\| `{package}` \|(.*)$", PAGES["docs/python-api.md"], re.M)
    assert sorted(re.findall(r"`(\w+)`", row)) == sorted(module.__all__)
    assert all(getattr(module, name) is not None for name in module.__all__)


def test_every_event_type_is_in_the_manual():
    source = "".join(path.read_text() for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    types = set(re.findall(r'type: ClassVar\[str\] = "([a-z_.]+)"', source))
    manual = "".join(PAGES.values())
    assert len(types) > 30
    assert [name for name in sorted(types) if f"`{name}`" not in manual] == []
