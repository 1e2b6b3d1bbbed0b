"""The protos' comments. Descriptors are compiled without them, but the generated stubs keep them as docstrings."""

import ast
import inspect
from functools import cache
from itertools import pairwise
from pathlib import Path

from loopwright.rpc import generated


def comment_on(full_name: str) -> dict[str, str]:
    """As OpenAPI's `description`, for a name such as `loopwright.v1.Job.id`. Empty if there is none."""
    text = _comments().get(full_name.removeprefix("loopwright.v1."))
    return {"description": inspect.cleandoc(text).strip()} if text else {}


@cache
def _comments() -> dict[str, str | None]:
    comments: dict[str, str | None] = {}
    folder = Path(generated.__file__).parent / "v1"
    for path in (*folder.glob("*_pb2.pyi"), *folder.glob("*_pb2_grpc.py")):
        for kind in ast.parse(path.read_bytes()).body:
            if not isinstance(kind, ast.ClassDef) or kind.name.endswith("Service"):
                continue
            name = kind.name.removesuffix("Servicer")
            comments[name] = ast.get_docstring(kind)
            for member, after in pairwise([*kind.body, None]):
                match member, after:
                    case ast.FunctionDef() as function, _:
                        comments[f"{name}.{function.name}"] = ast.get_docstring(function)
                    case ast.AnnAssign(target=ast.Name(id=field)), ast.Expr(value=ast.Constant(value=str(text))):
                        comments[f"{name}.{field}"] = text
    return comments
