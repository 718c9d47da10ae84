# SPDX-License-Identifier: BSD-3-Clause
"""Keep other sites away from a server that trusts its one user."""

import re

from flask import Response, abort, request

_LOOPBACK = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:\d{1,5})?")
_HEADERS = {
    # The DDL's expressions are JavaScript, which IPOL's page evaluates too.
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; "
    "img-src 'self' blob: data:; script-src 'self' 'unsafe-eval'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def refuse_other_sites() -> None:
    """Another Host means DNS rebinding; another Origin, a foreign page."""
    host = request.headers.get("Host", "")
    if not _LOOPBACK.fullmatch(host):
        abort(403, "this server answers only to localhost")
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        abort(403, "this server answers only to its own page")


def add_headers(response: Response) -> Response:
    """Forbid the page to load or run anything from elsewhere."""
    response.headers.update(_HEADERS)
    return response
