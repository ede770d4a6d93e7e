"""Random grammars, and their languages by brute force."""

from itertools import product

from parsec_cps import typed
from tests.terms import build, random_term, word


def is_ll1(grammar):
    try:
        grammar.check()
    except typed.ConflictError:
        return False
    return True


def checked_grammar(rng, alphabet="abcd", without=(), **options):
    """A term and its grammar. Large ones are seldom LL(1), so it grows from parts that are."""
    best = None
    for _ in range(25):
        term = random_term(rng, rng.randint(1, 4), alphabet, monadic=False)
        if best and rng.random() < 0.7:
            term = graft(rng, term, best[0])
        if any(f"['{name}'" in str(term) for name in without) or len(str(term)) > 1500:
            continue
        if best is None or len(str(term)) > len(str(best[0])):
            grammar = build(term, typed, **options)
            best = (term, grammar) if is_ll1(grammar) else best
    return best or (["eof"], typed.eof)


def graft(rng, term, branch):
    places = [index for index, part in enumerate(term) if isinstance(part, list)]
    if not places:
        return branch
    place = rng.choice(places)
    return [*term[:place], graft(rng, term[place], branch), *term[place + 1 :]]


def near_sentences(rng, run, alphabet, count):
    """Inputs that get far into a grammar: each extends or mutates the furthest so far."""
    best = ""
    for _ in range(count):
        cut = len(best) if rng.random() < 0.8 else rng.randint(0, len(best))
        text = best[:cut] + word(rng, 0, 3, alphabet)
        yield text
        result = run(text)
        best = text[: result.error.offset if hasattr(result, "error") else result.offset][:14]


def all_words(alphabet, longest):
    return ["".join(each) for n in range(longest + 1) for each in product(alphabet, repeat=n)]


def language(term, alphabet, longest, rule=frozenset()):
    """The sentences of a term, up to a length."""

    def of(part):
        return language(part, alphabet, longest, rule)

    def concat(*sets):
        result = {""}
        for each in sets:
            result = {a + b for a in result for b in each if len(a + b) <= longest}
        return result

    def star(items):
        result = {""}
        while (more := result | concat(result, items)) != result:
            result = more
        return result

    match term:
        case ["char" | "string" | "strings", *texts]:
            return {text for text in texts if len(text) <= longest}
        case ["one_of", chars]:
            return set(chars)
        case ["none_of", chars]:
            return set(alphabet) - set(chars)
        case ["any_char"]:
            return set(alphabet)
        case ["pure" | "fail" as name, _]:
            return {""} if name == "pure" else set()
        case ["self"]:
            return set(rule)
        case ["fix", body]:
            result = set()
            while (more := language(body, alphabet, longest, result)) != result:
                result = more
            return result
        case ["or", *parts]:
            return set().union(*map(of, parts))
        case ["then" | "skip" | "seq", *parts] | ["starmap", *parts, _]:
            return concat(*map(of, parts))
        case ["between", p, left, right]:
            return concat(of(left), of(p), of(right))
        case ["optional", p]:
            return of(p) | {""}
        case ["many" | "skip_many" | "many1" as name, p]:
            return concat(star(of(p)), of(p) if name == "many1" else {""})
        case ["count", p, n]:
            return concat(*[of(p)] * n)
        case ["repeat", p, least, most]:
            rest = [star(of(p))] if most is None else [of(p) | {""}] * (most - least)
            return concat(*[of(p)] * least, *rest)
        case [name, p, s] if name.startswith("end_by"):
            return of(["many1" if name.endswith("1") else "many", ["seq", p, s]])
        case [name, p, s] if name.startswith(("sep_", "chain")):
            last = of(s) | {""} if "end" in name else {""}
            some = concat(of(p), star(concat(of(s), of(p))), last)
            return some if name.endswith("1") else some | {""}
    return of(term[1])
