"""Advice names an option as `option`. The command and the Workbench each put in their own word."""

import re
from collections.abc import Mapping

from ..core.errors import InputError, Unsettled

# What the user wrote is quoted, and is passed over even if it looks like an option.
OPTION = re.compile(r"""(?<!\w)(['"])(?:\\.|(?!\1).)*\1|`(?P<name>\w+)(?:='?(?P<value>\w+)'?)?`""")


def reworded(message: str | InputError, names: Mapping[str, str], setting: str = "{} {}") -> str:
    """A remark or a refusal, with each option called as in `names`, and no Python to try."""

    def called(found: re.Match[str]) -> str:
        if (name := names.get(found["name"])) is None:
            return found[0]
        return setting.format(name, found["value"]) if found["value"] else name

    return OPTION.sub(called, message.problem if isinstance(message, Unsettled) else str(message))
