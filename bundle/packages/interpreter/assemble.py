"""Downloads conda packages, and writes the files that a job needs as one tar file.

Usage: assemble.py VERSION PACKAGES_JSON OUTPUT

Nothing is unpacked to disk. So the bytes are the same on every system, whatever it
makes of links and of names that differ only in case, and no folder's path gets in.
"""

import asyncio
import hashlib
import io
import json
import os
import re
import sys
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import zstandard
from rattler import Channel, ChannelConfig, Client
from rattler.package_streaming import download_bytes

NEEDED = re.compile(
    r"""
      bin/python3(\.\d+)?$ | bin/python$
    | lib/[^/]+\.so[.\d]*$
    | lib/python3\.\d+/
    | ssl/cacert\.pem$
    | share/zoneinfo/
    """,
    re.VERBOSE,
)
UNNEEDED = re.compile(
    r"""
      /(__pycache__|tests?|idlelib|tkinter|turtledemo|ensurepip|config-[^/]+)/
    | /(_tkinter|_test|_xx)[^/]*\.so$
    | ^lib/lib(python3|itm|quadmath|atomic|form|menu|ncurses\+\+)
    | ^share/zoneinfo/(right|posix|build)/
    """,
    re.VERBOSE,
)

# OpenSSL and zoneinfo look for their data in the folder where they were built. Python
# runs the line of a .pth file at every start, and this one points them at the archive.
RELOCATE = (
    "import os, sys; "
    "os.environ.setdefault('SSL_CERT_FILE', sys.base_prefix + '/ssl/cacert.pem'); "
    "os.environ.setdefault('SSL_CERT_DIR', '/etc/ssl/certs'); "
    "os.environ.setdefault('PYTHONTZPATH', sys.base_prefix + '/share/zoneinfo')\n"
)

# A member's header, and its content.
Member = tuple[tarfile.TarInfo, bytes]


async def download(packages: dict[str, str]) -> list[bytes]:
    """Gives the content of each package, once it has matched its hash."""
    mirror = os.environ.get("CONDA_CHANNEL_ALIAS")
    channel = Channel("conda-forge", ChannelConfig(mirror) if mirror else None)
    client = Client.default_client()
    downloads = [download_bytes(client, channel.base_url + path) for path in packages]
    contents = await asyncio.gather(*downloads)
    for (path, expected_hash), content in zip(packages.items(), contents, strict=True):
        if hashlib.sha256(content).hexdigest() != expected_hash:
            raise ValueError(f"{path} does not match its hash")
    return contents


def members_of(package: bytes) -> Iterator[Member]:
    """A .conda file is a zip, whose member pkg-*.tar.zst holds the files to install."""
    with zipfile.ZipFile(io.BytesIO(package)) as outer:
        (name,) = [name for name in outer.namelist() if name.startswith("pkg-")]
        reader = zstandard.ZstdDecompressor().stream_reader(outer.read(name))
        unpacked = io.BytesIO(reader.read())
    with tarfile.open(fileobj=unpacked) as inner:
        for info in inner:
            if not NEEDED.match(info.name) or UNNEEDED.search(info.name):
                continue
            if info.issym():
                yield link(info.name, info.linkname)
            elif content := inner.extractfile(info):
                yield file(info.name, content.read(), bool(info.mode & 0o100))


def file(name: str, content: bytes, is_executable: bool = False) -> Member:
    info = tarfile.TarInfo(name)
    info.size = len(content)
    info.mode = 0o755 if is_executable else 0o644
    return info, content


def link(name: str, target: str) -> Member:
    info = tarfile.TarInfo(name)
    info.type = tarfile.SYMTYPE
    info.linkname = target
    return info, b""


def main(version: str, packages_file: str, output: str) -> None:
    packages = asyncio.run(download(json.loads(Path(packages_file).read_text())))
    members = [member for package in packages for member in members_of(package)]
    site_packages = f"lib/python{version}/site-packages"
    members.append(file(f"{site_packages}/relocate.pth", RELOCATE.encode()))
    with tarfile.open(output, "w", format=tarfile.USTAR_FORMAT) as archive:
        for info, content in sorted(members, key=lambda member: member[0].name):
            archive.addfile(info, io.BytesIO(content))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except Exception as error:  # noqa: BLE001 - the user needs only its message
        sys.exit(str(error))
    # rattler's threads now and then crash a Python that is shutting down.
    os._exit(0)
