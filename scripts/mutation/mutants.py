"""The faults that can be put into a function, and putting one in."""

import ast
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from types import CodeType

COMPARISONS = {
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
}
OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.FloorDiv, ast.FloorDiv: ast.Mult, ast.Div: ast.Mult}
OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any", "round": "int", "reversed": "iter"}


@dataclass(frozen=True)
class Mutant:
    file: Path
    owners: tuple[ast.ClassDef | ast.FunctionDef, ...]  # a function, or a class and its method
    lines: range  # a test that runs none of these cannot notice it
    old: ast.AST
    new: ast.AST
    name: str  # holds no line number, so that it outlives an edit elsewhere in the file

    def apply(self) -> None:
        """For good, so call it in a child process. The function keeps its identity, and with it its registrations."""
        for parent in list(ast.walk(self.owners[-1])):
            for field, value in ast.iter_fields(parent):
                if value is self.old:
                    setattr(parent, field, self.new)
                elif isinstance(value, list):
                    value[:] = [self.new if each is self.old else each for each in value]
        code = compile(ast.fix_missing_locations(ast.Module([self.owners[0]], [])), str(self.file.resolve()), "exec")
        for owner in self.owners:
            code = next(c for c in code.co_consts if isinstance(c, CodeType) and c.co_name == owner.name)
        module = sys.modules[".".join(self.file.with_suffix("").parts)]
        function = reduce(getattr, (owner.name for owner in self.owners), module)
        for wrapped in ("fget", "func", "__func__", "__wrapped__"):
            function = getattr(function, wrapped, function)
        function.__code__ = code


def mutants_of(file: Path) -> Iterator[Mutant]:
    for top in ast.parse(file.read_text(encoding="utf-8")).body:
        functions = [(top, each) for each in top.body] if isinstance(top, ast.ClassDef) else [(top,)]
        for owners in (owners for owners in functions if isinstance(owners[-1], ast.FunctionDef)):
            seen = Counter[str]()
            for node, statement in (found for each in owners[-1].body for found in _nodes(each, each)):
                span = node if hasattr(statement, "body") else statement
                lines = range(min(span.lineno, statement.lineno), span.end_lineno + 1)
                for new in _faults(node):
                    name = f"{file} {'.'.join(o.name for o in owners)}: {ast.unparse(node)}  ->  {ast.unparse(new)}"
                    seen[name] += 1
                    name += f"  ({seen[name]})" if seen[name] > 1 else ""
                    yield Mutant(file, owners, lines, node, ast.copy_location(new, node), name)


def _nodes(node: ast.AST, statement: ast.stmt) -> Iterator[tuple[ast.AST, ast.stmt]]:
    statement = node if isinstance(node, ast.stmt) else statement
    if isinstance(node, ast.expr | ast.stmt):
        yield node, statement
    for child in ast.iter_child_nodes(node):
        is_type = child in (getattr(node, "annotation", None), getattr(node, "returns", None))
        if not is_type and not (isinstance(child, ast.keyword) and child.arg == "strict"):  # zip's, an assertion
            yield from _nodes(child, statement)


def _faults(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.Compare(left, operators, rights):
            for index, operator in enumerate(operators):
                for other in COMPARISONS[type(operator)]:
                    yield ast.Compare(left, [*operators[:index], other(), *operators[index + 1 :]], rights)
        case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
            yield ast.BinOp(left, OPERATORS[type(operator)](), right)
        case ast.AugAssign(target, operator, value):
            yield ast.Assign([target], value, lineno=node.lineno)
            yield ast.Pass()
        case ast.BoolOp(operator, values):  # each condition is left out in turn
            for index in range(len(values)):
                rest = [*values[:index], *values[index + 1 :]]
                yield ast.BoolOp(operator, rest) if len(rest) > 1 else rest[0]
        case ast.UnaryOp(ast.Not() | ast.USub(), operand):
            yield operand
        case ast.IfExp(_, body, otherwise):
            yield from (body, otherwise)
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield ast.Constant(value + 1)
        case ast.Call(ast.Name("min" | "max"), [_, _, *_] as arguments, []):  # a cap or a floor is forgotten
            yield from (each for each in arguments if not isinstance(each, ast.Starred))
        case ast.Call(ast.Name(name), arguments, keywords) if name in OPPOSITES:
            yield ast.Call(ast.Name(OPPOSITES[name], ast.Load()), arguments, keywords)
        case ast.Continue():
            yield ast.Break()
        case ast.Expr(ast.Call()) | ast.Raise() | ast.Assign([ast.Subscript() | ast.Attribute()]):
            yield ast.Pass()
        case ast.Expr(ast.Yield() | ast.YieldFrom()):
            yield ast.Expr(ast.YieldFrom(ast.Tuple([], ast.Load())))
