import gzip
import shutil
import subprocess
from itertools import pairwise, product
from pathlib import Path

import pytest
from dot_parser import Assignment, Chain, Defaults, Graph, Html, NodeId, Subgraph, document, loads

from tests.support import error_of, run_example


def counts(graph):
    """Nodes and edges, as Graphviz counts them."""
    edges, members = [], {}

    def nodes_of(group):
        if not isinstance(group, Subgraph):
            return {node.name for node in group}
        inside = members.setdefault(group.name, set()) if group.name else set()
        for chain in (each for each in group.body if isinstance(each, Chain)):
            groups = [set(nodes_of(each)) for each in chain.groups]
            inside.update(*groups)
            for ends in (ends for pair in pairwise(groups) for ends in product(*pair)):
                key = dict(chain.attributes).get("key", len(edges))
                edges.append((ends if graph.directed else frozenset(ends), graph.strict or key))
        return inside

    return len(nodes_of(Subgraph(None, graph.body))), len(set(edges))


def test_the_tree():
    source = 'strict Graph "a\\"" + "b" { x=1 node [a=b;][c=<<i>>] p:q:n, r -- subgraph s {} }'
    body = [
        Assignment("x", "1"),
        Defaults("node", [("a", "b"), ("c", "<i>")]),
        Chain([[NodeId("p", ["q", "n"]), NodeId("r", [])], Subgraph("s", [])], []),
    ]
    assert loads(source) == [Graph(True, False, 'a"b', body)]
    assert type(loads(source)[0].body[1].attributes[1][1]) is Html
    assert "'--'" in error_of(document, "graph { a -> b }").expected
    assert "if green" in run_example("dot_parser", "build.dot").stdout


def test_graphviz_s_own_samples():
    folders = ["/usr/share/doc/graphviz", "/usr/share/doc/graphviz-doc", "/usr/share/graphviz"]
    paths = {
        p.resolve() for f in folders for name in ("*.gv*", "*.dot*") for p in Path(f).rglob(name)
    }
    if not paths or not shutil.which("gc"):
        pytest.skip("the graphviz and graphviz-doc packages are not installed")
    for path in sorted(paths):
        data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        output = subprocess.run(["gc", "-n", "-e"], input=data, capture_output=True).stdout
        graphs = loads(data.decode("latin-1"))
        wanted = [tuple(map(int, line.split()[:2])) for line in output.splitlines()]
        assert list(map(counts, graphs)) == wanted[: len(graphs)] != [], path.name
