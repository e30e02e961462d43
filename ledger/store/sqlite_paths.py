"""Where a SQLite book lies: its file, its URI, who may write it, and whether a network is in between."""

import os
from pathlib import Path, PurePath
from urllib.parse import quote

from ledger.refusals import StoreFault

MOUNTS = Path("/proc/self/mounts")  # Linux only
NETWORK_FILE_SYSTEMS = {"cifs", "smb3", "smbfs", "nfs", "nfs4", "fuse.sshfs"}
_LONG = "\\\\?\\"  # Windows puts this before a path of any length


def located(path: Path, *, create: bool) -> Path:
    """The file itself, past any link or mapped drive. It exists, or else `create` is set and its folder does."""
    name = str(path)
    if "://" in name or name.startswith(("sqlite:", "mysql:", "postgresql+")):
        raise StoreFault("book-is-unreachable", "a book is the path of a SQLite file, or a postgresql:// URL")
    try:
        file = path.expanduser().resolve()
        if file.is_file() or (create and file.parent.is_dir() and not file.exists()):
            return file
        if file.is_dir():
            why = "it is a folder"
        elif create:
            why = "its folder does not exist"
        else:
            why = "create one with dfl init"
    except (OSError, RuntimeError, ValueError) as error:
        raise StoreFault("book-is-unreachable", f"{name} cannot be opened: {error}") from None
    raise StoreFault("book-does-not-exist", f"there is no book at {name}; {why}", field="book")


def may_write(file: Path) -> bool:
    """A writer needs the folder too, for the write-ahead log."""
    return os.access(file, os.W_OK) and os.access(file.parent, os.W_OK)


def uri_of(file: PurePath) -> str:
    """SQLite takes no host in a URI, so the server of a Windows share goes into the path, after four slashes."""
    path = _short(file).as_posix()
    root = "" if path.startswith("/") else "/"  # before a drive letter
    return f"file://{root}{quote(os.fsencode(path), safe='/:')}"


def is_on_a_share(file: PurePath) -> bool:
    return _short(file).drive.startswith("\\\\") or _file_system_of(file) in NETWORK_FILE_SYSTEMS


def _short(file: PurePath) -> PurePath:
    return type(file)(str(file).replace(f"{_LONG}UNC\\", "\\\\", 1).removeprefix(_LONG)) if file.drive else file


def _file_system_of(file: PurePath) -> str:
    """The kind of the innermost mount that holds the file, where the system tells."""
    try:
        mounts = os.fsdecode(MOUNTS.read_bytes()).splitlines()
    except OSError:
        return ""
    kinds = {fields[1].replace("\\040", " "): fields[2] for fields in map(str.split, mounts) if len(fields) > 2}
    return next((kinds[str(folder)] for folder in file.parents if str(folder) in kinds), "")
