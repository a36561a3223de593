"""Print pip constraints that pin each dependency in pyproject.toml, extras included, to its lowest version."""

import re
import tomllib
from itertools import chain
from pathlib import Path

settings = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))
project = settings["project"]
extras = project["optional-dependencies"].values()
for requirement in chain(settings["build-system"]["requires"], project["dependencies"], *extras):
    if requirement.startswith(f"{project['name']}["):
        continue
    bound = re.fullmatch(r"(?P<name>[\w.-]+)(\[.*\])?[>=]=(?P<version>[\w.]+)(,<[\w.]+)?", requirement)
    if bound is None:
        raise SystemExit(f'pyproject.toml states no lowest version in "{requirement}". Write it as name>=version.')
    print(f"{bound['name']}=={bound['version']}")
