"""Parsers as data, in the form of tests/oracle, with random ones for property tests."""

import random
from functools import reduce

from hypothesis import strategies as st

import parsec_cps
from parsec_cps.language import Language

BINARY = {"or": "__or__", "then": "__rshift__", "skip": "__lshift__"}
FUNCTIONS = {"try": "try_", "look_ahead": "look_ahead", "not_followed_by": "not_followed_by"}
LISTS = ["sep_by", "sep_by1", "sep_end_by", "sep_end_by1", "end_by", "end_by1"]
REGEXES = ["a+", "b*", "(a|ab)(c)?", "[ab]c", "(?i)A", "a(?=b)", r"\bb", "(?!a)", r"(.)\1", "c*$"]
LANGUAGE = Language(line_comment="cc", block_comment=("cb", "b"), name_start="a", name_rest="b")


def build(term, layer=parsec_cps, calls=None, encode=lambda text: text, rule=None):
    """The parser for a term. Its callbacks log themselves in `calls`."""

    def go(part):
        return build(part, layer, calls, encode, rule)

    def logged(tag, value):
        if calls is not None:
            calls.append((tag, repr(value)))
        return [tag, value]

    def picky(tag, value):
        result = logged(tag, value)
        if "b" in repr(value).replace("b'", "'"):
            raise ValueError(f"no b for {tag}")
        return result

    match term:
        case ["char" | "string" | "strings" | "one_of" | "none_of" | "regex" as name, *texts]:
            return getattr(layer, name)(*map(encode, texts))
        case ["pure" | "fail" as name, value]:
            return getattr(layer, name)(value)
        case ["increment"]:
            return layer.modify_state(lambda n: n + 1)
        case ["satisfy" | "take_while1" as name, chars]:
            return getattr(layer, name)(encode(chars).__contains__, chars)
        case ["take_while", chars]:
            return layer.take_while(encode(chars).__contains__)
        case ["take", count]:
            return layer.take(count)
        case ["primitive", way, steps]:  # which need not consume just where it moves

            def function(state, *then):
                logged("primitive", state.offset)
                hints = state.expecting("primitive")
                after = state.advance(len(state.peek(steps)))
                return then[way](hints) if way % 2 else then[way](way, after, hints)

            return layer.primitive(function)
        case ["token", kind, text]:
            return getattr(LANGUAGE, kind)(text) if text else getattr(LANGUAGE, kind)
        case ["trimmed", p]:
            return LANGUAGE.spanned(go(p))
        case ["self"]:
            return rule
        case [name]:
            return getattr(layer, name)
        case ["fix", body]:
            return layer.fix(lambda inner: build(body, layer, calls, encode, inner))
        case [name, *parts] if name in BINARY:
            return reduce(lambda p, q: getattr(p, BINARY[name])(q), map(go, parts))
        case [name, p] if name in FUNCTIONS:
            return getattr(layer, FUNCTIONS[name])(go(p))
        case ["seq" | "choice" | "permutation" as name, *parts]:
            return getattr(layer, name)(*map(go, parts))
        case ["bind", p, q, r]:
            q, r = go(q), go(r)
            return go(p).bind(lambda value: q if value == "a" else r)
        case ["do", *parts]:
            parsers = list(map(go, parts))

            def block():
                values = []
                for part, parser in zip(parts, parsers, strict=True):
                    # Some are built once, and some on each run.
                    values.append((yield from parser if len(str(part)) % 2 else go(part)))
                return logged("do", values)

            return layer.do(block)
        case ["chainl1" | "chainr1" as name, p, op]:
            combine = go(op).map(lambda o: lambda a, b: logged("op", [a, o, b])[1])
            return getattr(go(p), name)(combine)
        case ["map", p, tag]:
            return go(p).map(lambda value: logged(tag, value))
        case ["starmap", p, q, tag]:
            return layer.seq(go(p), go(q)).starmap(lambda *values: logged(tag, values))
        case ["convert", p, tag]:
            return go(p).convert(lambda value: picky(tag, value))
        case ["greedy", p] if layer is parsec_cps:
            return go(p)
        case [name, p, *arguments]:
            given = [go(x) if isinstance(x, list) else x for x in arguments]
            return getattr(go(p), name)(*given)


def word(rng, shortest, longest, alphabet="abc"):
    return "".join(rng.choices(alphabet, k=rng.randint(shortest, longest)))


