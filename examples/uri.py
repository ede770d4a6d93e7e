"""URI references, rule for rule as RFC 3986 writes them. It gives their parts, still escaped.

Usage: python examples/uri.py URI...

The RFC's grammar is ambiguous on purpose: `1.2.3.4` is an address and also a name, and the first
alternative wins. That is what `.factored(prefer_first=True)` does.
"""

import argparse
from dataclasses import dataclass
from pprint import pp
from string import ascii_letters, digits, hexdigits
from typing import NamedTuple, TypeAlias

from command_line import reporting_errors

from parsec_cps.typed import Grammar, char, choice, one_of, pure, seq, string


# Hosts are dataclasses because, as tuples, two kinds with the same text would be equal.
@dataclass(frozen=True)
class IPv4:
    text: str


@dataclass(frozen=True)
class IPv6:
    text: str  # without its brackets


@dataclass(frozen=True)
class IPvFuture:
    version: str
    text: str


@dataclass(frozen=True)
class RegisteredName:
    text: str


Host: TypeAlias = IPv4 | IPv6 | IPvFuture | RegisteredName


class Authority(NamedTuple):
    userinfo: str | None
    host: Host
    port: int | None  # an empty port is no port (section 6.2.3)


class Reference(NamedTuple):
    """A part that is absent is None, so `a?` has an empty query and `a` has none."""

    scheme: str | None
    authority: Authority | None
    path: str
    query: str | None
    fragment: str | None


Location: TypeAlias = tuple[Authority | None, str]  # an authority, and a path


def without_authority(path: str) -> Location:
    return None, path


def reference(
    scheme: str | None, location: Location, query: str | None, fragment: str | None
) -> Reference:
    return Reference(scheme, *location, query, fragment)


# ABNF's own rules. The library's `letter` would take more than ASCII.
ALPHA = one_of(ascii_letters).label("letter")
DIGIT = one_of(digits).label("digit")
HEXDIG = one_of(hexdigits).label("hexadecimal digit")

# Section 2: characters
pct_encoded = seq(char("%"), HEXDIG, HEXDIG)
sub_delims = one_of("!$&'()*+,;=")
unreserved = ALPHA | DIGIT | one_of("-._~")

# Section 3.1: scheme
scheme = seq(ALPHA, (ALPHA | DIGIT | one_of("+-.")).many()).text()

# Section 3.2.2: host
dec_octet = choice(
    DIGIT,
    seq(one_of("123456789"), DIGIT),
    seq(char("1"), DIGIT.count(2)),
    seq(char("2"), one_of("01234"), DIGIT),
    seq(string("25"), one_of("012345")),
)
dot, colon, gap = char("."), char(":"), string("::")
ipv4_address = seq(dec_octet, dot, dec_octet, dot, dec_octet, dot, dec_octet).text()
h16 = HEXDIG.repeat(1, 4)
h16_colon = seq(h16, colon)
ls32 = seq(h16, colon, h16) | ipv4_address
ipv6_address = choice(
    seq(h16_colon.count(6), ls32),
    seq(gap, h16_colon.count(5), ls32),
    seq(h16.optional(), gap, h16_colon.count(4), ls32),
    seq(seq(h16_colon.repeat(0, 1), h16).optional(), gap, h16_colon.count(3), ls32),
    seq(seq(h16_colon.repeat(0, 2), h16).optional(), gap, h16_colon.count(2), ls32),
    seq(seq(h16_colon.repeat(0, 3), h16).optional(), gap, h16_colon, ls32),
    seq(seq(h16_colon.repeat(0, 4), h16).optional(), gap, ls32),
    seq(seq(h16_colon.repeat(0, 5), h16).optional(), gap, h16),
    seq(seq(h16_colon.repeat(0, 6), h16).optional(), gap),
).text()
ipv_future = seq(
    one_of("vV") >> HEXDIG.many1().text(), dot >> (unreserved | sub_delims | colon).many1().text()
).starmap(IPvFuture)
ip_literal = (ipv6_address.map(IPv6) | ipv_future).between(char("["), char("]"))
reg_name = (unreserved | pct_encoded | sub_delims).many().text()
host: Grammar[Host] = ip_literal | ipv4_address.map(IPv4) | reg_name.map(RegisteredName)

# Section 3.2: authority
userinfo = (unreserved | pct_encoded | sub_delims | colon).many().text()
port = DIGIT.many().text().convert(lambda text: int(text) if text else None)
authority = seq((userinfo << char("@")).optional(), host, (colon >> port).optional()).starmap(
    Authority
)

# Section 3.3: path
slash = char("/")
pchar = unreserved | pct_encoded | sub_delims | one_of(":@")
segment = pchar.many()
segment_nz = pchar.many1()
segment_nz_nc = (unreserved | pct_encoded | sub_delims | char("@")).many1()
path_abempty = seq(slash, segment).many().text()
path_absolute = seq(slash, seq(segment_nz, seq(slash, segment).many()).optional()).text()
path_noscheme = seq(segment_nz_nc, seq(slash, segment).many()).text()
path_rootless = seq(segment_nz, seq(slash, segment).many()).text()
path_empty = pure("")

# Sections 3.4 and 3.5: query and fragment
query = (pchar | one_of("/?")).many().text()
fragment = (pchar | one_of("/?")).many().text()

# Section 3: a URI
hier_part: Grammar[Location] = choice(
    string("//") >> seq(authority, path_abempty),
    (path_absolute | path_rootless | path_empty).map(without_authority),
)
uri = seq(
    scheme << colon, hier_part, (char("?") >> query).optional(), (char("#") >> fragment).optional()
).starmap(reference)

# Section 4: a reference
relative_part: Grammar[Location] = choice(
    string("//") >> seq(authority, path_abempty),
    (path_absolute | path_noscheme | path_empty).map(without_authority),
)
relative_ref = seq(
    pure(None), relative_part, (char("?") >> query).optional(), (char("#") >> fragment).optional()
).starmap(reference)
uri_reference = uri | relative_ref

document = uri_reference.factored(prefer_first=True)


def loads(text: str) -> Reference:
    return document.parse(text)


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description="Print the parts of URI references.")
    arguments.add_argument("uris", nargs="+", metavar="URI")
    with reporting_errors():
        for text in arguments.parse_args().uris:
            pp(loads(text), width=100)
