"""DOT. Each parser builds its own tree, and gives the graph's edges from it."""

import random
from itertools import pairwise

import dot_parser
import lark
import pydot
from dot_parser import Assignment, Chain, Defaults, Graph, Html, NodeId, Subgraph

from .measure import Case

GRAMMAR = r"""
    start: graph*
    graph: [STRICT] (GRAPH | DIGRAPH) [name] body
    body: "{" (statement ";"?)* "}"
    ?statement: name "=" name -> assignment | (GRAPH | NODE | EDGE) attributes -> defaults | chain
    chain: group (("->" | "--") group)* [attributes]
    ?group: node ("," node)* -> nodes | subgraph
    subgraph: ["subgraph"i [name]] body
    node: name (":" name)~0..2
    attributes: ("[" (name "=" name ("," | ";")?)* "]")+
    name: WORD -> plain | NUMERAL -> plain | STRING ("+" STRING)* -> quoted | HTML -> html
    STRICT: "strict"i
    GRAPH: "graph"i
    DIGRAPH: "digraph"i
    NODE: "node"i
    EDGE: "edge"i
    WORD: /[A-Za-z_\x80-\uffff][A-Za-z_0-9\x80-\uffff]*/
    NUMERAL: /-?(\.[0-9]+|[0-9]+(\.[0-9]*)?)/
    STRING: /"[^"\\]*(\\.[^"\\]*)*"/s
    HTML: /<([^<>]|<[^<>]*>)*>/
    %ignore /[ \t\r\n]+|(\/\/|#)[^\n]*|\/\*.*?\*\//s
"""


@lark.v_args(inline=True)
class Tree(lark.Transformer):
    assignment, subgraph, plain = Assignment, Subgraph, str

    def start(self, *items):
        return list(items)

    body = nodes = start

    def graph(self, strict, kind, name, body):
        return Graph(bool(strict), kind.type == "DIGRAPH", name, body)

    def defaults(self, target, attributes):
        return Defaults(target.lower(), attributes)

    def chain(self, *parts):
        return Chain(list(parts[:-1]), parts[-1] or [])

    def node(self, name, *port):
        return NodeId(name, list(port))

    def attributes(self, *names):
        return list(zip(names[::2], names[1::2], strict=True))

    def quoted(self, *parts):
        return "".join(map(dot_parser.unquote, parts))

    def html(self, text):
        return Html(text[1:-1])


def edges_of(graphs):
    chains = (each.groups for each in graphs[0].body if isinstance(each, Chain))
    return sorted((a[0].name, b[0].name) for groups in chains for a, b in pairwise(groups))


def with_pydot(source):
    (graph,) = pydot.graph_from_dot_data(source)
    return sorted((edge.get_source(), edge.get_destination()) for edge in graph.get_edges())


def generate(nodes):
    rng = random.Random(0)
    lines = ["digraph calls {", "  rankdir = LR;", "  node [shape=box, fontsize=10];"]
    for n in range(nodes):
        lines.append(f'  f{n} [label="function {n}", width={rng.random():.2f}];  // {n}')
        for _ in range(2):
            weight = f" [weight={rng.randint(1, 9)}]" * rng.randint(0, 1)
            lines.append(f"  f{n} -> f{rng.randrange(nodes)}{weight};")
    return "\n".join([*lines, "}"])


def cases(texts):
    with_lark = lark.Lark(GRAMMAR, parser="lalr", lexer="basic", transformer=Tree()).parse
    parsers = {
        "typed": lambda source: edges_of(dot_parser.loads(source)),
        "lark": lambda source: edges_of(with_lark(source)),
        "pydot": with_pydot,
    }
    for name, text in (texts or {"generated DOT": generate(1500)}).items():
        if with_lark(text) != dot_parser.loads(text):
            raise SystemExit(f"{name}: lark gives a different tree")
        yield Case(name, text, parsers)
