"""The URI example against RFC 3986's own examples, the `abnf` package and `ipaddress`."""

import ipaddress
import random

import pytest
import uri
from uri import Authority, IPv4, IPv6, IPvFuture, Reference, RegisteredName, loads

from parsec_cps import ParseError
from parsec_cps.typed import ConflictError
from tests.support import run_example

from .uri_oracle import expected


def parts(scheme=None, authority=None, path="", query=None, fragment=None):
    return Reference(scheme, authority, path, query, fragment)


def named(name, port=None):
    return Authority(None, RegisteredName(name), port)


def parts_or_none(text):
    try:
        return loads(text)
    except ParseError:
        return None


# Sections 1.1.2 and 3
EXAMPLES = {
    "ftp://ftp.is.co.za/rfc/rfc1808.txt": parts("ftp", named("ftp.is.co.za"), "/rfc/rfc1808.txt"),
    "http://www.ietf.org/rfc/rfc2396.txt": parts("http", named("www.ietf.org"), "/rfc/rfc2396.txt"),
    "ldap://[2001:db8::7]/c=GB?objectClass?one": parts(
        "ldap", Authority(None, IPv6("2001:db8::7"), None), "/c=GB", "objectClass?one"
    ),
    "mailto:John.Doe@example.com": parts("mailto", path="John.Doe@example.com"),
    "news:comp.infosystems.www.servers.unix": parts(
        "news", path="comp.infosystems.www.servers.unix"
    ),
    "tel:+1-816-555-1212": parts("tel", path="+1-816-555-1212"),
    "telnet://192.0.2.16:80/": parts("telnet", Authority(None, IPv4("192.0.2.16"), 80), "/"),
    "urn:oasis:names:specification:docbook:dtd:xml:4.1.2": parts(
        "urn", path="oasis:names:specification:docbook:dtd:xml:4.1.2"
    ),
    "foo://example.com:8042/over/there?name=ferret#nose": parts(
        "foo", named("example.com", 8042), "/over/there", "name=ferret", "nose"
    ),
    "urn:example:animal:ferret:nose": parts("urn", path="example:animal:ferret:nose"),
}

# Section 5.4: its base, and the references that it resolves
BARE_PATHS = """
    g ./g g/ /g ;x g;x . ./ .. ../ ../g ../.. ../../ ../../g ../../../g ../../../../g /./g /../g
    g. .g g.. ..g ./../g ./g/. g/./h g/../h g;x=1/./y g;x=1/../y
"""
REFERENCES = {path: parts(path=path) for path in BARE_PATHS.split()} | {
    "http://a/b/c/d;p?q": parts("http", named("a"), "/b/c/d;p", "q"),
    "": parts(),
    "g:h": parts("g", path="h"),
    "http:g": parts("http", path="g"),
    "//g": parts(authority=named("g")),
    "?y": parts(query="y"),
    "#s": parts(fragment="s"),
    "g?y": parts(path="g", query="y"),
    "g#s": parts(path="g", fragment="s"),
    "g?y#s": parts(path="g", query="y", fragment="s"),
    "g;x?y#s": parts(path="g;x", query="y", fragment="s"),
    "g?y/./x": parts(path="g", query="y/./x"),
    "g?y/../x": parts(path="g", query="y/../x"),
    "g#s/./x": parts(path="g", fragment="s/./x"),
    "g#s/../x": parts(path="g", fragment="s/../x"),
}


def test_only_the_factored_grammar_passes_the_check():
    uri.document.check()
    with pytest.raises(ConflictError):
        uri.uri_reference.check()


@pytest.mark.parametrize(("text", "value"), (EXAMPLES | REFERENCES).items())
def test_the_examples_of_the_rfc(text, value):
    assert loads(text) == value


