"""The built book, served on this machine and opened in Chromium."""

import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

HTML = Path(os.environ.get("POVLIB_BOOK", Path(__file__).parents[2] / "_build" / "html"))
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


def built_pages():
    names = [path.relative_to(HTML).as_posix() for path in sorted(HTML.rglob("*.html"))]
    return [name for name in names if not name.startswith("_")]


def pytest_generate_tests(metafunc):
    if "page_name" in metafunc.fixturenames:
        metafunc.parametrize("page_name", built_pages() or ["index.html"])


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@pytest.fixture(scope="session")
def html():
    if not (HTML / "index.html").exists():
        pytest.skip("needs the built book: run `make book`")
    return HTML


@pytest.fixture(scope="session")
def site(html):
    """The book's address. It is under a folder, as on GitHub Pages."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=html.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{html.name}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser(html):
    """Closed after each module, since Playwright's event loop would get in others' way."""
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip("needs a browser: put chromium on the PATH")
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=20_000)
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=OFFLINE)
        yield chromium.new_context()  # one cache for all the pages
        chromium.close()


@pytest.fixture
def visit(browser, site):
    """Open a page. The test fails if it logs an error, or asks for anything missing or outside."""
    page, problems = browser.new_page(), []

    def check_request(request):
        if not request.url.startswith((site, "data:", "blob:")):
            problems.append(f"outside request: {request.url}")

    page.on("request", check_request)
    page.on("response", lambda reply: reply.status < 400 or problems.append(f"lost: {reply.url}"))
    page.on("console", lambda note: note.type != "error" or problems.append(note.text))
    page.on("pageerror", lambda error: problems.append(str(error)))

    def open_page(name, width=1280):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(site + name)
        page.evaluate("() => window.MathJax?.startup?.promise")
        return page

    yield open_page
    page.close()
    assert problems == []
