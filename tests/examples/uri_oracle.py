"""The parts of a URI reference, as the `abnf` package finds them."""

import abnf
from abnf.grammars import rfc3986
from uri import Authority, IPv4, IPv6, IPvFuture, Reference, RegisteredName

RULE = rfc3986.Rule("URI-reference")


def find(node, *names):
    """The first node with one of these names, or None."""
    if node.name in names:
        return node
    for child in node.children:
        if (found := find(child, *names)) is not None:
            return found
    return None


def text_of(node, *names):
    found = find(node, *names)
    return None if found is None else found.value


def host_of(tree):
    node = find(tree, "IPv4address", "IPv6address", "IPvFuture", "reg-name")
    if node.name == "IPvFuture":
        return IPvFuture(*node.value[1:].split(".", 1))
    kinds = {"IPv4address": IPv4, "IPv6address": IPv6, "reg-name": RegisteredName}
    return kinds[node.name](node.value)


def parts_of(tree):
    authority = None
    if (node := find(tree, "authority")) is not None:
        port = text_of(node, "port")
        authority = Authority(text_of(node, "userinfo"), host_of(node), int(port) if port else None)
    path = text_of(
        tree, "path-abempty", "path-absolute", "path-noscheme", "path-rootless", "path-empty"
    )
    return Reference(
        text_of(tree, "scheme"), authority, path, text_of(tree, "query"), text_of(tree, "fragment")
    )


def expected(text):
    """The parts, or None if the text is no URI reference."""
    try:
        return parts_of(RULE.parse_all(text))
    except abnf.ParseError:
        return None
