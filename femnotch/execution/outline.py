"""What a source file does, without what it says: no comments, docstrings, annotations or wording of messages."""

import ast
import hashlib
import re
from dataclasses import dataclass

# Words that mark a text as prose, since no key, keyword or formula is likely to hold one.
_LITTLE_WORDS = re.compile(r"(?<!\S)(an?|the|is|are|has|its?|of|to|in|on|at|as|by|for|from|with|and|or|not?)(?!\S)")
_SENTENCE_START = re.compile(r"[A-Z][a-z]+ [a-z]{2}")
_MODULE_NAME = re.compile(r"(\w+(\.\w+)+)(:\w+)?")


@dataclass(frozen=True)
class Outline:
    """A module, as far as a result may depend on it.

    Args:
        digest: of its syntax tree.
        imports: each module that it imports or names in a string, with the name that it takes from there, or "".
        only_exports: whether it does nothing but pass on other modules' names, as most `__init__.py` do.
        computes_imports: whether it imports a module whose name is put together as it runs.
        reads_data: whether it looks for files beside its own.
    """

    digest: str
    imports: list[tuple[str, str]]
    only_exports: bool
    computes_imports: bool
    reads_data: bool


def outline(source: bytes, package: str) -> Outline:
    """`package` is the one that the module's relative imports start from.

    >>> outline(b"limit = 1", "a") == outline(b"limit = 2", "a")
    False
    >>> outline(b"def f(x): warn('x is too large')", "a") == outline(b"def f(x: int): warn('it is too high')", "a")
    True
    """
    tree = _Stripper().visit(ast.parse(source))
    nodes = list(ast.walk(tree))
    imports = [found for node in nodes for found in _imports(node, package)]
    names = {_name(node) for node in nodes} | {name for _, name in imports}
    return Outline(
        digest=hashlib.sha256(ast.unparse(tree).encode()).hexdigest(),
        imports=list(dict.fromkeys(imports)),
        only_exports=all(map(_is_export, tree.body)),
        computes_imports=any(map(_is_computed_import, nodes)) or bool(names & {"pkgutil", "__package__"}),
        reads_data=bool(names & {"__file__", "resources"}),
    )


def _name(node: ast.AST) -> str:
    if isinstance(node, ast.Attribute):
        return node.attr
    return node.id if isinstance(node, ast.Name) else ""


def _imports(node: ast.AST, package: str) -> list[tuple[str, str]]:
    if isinstance(node, ast.Import):
        return [(alias.name, "") for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        parents = [package.rsplit(".", node.level - 1)[0]] if node.level else []
        module = ".".join(filter(None, [*parents, node.module]))
        return [(module, alias.name) for alias in node.names]
    if isinstance(node, ast.Constant) and isinstance(node.value, str) and (named := _MODULE_NAME.fullmatch(node.value)):
        return [(named[1], "")]
    return []


def _is_export(statement: ast.stmt) -> bool:
    if not isinstance(statement, ast.ImportFrom):
        return False
    return all(alias.asname is None and alias.name != "*" for alias in statement.names)


def _is_computed_import(node: ast.AST) -> bool:
    """A plain variable is taken to hold a name that is written out in full somewhere."""
    if not (isinstance(node, ast.Call) and _name(node.func) in ("import_module", "__import__")):
        return False
    arguments = [*node.args, *node.keywords]
    return len(arguments) != 1 or not isinstance(arguments[0], ast.Name | ast.Attribute | ast.Constant)


class _Stripper(ast.NodeTransformer):
    """Where it is in doubt whether text is a message, the text stays: that costs a solve at most."""

    def __init__(self) -> None:
        # The strings that the code looks at, rather than passes on.
        self.examined: set[ast.AST] = set()
        self.warnings: set[ast.AST] = set()

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        return None if _name(node.targets[0]) == "__all__" else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if _name(node.test) == "TYPE_CHECKING" and not node.orelse else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        node.annotation = None
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        # That there is an annotation makes a dataclass's field.
        node.annotation = ast.Constant(...)
        return self.generic_visit(node)

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        node.msg = None
        return self.generic_visit(node)

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        if isinstance(node.exc, ast.Call):
            node.exc.args = [argument for argument in node.exc.args if not _text(argument)]
        return self.generic_visit(node)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.examined.update(ast.walk(node))
        return self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.examined.update([node.value, node.slice])
        return self.generic_visit(node)

    def visit_Dict(self, node: ast.Dict) -> ast.AST:
        self.examined.update(filter(None, node.keys))
        return self.generic_visit(node)

    def visit_MatchValue(self, node: ast.MatchValue) -> ast.AST:
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if _name(node.func) == "warn":
            self.warnings.update(filter(_text, node.args))
        if isinstance(node.func, ast.Attribute):
            self.examined.add(node.func.value)
            if _name(node.func.value) == "re" or hasattr(str, node.func.attr):
                self.examined.update(ast.walk(node))
        return self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return ast.Constant("") if self._is_message(node) else node

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        """The values that a message quotes stay, since a stored warning would go on quoting a wrong one."""
        if not self._is_message(node):
            return node
        quoted = [self.visit(part.value) for part in node.values if isinstance(part, ast.FormattedValue)]
        return ast.List(sorted(quoted, key=ast.dump)) if quoted else ast.Constant("")

    def _is_message(self, node: ast.expr) -> bool:
        return node in self.warnings or (node not in self.examined and _is_prose(_text(node)))


def _is_prose(text: str) -> bool:
    if len(text.split()) < 3 or "\\" in text or "|" in text:  # A regular expression may hold words too.
        return False
    return bool(_LITTLE_WORDS.search(text) or _SENTENCE_START.match(text))


def _text(node: ast.AST) -> str:
    """A string's text, with _ for each value that it quotes. Empty for anything else."""
    if isinstance(node, ast.JoinedStr):
        return "".join(_text(part) or "_" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
