"""Read text such as ``hours * weeks < 1000``, and give each column the dtype that its use needs.

Left to NumPy, small integers overflow, and the text "01" differs from the number 1.
"""

import ast
import re
from contextlib import suppress

import pandas as pd
from pandas.api.types import infer_dtype

from brrlib._input.columns import as_floats, column

_TOKENS = re.compile(r"""`([^`]*)` | \bQ\(['"](.*?)['"]\) | "[^"]*" | '[^']*' | [&|]""", re.VERBOSE)
_MENDING = {"fillna", "isna", "notna", "isnull", "notnull", "isnan", "nan_to_num"}
_TESTING = {"between", "eq", "gt", "ge", "lt", "le", "contains", "startswith", "endswith", "match"}
_ARITHMETIC = ast.Add | ast.Sub | ast.Mult | ast.Div | ast.FloorDiv | ast.Pow | ast.USub


class Expression:
    """The text as `code`, in which each mention of a column is a key of `columns`.

    The columns in `negated` come under a "not", and those in `mended` have their missing values
    tested or filled in. In a condition, & and | bind as loosely as "and" and "or", as in pandas.
    """

    def __init__(self, text: str, data: pd.DataFrame, tag: str, *, condition: bool = False) -> None:
        self.data, self.tag, self.labels = data, tag, text.startswith("C(")
        self.names = {str(name): name for name in data.columns.tolist()}
        self.columns: dict[str, pd.Series] = {}
        self.negated: set[object] = set()
        self.mended: set[object] = set()
        words = {"&": " and ", "|": " or "} if condition else {}

        def unquote(token: re.Match[str]) -> str:
            if (name := token[1] or token[2]) is None:
                return words.get(token[0], token[0])
            self.names[f"_quoted{token.start()}"] = self.names.get(name, name)
            return f"_quoted{token.start()}"

        tree = ast.parse(f"({_TOKENS.sub(unquote, text)}\n)", mode="eval").body
        self._visit(tree, None, number=True)
        self.code = ast.unparse(tree)

    def _visit(self, node: ast.AST, parent: ast.AST | None, number: bool) -> None:
        """Work down the tree, telling each part whether it is wanted as a number or a label."""
        children, before = list(ast.iter_child_nodes(node)), len(self.columns)
        negates = isinstance(getattr(node, "op", None), ast.Not | ast.Invert)
        method = _method(node)
        match node:
            case ast.Name(name) if name in self.names:
                node.id = f"_{self.tag}_{before}_"
                self.columns[node.id] = self._fitted(self.names[name], parent, number)
            case ast.Attribute(value, attribute):
                children = [] if ast.unparse(value) == "np" else children
                number &= attribute not in ("str", "cat", "dt")
            case ast.Compare(left, ops, rest):
                ordering = isinstance(ops[0], ast.Lt | ast.LtE | ast.Gt | ast.GtE)
                number = self._compares_numbers([left, *rest], ordering)
                nested = any(map(_is_test, [left, *rest]))  # as in (x > 3) == False
                negates = nested or any(isinstance(op, ast.NotEq | ast.NotIn) for op in ops)
            case ast.Call(ast.Attribute(value, "isin" | "eq" | "ne"), args):
                number = self._compares_numbers([value, *args], False)
                negates = method == "ne" or _is_test(value)
            case ast.Call(function, args):
                children = children[isinstance(function, ast.Name) :]  # C is no column in C(x)
                number = method != "astype" and "quoted" not in map(self._kind, args)
                number &= not (method == "C" and isinstance(args[0], ast.Name))
            case ast.BinOp(ast.Compare() | ast.BoolOp(), ast.Add()):  # so that True + True is 2
                node.left = ast.BinOp(ast.Constant(1), ast.Mult(), node.left)
        for child in children:
            self._visit(child, node, number)
        inside = {series.name for series in list(self.columns.values())[before:]}
        self.negated |= inside if negates else set()
        self.mended |= inside if method in _MENDING else set()

    def _compares_numbers(self, sides: list[ast.expr], ordering: bool) -> bool:
        kinds = {self._kind(side): side for side in sides}
        if "number" in kinds and (text := kinds.get("words") or kinds.get("quoted")):
            shown = self.names.get(ast.unparse(text), ast.unparse(text))
            raise ValueError(f"{shown} is text, and is compared with a number")
        labels = {"quoted", "words"} if ordering else {"quoted", "words", "digits"}
        return "number" in kinds or labels.isdisjoint(kinds)

    def _kind(self, node: ast.expr) -> str:
        """Say whether this is a "number", "quoted" text, or a column of "digits" or "words"."""
        if isinstance(node, ast.Name) and node.id in self.names:
            series = column(self.data, self.names[node.id])
            if is_text(series):
                digits = as_floats(series.head(100)) is not None and as_floats(series) is not None
                return "digits" if digits else "words"
            known = series.dtype.kind not in "mM" and series.count()
            return "number" if known and as_floats(series) is not None else ""
        if isinstance(node, ast.Subscript) and getattr(node.value, "attr", "") == "str":
            return "words"
        with suppress(ValueError):
            kind = infer_dtype(list(pd.Series([ast.literal_eval(node)], dtype=object).explode()))
            return {"string": "quoted", "mixed-integer": "", "empty": ""}.get(kind, "number")
        return "number" if isinstance(node, ast.BinOp) and not isinstance(node.op, ast.Add) else ""

    def _fitted(self, name: object, parent: ast.AST | None, number: bool) -> pd.Series:
        """Read digits as numbers, and use floats wherever integers could overflow."""
        series, op = column(self.data, name), getattr(parent, "op", None)
        if number and series.dtype.kind in "OU" and (values := as_floats(series)) is not None:
            return pd.Series(values, series.index, name=series.name)
        exact = isinstance(parent, ast.Compare) or (op and not isinstance(op, _ARITHMETIC))
        if number and not (exact or self.labels) and series.dtype.kind in ("biu" if op else "iu"):
            return 1.0 * series
        if series.dtype.kind in "iu" and "64" not in str(series.dtype):
            return series.astype("Int64" if series.hasnans else "int64")
        return series


def _method(node: ast.AST) -> str:
    return ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else ""


def _is_test(node: ast.AST) -> bool:
    return isinstance(node, ast.Compare | ast.BoolOp) or _method(node) in _TESTING


def is_text(series: pd.Series) -> bool:
    return infer_dtype(getattr(series.dtype, "categories", series)) == "string"
