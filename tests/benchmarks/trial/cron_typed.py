"""A crontab, in the typed layer."""

from parsec_cps.typed import Grammar, char, digit, letter, newline, none_of, one_of, seq, strings

from .cron_values import NICKNAMES, Fields, Item, Job, day_number, item, jobs, month_number

blanks = one_of(" \t").skip_many()
gap = one_of(" \t").many1().greedy().label("blank")
number = digit.many1().text().map(int).label("number")
word = letter.many1().text()


def field(value: Grammar[int]) -> Grammar[list[Item]]:
    span = char("*").result((None, None)) | seq(value, (char("-") >> value).optional())
    step = (char("/") >> number).optional()
    return seq(span, step).starmap(item).sep_by1(char(",")) << gap


plain = field(number)
months = field(number | word.convert(month_number).label("month"))
weekdays = field(number | word.convert(day_number).label("day"))
fields = seq(plain, plain, plain, months, weekdays).starmap(Fields)
nickname = char("@") >> strings(*NICKNAMES) << gap
command = none_of("\r\n").many1().text().label("command")
job = seq(nickname | fields, command).starmap(Job)
comment = (char("#") >> none_of("\r\n").skip_many()).label("comment")
line = blanks >> (job | comment).optional()
document = line.sep_by1(newline).map(jobs)


def loads(text: str) -> list[Job]:
    return document.parse(text)
