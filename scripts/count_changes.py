#!/usr/bin/python3
"""Counts the state changes that Home Assistant's recorder would store for each pack in a day.

It reads the output of `mosquitto_sub -v` for the discovery and state topics, and evaluates the
field of every entity that is enabled by default. Usage: count_changes.py SECONDS
"""

import json
import re
import sys
from collections import Counter
from typing import Any

SECONDS_PER_DAY = 86_400


def value_of(template: str, state: Any) -> Any:
    """The field that a template such as `{{ value_json.cell_voltages[3] }}` names."""
    path = template.split()[1].removeprefix("value_json.")
    for step in re.findall(r"\w+", path):
        if state is not None:
            state = state[int(step) if step.isdigit() else step]
    return state


def main() -> None:
    seconds = float(sys.argv[1])
    templates: dict[str, dict[str, str]] = {}  # by state topic and entity
    latest: dict[tuple[str, str], Any] = {}
    changes: Counter[str] = Counter()
    for line in sys.stdin:
        topic, payload = line.split(" ", 1)
        message = json.loads(payload)
        if topic.endswith("/config"):
            templates[message["state_topic"]] = {
                key: entity["value_template"]
                for key, entity in message["components"].items()
                if entity.get("enabled_by_default", True)
            }
            continue
        for key, template in templates.get(topic, {}).items():
            value = value_of(template, message)
            changes[key] += latest.get((topic, key), value) != value
            latest[topic, key] = value
    if not latest:
        sys.exit("no state arrived")

    per_day = SECONDS_PER_DAY / seconds / len(templates)
    print(f"State changes a day for each pack: {changes.total() * per_day:,.0f}")
    for key, count in changes.most_common(3):
        print(f"  {key}: {count * per_day:,.0f}")


if __name__ == "__main__":
    main()
