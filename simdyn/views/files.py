"""Where pictures go."""

from pathlib import Path

from ..errors import ScenarioError

PICTURES = (".png", ".svg", ".pdf")


def check_suffix(path: Path, *known: str) -> str:
    """Gives it in lower case. A strict list also keeps a picture from replacing a scenario or a result."""
    if path.suffix.lower() not in known:
        raise ScenarioError(f"{path}: the name must end in {', '.join(known[:-1])} or {known[-1]}.")
    return path.suffix.lower()
