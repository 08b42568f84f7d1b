"""Text formats that are not read, and what to export in their place."""

import re

from distmhd.formats.document import Document

_HEAD = 2**16
_AS_DIMACS = "export it as DIMACS, as FeatureIDE and flamapy can, and add --clauses at-least-one"
_REMARKS = r"(?:\s++|//.*+|/\*(?s:.*?)\*/)*+"
_PARAMETERS = r"(?:\s++|%.*+|(?:predicate|array(?![^;]*\svar\s)|int|bool|float|set|include)\b[^;]*+;)*+"
_SIGNS = {
    rf"{_REMARKS}(?:(?:namespace\s+\S+|include|imports)\s*\n(?s:.*?))?^features[ \t]*\n\s*^[ \t]+\S": (
        f"a feature model in UVL; {_AS_DIMACS}"
    ),
    r"(?=\s*<)(?s:.*?)<(?:extendedF|f)eatureModel[\s>]": f"a feature model in FeatureIDE's XML; {_AS_DIMACS}",
    r"(?=\s*<)(?s:.*?)<feature_model[\s>]": f"a feature model in the XML of SPLOT; {_AS_DIMACS}",
    r"\s*<\?xml\s": "XML; export the problem as DIMACS, OPB, LP or MPS",
    rf"{_PARAMETERS}(?:var|array\s*\[.*\]\s*of\s+var)\s.*:.*;": (
        "FlatZinc or MiniZinc; export it as LP or MPS, as `minizinc --solver highs --writeModel FILE.lp MODEL` does"
    ),
}
_CLUES = ("features", "<", "var ")


def refuse(document: Document) -> None:
    head = document.text[:_HEAD]
    for sign, what in _SIGNS.items() if any(clue in head for clue in _CLUES) else ():
        if re.match(sign, head, re.MULTILINE):
            raise document.error(None, f"this is {what}", final=True)