def random_term(rng, depth, alphabet="abc", monadic=True, in_rule=False):
    def sub():
        return random_term(rng, depth - rng.choice([1, 1, 2]), alphabet, monadic, in_rule)

    def text(shortest, longest):
        return word(rng, shortest, longest, alphabet)

    if depth <= 0:
        leaves = [["char", text(1, 1)]] * 8 + [["string", text(0, 3)], ["string", text(2, 2)]]
        leaves += [["one_of", text(1, 2)], ["none_of", text(2, 3)], ["one_of", text(2, 2)]]
        leaves += [["strings", text(1, 2), text(2, 3)], ["strings", text(0, 2), text(1, 3)]]
        leaves += [rng.choice([["any_char"], ["eof"], ["pure", "v"], ["fail", "no"]])] * 2
        if monadic:
            leaves += [["regex", rng.choice(REGEXES)]] * 3
            leaves += [rng.choice([["get_state"], ["increment"]])]
        if monadic == "all":
            others = [[name, text(1, 2)] for name in ("satisfy", "take_while", "take_while1")]
            others += [["take", rng.randint(0, 2)], ["position"]]
            others += [["primitive", rng.randint(0, 3), rng.randint(0, 1)]] * 2
            leaves += rng.sample(others, 4)
            if " " in alphabet:
                tokens = [
                    ["symbol", text(1, 2)],
                    ["keyword", "a"],
                    ["identifier", ""],
                    ["blanks", ""],
                ]
                leaves += [["token", *each] for each in tokens] * 4
        return rng.choice(leaves + [["self"]] * 4 * in_rule)
    names = ["or", "then", "skip", "seq"] * 4 + ["many", "optional", "map", "text"] * 2
    names += ["many1", "skip_many", "count", "repeat", "label", "context", "convert", "result"]
    names += ["escaped", "between", "fix", "fix", "starmap", "spanned", "chainl1", "chainr1"]
    names += rng.sample(LISTS, 3)
    names += [*FUNCTIONS, "try", "bind", "do", "many_till"] if monadic else ["greedy"] * 3
    names += ["table", "wide", "recover", "permutation", "trimmed", "do"] * (monadic == "all")
    match name := rng.choice(names):
        case "table":
            term = sub()
            for _ in range(rng.randint(3, 5)):
                sign = random_term(rng, rng.choice([0, 0, 1]), alphabet, monadic)
                term = [rng.choice(["chainl1", "chainr1"]), term, sign]
            return term
        case "wide":
            words = [["try", ["string", text(2, 4)]] for _ in range(rng.choice([23, 24, 25, 40]))]
            options = [["result", each, str(n)] for n, each in enumerate(words)]
            for _ in range(rng.choice([0, 2, 12])):
                options.insert(rng.randint(0, len(options)), random_term(rng, 1, alphabet, monadic))
            return ["choice", *options]
        case "recover":
            return [name, sub(), sub(), "recovered"]
        case "permutation":
            return [name, sub(), sub()]
        case "or" | "then" | "skip" | "seq" | "do":
            return [name, *(sub() for _ in range(rng.choice([2, 2, 3])))]
        case "between" | "bind":
            return [name, sub(), sub(), sub()]
        case "label" | "context" | "map" | "convert" | "result":
            return [name, sub(), rng.choice(["x", "y", "z", ""])]
        case "escaped":
            options = [["one_of", text(1, 2)], ["map", sub(), "x"], ["char", text(1, 1)]]
            return [rng.choice(["many", "many1"]), ["or", *rng.sample(options, rng.randint(2, 3))]]
        case "starmap":
            return [name, sub(), sub(), "s"]
        case "count":
            return [name, sub(), rng.randint(0, 3)]
        case "repeat":
            return [name, sub(), *rng.choice([(0, 1), (0, 2), (1, 3), (2, None), (2, 3)])]
        case "fix":
            inner = [random_term(rng, depth - 2, alphabet, monadic, True) for _ in range(2)]
            body = ["or", ["seq", random_term(rng, 0, alphabet, monadic), inner[0]], inner[1]]
            return [name, body]
        case _ if name in [*LISTS, "chainl1", "chainr1", "many_till"]:
            return [name, sub(), sub()]
    return [name, sub()]


# Drawn from a seed, as Hypothesis's own trees are mostly too small to be of interest.
rngs = st.integers(0, 2**48).map(random.Random)
terms = rngs.map(lambda rng: random_term(rng, rng.randint(0, 3)))
inputs = st.text("abc", max_size=6)
