# SPDX-License-Identifier: BSD-3-Clause
"""What the tests of the page do in the browser."""


def finished(page, runs=1):
    # wait_for_selector would look only twice a second.
    done = f"main:has(#history li:nth-child({runs})) #result[aria-busy=false]"
    page.wait_for_function(
        "s => document.querySelector(s)", arg=done, polling=25
    )


def downloaded(page, title):
    """The file of a link with this title, or of the button with this id."""
    with page.expect_download() as download:
        page.click(title if title[0] == "#" else f"#downloads >> text={title}")
    return download.value


def on_screen(page, x, y):
    """Where the centre of a pixel of the picture is."""
    return page.evaluate(
        """([x, y]) => {
            const image = document.querySelector("#viewer img");
            const box = image.getBoundingClientRect();
            const scale = box.width / image.naturalWidth;
            return [box.x + (x + 0.5) * scale, box.y + (y + 0.5) * scale];
        }""",
        [int(x), int(y)],
    )
