"""Lua 5.4 for lark's LALR, with the example's tokens, callbacks and trees."""

import lark
import lua_syntax as lua
from lua_monadic import NUMERAL, SHORT_STRING
from lua_values import attribute, call_or_assignment, long_string, numeral, short_string

# The one conflict is Lua's own, a ( that could start a statement. Lark shifts, as Lua does.
GRAMMAR = r"""
    block: (statement | ";")* [returning]
    returning: "return" [values] ";"?
    ?statement: prefix ("," prefix)* ["=" values] -> simple
        | "local" local_name ("," local_name)* ["=" values] -> local
        | "local" "function" NAME function -> local_function
        | "function" path [":" NAME] function -> function_statement
        | "if" branch ("elseif" branch)* ["else" block] "end" -> conditional
        | "for" NAME "=" value "," value ["," value] "do" block "end" -> numeric_for
        | "for" names "in" values "do" block "end" -> generic_for
        | "while" value "do" block "end" -> while_loop
        | "repeat" block "until" value -> repeat
        | "do" block "end" -> do
        | "break" -> leave
        | "goto" NAME -> goto
        | "::" NAME "::" -> label
    branch: value "then" block
    local_name: NAME ["<" NAME ">"]
    path: NAME ("." NAME)*
    names: NAME ("," NAME)*
    function: "(" [parameters] ")" block "end"
    parameters: NAME ("," NAME)* ("," DOTS)? | DOTS
    values: value ("," value)*

    !?value: conjunction | value "or" conjunction -> binary
    !?conjunction: comparison | conjunction "and" comparison -> binary
    !?comparison: union | comparison ("<" | ">" | "<=" | ">=" | "~=" | "==") union -> binary
    !?union: difference | union "|" difference -> binary
    !?difference: meet | difference "~" meet -> binary
    !?meet: shift | meet "&" shift -> binary
    !?shift: joined | shift ("<<" | ">>") joined -> binary
    !?joined: sum | sum ".." joined -> binary
    !?sum: product | sum ("+" | "-") product -> binary
    !?product: factor | product ("*" | "/" | "//" | "%") factor -> binary
    !?factor: operand | operand "^" factor -> binary | ("not" | "#" | "-" | "~") factor -> unary
    ?operand: prefix | string | table | "function" function
        | NUMERAL -> number | "nil" -> nil | "true" -> true | "false" -> false | DOTS -> vararg
    ?prefix: NAME -> name
        | "(" value ")" -> parenthesized
        | prefix "." NAME -> member
        | prefix "[" value "]" -> index
        | prefix arguments -> call
        | prefix ":" NAME arguments -> method_call
    arguments: "(" (value ("," value)*)? ")" | string | table
    string: SHORT_STRING -> short | LONG_STRING -> long
    table: "{" (field (("," | ";") field)* ("," | ";")?)? "}"
    ?field: value | NAME "=" value -> named_field | "[" value "]" "=" value -> keyed_field

    DOTS: "..."
    NAME: /[A-Za-z_][A-Za-z_0-9]*/
    LONG_STRING: /\[(?P<level>=*)\[[\s\S]*?\](?P=level)\]/
    %ignore /(?:[ \t-\r]+|--\[(?P<depth>=*)\[[\s\S]*?\](?P=depth)\]|--(?!\[=*\[)[^\r\n]*)+/
"""
GRAMMAR += f"    NUMERAL: /{NUMERAL}/\n    SHORT_STRING: /{SHORT_STRING}/\n"
NIL, TRUE, FALSE = lua.Nil(), lua.Boolean(True), lua.Boolean(False)


class Tree(lark.Transformer):
    """Each callback takes the list of children, which is faster than `v_args`."""

    values = arguments = list

    def names(self, tokens):
        return [token.value for token in tokens]

    path = parameters = names

    def block(self, parts):
        return parts if parts[-1] is not None else parts[:-1]

    def returning(self, parts):
        return lua.Return(parts[0] or [])

    def simple(self, parts):
        return call_or_assignment((parts[:-1], parts[-1]))

    def local(self, parts):
        return lua.Local(parts[:-1], parts[-1] or [])

    def local_name(self, parts):
        return lua.LocalName(parts[0].value, parts[1] and attribute(parts[1].value))

    def local_function(self, parts):
        return lua.LocalFunction(parts[0].value, parts[1])

    def function_statement(self, parts):
        return lua.FunctionStatement(parts[0], parts[1] and parts[1].value, parts[2])

    def function(self, parts):
        return lua.Function(parts[0] or [], parts[1])

    def conditional(self, parts):
        return lua.If(parts[:-1], parts[-1])

    def branch(self, parts):
        return lua.Branch(*parts)

    def numeric_for(self, parts):
        return lua.NumericFor(parts[0].value, *parts[1:])

    def generic_for(self, parts):
        return lua.GenericFor(*parts)

    def while_loop(self, parts):
        return lua.While(*parts)

    def repeat(self, parts):
        return lua.Repeat(*parts)

    def do(self, parts):
        return lua.Do(*parts)

    def leave(self, _):
        return lua.Break()

    def goto(self, parts):
        return lua.Goto(parts[0].value)

    def label(self, parts):
        return lua.Label(parts[0].value)

    def binary(self, parts):
        return lua.Binary(parts[1].value, parts[0], parts[2])

    def unary(self, parts):
        return lua.Unary(parts[0].value, parts[1])

    def number(self, parts):
        return numeral(parts[0].value)

    def short(self, parts):
        return short_string(parts[0].value)

    def long(self, parts):
        return long_string(parts[0].value)

    def nil(self, _):
        return NIL

    def true(self, _):
        return TRUE

    def false(self, _):
        return FALSE

    def vararg(self, _):
        return lua.Vararg()

    def name(self, parts):
        return lua.Name(parts[0].value)

    def parenthesized(self, parts):
        return lua.Parenthesized(*parts)

    def member(self, parts):
        return lua.Member(parts[0], parts[1].value)

    def index(self, parts):
        return lua.Index(*parts)

    def call(self, parts):
        return lua.Call(*parts)

    def method_call(self, parts):
        return lua.MethodCall(parts[0], parts[1].value, parts[2])

    def table(self, parts):
        return lua.Table(parts)

    def named_field(self, parts):
        return lua.NamedField(parts[0].value, parts[1])

    def keyed_field(self, parts):
        return lua.KeyedField(*parts)


def build():
    parser = lark.Lark(GRAMMAR, start="block", parser="lalr", lexer="basic", transformer=Tree())

    def loads(text):
        text = text.removeprefix("\ufeff")
        return parser.parse(text.partition("\n")[2] if text.startswith("#") else text)

    return loads
