# SPDX-License-Identifier: BSD-3-Clause
"""``lcv serve``: the demo in a browser, on this computer."""

import errno
import logging
import signal
import socket
import tempfile
import threading
import webbrowser
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from lcv.cli.terminal import Parser, whole
from lcv.core.messages import Flag
from lcv.errors import InputError

_HOST = "127.0.0.1"


def main(argv: list[str]) -> int:
    """Serve until interrupted, then delete all uploads and runs."""
    parser = Parser("serve", description="Open the demo in a browser.")
    parser.add_argument(
        "--port",
        type=whole(0, 65535),
        default=8765,
        metavar="N",
        help="default: 8765; 0 takes any free port",
    )
    parser.add_argument(
        "--no-browser", action="store_true", help="only print the address"
    )
    args = parser.parse_args(argv)
    if find_spec("flask") is None:
        cause = "serve needs Flask, the web extra"
        raise InputError(cause, "run: pip install Flask", code="needs-extra")
    from werkzeug.serving import make_server

    from lcv.web.app import create_app

    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    with (
        _listen(args.port) as listener,
        tempfile.TemporaryDirectory(
            prefix="lcv-", ignore_cleanup_errors=True
        ) as root,
        suppress(KeyboardInterrupt),
    ):
        for name in "SIGTERM", "SIGHUP":  # end as on Ctrl-C, which cleans up
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), signal.default_int_handler)
        port, app = listener.getsockname()[1], create_app(Path(root))
        server = make_server(_HOST, port, app, True, fd=listener.fileno())
        url = f"http://{_HOST}:{port}/"
        print(f"The demo is at {url} (Ctrl-C stops it)", flush=True)
        if not args.no_browser:
            threading.Thread(
                None, webbrowser.open, args=[url], daemon=True
            ).start()
        server.serve_forever()
    return 0


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_HOST, port))
    except OSError as error:
        busy = error.errno == errno.EADDRINUSE
        cause = "is already in use" if busy else f"is not available ({error})"
        raise InputError(
            f"port {port} {cause}",
            ("choose another with ", Flag("port")),
            code="port-in-use",
        ) from error
