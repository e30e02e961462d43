"""Putting a pack into a folder or a zip file, whole or not at all."""

from pathlib import Path

from interfaces.audit_pack.contents import AuditPack
from interfaces.files.export import refuse_existing
from interfaces.files.names import check_ending, ending_of
from interfaces.files.whole import whole_file, whole_files
from interfaces.files.zipping import write_zip


def refuse_used(path: Path) -> None:
    """A pack is evidence, and one that was mixed with another's files would mislead."""
    check_ending(path, "a pack", ("zip",))
    is_empty_folder = path.is_dir() and all(each.is_dir() for each in path.rglob("*"))
    if not is_empty_folder:
        refuse_existing(path, "give a new name, or an empty folder")


def write_pack(pack: AuditPack, path: Path) -> int:
    """Returns the number of files."""
    if ending_of(path) == "zip":
        with whole_file(path) as out:
            return write_zip(out, pack.files())
    count = 0
    with whole_files(path) as add:
        for name, content in pack.files():
            add(name, content)
            count += 1
    return count