@pytest.mark.parametrize(
    ("text", "authority"),
    [
        ("1.2.3.4", Authority(None, IPv4("1.2.3.4"), None)),
        ("1.2.3.4.5", named("1.2.3.4.5")),
        ("1.2.3.256", named("1.2.3.256")),
        ("1.2.3.04", named("1.2.3.04")),
        ("1.2.3.4:5@6.7.8.9:10", Authority("1.2.3.4:5", IPv4("6.7.8.9"), 10)),
        ("[V1f.a:b.c]", Authority(None, IPvFuture("1f", "a:b.c"), None)),
        ("@:", Authority("", RegisteredName(""), None)),
        ("a:0", named("a", 0)),
    ],
)
def test_authorities(text, authority):
    assert loads(f"//{text}").authority == authority


@pytest.mark.parametrize("text", ["a b", "%4", "1:a", "//a:b", "//[::1", "//a@b@c", "##", "é"])
def test_bad_references_are_refused(text):
    with pytest.raises(ParseError):
        loads(text)


def near_ipv4(rng):
    octets = ["0", "9", "10", "99", "100", "199", "200", "249", "250", "255"] * 3
    return ".".join(rng.choices([*octets, "256", "260", "01", ""], k=rng.choice([3, 4, 4, 4, 5])))


def near_ipv6(rng):
    groups = rng.choices(["0", "1", "25", "aB", "db8", "FFFF"] * 6 + ["12345"], k=rng.randint(0, 9))
    if groups and rng.random() < 0.3:
        groups[-1] = near_ipv4(rng)
    if rng.random() < 0.3:
        return ":".join(groups)
    gap = rng.randint(0, len(groups))
    return ":".join(groups[:gap]) + "::" + ":".join(groups[gap:])


def near_reference(rng):
    hosts = [near_ipv4(rng), f"[{near_ipv6(rng)}]", "[v7.a:b]", "a.example", "%41", ""]
    authority = rng.choice(["", "", "@", "u:1@"]) + rng.choice(hosts) + rng.choice(["", ":", ":80"])
    pieces = [
        ["", "http:", "a+1.-:"],
        ["", f"//{authority}", f"//{authority}"],
        ["", "", "/", "/a//b:c@", "/%2f;x", "a/b"],
        ["", "?", "?a=/?"],
        ["", "#", "#f/?"],
    ]
    return "".join(map(rng.choice, pieces))


def mutated(rng, text):
    start = rng.randint(0, len(text))
    new = rng.choice(["", *":/?#[]@%.019afvZ-~!+ é٣\n"])
    return text[:start] + new + text[start + rng.randint(0, 2) :]


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_abnf(seed):
    rng = random.Random(seed)
    texts = [near_reference(rng) for _ in range(100)]
    texts += [uri.uri_reference.sample(rng, size=30) for _ in range(30)]
    texts += [mutated(rng, text) for text in [*texts, *EXAMPLES]]
    values = [expected(text) for text in texts]
    for text, value in zip(texts, values, strict=True):
        assert parts_or_none(text) == value, text
    assert None in values
    kinds = {type(value.authority.host) for value in values if value and value.authority}
    assert kinds == {IPv4, IPv6, IPvFuture, RegisteredName}


@pytest.mark.parametrize(
    ("make", "template", "kind", "judge"),
    [
        (near_ipv4, "//{}", IPv4, ipaddress.IPv4Address),
        (near_ipv6, "//[{}]", IPv6, ipaddress.IPv6Address),
    ],
)
def test_agrees_with_ipaddress(make, template, kind, judge):
    rng = random.Random(0)
    verdicts = set()
    for _ in range(500):
        text = make(rng)
        value = parts_or_none(template.format(text))
        is_address = value is not None and value.authority.host == kind(text)
        try:
            judge(text)
        except ValueError:
            assert not is_address, text
        else:
            assert is_address, text
        verdicts.add(is_address)
    assert verdicts == {True, False}


def test_command_line():
    good = run_example("uri", "//1.2.3.4")
    assert good.returncode == 0
    assert "IPv4(text='1.2.3.4')" in good.stdout
    bad = run_example("uri", "a b")
    assert bad.returncode == 1
    assert bad.stderr.startswith("1:2: unexpected ")
