#!/usr/bin/env python3
"""Checks each #include against the table of folders in docs/architecture.md.

The build runs it. Usage: check_layers.py SOURCE_DIR [STAMP DEPFILE]
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

PAGE = Path("docs/architecture.md")
OPEN_TO_ALL = Path("lib/core")
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


@dataclass
class Row:
    folder: str
    may_include: list[str] | None  # folders and single headers; None allows anything


def matches(path: Path, pattern: str) -> bool:
    """A * stands for one name, and never for several folders."""
    return len(path.parts) == pattern.count("/") + 1 and fnmatchcase(str(path), pattern)


def read_table(page: str) -> list[Row]:
    section = page.partition("\n## Folders\n")[2].partition("\n## ")[0]
    rows = []
    for folders, allowed in re.findall(r"^\| (`[^|]*) \|.*\|([^|]*)\|$", section, re.MULTILINE):
        names = None if allowed.strip() == "anything" else re.findall("`(.*?)`", allowed)
        rows += [Row(folder, names) for folder in re.findall("`(.*?)`", folders)]
    return rows


def row_of(folder: Path, rows: list[Row]) -> Row | None:
    """A row that names the folder wins over one with a *."""
    found = [row for row in rows if matches(folder, row.folder)]
    found.sort(key=lambda row: "*" in row.folder)
    return found[0] if found else None


def find_sources(root: Path) -> list[Path]:
    """Build folders are left out."""
    tops = [build_file.parent for build_file in root.glob("*/meson.build")
            if not build_file.parent.name.startswith("build")]
    return sorted(path.relative_to(root) for top in tops for path in top.rglob("*.[ch]pp"))


def find_header(name: str, source: Path, root: Path) -> Path | None:
    """None for a library's header, or a generated one."""
    for base in (source.parent, Path("lib"), Path(), Path("tests")):
        if (root / base / name).is_file():
            return (root / base / name).resolve().relative_to(root)
    return None


def is_allowed(header: Path, source: Path, row: Row) -> bool:
    if row.may_include is None or header.parent in (source.parent, OPEN_TO_ALL):
        return True
    return any(matches(header.parent, name) or str(header) == name for name in row.may_include)


def check_source(source: Path, row: Row, root: Path) -> Iterator[str]:
    lines = (root / source).read_text(encoding="utf-8", errors="replace").splitlines()
    for number, line in enumerate(lines, start=1):
        include = INCLUDE.match(line)
        header = find_header(include[1], source, root) if include else None
        if header and not is_allowed(header, source, row):
            yield f"{source}:{number}: error: {source.parent} may not include {header}; see {PAGE}"


def find_problems(sources: list[Path], root: Path) -> Iterator[str]:
    rows = read_table((root / PAGE).read_text(encoding="utf-8"))
    for name in sorted({name for row in rows for name in [row.folder, *(row.may_include or [])]}):
        if not any(root.glob(name)):
            yield f"{PAGE}: error: the table names {name}, which does not exist"
    for folder in sorted({source.parent for source in sources}):
        if not row_of(folder, rows):
            yield f"{PAGE}: error: the table has no row for {folder}"
    for source in sources:
        if row := row_of(source.parent, rows):
            yield from check_source(source, row, root)


def write_stamp(stamp: Path, depfile: Path, inputs: list[Path]) -> None:
    """Has ninja run the check again when one of the inputs changes."""
    names = [re.sub(r"([ #])", r"\\\1", str(path)).replace("$", "$$") for path in inputs]
    depfile.write_text(f"{stamp}: {' '.join(names)}\n", encoding="utf-8")
    stamp.touch()


def main(arguments: list[str]) -> int:
    if len(arguments) not in (1, 3):
        print(__doc__, file=sys.stderr)
        return 2
    root = Path(arguments[0]).resolve()
    sources = find_sources(root)
    if problems := list(find_problems(sources, root)):
        print(*problems, sep="\n", file=sys.stderr)
        return 1
    if len(arguments) == 3:
        folders = sorted({source.parent for source in sources})  # a new file changes its folder
        inputs = [root / path for path in [PAGE, *folders, *sources]]
        write_stamp(Path(arguments[1]), Path(arguments[2]), inputs)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
