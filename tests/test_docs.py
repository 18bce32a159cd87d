"""The manual: its snippets run, its links lead somewhere, and its generated pages are current."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(DOCS.rglob("*.md"))]
SOURCE_FOLDERS = ("combo", "plugins", "features", "benchmarks", "examples", "tests", "docs")
SOURCE_SUFFIXES = {".py", ".pyi", ".cpp", ".hpp", ".toml", ".js", ".html", ".md"}
# Setting up and running the tests is what .ci/run does.
SET_UP = re.compile(r"^(make|pip|python3? -m venv) .*$", re.MULTILINE)
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def snippets(page):
    blocks = FENCED.findall(page.read_text("utf-8"))
    return [(language, code) for language, code in blocks if language in ("sh", "python")]


def prose(page):
    return FENCED.sub("", page.read_text("utf-8"))


def anchors(page):
    """By GitHub's rule: lower case, no punctuation but - and _, hyphens for spaces, and a number for a repeat."""
    seen, found = Counter(), set()
    for heading in re.findall(r"^#{1,6} +(.+?) *$", prose(page), re.MULTILINE):
        text = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", heading)
        slug = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
        found.add(f"{slug}-{seen[slug]}" if seen[slug] else slug)
        seen[slug] += 1
    return found


def links(page):
    """The relative ones."""
    return re.findall(r"\]\((?![a-z]+:)([^)\s]+)", re.sub(r"`[^`]*`", "", prose(page)))


def exists(path, anchor):
    return path.exists() and (not anchor or (path.suffix == ".md" and anchor in anchors(path)))


def broken_links(page):
    def leads_somewhere(link):
        path, _, anchor = link.partition("#")
        return exists(page.parent / path if path else page, anchor)

    return [link for link in links(page) if not leads_somewhere(link)]


@pytest.mark.parametrize("page", list(filter(snippets, PAGES)), ids=name_of)
def test_snippets_run(page, tmp_path):
    """In order, in a folder that holds a copy of examples/. A `python` block continues those before it."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    script = ""
    for language, code in snippets(page):
        if language == "python":
            script += code
            command = [sys.executable, "-c", script]
        else:
            command = ["bash", "-eo", "pipefail", "-c", SET_UP.sub("", code)]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, f"{code}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_anchors_lead_somewhere(page):
    assert broken_links(page) == []


def test_broken_links_and_anchors_are_found(tmp_path):
    (tmp_path / "other.md").write_text(
        "# What `qe_filter` doesn't do: [A](x.md), B-C\n## Twice\n## Twice\n```sh\n# comment\n```\n"
    )
    good = [
        "other.md",
        "#here",
        "other.md#what-qe_filter-doesnt-do-a-b-c",
        "other.md#twice-1",
        "https://a.b/c",
    ]
    bad = ["absent.md", "#twice", "other.md#Twice", "other.md#twice-2", "other.md#comment"]
    page = tmp_path / "page.md"
    page.write_text("# Here\n`f[0](x)`\n" + "\n".join(f"[`text`]({link})" for link in good + bad))
    assert broken_links(page) == bad


def test_the_contents_list_every_page():
    contents = DOCS / "README.md"
    listed = {DOCS / link.partition("#")[0] for link in links(contents)}
    assert [name_of(page) for page in DOCS.rglob("*.md") if page not in {contents, *listed}] == []


def test_pages_named_in_source_and_messages_exist():
    """The files under tests/frozen are as a release wrote them, and so may name its pages."""
    files = [
        path
        for folder in SOURCE_FOLDERS
        for path in sorted((ROOT / folder).rglob("*"))
        if path.suffix in SOURCE_SUFFIXES and "frozen" not in path.relative_to(ROOT).parts
    ]
    named = [
        (name_of(path), page, anchor)
        for path in files
        for page, anchor in re.findall(r"\b(docs/[\w/-]+\.md)(?:#([\w-]+))?", path.read_text("utf-8"))
    ]
    assert named
    assert [(file, page, anchor) for file, page, anchor in named if not exists(ROOT / page, anchor)] == []


def test_generated_pages_are_current():
    pages = runpy.run_path(str(DOCS / "generate.py"))["pages"]()
    stale = [name_of(path) for path, text in pages.items() if path.read_text("utf-8") != text]
    assert stale == [], "run `python docs/generate.py`"
