"""Heavy libraries are optional. A verb that needs one says how to get it."""

from importlib.util import find_spec

from ledger import Refusal

EXTRAS = {
    "excel": ("Excel files", ("xlsxwriter",)),
    "pdf": ("PDF documents", ("typst",)),
    "web": (
        "the web console and its users",
        (
            "argon2",
            "fastapi",
            "jinja2",
            "joserfc",
            "prometheus_client",
            "pyotp",
            "python_multipart",
            "segno",
            "uvicorn",
        ),
    ),
}


def require(extra: str) -> None:
    purpose, modules = EXTRAS[extra]
    if missing := [module for module in modules if find_spec(module) is None]:
        message = (
            f"the {extra} extra, for {purpose}, is not installed ({', '.join(missing)} missing); "
            f"in the project's folder, run: pip install '.[{extra}]'"
        )
        raise Refusal("extra-is-missing", message)
