"""The `fedcge` command. It exits with 1 when a solve, check or replication fails, and 2 on bad input."""

from __future__ import annotations

import gc
import io
import sys
import warnings
from typing import Any

import click

from ..errors import FedcgeError, FedcgeWarning, InputError
from ..version import __version__
from . import federation, models, sam, spillover, urban


class _Main(click.Group):
    """Turns the package's errors and warnings into plain messages."""

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")  # a console may lack a label's letters
        with warnings.catch_warnings():
            warnings.simplefilter("always", FedcgeWarning)
            warnings.showwarning = lambda message, *_, **__: click.echo(f"Warning: {message}\n", err=True)
            try:
                return super().invoke(ctx)
            except FedcgeError as error:
                click.echo(f"Error: {error}", err=True)
                ctx.exit(2 if isinstance(error, InputError) else 1)


@click.group(cls=_Main, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="fedcge")
def main() -> None:
    """Regional and fiscal-federalism equilibrium models. Start with: fedcge run csf"""


for _command in (*models.COMMANDS, *federation.COMMANDS, sam.group, spillover.group, urban.group):
    main.add_command(_command)


def program() -> None:
    """The command as a process of its own."""
    gc.freeze()  # the libraries stay until the end, so the collector need never scan them
    main()
