"""TOML: a monadic parser around compiled scalars, against the hand-written parsers."""

import random
import tomllib

import toml_parser
import tomlkit

from .measure import Case


def generate(packages):
    """A lock file, with a value of each kind."""
    rng = random.Random(0)

    def name():
        return "".join(rng.choices("abcdefghijklmnop", k=rng.randint(3, 12)))

    def package():
        files = "".join(
            f'    {{ file = "{name()}.whl", hash = "{rng.getrandbits(128):x}" }},\n'
            for _ in range(rng.randint(1, 3))
        )
        needs = "".join(f"{name()} = '>={rng.randrange(9)}'\n" for _ in range(rng.randint(0, 3)))
        return (
            f'# {name()}\n[[package]]\nname = "{name()}"\n'
            f"optional = {rng.choice(['true', 'false'])}"
            f"\nsize = {rng.randrange(10**6)}\nscore = {rng.random():.3f}\n"
            f"released = 20{rng.randint(10, 25)}-0{rng.randint(1, 9)}-15T07:32:00\n"
            f"ports = {rng.sample(range(9000), 3)}\nfiles = [\n{files}]\n\n"
            f"[package.needs]\n{needs}\n"
        )

    return "".join(package() for _ in range(packages))


def cases(texts):
    parsers = {
        "monadic": toml_parser.loads,
        "tomllib": tomllib.loads,
        "tomlkit": lambda source: tomlkit.parse(source).unwrap(),
    }
    for name, text in (
        texts or {"generated TOML": generate(1000), "small TOML": generate(6)}
    ).items():
        yield Case(name, text, parsers)
