"""A web server on this machine that answers everything with a picture, and remembers what it was asked."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from edgeplanner.resource_paths import resource_path


class _Handler(BaseHTTPRequestHandler):
    timeout = 1

    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        picture = resource_path("icons", "edgeplanner.png").read_bytes()
        self.send_response(200)
        self.send_header("Content-Type", "image/png")
        self.send_header("Cache-Control", "max-age=3600")
        self.send_header("Content-Length", str(len(picture)))
        self.end_headers()
        self.wfile.write(picture)

    def log_message(self, *_):
        pass


@contextmanager
def picture_server():
    """Gives the server's address and its growing list of (path, headers)."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.requests = []
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", server.requests
        finally:
            server.shutdown()
            thread.join()
