"""The command line. Commands are thin, and import the library only once they run."""

import gc
import signal
import sys
import warnings
from typing import Any

import click

from compgeno.cli import after_sequencing, before_sequencing, trying_out
from compgeno.cli.terminal import say
from compgeno.errors import CompgenoError, CompgenoWarning
from compgeno.version import VERSION

_INTERRUPTED = 130


class _Commands(click.Group):
    """The one place where errors and warnings become messages."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        def show(message: Warning | str, *_: object, **__: object) -> None:
            say(f"Warning: {message}", err=True)

        with warnings.catch_warnings():
            warnings.simplefilter("always", CompgenoWarning)
            warnings.showwarning = show
            try:
                return super().invoke(ctx)
            except CompgenoError as error:
                say(f"Error: {error}", err=True)
            except BrokenPipeError:
                raise
            except OSError as error:
                say(f"Error: {error.filename or 'a file'}: {error.strerror or error}.", err=True)
            except MemoryError:
                say("Error: out of memory. Use fewer --jobs, or fewer loci at a time.", err=True)
            except KeyboardInterrupt:
                say("Interrupted. Nothing was left half-written.", err=True)
                ctx.exit(_INTERRUPTED)
        raise click.exceptions.Exit(1)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="compgeno")
def compgeno() -> None:
    """Screen thousands of DNA specimens for rare alleles by pooled sequencing.

    New here? Run `compgeno demo demo`. For research use.
    """


for _command in (
    before_sequencing.design,
    before_sequencing.plan,
    before_sequencing.verify,
    before_sequencing.normalize,
    after_sequencing.count,
    after_sequencing.decode,
    trying_out.simulate,
    trying_out.demo,
):
    compgeno.add_command(_command)


def main() -> None:
    gc.set_threshold(200_000)  # big tables are many small lists, and none is in a cycle
    # A scheduler's stop is cleaned up after like Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy console must not choke on a specimen's name
            stream.reconfigure(errors="backslashreplace")
    compgeno(prog_name="compgeno")
