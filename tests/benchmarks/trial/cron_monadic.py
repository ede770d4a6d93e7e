"""A crontab, in the monadic layer."""

from collections.abc import Generator
from typing import Any

from parsec_cps import Parser, char, do, newline, regex, seq, strings

from .cron_values import NICKNAMES, Fields, Item, Job, day_number, item, jobs, month_number

blanks = regex(r"[ \t]*")
gap = regex(r"[ \t]+").label("blank")
number = regex(r"[0-9]+").map(int).label("number")
word = regex(r"[A-Za-z]+")


def field(value: Parser[int]) -> Parser[list[Item]]:
    span = char("*").result((None, None)) | seq(value, (char("-") >> value).optional())
    step = (char("/") >> number).optional()
    return seq(span, step).starmap(item).sep_by1(char(",")) << gap


plain = field(number)
months = field(number | word.convert(month_number).label("month"))
weekdays = field(number | word.convert(day_number).label("day"))
fields = seq(plain, plain, plain, months, weekdays).starmap(Fields)
nickname = char("@") >> strings(*NICKNAMES) << gap
command = regex(r"[^\r\n]+").label("command")


@do
def job() -> Generator[Parser[object], Any, Job]:
    when = yield from nickname | fields
    return Job(when, (yield from command))


comment = regex(r"#[^\r\n]*").result(None).label("comment")
line = blanks >> (job | comment).optional()
document = line.sep_by1(newline).map(jobs)


def loads(text: str) -> list[Job]:
    return document.parse(text)
