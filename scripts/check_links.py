#!/usr/bin/env python3
"""Checks that each link within the project, in these Markdown files, leads to a file and a heading.

Usage: check_links.py PAGE...
"""

import re
import sys
from pathlib import Path


def prose_of(page: Path) -> str:
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def anchors_of(page: Path) -> set[str]:
    headings = re.findall(r"(?m)^#+ (.*)$", prose_of(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page: Path, link: str) -> bool:
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


def main() -> int:
    broken = [
        f"{page}: the link to {link} is broken"
        for page in map(Path, sys.argv[1:])
        for link in re.findall(r"\]\(([^):]+)\)", prose_of(page))
        if not leads_somewhere(page, link)
    ]
    for line in broken:
        print(line, file=sys.stderr)
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
