"""Values and callbacks shared by the crontab parsers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

MONTHS: Sequence[str] = [
    "jan",
    "feb",
    "mar",
    "apr",
    "may",
    "jun",
    "jul",
    "aug",
    "sep",
    "oct",
    "nov",
    "dec",
]
DAYS: Sequence[str] = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"]
NICKNAMES = ["reboot", "yearly", "annually", "monthly", "weekly", "daily", "midnight", "hourly"]


@dataclass
class Item:
    """`first` is None for `*`."""

    first: int | None
    last: int | None
    step: int | None


@dataclass
class Fields:
    minute: list[Item]
    hour: list[Item]
    day: list[Item]
    month: list[Item]
    weekday: list[Item]


@dataclass
class Job:
    when: Fields | str
    command: str


def month_number(name: str) -> int:
    if name.lower() not in MONTHS:
        raise ValueError(f"{name!r} is not a month")
    return MONTHS.index(name.lower()) + 1


def day_number(name: str) -> int:
    if name.lower() not in DAYS:
        raise ValueError(f"{name!r} is not a day")
    return DAYS.index(name.lower())


def item(span: tuple[int | None, int | None], step: int | None) -> Item:
    return Item(span[0], span[1], step)


def jobs(lines: Iterable[Job | None]) -> list[Job]:
    return [line for line in lines if line is not None]
