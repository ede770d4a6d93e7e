"""A syntax tree as Lua again."""

import math

import lua_syntax as lua


def block(statements):
    # Without the semicolon, a statement that starts with ( would continue the one before.
    return "".join(f"{show(each)};\n" for each in statements)


def listed(nodes):
    return ", ".join(map(show, nodes))


def function(node):
    return f"({', '.join(node.parameters)})\n{block(node.body)}end"


def show(node):
    match node:
        case lua.Nil():
            return "nil"
        case lua.Boolean(value):
            return str(value).lower()
        case lua.Integer(value):
            return str(value) if value >= 0 else hex(value % 2**64)
        case lua.Float(value):
            return "1e999" if math.isinf(value) else repr(value)
        case lua.String(value):
            plain = (chr(c) if 32 <= c < 127 and c not in b'"\\' else f"\\{c:03}" for c in value)
            return f'"{"".join(plain)}"'
        case lua.Vararg():
            return "..."
        case lua.Name(name) | lua.LocalName(name, None):
            return name
        case lua.LocalName(name, attribute):
            return f"{name} <{attribute}>"
        case lua.Index(table, key):
            return f"{show(table)}[{show(key)}]"
        case lua.Member(table, name):
            return f"{show(table)}.{name}"
        case lua.Call(callee, arguments):
            return f"{show(callee)}({listed(arguments)})"
        case lua.MethodCall(receiver, method, arguments):
            return f"{show(receiver)}:{method}({listed(arguments)})"
        case lua.Parenthesized(inner):
            return f"({show(inner)})"
        # Each operation gets parentheses, so that luac sees the tree's grouping and not its own.
        case lua.Unary(sign, operand):
            return f"({sign} {show(operand)})"
        case lua.Binary(sign, left, right):
            return f"({show(left)} {sign} {show(right)})"
        case lua.Function():
            return f"function{function(node)}"
        case lua.NamedField(name, value):
            return f"{name} = {show(value)}"
        case lua.KeyedField(key, value):
            return f"[{show(key)}] = {show(value)}"
        case lua.Table(fields):
            return f"{{{listed(fields)}}}"
        case lua.Assign(targets, values):
            return f"{listed(targets)} = {listed(values)}"
        case lua.Local(names, values):
            return f"local {listed(names)}" + (f" = {listed(values)}" if values else "")
        case lua.LocalFunction(name, definition):
            return f"local function {name}{function(definition)}"
        case lua.FunctionStatement(path, method, definition):
            name = ".".join(path) + (f":{method}" if method else "")
            return f"function {name}{function(definition)}"
        case lua.Do(body):
            return f"do\n{block(body)}end"
        case lua.While(condition, body):
            return f"while {show(condition)} do\n{block(body)}end"
        case lua.Repeat(body, condition):
            return f"repeat\n{block(body)}until {show(condition)}"
        case lua.Branch(condition, body):
            return f"if {show(condition)} then\n{block(body)}"
        case lua.If(branches, otherwise):
            last = "" if otherwise is None else f"else\n{block(otherwise)}"
            return f"{'else'.join(map(show, branches))}{last}end"
        case lua.NumericFor(name, start, limit, step, body):
            bounds = [start, limit] if step is None else [start, limit, step]
            return f"for {name} = {listed(bounds)} do\n{block(body)}end"
        case lua.GenericFor(names, values, body):
            return f"for {', '.join(names)} in {listed(values)} do\n{block(body)}end"
        case lua.Label(name):
            return f"::{name}::"
        case lua.Goto(label):
            return f"goto {label}"
        case lua.Break():
            return "break"
        case lua.Return(values):
            return f"return {listed(values)}"
    raise TypeError(f"{node!r} is not a node")
