"""The slips of a QuickFIX dictionary that was edited by hand."""

import re
from difflib import get_close_matches

from xchg.xmltree import Element

# The attributes that may be left out, so that a misspelt one would pass for an absent one.
_OPTIONAL = ("required", "description", "servicepack")
_HINTS = (
    (r"=\s*[\u201c\u201d\u201e\u2018\u2019]", " Put values in straight quotes."),
    (r"&(?!#?\w+;)", " Write & as &amp;."),
    (r"<\?xml", " Move <?xml …?> to the top of the file."),
)


def normalise(element: Element) -> None:
    """Puts the names of elements and attributes in lower case. Other engines' own attributes are let be."""
    element.name = element.name.lower()
    element.attributes = {name.lower(): value for name, value in element.attributes.items()}
    for name in sorted(element.attributes.keys() - {*_OPTIONAL, "name", "number", "type", "enum"}):
        close = get_close_matches(name, _OPTIONAL, n=1, cutoff=0.8)
        if close and close[0] not in element.attributes:
            element.fail(f'<{element.name}> has no attribute "{name}". Did you mean "{close[0]}"?')
    for child in element.children:
        normalise(child)


def hint(line: str) -> str:
    """The end of an error about a line that is not well-formed."""
    return next((words for pattern, words in _HINTS if re.search(pattern, line)), "")
