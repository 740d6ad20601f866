"""What to do about a line that is not TOML. A hint quotes no text, which could be a password."""

import re

# The first that fits the line is given.
_HINTS = (
    (
        r"^[^\"'#]*[\u00a0\u2000-\u200b\u202f\u3000\ufeff]",
        "It has a no-break or invisible space. Type the line again.",
    ),
    (r"^\s*```", "Remove the ``` lines."),
    (r"^\s*(;|//)", "A comment starts with #."),
    (r"^\s*[\w-]+\s*:", "Put = between a key and its value."),
    (r"^[^\"']*[\u201c\u201d\u201e\u2018\u2019]", 'Text goes in straight quotes, as in venue = "standard".'),
    (
        r'=\s*\[?\s*"[^"]*\\',
        "In double quotes, a backslash starts an escape. Use / in a path, or single quotes.",
    ),
    (r"=\s*(?!true|false)(?i:true|false|yes|no|on|off)\s*(#|$)", "Write true or false, in lower case."),
    (r"=\s*[-+]?[\d.]+[,' ]\d[\d.,' ]*(#|$)", "A number has a decimal point and no grouping, as in 1234.5."),
    (r"=\s*[-+]?[\d.]+\s*%", "Write the number without %."),
    (r"=\s*\d+[./]\d+[./]\d{1,4}\s*(#|$)", "Write a date like 2026-03-02."),
    (r"=\s*[\w./\\~]", 'Text goes in straight quotes, as in venue = "standard".'),
)


def hint(line: str, cause: str) -> str:
    """The end of the error, given the cause in `tomllib`'s words."""
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        return " It is already set above. Keep one."
    return next((f" {words}" for pattern, words in _HINTS if re.search(pattern, line)), "")
