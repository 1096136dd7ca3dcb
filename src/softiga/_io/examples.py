"""The command `softiga example`, which lists the examples and writes one out."""

import re
from pathlib import Path

from softiga._errors import InputError, suggestion
from softiga._files import failed_write, replacing


def _examples() -> dict[str, Path]:
    """A wheel has them beside this file, and a clone at its top."""
    packed = Path(__file__).with_name("example_files")
    folder = packed if packed.is_dir() else Path(__file__).parents[3] / "examples"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def listing() -> str:
    """Each name, with the first sentence of its file."""
    examples = _examples()
    width, lines = max(map(len, examples), default=0), []
    for name, path in examples.items():
        comment = " ".join(re.findall(r"^# (.*)", path.read_text(encoding="utf-8"), re.M))
        lines.append(f"{name:{width}}  {re.split(r'(?<=[.]) ', comment)[0]}")
    return "\n".join([*lines, "", "`softiga example NAME` writes one into the current folder."])


def write(name: str, folder: Path) -> list[Path]:
    """Copy a problem file and its tables. Nothing is written if that would replace other text."""
    examples = _examples()
    if (path := examples.get(name.lower().removesuffix(".yaml").replace("-", "_"))) is None:
        raise InputError(f"unknown example {name!r:.60}: {suggestion(name, examples)}")
    tables = re.findall(r"\btable: ([\w.]+)", path.read_text(encoding="utf-8"))
    files = {folder / each: (path.parent / each).read_bytes() for each in (path.name, *tables)}
    for target, content in files.items():
        if target.is_symlink() or (target.exists() and target.read_bytes() != content):
            raise InputError(f"{str(target)!r} is already there, and differs: name another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise failed_write(f"into {str(folder)!r}", error) from error
    for target, content in files.items():
        if not target.exists():
            with replacing(target) as draft:
                draft.write_bytes(content)
    return list(files)
