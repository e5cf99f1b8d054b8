"""What Cargo's units depend on, as far as the files around a build tell.

Cargo.lock is about packages, and also lists what a build does not use: optional dependencies, those for tests, and
those for other platforms. The fingerprints in the target folder are about units, and list just what each one used. A
unit may have several from different builds, so only what all of them list is taken.
"""

import json
import re
import tomllib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from dagcert.errors import InputError
from dagcert.formats.runs.cargo_page import LIBRARY, SCRIPT, SCRIPT_RUN, Unit
from dagcert.formats.text.files import read_bytes, read_text

Package = tuple[str, str]  # a name and a version
Lock = dict[Package, set[Package]]
Features = frozenset[str] | None

_FOLDERS = {"dev": "debug", "test": "debug", "bench": "release"}


class Dependency(NamedTuple):
    """Some unit with this role in a package of this name, and with these features if they are known."""

    package: str
    role: str
    features: Features = None


def read_lock(file: Path, encoding: str | None) -> Lock:
    """The packages that each package may use. The file names a version only where it has several."""
    try:
        packages = tomllib.loads(read_text(file, encoding))["package"]
        versions = defaultdict(set)
        for package in packages:
            versions[package["name"]].add(package["version"])
        lock: Lock = {}
        for package in packages:
            own = lock.setdefault((package["name"], package["version"]), set())
            for name, *version in (entry.split()[:2] for entry in package.get("dependencies", [])):
                if name not in versions:
                    raise InputError(f"{file}: lacks the package {name!r}, so it seems to be cut short; copy it again")
                own.update((name, each) for each in version or versions[name])
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError) as error:
        cause = f"bad TOML ({error})" if isinstance(error, tomllib.TOMLDecodeError) else "has no list of packages"
        raise InputError(f"{file}: {cause}; use the whole file as Cargo wrote it") from None
    return lock


class _Fingerprint(NamedTuple):
    unit: Dependency
    digest: int | None
    uses: list[tuple[str, int]]  # the name of a crate, and the digest of its fingerprint


class Fingerprints:
    """Those of some packages in a target folder. One that cannot be read is passed over, as Cargo does."""

    def __init__(self, target: Path, profile: str, packages: Collection[str]) -> None:
        profile = _FOLDERS.get(profile, profile)
        places = [*target.glob("*/.fingerprint"), *target.glob("*/*/.fingerprint")]
        folders = [folder for place in places if place.parent.name == profile for folder in sorted(place.glob("*"))]
        self._of_role: dict[tuple[str, str], list[_Fingerprint]] = defaultdict(list)
        self._by_digest: dict[int | None, Dependency] = {}
        self._by_crate = {package.replace("-", "_"): package for package in packages}
        for own in _read_fingerprints(folders, packages):
            self._of_role[own.unit.package, own.unit.role].append(own)
            self._by_digest[own.digest] = own.unit

    def dependencies(self, unit: Unit) -> tuple[set[Dependency], bool] | None:
        """What a unit surely used, and whether that is all. None if it has no fingerprint."""
        fitting = [
            set(self._used(own))
            for own in self._of_role.get((unit.package, unit.role), [])
            if None in (unit.features, own.unit.features) or own.unit.features == unit.features
        ]
        if not fitting:
            return None
        exact = set.intersection(*fitting)
        named = [{used._replace(features=None) for used in own} for own in fitting]
        vague = set.intersection(*named) - {used._replace(features=None) for used in exact}
        return exact | vague, all(own == named[0] for own in named)

    def _used(self, own: _Fingerprint) -> Iterator[Dependency]:
        """A digest that no file has is of a unit that was built again since, or is not on the page."""
        for crate, digest in own.uses:
            if digest in self._by_digest:
                yield self._by_digest[digest]
            elif crate in self._by_crate:
                yield Dependency(self._by_crate[crate], LIBRARY)


def _read_fingerprints(folders: Iterable[Path], packages: Collection[str]) -> Iterator[_Fingerprint]:
    for folder in folders:
        package = folder.name.rpartition("-")[0]
        for file in sorted(folder.glob("*.json")) if package in packages else ():
            role = re.sub(rf"^((?:test-|doc-)?{LIBRARY}|{SCRIPT}|{SCRIPT_RUN})-.*", r"\1", file.stem)
            try:
                record = json.loads(read_bytes(file))
                features = frozenset(json.loads(record["features"])) if record["features"] else None
                uses = [(str(used[1]), int(used[3])) for used in record["deps"]]
                digest = int.from_bytes(bytes.fromhex(read_bytes(file.with_suffix("")).decode("ascii")), "little")
            except (InputError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
                continue
            yield _Fingerprint(Dependency(package, role, features), digest, uses)
