"""Starts the real binary on loopback, with a database of its own."""

import os
import re
import secrets
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.path.abspath(os.environ.get("FONDS_BIN") or ROOT / "target/debug/fonds")
POSTGRES = os.environ.get("FONDS_TEST_POSTGRES")
START_SECONDS = 60

# Every setting is also a FONDS_* variable. One left in the shell must not change what is tested.
ENV = {name: value for name, value in os.environ.items() if not name.startswith("FONDS_")}


@dataclass(frozen=True)
class Server:
    origin: str
    admin: dict[str, str]
    """The headers that make a request an admin's."""

    @property
    def base_url(self) -> str:
        """Of the RDA API."""
        return f"{self.origin}/v1"


@contextmanager
def database(folder: Path) -> Iterator[str]:
    if not POSTGRES:
        yield str(folder / "fonds.db")
        return
    name = f"fonds_python_{secrets.token_hex(8)}"
    psql = ["psql", "--no-psqlrc", "--quiet", POSTGRES, "--command"]
    subprocess.run([*psql, f"CREATE DATABASE {name}"], check=True)
    try:
        yield urlsplit(POSTGRES)._replace(path=f"/{name}").geturl()
    finally:
        subprocess.run([*psql, f"DROP DATABASE {name} WITH (FORCE)"], check=True)


@contextmanager
def serve(folder: Path, data: Path = ROOT / "src/demo", *flags: str) -> Iterator[Server]:
    """Its log is `fonds.log` in the folder."""
    with database(folder) as location, (folder / "fonds.log").open("w") as log:
        fonds = [BINARY, "--database", location]
        subprocess.check_output([*fonds, "import", str(data)], env=ENV)
        create = [*fonds, "token", "create", "--name", "admin", "--role", "admin"]
        token = subprocess.check_output(create, env=ENV, stderr=log, text=True).strip()

        start = [*fonds, "serve", "--listen", "127.0.0.1:0", *flags]
        with subprocess.Popen(start, env=ENV, stdout=subprocess.PIPE, stderr=log) as process:
            watchdog = threading.Timer(START_SECONDS, process.kill)
            watchdog.start()
            try:
                assert process.stdout
                origin = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline().decode())
                watchdog.cancel()
                assert origin, f"fonds printed no address: see {log.name}"
                yield Server(origin[0], {"Authorization": f"Bearer {token}"})
            finally:
                watchdog.cancel()
                process.kill()
