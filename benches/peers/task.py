"""What the peers' models share: reading a task, and printing results as linelab expects them."""

import json
import sys
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

Task = dict[str, Any]


def read() -> Task:
    task: Task = json.load(sys.stdin, parse_float=Decimal)
    return task


def say(**message: object) -> None:
    print(json.dumps(message), flush=True)


def whole(numbers: Iterable[Decimal | int]) -> list[int]:
    """The numbers times the least power of ten that makes them all integers."""
    decimals = [Decimal(number) for number in numbers]
    scale = 1
    while any(number * scale % 1 for number in decimals):
        scale *= 10
    return [int(number * scale) for number in decimals]


def plain_salbp1(task: Task) -> tuple[list[str], list[int], int]:
    """Names, times and cycle time, for a peer that knows no zoning."""
    instance = task["instance"]
    if instance["station_inclusions"] or instance["station_exclusions"]:
        sys.exit("this peer takes no inclusions or exclusions")
    operations = instance["operations"]
    *times, cycle_time = whole([*(operation["time"] for operation in operations), task["params"]["cycle_time"]])
    return [operation["name"] for operation in operations], times, cycle_time
