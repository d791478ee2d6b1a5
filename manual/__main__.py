"""Build the manual as a site. It fails if a link is broken or a formula cannot be set."""

import argparse
import os
import subprocess
import sys
import webbrowser
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from manual.pages import ROOT, write_pages


def build(folder: Path) -> Path:
    """Write the pages and then the site into a folder, and return the site's own."""
    settings = write_pages(folder)
    command = [sys.executable, "-m", "zensical", "build", "--clean", "--strict", "-f", settings]
    # Zensical imports manual.formulas, and reads the package's source.
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    if subprocess.call(command, env=os.environ | {"PYTHONPATH": paths}):
        sys.exit("The site was not built: the message is above.")
    return folder / "site"


def serve(site: Path) -> None:
    """Serve it to this computer alone, until Ctrl-C. The search does not run from a file."""
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        address = f"http://127.0.0.1:{server.server_port}/"
        print(f"Serving at {address}; Ctrl-C stops it.", flush=True)
        webbrowser.open(address)
        try:
            server.serve_forever()
        except KeyboardInterrupt:
            return


def main() -> None:
    """Build it, and serve it if that is asked for."""
    parser = argparse.ArgumentParser(prog="python -m manual", description=__doc__)
    parser.add_argument("--serve", action="store_true", help="then open it in a browser")
    parser.add_argument("--out", type=Path, default=ROOT / "build", help="by default build/")
    arguments = parser.parse_args()
    site = build(arguments.out.resolve())
    print(f"The manual is in {site}.")
    if arguments.serve:
        serve(site)


main()
