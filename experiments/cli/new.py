"""`adg new`: a commented case to edit."""

import json
from pathlib import Path
from typing import Annotated

import typer

from adg_agents.errors import InputError


def new(
    file: Annotated[Path, typer.Argument(help="The case file to write, such as my-case.yaml.")],
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented case that runs as it is."""
    from adg_agents.case.loading import BUILTIN_FOLDER, load_case

    template = BUILTIN_FOLDER / "template.yaml"
    text = template.read_text(encoding="utf-8")
    if file.suffix.lower() == ".json":  # JSON has no comments
        text = (
            json.dumps(load_case(template).model_dump(exclude={"name"}, exclude_none=True), indent=2) + "\n"
        )
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        if file.exists() and not overwrite:
            raise InputError(f"{file}: already exists; choose another name, or add --overwrite to replace it")
        file.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None
    argument = f'"{file}"' if " " in str(file) else file
    typer.echo(f"Wrote {file}. Edit it, then: adg run {argument}")
