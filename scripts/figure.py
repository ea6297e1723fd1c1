"""Usage: figure.py REPORT SECTION. Prints a section's first chart as an SVG file."""

import sys
from pathlib import Path


def first_chart(page: str, section: str) -> str:
    start = page.index("<svg ", page.index(f'id="{section}"'))
    chart = page[start : page.index("</svg>", start)]
    # The page's own styles are gone, and a dark theme would hide the text.
    style = "<style>text { font-family: Arial, Helvetica, sans-serif !important }</style>"
    return chart.replace("<svg ", '<svg style="background: white" ', 1) + style + "</svg>"


if __name__ == "__main__":
    print(first_chart(Path(sys.argv[1]).read_text(), sys.argv[2]))
