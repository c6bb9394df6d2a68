"""The command that starts the app."""

import contextlib
import signal
from pathlib import Path
from threading import Thread

import click

from ci_explain.cli.options import PATH
from ci_explain.console import emit, session, tell


@click.command()
@click.argument("file", type=PATH, required=False, metavar="[TABLE_OR_STUDY]")
@click.option(
    "--folder",
    type=PATH,
    metavar="DIR",
    help="The only folder that it may read and write. [default: the file's, or this one]",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The port to listen on; 0 takes any free one. [default: 8765, if it is free]",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@session()
def serve(file: Path | None, folder: Path | None, port: int | None, no_browser: bool) -> None:
    """Open the app in your browser, on this machine alone."""
    import webbrowser

    from ci_explain.app.server import AppServer, tune_the_process

    if file and file.is_dir():
        file, folder = None, folder or file
    server = AppServer(folder or (file.parent if file else Path()), file, port)
    emit([f"{server.address}\n"])
    tell(f"The app works in {server.workspace.folder}. Press Ctrl-C to stop it.")
    if not no_browser:
        Thread(target=webbrowser.open, args=[server.address_for_once()], daemon=True).start()
    tune_the_process()
    signal.signal(signal.SIGTERM, lambda *_: server.stop())
    with contextlib.suppress(KeyboardInterrupt):
        server.run()
