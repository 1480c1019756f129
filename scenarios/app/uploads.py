"""The files that visitors drop. They stay in a temporary folder until the server stops, so that a reload finds them."""

import hashlib
import re
import uuid
from pathlib import Path

from tornado.web import RequestHandler, stream_request_body

from ..errors import ScenarioError

#: For each file.
MAX_UPLOAD_BYTES = 100 * 10**6
LIMIT_IN_WORDS = f"{MAX_UPLOAD_BYTES // 10**6} MB"
_HASH_DIGITS = 16


class Uploads:
    """A file's id is the hash of its content, and its name. So a file that is dropped again has the same path."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        any_slashes = r"[\\/]+"
        parts = map(re.escape, re.split(any_slashes, str(self.folder)))
        self._folder_of_a_file = re.compile(any_slashes.join([*parts, r"\w+", ""]))

    def keep(self, received: Path, name: str, content_hash: str) -> str:
        """Move a file that has come whole to its place, and give its id."""
        path = self.path_of(f"{content_hash[:_HASH_DIGITS]}/{name}")
        path.parent.mkdir(exist_ok=True)
        if not path.exists():
            received.replace(path)
        return self.id_of(path)

    def write(self, name: str, text: str) -> Path:
        """Keep a text that the page has made, as if it had been dropped."""
        content = text.encode("utf-8", "replace")
        path = self.path_of(f"{hashlib.sha256(content).hexdigest()[:_HASH_DIGITS]}/{name}")
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
        return path

    def id_of(self, path: Path) -> str:
        return f"{path.parent.name}/{path.name}"

    def path_of(self, file_id: str) -> Path:
        """The path for an id, which never lies outside the folder. The file may be gone."""
        content_hash, _, name = file_id.partition("/")
        if not re.fullmatch(f"[0-9a-f]{{{_HASH_DIGITS}}}", content_hash):
            raise ScenarioError("this link names a file that was not dropped on the page. It was not opened.")
        safe_name = re.sub(r'[\x00-\x1f\\/:*?"<>|]', "_", name)[-100:].lstrip(".")
        return self.folder / content_hash / (safe_name or "file")

    def by_name(self, text: str) -> str:
        """The text with each dropped file under its bare name, as the visitor knows it."""
        return self._folder_of_a_file.sub("", text)


@stream_request_body
class UploadHandler(RequestHandler):
    """Takes `PUT /upload?name=NAME`, writes the file as it comes, and answers with its id."""

    def initialize(self, uploads: Uploads) -> None:
        self._uploads = uploads
        self._received = uploads.folder / f"{uuid.uuid4().hex}.part"
        self._hash = hashlib.sha256()

    def prepare(self) -> None:
        self.request.connection.set_max_body_size(MAX_UPLOAD_BYTES)  # type: ignore[union-attr]
        self._received.touch()

    def data_received(self, chunk: bytes) -> None:
        self._hash.update(chunk)
        with self._received.open("ab") as file:
            file.write(chunk)

    def put(self) -> None:
        self.finish({"id": self._uploads.keep(self._received, self.get_query_argument("name"), self._hash.hexdigest())})

    def on_finish(self) -> None:
        self._received.unlink(missing_ok=True)

    def on_connection_close(self) -> None:
        super().on_connection_close()
        self.on_finish()
