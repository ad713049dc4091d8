"""The README's figure: ``python -m scripts.readme_figure``."""

from pathlib import Path

import ccuc

if __name__ == "__main__":
    figure = ccuc.plot.reserves(ccuc.run_study("ieee57").schedule)
    figure.savefig(Path(__file__).parent.parent / "docs" / "reserves.png", dpi=110)
