"""Stage 6: print. It decides nothing, and can show the instructions after any stage."""

from __future__ import annotations

from .instructions import Block, Branch, Leave, Statement, While

_INDENT = "    "


class Line:
    def __init__(self, text: str, read_so_far: str | None = None) -> None:
        self.text = text
        self.read_so_far = read_so_far  # see `Statement`


def lines_of(block: Block, indent: str = "") -> list[Line]:
    lines: list[Line] = []
    _print(block, indent, lines)
    return lines


def text_of(lines: list[Line]) -> str:
    return "".join([f"{line.text}\n" for line in lines])


def _print(block: Block, indent: str, lines: list[Line]) -> None:
    if not block:
        lines.append(Line(f"{indent}pass"))
    for instruction in block:
        match instruction:
            case Statement() if instruction.handler:
                lines.append(Line(f"{indent}try:"))
                lines.append(Line(indent + _INDENT + instruction.code, instruction.read_so_far))
                _print_under(f"except {instruction.catches}", instruction.handler, indent, lines)
            case Statement():
                lines.append(Line(indent + instruction.code, instruction.read_so_far))
            case Leave():
                lines.append(Line(indent + instruction.code))
            case Branch():
                for index, arm in enumerate(instruction.arms):
                    _print_under(
                        f"{'elif' if index else 'if'} {arm.test}", arm.block, indent, lines
                    )
                if instruction.otherwise:
                    _print_under("else", instruction.otherwise, indent, lines)
            case While():
                _print_under(f"while {instruction.condition}", instruction.body, indent, lines)
            case _:
                lines.append(Line(f"{indent}{instruction}"))


def _print_under(header: str, block: Block, indent: str, lines: list[Line]) -> None:
    lines.append(Line(f"{indent}{header}:"))
    _print(block, indent + _INDENT, lines)
