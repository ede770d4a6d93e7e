"""A crontab in parsy and pe, and an input."""

import random

import pe
from parsy import regex, seq, string, string_from
from pe.actions import Capture, Constant, Pack

from .cron_values import DAYS, MONTHS, NICKNAMES, Fields, Job, day_number, item, jobs, month_number

blanks = regex(r"[ \t]*")
gap = regex(r"[ \t]+").desc("blank")
number = regex(r"[0-9]+").map(int).desc("number")
word = regex(r"[A-Za-z]+")


def field(value):
    span = string("*").result((None, None)) | seq(value, (string("-") >> value).optional())
    step = (string("/") >> number).optional()
    return seq(span, step).combine(item).sep_by(string(","), min=1) << gap


plain = field(number)
months = field(number | word.map(month_number).desc("month"))
weekdays = field(number | word.map(day_number).desc("day"))
fields = seq(plain, plain, plain, months, weekdays).combine(Fields)
nickname = string("@") >> string_from(*NICKNAMES) << gap
command = regex(r"[^\r\n]+").desc("command")
job = seq(nickname | fields, command).combine(Job)
comment = regex(r"#[^\r\n]*").result(None).desc("comment")
document = (blanks >> (job | comment).optional()).sep_by(regex(r"\r?\n"), min=1).map(jobs)

FIELD = """
    {0}     <- {0}Item ("," {0}Item)* Gap
    {0}Item <- (Star / {0}Span) ("/" Number / Nothing)
    {0}Span <- {1} ("-" {1} / Nothing)
"""
KINDS = {"Plain": "Number", "Months": "(Number / Month)", "Weekdays": "(Number / Day)"}
actions = {
    "Document": Pack(jobs),
    "Job": Job,
    "Fields": Fields,
    "Star": Constant((None, None)),
    "Nothing": Constant(None),
    "Number": Capture(int),
    "Month": Capture(month_number),
    "Day": Capture(day_number),
}
for kind in KINDS:
    actions |= {kind: Pack(list), kind + "Item": item, kind + "Span": Pack(tuple)}
machine = pe.compile(
    r"""
    Document <- Line ("\r"? "\n" Line)* !.
    Line     <- [ \t]* (Job / Comment)?
    Comment  <- "#" (![\r\n] .)*
    Job      <- (Nickname / Fields) ~(![\r\n] .)+
    Fields   <- Plain Plain Plain Months Weekdays
    Star     <- "*"
    Nothing  <- ""
    Number   <- [0-9]+
    Month    <- [A-Za-z]+
    Day      <- [A-Za-z]+
    Gap      <- [ \t]+
    """
    + 'Nickname <- "@" ~({}) Gap'.format(" / ".join(f'"{n}"' for n in NICKNAMES))
    + "".join(FIELD.format(*pair) for pair in KINDS.items()),
    actions=actions,
    parser="machine",
    flags=pe.OPTIMIZE,
    ignore=None,
)


def parsy_loads(text):
    return document.parse(text)


def pe_loads(text):
    return machine.match(text, flags=pe.STRICT).value()


def generate(size=200_000, seed=1):
    rng = random.Random(seed)
    commands = [
        "/usr/local/bin/backup.sh --full /srv/data",
        "run-parts /etc/cron.hourly",
        "cd /var/www/app && php artisan schedule:run >> /dev/null 2>&1",
        "find /tmp -type f -mtime +7 -delete",
        "/usr/sbin/logrotate /etc/logrotate.conf",
        "python3 /opt/jobs/report.py | mail -s 'Daily report' ops",
    ]
    comments = [
        "# m h dom mon dow command",
        "# Nightly backups; ask ops before changing",
        "#0 4 * * * /opt/old/cleanup.sh",
        "# Rotate logs",
    ]

    def one(low, high, stars, names=None):
        if rng.random() < stars:
            return "*"
        a, b, c = sorted(rng.sample(range(low, high + 1), 3))
        if names and rng.random() < 0.5:
            case = rng.choice([str.lower, str.upper, str.title])
            x, y, z = (case(names[n - low]) for n in (a, b, c))
            return rng.choice([y, f"{x}-{z}", f"{x},{y},{z}"])
        step = rng.choice([2, 3, 5])
        return rng.choice(
            [
                f"{a}",
                f"{b}",
                f"{c}",
                f"*/{step}",
                f"{a}-{c}",
                f"{a},{b},{c}",
                f"{a}-{c}/{step}",
                f"{a}-{b},{c}",
            ]
        )

    out = ""
    while len(out) < size:
        r = rng.random()
        if r < 0.08:
            line = ""
        elif r < 0.25:
            line = rng.choice(comments)
        elif r < 0.35:
            line = f"@{rng.choice(NICKNAMES)} {rng.choice(commands)}"
        else:
            line = rng.choice([" ", " ", " ", "\t", "  "]).join(
                [
                    one(0, 59, 0.1),
                    one(0, 23, 0.3),
                    one(1, 31, 0.75),
                    one(1, 12, 0.8, MONTHS),
                    one(0, 6, 0.6, DAYS),
                    rng.choice(commands),
                ]
            )
        out += line + "\n"
    return out
