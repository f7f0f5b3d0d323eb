"""Installs packages from conda-forge into a folder.

Usage: conda.py FOLDER [--no-deps] SPECIFICATION...
"""

import argparse
import asyncio
import os

from rattler import (
    Channel,
    ChannelConfig,
    Gateway,
    Platform,
    RepoDataRecord,
    VirtualPackage,
    install,
    solve,
)


async def newest_build(channel: Channel, specification: str) -> RepoDataRecord:
    """Finds one package for this machine, without the packages that it depends on."""
    platform = Platform.current()
    found = await Gateway().query(
        [channel], [platform], [specification], recursive=False
    )
    builds = [record for records in found for record in records]
    if not builds:
        raise SystemExit(f"conda-forge has no build of {specification} for {platform}.")
    return max(
        builds, key=lambda build: (build.version, build.build_number, build.build)
    )


async def main(folder: str, specifications: list[str], no_deps: bool) -> None:
    mirror = os.environ.get("CONDA_CHANNEL_ALIAS")
    channel = Channel("conda-forge", ChannelConfig(mirror) if mirror else None)
    if no_deps:
        records = [await newest_build(channel, one) for one in specifications]
    else:
        machine = VirtualPackage.detect()
        records = await solve([channel], specifications, virtual_packages=machine)
    await install(records, folder, show_progress=False)


parser = argparse.ArgumentParser()
parser.add_argument("folder")
parser.add_argument("--no-deps", action="store_true")
parser.add_argument("specifications", nargs="+")
options = parser.parse_args()
asyncio.run(main(options.folder, options.specifications, options.no_deps))
# rattler's threads now and then crash a Python that is shutting down.
os._exit(0)
