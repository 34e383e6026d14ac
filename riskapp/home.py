"""The data folder."""

import os
import secrets
import tempfile
from pathlib import Path

import platformdirs


def location() -> Path:
    return Path(os.environ.get("LASTRO_HOME") or platformdirs.user_data_dir("lastro")).expanduser().resolve()


def prepare(home: Path) -> None:
    """Creates the folder, readable by its owner alone, and the secret key."""
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    for name in ("run", "queue", "imports", "mail"):
        (home / name).mkdir(mode=0o700, exist_ok=True)
    key = home / "secret_key"
    if key.exists():
        return
    # Linked into place whole, so that processes starting together agree on one key.
    with tempfile.NamedTemporaryFile("w", dir=home) as draft:
        draft.write(secrets.token_urlsafe(64))
        draft.flush()
        try:
            key.hardlink_to(draft.name)
        except FileExistsError:
            return


def secret_key(home: Path) -> str:
    """Commands that need no database run before the folder exists, and sign nothing that lasts."""
    key = home / "secret_key"
    return key.read_text().strip() if key.exists() else secrets.token_urlsafe(64)
