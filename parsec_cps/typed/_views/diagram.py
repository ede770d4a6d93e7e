"""A grammar as one SVG of railroad diagrams, a rule under each name."""

from html import escape
from typing import Any

from ..._diagnostics.render import printable
from ..._tree.forms import Node
from .ebnf import times
from .shapes import Shape, rules_of

_TITLE_HEIGHT, _ROW_WIDTH = 24, 760
_STYLE = """
path { stroke: #333; stroke-width: 2; fill: none }
rect { stroke: #333; stroke-width: 2; fill: #fff }
.terminal rect { fill: #e3f2e1 }
rect.group-box { stroke: #888; stroke-dasharray: 6 4; fill: none }
rect.page { stroke: none }
text { font: 14px monospace; text-anchor: middle; white-space: pre }
text.comment { font-size: 12px; font-style: italic }
text.rule { font-weight: bold; text-anchor: start }
"""


def diagram(root: Node) -> str:
    try:
        import railroad
    except ImportError:
        raise ImportError(
            "diagram() needs the railroad-diagrams package: pip install railroad-diagrams"
        ) from None
    pieces: list[str] = []
    width = height = 0.0
    for name, body in rules_of(root):
        drawing = railroad.Diagram(_item(railroad, body), type="simple").format(12)
        pieces.append(f'<text class="rule" x="12" y="{height + 22}">{escape(name)}</text>')
        pieces.append(f'<g transform="translate(0 {height + _TITLE_HEIGHT})">')
        drawing.writeSvg(pieces.append)
        pieces.append("</g>\n")
        width = max(width, float(drawing.attrs["width"]), 24 + 9 * len(name))
        height += _TITLE_HEIGHT + float(drawing.attrs["height"])
    content = "".join(pieces).replace("]]>", "]]&gt;")  # which XML forbids, and railroad leaves
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}">\n<style>{_STYLE}</style>\n'
        f'<rect class="page" width="100%" height="100%"/>\n{content}</svg>\n'
    )


def _item(railroad: Any, shape: Shape) -> Any:
    """The depth of a shape is bounded, and so is this recursion."""
    parts = [_item(railroad, part) for part in shape.parts]
    match shape.kind:
        case "terminal":
            return railroad.Terminal(printable(shape.text))
        case "name":
            return railroad.NonTerminal(shape.text)
        case "alt":
            return railroad.Choice(0, *parts) if parts else railroad.Comment("no match")
        case "seq":
            return _in_rows(railroad, parts) if parts else railroad.Skip()
        case "ahead":
            return railroad.Group(parts[0], "look ahead")
    if (shape.least, shape.most) == (0, 1):
        return railroad.Optional(parts[0])
    if len(times(shape)) > 1:
        parts.append(railroad.Comment(times(shape)))
    return (railroad.OneOrMore if shape.least else railroad.ZeroOrMore)(*parts)


def _in_rows(railroad: Any, parts: list[Any]) -> Any:
    rows: list[list[Any]] = [[]]
    for part in parts:
        if rows[-1] and sum(each.width + 20 for each in rows[-1]) + part.width > _ROW_WIDTH:
            rows.append([])
        rows[-1].append(part)
    lines = [railroad.Sequence(*row) for row in rows]
    return railroad.Stack(*lines) if len(lines) > 1 else lines[0]
